#pragma once

#include <rotgpe/solver/monitor.hpp>
#include <rotgpe/solver/step_policy.hpp>

namespace rotgpe::detail {

/// The driver for a tolerance. It takes a block of equal steps, checks it against fewer and longer steps from
/// the same start, and keeps or drops it whole. It holds two fields from its first run on.
template <int Dim, RealScalar Real>
class AdaptiveSteps {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  [[nodiscard]] const StepController& controller() const { return controller_; }
  void set_controller(const StepController& controller) { controller_ = require_valid(controller); }

  Report run(Stepper<Dim, Real>& stepper, State<Dim, Real>& state, T final_time, Tolerance tolerance,
             Monitor<Dim, Real> monitor) {
    stepper.require_fits(state, final_time);
    state.grid().distribution().collectively([&] {
      require_positive("the tolerance", tolerance.relative_error);
      if (start_.size() == state.values().size() && check_.size() == start_.size()) return;
      start_ = Buffer<Complex>(state.values().size(), "a copy for adaptive steps");
      check_ = Buffer<Complex>(state.values().size(), "a copy for adaptive steps");
    });
    stepper.start(state.values().data(), state.clock());
    if (state.time() == final_time) {
      monitor.visit(state, true);
      return monitor.report();
    }
    StepPolicy<Real> policy(controller_, state.time(), final_time, tolerance.relative_error, stepper.order(),
                            stepper.transforms_per_step());
    if (!policy.has_step()) policy.guess_step(4);
    for (;;) {
      stepper.expect_steps(0);
      const Block<T> block = policy.plan(monitor.next_stop());
      if (!attempt(stepper, state, block, policy)) {
        monitor.count_rejected(block.steps);
        continue;
      }
      monitor.count_accepted(block.steps);
      controller_ = policy.controller();
      if (monitor.visit(state, state.time() == final_time) == Run::stop) return monitor.report();
    }
  }

 private:
  /// Leaves the state at the block's end if that is accepted, and otherwise as it was.
  bool attempt(Stepper<Dim, Real>& stepper, State<Dim, Real>& state, const Block<T>& block,
               StepPolicy<Real>& policy) {
    Complex* values = state.values().data();
    std::copy_n(values, start_.size(), start_.data());
    std::copy_n(values, check_.size(), check_.data());
    bool accepted = false;
    try {
      stepper.cross(check_.data(), state.clock(), block.to, block.check_steps());
      const Clock<T> end = stepper.cross(values, state.clock(), block.to, block.steps);
      accepted = policy.judge(block, distance_to_check(state));
      if (accepted) state.set_clock(end);
    } catch (const StepSizeError&) {
      policy.reject(block, 0.5L);
    } catch (...) {
      std::copy_n(start_.data(), start_.size(), values);
      throw;
    }
    if (!accepted) std::copy_n(start_.data(), start_.size(), values);
    return accepted;
  }

  /// Relative to the state's norm.
  [[nodiscard]] long double distance_to_check(const State<Dim, Real>& state) {
    typename State<Dim, Real>::Values difference(check_.data(), check_.size());
    difference -= state.values();
    std::array<long double, 2> sums{sum_of_squares(check_.data(), check_.size()),
                                    sum_of_squares(state.values().data(), check_.size())};
    state.grid().distribution().sum(sums);
    return sums[1] > 0 ? std::sqrt(sums[0] / sums[1]) : 0;
  }

  StepController controller_;
  Buffer<Complex> start_;
  Buffer<Complex> check_;
};

}  // namespace rotgpe::detail
