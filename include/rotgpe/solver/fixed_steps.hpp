#pragma once

#include <rotgpe/solver/monitor.hpp>

namespace rotgpe::detail {

/// The driver for a given number of equal steps.
template <int Dim, RealScalar Real>
class FixedSteps {
  using T = Time<Real>;

 public:
  Report run(Stepper<Dim, Real>& stepper, State<Dim, Real>& state, T final_time, Steps steps,
             Monitor<Dim, Real> monitor) {
    const Clock<T> start = state.clock();
    const Frame<T> frame{stepper.engine().frame().rotation, start};
    Clock<T> end;
    stepper.require_fits(state);
    state.grid().distribution().collectively([&] {
      require_finite("the final time", final_time);
      require_finite("the time to go", final_time - start.time);
      require_at_least("steps", steps.count, 1);
      end = frame.at(final_time);
      allocate_backup(stepper, state);
    });
    const T h = (final_time - start.time) / static_cast<T>(steps.count);
    const auto time_after = [&](std::int64_t done) { return start.time + static_cast<T>(done) * h; };
    stepper.start(state.values().data(), start);
    stepper.rehearse(start.time, h);
    stepper.expect_steps(steps.count);

    for (std::int64_t done = 0; done < steps.count;) {
      guarded(state, [&] {
        stepper.engine().start(state.values().data(), start);
        do {
          stepper.step(time_after(done++), h);
          monitor.count_accepted();
        } while (done < steps.count && !monitor.is_due());
        stepper.engine().finish();
        state.set_clock(done < steps.count ? frame.at(time_after(done)) : end);
      });
      if (monitor.visit(state, done == steps.count) == Run::stop) break;
    }
    return monitor.report();
  }

 private:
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
};

}  // namespace rotgpe::detail
