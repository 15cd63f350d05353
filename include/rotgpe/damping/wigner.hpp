#pragma once

#include <rotgpe/damping/kept_modes.hpp>
#include <rotgpe/space/state.hpp>

namespace rotgpe {

/// For add_wigner_noise(). All but the seed must be given.
struct WignerOptions {
  long double cutoff = 0;  ///< only waves with |k| below it get noise
  std::uint64_t seed = 0;
  long double atoms_per_mass = 0;  ///< N, for a field of mass 1 that stands for N atoms; 1 if its mass is N
};

/// Samples the truncated Wigner distribution of a coherent state: adds complex Gaussian noise of half an atom
/// on average to each wave of each component. It depends only on the seed and the wave, and not on that of a
/// thermal equation. Returns the mass that it adds to each component on average, which observables must
/// subtract. Collective.
template <int Dim, RealScalar Real>
Real add_wigner_noise(State<Dim, Real>& state, const WignerOptions& options) {
  const Grid<Dim, Real>& grid = state.grid();
  grid.distribution().collectively([&] {
    detail::require_positive("cutoff", options.cutoff);
    detail::require_positive("atoms_per_mass", options.atoms_per_mass);
    static_cast<void>(state.values());  // it may have been moved from
  });
  grid.distribution().require_same("the seed", static_cast<long double>(options.seed));
  grid.distribution().require_same("atoms_per_mass", options.atoms_per_mass);
  detail::Sweeper<Dim, Real> sweeper(grid, state.components());
  detail::KeptModes<Dim, Real> modes(sweeper, state.components(), options.cutoff);
  State<Dim, Real> noise(grid, state.clock(), state.components());
  detail::Buffer<std::complex<Real>> amplitudes;
  grid.distribution().collectively([&] { amplitudes = detail::Buffer<std::complex<Real>>(modes.size()); });
  const long double per_mode = 1 / (2 * options.atoms_per_mass);
  const auto spread = static_cast<Time<Real>>(std::sqrt(per_mode));
  modes.add_noise(amplitudes.data(), detail::scrambled(options.seed), [&](Index /*mode*/) { return spread; });
  modes.scatter(amplitudes.data(), noise.values().data());
  state.values() += noise.values();
  return static_cast<Real>(per_mode * modes.per_component());
}

}  // namespace rotgpe
