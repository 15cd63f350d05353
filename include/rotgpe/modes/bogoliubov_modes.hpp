#pragma once

#include <rotgpe/modes/mode_search.hpp>
#include <rotgpe/stationary/starts.hpp>

namespace rotgpe {

/// The `count` modes of smallest |omega| of a stationary state, in that order: those of positive norm, whose
/// frequency may be negative, and those that grow. The equation is frozen at the state's time. A state that
/// is not stationary is a std::invalid_argument, and an iteration that does not end a NotConvergedError. It
/// needs about 5 count + 35 fields of memory. Collective.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] BogoliubovModes<Dim, Real> bogoliubov_modes(const E& equation, const State<Dim, Real>& state,
                                                          const BogoliubovOptions& options = {}) {
  detail::require_valid(options, state.grid().distribution());
  return detail::ModeSearch<Dim, Real>(detail::stationary_model<Dim, Real>(equation), state, options).run();
}

/// Adds amplitude u + conj(amplitude v) of one mode to the state that the modes belong to, for a run in real
/// time. That raises the energy by |amplitude|^2 omega at fixed mu, and is linear while |amplitude|^2 is far
/// below the mass. The state must still have their time and phase. One with an angle is first resampled.
/// Collective.
template <int Dim, RealScalar Real>
void add_mode(State<Dim, Real>& state, const BogoliubovModes<Dim, Real>& modes, Index number,
              detail::Given<std::complex<Real>> amplitude) {
  state.grid().distribution().collectively([&] {
    if (number < 0 || number >= std::ssize(modes.u))
      detail::reject("the mode's number is ", number, ", but must be from 0 to ", std::ssize(modes.u) - 1);
    const State<Dim, Real>& u = modes.u[detail::slot(number)];
    detail::require_same_grid("the state", state.grid(), u.grid());
    detail::require_components(state, u.components());
    if (state.time() != u.time()) {
      detail::reject("the state's time is ", state.time(), ", but must be that of the modes, ", u.time(),
                     ": they belong to its phase then. Add the mode before the run");
    }
    if (!detail::is_finite(amplitude)) detail::reject("the amplitude is ", amplitude, ", but must be finite");
  });
  if (state.angle() != 0) state = resample(state);
  const std::complex<Real>* u = modes.u[detail::slot(number)].values().data();
  const std::complex<Real>* v = modes.v[detail::slot(number)].values().data();
  for (std::complex<Real>& value : std::span(state.values().data(), detail::slot(state.values().size())))
    value += detail::times(amplitude, *u++) + std::conj(detail::times(amplitude, *v++));
}

}  // namespace rotgpe
