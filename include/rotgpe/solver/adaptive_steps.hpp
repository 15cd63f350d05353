#pragma once

#include <optional>
#include <rotgpe/solver/monitor.hpp>
#include <rotgpe/solver/step_policy.hpp>
#include <string>

namespace rotgpe::detail {

/// The driver for a tolerance. It takes a block of equal steps, and keeps or drops it whole. A check compares
/// it with half as many steps from the same start. That also calibrates the ErrorModel, which stands in for
/// the next few checks while nothing speaks against it. Within a block kicks merge, and errors that do not
/// accumulate cancel.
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
      if (!workspace_) workspace_.emplace(stepper.engine(), stepper.method(), state.values().size());
    });
    stepper.start(state.values().data(), state.clock());
    stepper.engine().rehearse_step(state.time(), final_time - state.time());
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
    Workspace(Engine<Dim, Real>& engine, const MethodOutline& method, Index size)
        : start(size, "a copy for adaptive steps"),
          check(size, "a copy for adaptive steps"),
          probe(engine),
          marginals(engine.sweeper(), engine.components()),
          model(method) {}

    Buffer<Complex> start;
    Buffer<Complex> check;
    PhaseProbe<Dim, Real> probe;
    Marginals<Dim, Real> marginals;
    ErrorModel model;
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
      if (work.probe.look_at(engine, work.check.data())) stepper.count_transform();
      const PhaseSizes sizes = work.probe.sizes(engine, state, state.time(), state.time());
      if (!policy.has_step()) {
        work.model.clear();
        sample(state.time(), sizes);
        policy.guess_step(work.model, sizes.mean);
      }
      const auto roughness = [&](T from, T to, const NullRule& rule) {
        return work.probe.roughness(engine, state, from, to, rule);
      };
      const BreakFinder<T> finder(roughness, policy.break_limits(work.probe.noise * sizes.mean));
      const T crossing_time = stepper.crossing_time();
      const Block<T> wanted = policy.plan({monitor.next_stop()}, crossing_time);
      Block<T> block = policy.plan(finder.first_stretch(wanted.from, wanted.to()), crossing_time);
      if (stepper.method().overhang > 0 && block.stretch.regularity == Regularity::smooth) {
        const T overhang =
            stepper.method().overhang * (block.to() - block.from) / static_cast<T>(block.check_steps());
        if (!finder.is_smooth(block.from - overhang, block.to() + overhang))
          block.stretch.regularity = Regularity::rough;
      }
      return block;
    }

    /// Leaves the state at the block's end if that is accepted, and otherwise as it was.
    bool attempt(const Block<T>& block) {
      copy(state.values().data(), work.start.data());
      if (stepper.watch()) work.health = stepper.watch()->record();
      obstacle.clear();
      try {
        if (take(block)) return true;
      } catch (const StepSizeError& error) {
        obstacle = error.what();
        policy.shorten(block, 2.0L / 3);
      } catch (...) {
        go_back();
        throw;
      }
      monitor.count_rejected(block.steps);
      go_back();
      return false;
    }

    bool take(const Block<T>& block) {
      const Clock<T> end = cross_and_sample(block);
      if (!policy.trust(block, work.model) && !policy.judge(block, work.model, distance_from_check(block)))
        return false;
      stepper.engine().start(state.values().data(), end);
      state.set_clock(end);
      monitor.count_accepted(block.steps);
      return true;
    }

    /// Moves the state's values, but not its clock, and returns that of the end.
    Clock<T> cross_and_sample(const Block<T>& block) {
      constexpr std::int64_t transforms_per_sample = 100;  // so that samples add a hundredth
      const std::int64_t pieces = std::clamp<std::int64_t>(
          block.steps * stepper.method().transforms_per_step / transforms_per_sample, 1, block.steps);
      work.model.clear();
      Clock<T> clock = state.clock();
      for (std::int64_t piece = 1, done = 0; piece <= pieces; ++piece) {
        const std::int64_t steps = block.steps * piece / pieces - done;
        done += steps;
        const T time = piece == pieces ? block.to()
                                       : block.from + (block.to() - block.from) * static_cast<T>(done) /
                                                          static_cast<T>(block.steps);
        clock = stepper.cross(state.values().data(), clock, time, steps, Pass::watched);
        sample(time, work.probe.sizes(stepper.engine(), state,
                                      time - (block.to() - block.from) / static_cast<T>(block.steps), time));
      }
      return clock;
    }

    void sample(T time, const PhaseSizes& sizes) {
      auto& engine = stepper.engine();
      work.marginals.measure(engine.sweeper(), state.values().data());
      stepper.count_transform();
      work.model.add(work.marginals, engine.hamiltonian().kinetic(), engine.frame().template pose<Dim>(time),
                     sizes);
    }

    /// In L2, relative to the state's norm.
    long double distance_from_check(const Block<T>& block) {
      Complex* check = work.check.data();
      const Complex* values = state.values().data();
      copy(work.start.data(), check);
      stepper.cross(check, state.clock(), block.to(), block.check_steps(), Pass::unwatched);
      for (Index i = 0; i < work.check.size(); ++i) check[i] -= values[i];
      std::array<long double, 2> squares{sum_of_squares(check, work.check.size()),
                                         sum_of_squares(values, work.check.size())};
      state.grid().distribution().sum(squares);
      if (!is_finite(squares[0] + squares[1])) throw NonFiniteError(static_cast<double>(state.time()));
      return squares[1] > 0 ? std::sqrt(squares[0] / squares[1]) : 0;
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
