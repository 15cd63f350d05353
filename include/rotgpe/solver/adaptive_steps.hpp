#pragma once

#include <optional>
#include <rotgpe/solver/monitor.hpp>
#include <rotgpe/solver/phase_probe.hpp>
#include <rotgpe/solver/step_policy.hpp>
#include <string>

namespace rotgpe::detail {

/// The driver for a tolerance. It takes a block of equal steps, checks it against half as many from the same
/// start, and keeps or drops it whole. Within a block kicks merge, and errors that do not accumulate cancel.
template <int Dim, RealScalar Real>
class AdaptiveSteps {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  [[nodiscard]] const StepController& controller() const { return controller_; }
  void set_controller(const StepController& controller) { controller_ = require_valid(controller); }

  Report run(Stepper<Dim, Real>& stepper, State<Dim, Real>& state, T final_time, Tolerance tolerance,
             Monitor<Dim, Real> monitor) {
    const auto& processes = stepper.grid().distribution();
    stepper.require_fits(state, final_time);
    monitor.require_same_schedules();
    processes.collectively([&] {
      processes.require_same("the tolerance", require_positive("the tolerance", tolerance.relative_error));
      for_each_field(controller_, [&](std::string_view /*name*/, long double& value) {
        processes.require_same("a field of the step controller", value);
      });
      if (!workspace_) workspace_.emplace(stepper.engine(), state.values().size());
    });
    stepper.start(state.values().data(), state.clock());
    monitor.begin(tolerance.relative_error);
    if (state.time() == final_time) {
      monitor.visit(state, true);
      return monitor.report();
    }
    Call call{stepper,
              state,
              monitor,
              *workspace_,
              {stepper.method(), controller_, state.time(), final_time, tolerance.relative_error}};
    do {
      while (!call.attempt(call.plan())) continue;
      controller_ = call.policy.controller();
    } while (monitor.visit(state, state.time() == final_time) == Run::proceed);
    return monitor.report();
  }

 private:
  struct Workspace {
    Workspace(Engine<Dim, Real>& engine, Index size)
        : start(size, "a copy for adaptive steps"),
          check(size, "a copy for adaptive steps"),
          probe(engine),
          marginals(engine.sweeper(), engine.components()) {}

    Buffer<Complex> start;
    Buffer<Complex> check;
    PhaseProbe<Dim, Real> probe;
    Marginals<Dim, Real> marginals;
    typename HealthWatch<Dim, Real>::Record health;  // at the start of the block
  };

  struct Call {
    Stepper<Dim, Real>& stepper;
    State<Dim, Real>& state;
    Monitor<Dim, Real>& monitor;
    Workspace& work;
    StepPolicy<Real> policy;
    std::string obstacle{};  // why the engine refused the last block, if it did

    /// The next block: up to the next output time and the next break in the equation at most.
    Block<T> plan() {
      policy.require_progress(obstacle);
      stepper.expect_steps(0);
      auto& engine = stepper.engine();
      engine.start(state.values().data(), state.clock());
      policy.set_crossing_time(stepper.crossing_time());
      if (work.probe.look_at(engine, work.check.data())) stepper.count_transform();
      const long double size = work.probe.size(engine, state, state.time());
      if (!is_finite(size)) throw NonFiniteError(static_cast<double>(state.time()));
      if (!policy.has_step()) policy.guess_step(size);

      const auto roughness = [&](T from, T to, const NullRule& rule) {
        return work.probe.roughness(engine, state, from, to, rule);
      };
      const BreakFinder<T> finder(roughness, policy.break_limits(size));
      const Block<T> wanted = policy.plan(monitor.next_stop());
      Block<T> block = policy.plan(finder.first_stretch(wanted.from, wanted.to));
      if (stepper.method().overhang > 0 && block.regularity == Regularity::smooth) {
        const T overhang =
            stepper.method().overhang * (block.to - block.from) / static_cast<T>(block.check_steps);
        if (!finder.is_smooth(block.from - overhang, block.to + overhang))
          block.regularity = Regularity::rough;
      }
      return block;
    }

    /// Leaves the state at the block's end if that is accepted, and otherwise as it was.
    bool attempt(Block<T> block) {
      copy(state.values().data(), work.start.data());
      if (stepper.watch()) work.health = stepper.watch()->record();
      obstacle.clear();
      try {
        if (take(block)) return true;
      } catch (const StepSizeError& error) {
        obstacle = error.what();
        policy.shorten(block, 0.7L);
        monitor.count_rejected(block.steps);
      } catch (...) {
        go_back();
        throw;
      }
      go_back();
      return false;
    }

    bool take(Block<T>& block) {
      Complex* values = state.values().data();
      Complex* check = work.check.data();
      const bool checked = block.check_steps > 0;
      if (checked) {
        copy(values, check);
        stepper.cross(check, state.clock(), block.to, block.check_steps, Pass::unwatched);
      }
      for (;;) {
        const std::int64_t steps = block.steps;
        const Clock<T> end = stepper.cross(values, state.clock(), block.to, steps, Pass::watched);
        const Verdict verdict = policy.judge(
            block, checked ? measure_discrepancy(stepper, state, check, work.marginals) : Discrepancy{});
        if (verdict == Verdict::accept) {
          state.set_clock(end);
          monitor.count_accepted(steps);
          return true;
        }
        monitor.count_rejected(steps);
        if (verdict == Verdict::reject) return false;
        copy(values, check);
        go_back();
      }
    }

    /// To the start of the block.
    void go_back() {
      copy(work.start.data(), state.values().data());
      if (stepper.watch()) stepper.watch()->record() = work.health;
    }

    void copy(const Complex* from, Complex* to) const { std::copy_n(from, work.start.size(), to); }
  };

  StepController controller_;
  std::optional<Workspace> workspace_;
};

}  // namespace rotgpe::detail
