#pragma once

#include <rotgpe/solver/observer.hpp>
#include <rotgpe/solver/stepper.hpp>

namespace rotgpe::detail {

/// What looks at the state between the steps of one call: the observer and the health check. It keeps the
/// report.
template <int Dim, RealScalar Real>
class Monitor {
 public:
  using Observe = FunctionRef<Run(const State<Dim, Real>&)>;

  /// `interval` is the number of steps between calls of `observe`, or 0 for never.
  Monitor(Stepper<Dim, Real>& stepper, Observe observe, std::int64_t interval)
      : stepper_(stepper),
        observe_(observe),
        interval_(interval),
        transforms_at_start_(stepper.engine().transforms()),
        transforms_at_check_(transforms_at_start_) {
    report_.health.limits = stepper.options().health_limits;
  }

  void count_accepted(std::int64_t steps = 1) {
    report_.accepted_steps += steps;
    unobserved_steps_ += steps;
  }

  void count_rejected(std::int64_t steps = 1) { report_.rejected_steps += steps; }

  /// Whether visit() has anything to do after the steps counted so far.
  [[nodiscard]] bool is_due() const { return observer_is_due() || health_is_due(); }

  /// Looks at a complete state. Afterwards the engine must be started again.
  Run visit(const State<Dim, Real>& state, bool at_end) {
    const auto& processes = state.grid().distribution();
    bool stop = false;
    if (observer_is_due() || (at_end && interval_ > 0)) {
      unobserved_steps_ = 0;
      processes.collectively([&] { stop = observe_(state) == Run::stop; });
      stop = processes.any(stop);
    }
    if (health_is_due() || ((at_end || stop) && stepper_.options().check_health)) check_health(state);
    report_.stopped = stop && !at_end;
    return stop ? Run::stop : Run::proceed;
  }

  [[nodiscard]] Report report() {
    report_.transforms = stepper_.engine().transforms() - transforms_at_start_;
    return report_;
  }

 private:
  [[nodiscard]] bool observer_is_due() const { return interval_ > 0 && unobserved_steps_ >= interval_; }

  [[nodiscard]] bool health_is_due() const {
    constexpr std::int64_t transforms_between_checks = 500;
    return stepper_.options().check_health &&
           stepper_.engine().transforms() - transforms_at_check_ >= transforms_between_checks;
  }

  void check_health(const State<Dim, Real>& state) {
    transforms_at_check_ = stepper_.engine().transforms();
    const Health now = stepper_.health(state);
    Health& worst = report_.health;
    const bool news = (now.box_too_small() && !worst.box_too_small()) ||
                      (now.grid_too_coarse() && !worst.grid_too_coarse());
    if (worst.ok()) worst.time = now.time;
    if (now.edge_mass > worst.edge_mass) {
      worst.edge_mass = now.edge_mass;
      worst.edge_axis = now.edge_axis;
    }
    if (now.spectral_tail > worst.spectral_tail) {
      worst.spectral_tail = now.spectral_tail;
      worst.tail_axis = now.tail_axis;
    }
    const auto& warn = stepper_.options().on_health_warning;
    if (!news) return;
    state.grid().distribution().collectively([&] {
      if (warn) warn(now);
    });
  }

  Stepper<Dim, Real>& stepper_;
  Observe observe_;
  std::int64_t interval_;
  std::int64_t unobserved_steps_ = 0;
  std::int64_t transforms_at_start_;
  std::int64_t transforms_at_check_;
  Report report_;
};

}  // namespace rotgpe::detail
