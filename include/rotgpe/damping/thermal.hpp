#pragma once

#include <rotgpe/damping/damped.hpp>
#include <rotgpe/damping/thermal_engine.hpp>
#include <rotgpe/solver/health_watch.hpp>

namespace rotgpe {
namespace detail {

/// The method of ThermalEngine. The noise has strong order 1 and weak order 2, and the rest order 4.
struct ThermalStep {
  static constexpr int order = 2;
  static constexpr int transforms_per_step = 2 * RungeKutta4::stages;
  static constexpr bool needs_rkn = false;
  static constexpr bool needs_potential_commutator = false;
  static constexpr bool takes_whole_steps = true;

  template <RealScalar T, Flows<T> F>
  static void step(F& flows, T t, T h) {
    flows.whole_step(t, h);
  }
};

/// What thermal() returns.
template <class E>
requires EquationIn<E, E::dimension>
class ThermalEquation : public InReservoir<E> {
 public:
  using Method = ThermalStep;
  static constexpr bool is_thermal = true;

  ThermalEquation(const E& equation, const ThermalOptions& options)
      : InReservoir<E>(equation, checked_contact(options, equation.components())), options_(options) {
    require_non_negative("temperature", options.temperature);
    require_positive("cutoff", options.cutoff);
    if (this->contact().chemical_potentials.empty())
      reject("chemical_potential is not given, but a thermal equation must have one: its mass fluctuates");
  }

  template <int Dim, RealScalar Real>
  [[nodiscard]] Engine<Dim, Real>* new_engine(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model,
                                              int threads) const {
    return new ThermalEngine<Dim, Real>(grid, model, threads, options_, this->contact());
  }

 private:
  ThermalOptions options_;
};

}  // namespace detail

/// The stochastic projected equation, for a Solver with Steps:
///     dpsi = P [-(i + gamma) (H - omega' L_z - mu) psi dt + dW],  <dW*(x) dW(x')> = 2 gamma T delta(x - x')
///     dt,
/// where P keeps |k| < cutoff. A step's noise depends only on the seed, its two times and the mode. Paths
/// converge with order 1 in the step, averages with order 2, and without noise the order is 4.
template <class E>
requires EquationIn<E, E::dimension>
[[nodiscard]] auto thermal(const E& equation, const ThermalOptions& options) {
  return detail::ThermalEquation<E>(equation, options);
}

/// The health of a thermal field: whether the cutoff or the potential aliases, and the mass at the edge that
/// heat does not explain.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] Health health(const detail::ThermalEquation<E>& equation, const State<Dim, Real>& state,
                            const HealthLimits& limits = {}) {
  state.grid().distribution().collectively([&] {
    detail::require_components(state, equation.components());
    detail::require_valid(limits);
  });
  const std::unique_ptr<detail::Engine<Dim, Real>> engine(
      equation.new_engine(state.grid(), detail::Model<Dim, Real>(equation), 0));
  engine->start(const_cast<std::complex<Real>*>(state.values().data()), state.clock());
  detail::HealthWatch<Dim, Real> watch(*engine, limits);
  watch.begin(*engine, {}, state.time(), state.time(), 1, detail::Start::unknown);
  return watch.record().worst;
}

}  // namespace rotgpe
