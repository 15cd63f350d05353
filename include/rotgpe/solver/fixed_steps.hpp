#pragma once

#include <exception>
#include <rotgpe/solver/monitor.hpp>
#include <rotgpe/solver/rescaled_field.hpp>

namespace rotgpe::detail {

/// The driver for a given number of equal steps.
template <int Dim, RealScalar Real>
class FixedSteps {
  using T = Time<Real>;

 public:
  Report run(Stepper<Dim, Real>& stepper, State<Dim, Real>& state, T final_time, Steps steps,
             Monitor<Dim, Real> monitor) {
    stepper.require_matching(state, final_time);
    const Start known = recognise(stepper, state);
    if (known == Start::unknown) stepper.require_finite_values(state);
    monitor.require_same_schedules();
    const auto& processes = stepper.grid().distribution();
    processes.collectively([&] {
      processes.require_same("steps", static_cast<long double>(require_at_least("steps", steps.count, 1)));
      allocate_backup(stepper, state);
    });
    const Clock<T> start = state.clock();
    const T h = (final_time - start.time) / static_cast<T>(steps.count);
    const auto time_after = [&](std::int64_t done) { return start.time + static_cast<T>(done) * h; };
    stepper.start(state.values().data(), start);
    stepper.rehearse(start.time, h);
    stepper.expect_steps(steps.count);
    monitor.begin(1, known);

    std::int64_t done = 0;
    T time = start.time;
    bool mid_step = false;       // an output time has cut a step in two
    std::exception_ptr refusal;  // of the next step, which leaves those before it intact
    const auto step_towards = [&](T stop) {
      const T end = time_after(done + 1);
      const bool cut = monitor.precedes(stop, end) && stop != final_time;
      const T length = cut ? stop - time : mid_step ? end - time : h;
      try {
        if (!has_backup_) stepper.rehearse(time, length);
      } catch (...) {
        refusal = std::current_exception();
        return true;
      }
      stepper.step(time, length, Pass::watched);
      monitor.count_accepted();
      mid_step = cut;
      if (!cut) ++done;
      const bool arrived = stop == final_time ? done == steps.count : !monitor.precedes(end, stop);
      time = arrived ? stop : end;
      return arrived;
    };
    do {
      guarded(state, [&] {
        const T stop = monitor.next_stop();
        stepper.engine().start(state.values().data(), start);
        while (!step_towards(stop) && !monitor.is_due()) continue;
        stepper.engine().finish();
        state.set_clock(stepper.clock_at(time));
      });
      if (refusal) std::rethrow_exception(refusal);
    } while (monitor.visit(state, done == steps.count) == Run::proceed);
    const Report report = monitor.report();
    if (report.health.ok())
      remember(stepper, state);  // else a warning's callback may have written to the field
    return report;
  }

 private:
  /// The health check that a call ended on.
  struct LastCheck {
    Index number;
    Clock<T> clock;
  };

  /// Between calls, the backup holds the field of that check.
  void remember(Stepper<Dim, Real>& stepper, const State<Dim, Real>& state) {
    if (!has_backup_ || !stepper.watch()) return;
    std::copy_n(state.values().data(), backup_.size(), backup_.data());
    last_check_ = LastCheck{stepper.watch()->checks(), state.clock()};
  }

  /// Spares a loop of short calls one of its two health checks in each. Collective.
  Start recognise(Stepper<Dim, Real>& stepper, const State<Dim, Real>& state) {
    const std::optional<LastCheck> last = std::exchange(last_check_, std::nullopt);
    if (!last || last->number != stepper.watch()->checks()) return Start::unknown;
    if (stepper.grid().distribution().any(last->clock != state.clock())) return Start::unknown;
    const bool same = is_rescaled(state.values().data(), backup_.data(), stepper.watch()->marginals());
    return same ? Start::measured : Start::unknown;
  }

  void allocate_backup(const Stepper<Dim, Real>& stepper, const State<Dim, Real>& state) {
    const Index values = stepper.options().backup_bytes / Index{sizeof(std::complex<Real>)};
    has_backup_ = state.grid().size() <= values / state.components();
    if (has_backup_ && backup_.size() == 0)
      backup_ = Buffer<std::complex<Real>>(state.values().size(), "a backup");
  }

  /// After an exception the state is as before `steps`, or without a backup, NaN.
  void guarded(State<Dim, Real>& state, FunctionRef<void()> steps) {
    std::copy_n(state.values().data(), backup_.size(), backup_.data());
    try {
      steps();
    } catch (...) {
      std::copy_n(backup_.data(), backup_.size(), state.values().data());
      if (!has_backup_) spoil(state.values().data(), state.values().size());
      throw;
    }
  }

  bool has_backup_ = false;
  Buffer<std::complex<Real>> backup_;
  std::optional<LastCheck> last_check_;
};

}  // namespace rotgpe::detail
