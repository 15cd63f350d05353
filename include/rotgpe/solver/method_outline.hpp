#pragma once

#include <algorithm>
#include <cmath>
#include <rotgpe/solver/erased_method.hpp>
#include <vector>

namespace rotgpe::detail {

/// What step control and health know of a method. Lengths are fractions of a step.
struct MethodOutline {
  int order = 0;
  int transforms_per_step = 0;
  double overhang = 0;  ///< how far outside its step the method samples the equation

  struct PlacedKick {
    double place;  ///< the sum of the drifts before it
    double weight;
  };
  std::vector<PlacedKick> kicks{};

  bool has_commutators = false;
  bool has_quadratures = false;  ///< kicks with several samples
  bool has_untimed_drifts = false;
};

/// Follows one step of length 1.
template <RealScalar T>
[[gnu::cold]] MethodOutline outline_of(const ErasedMethod<T>& method, bool unsteady_drift) {
  struct Recorder final : FlowSink<T> {
    MethodOutline outline;
    double drifted = 0;
    double kicked = 0;

    void drift(T duration, const Kick<T>* samples) override {
      drifted += static_cast<double>(duration);
      outline.has_untimed_drifts = outline.has_untimed_drifts || samples == nullptr;
      if (this->needs_drift_times && samples == nullptr) sample_at(kicked);
    }

    void kick(const Kick<T>& kick) override {
      outline.kicks.push_back({drifted, static_cast<double>(kick.weight())});
      kicked += static_cast<double>(kick.weight());
      outline.has_commutators = outline.has_commutators || !kick.commutators().empty();
      outline.has_quadratures = outline.has_quadratures || kick.samples().size() > 1;
      for (const auto& sample : kick.samples()) sample_at(static_cast<double>(sample.time));
    }

    void sample_at(double time) {
      const double outside = std::max(-time, time - 1);
      if (outside > table_round_off) outline.overhang = std::max(outline.overhang, outside);
    }
  } recorder;
  recorder.needs_drift_times = unsteady_drift;
  recorder.outline = {method.order, method.transforms_per_step};
  method.step(recorder, 0, 1);
  return std::move(recorder.outline);
}

template <Method M>
MethodOutline outline_of() {
  return outline_of(erase_method<M, double>(), false);
}

}  // namespace rotgpe::detail
