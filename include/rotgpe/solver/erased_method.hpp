#pragma once

#include <rotgpe/schemes/compositions.hpp>

namespace rotgpe::detail {

/// Takes a method's flows.
template <RealScalar T>
class FlowSink {
 public:
  bool needs_drift_times = false;

  /// `samples` is null unless the method gave the drift's times.
  virtual void drift(T duration, const Kick<T>* samples) = 0;
  virtual void kick(const Kick<T>& kick) = 0;

  /// For an equation that is not split.
  virtual void whole_step(T /*t*/, T /*h*/) {}

 protected:
  ~FlowSink() = default;
};

/// A method without its type, so that the drivers compile once for all methods, and a method once for all
/// grids.
template <RealScalar T>
struct ErasedMethod {
  int order;
  int transforms_per_step;
  void (*step)(FlowSink<T>& sink, T t, T h);
};

/// The Flows that a method sees.
template <RealScalar T>
struct FlowsInto {
  FlowSink<T>* sink;

  [[nodiscard]] bool needs_drift_times() const { return sink->needs_drift_times; }
  void drift(T duration) { sink->drift(duration, nullptr); }
  void drift_at(const Kick<T>& samples) { sink->drift(samples.weight(), &samples); }
  void kick(const Kick<T>& kick) { sink->kick(kick); }
  void whole_step(T t, T h) { sink->whole_step(t, h); }
};

template <Method M, RealScalar T>
ErasedMethod<T> erase_method() {
  return {M::order, M::transforms_per_step, [](FlowSink<T>& sink, T t, T h) {
            FlowsInto<T> flows{&sink};
            M::step(flows, t, h);
          }};
}

}  // namespace rotgpe::detail
