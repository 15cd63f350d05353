#pragma once

#include <memory>
#include <rotgpe/solver/adaptive_steps.hpp>
#include <rotgpe/solver/fixed_steps.hpp>

namespace rotgpe::detail {

enum class SingleFlow { step, drift, kick };

template <int Dim, RealScalar Real>
struct IntegratorParts {
  Stepper<Dim, Real> stepper;
  FixedSteps<Dim, Real> fixed_steps{};
  AdaptiveSteps<Dim, Real> adaptive_steps{};
};

/// A Solver without the types of its equation and its method. Its members are defined apart, so that
/// rotgpe::compiled can hold them.
template <int Dim, RealScalar Real>
class Integrator {
  using T = Time<Real>;
  using Watchers = std::vector<Watcher<State<Dim, Real>>>;

 public:
  Integrator(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model, EngineMaker<Dim, Real> make_engine,
             const ErasedMethod<T>& method, SolverOptions options);

  [[nodiscard]] const Grid<Dim, Real>& grid() const;
  [[nodiscard]] std::int64_t transforms() const;
  [[nodiscard]] StepController controller() const;
  void set_controller(const StepController& controller);

  Report advance(State<Dim, Real>& state, T final_time, Steps steps, Watchers watchers);
  Report advance(State<Dim, Real>& state, T final_time, Tolerance tolerance, Watchers watchers);

  void require_matching(const State<Dim, Real>& state) const;
  [[nodiscard]] Clock<T> clock_after(const Clock<T>& clock, T duration) const;

  /// Runs one flow on the field that `checked` returns for a number of components, and returns the clock
  /// after it.
  Clock<T> run(SingleFlow flow, FunctionRef<std::span<std::complex<Real>>(int)> checked,
               const Clock<T>& clock, T duration);

 private:
  using Parts = IntegratorParts<Dim, Real>;

  std::unique_ptr<Parts, void (*)(Parts*)> parts_;
};

template <int Dim, RealScalar Real>
Integrator<Dim, Real>::Integrator(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model,
                                  EngineMaker<Dim, Real> make_engine, const ErasedMethod<T>& method,
                                  SolverOptions options)
    : parts_(new Parts{{grid, model, make_engine, method, std::move(options)}},
             [](Parts* parts) { delete parts; }) {}

template <int Dim, RealScalar Real>
const Grid<Dim, Real>& Integrator<Dim, Real>::grid() const {
  return parts_->stepper.grid();
}

template <int Dim, RealScalar Real>
std::int64_t Integrator<Dim, Real>::transforms() const {
  return parts_->stepper.transforms();
}

template <int Dim, RealScalar Real>
StepController Integrator<Dim, Real>::controller() const {
  return parts_->adaptive_steps.controller();
}

template <int Dim, RealScalar Real>
void Integrator<Dim, Real>::set_controller(const StepController& controller) {
  parts_->adaptive_steps.set_controller(controller);
}

template <int Dim, RealScalar Real>
Report Integrator<Dim, Real>::advance(State<Dim, Real>& state, T final_time, Steps steps, Watchers watchers) {
  return parts_->fixed_steps.run(parts_->stepper, state, final_time, steps,
                                 {parts_->stepper, std::move(watchers), state.time(), final_time});
}

template <int Dim, RealScalar Real>
Report Integrator<Dim, Real>::advance(State<Dim, Real>& state, T final_time, Tolerance tolerance,
                                      Watchers watchers) {
  return parts_->adaptive_steps.run(parts_->stepper, state, final_time, tolerance,
                                    {parts_->stepper, std::move(watchers), state.time(), final_time});
}

template <int Dim, RealScalar Real>
void Integrator<Dim, Real>::require_matching(const State<Dim, Real>& state) const {
  parts_->stepper.require_matching(state, state.time());
}

template <int Dim, RealScalar Real>
auto Integrator<Dim, Real>::clock_after(const Clock<T>& clock, T duration) const -> Clock<T> {
  Clock<T> after;
  grid().distribution().collectively([&] {
    const Frame<T> frame{parts_->stepper.engine().frame().rotation, require_valid<Dim>(clock)};
    after = frame.at(clock.time + require_finite("the duration", duration));
  });
  return after;
}

template <int Dim, RealScalar Real>
auto Integrator<Dim, Real>::run(SingleFlow flow, FunctionRef<std::span<std::complex<Real>>(int)> checked,
                                const Clock<T>& clock, T duration) -> Clock<T> {
  Stepper<Dim, Real>& stepper = parts_->stepper;
  Engine<Dim, Real>& engine = stepper.engine();
  const Kick<T> frozen(clock.time, duration);
  Clock<T> after = clock;
  std::span<std::complex<Real>> field;
  grid().distribution().collectively([&] {
    grid().distribution().require_same("the duration", require_finite("the duration", duration));
    field = checked(engine.components());
    engine.start(field.data(), require_valid<Dim>(clock));
    if (flow == SingleFlow::kick) engine.rehearse(frozen);
    if (flow == SingleFlow::drift) engine.rehearse_drift(frozen);
    if (flow != SingleFlow::step) return;
    after = engine.frame().at(clock.time + duration);
    stepper.rehearse(clock.time, duration);
  });
  stepper.expect_steps(0);
  try {
    if (flow == SingleFlow::step) stepper.step(clock.time, duration, Pass::unwatched);
    if (flow == SingleFlow::kick) engine.kick(frozen);
    if (flow == SingleFlow::drift)
      engine.needs_drift_times() ? engine.drift_at(frozen) : engine.drift(duration);
    engine.finish();
  } catch (...) {
    spoil(field.data(), std::ssize(field));
    throw;
  }
  return after;
}

}  // namespace rotgpe::detail
