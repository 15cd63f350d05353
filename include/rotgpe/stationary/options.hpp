#pragma once

#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <rotgpe/analysis/health.hpp>
#include <vector>

namespace rotgpe {

/// Where a minimisation stands. Energies of different starts may come from different grids.
struct GroundStateProgress {
  int starts = 0;               ///< begun so far
  bool searching = false;       ///< false once the state that will be returned is being refined
  std::int64_t iterations = 0;  ///< of all starts together
  std::int64_t transforms = 0;
  long double energy = 0;
  long double residual = 0;
};

struct GroundStateOptions {
  /// In total. The components of a mixture get equal shares, unless a term moves mass between them.
  long double mass = 1;
  /// In place of `mass`: one for each component of a mixture without such a term.
  std::vector<double> component_masses{};
  /// For each component's residual. The default follows the precision and its energy scale: about 1e-10 in
  /// double.
  std::optional<double> tolerance{};
  /// For each start, and again for the refinement. By default 20000, or a million steps in imaginary time.
  std::optional<std::int64_t> max_iterations{};
  /// How many starts the search tries. The default grows with the number of vortices and of wells.
  std::optional<int> starts{};
  std::uint64_t seed = 0;
  /// Of the result; the operators are frozen then. By default that of the start, or 0.
  std::optional<double> time{};
  /// 0 takes OpenMP's default. Small grids use fewer.
  int threads = 0;
  /// A state that is meant to fill a periodic box needs `edge_mass = 1`.
  HealthLimits health_limits{};
  /// Called after each iteration, on the calling thread of every rank.
  std::function<void(const GroundStateProgress&)> on_progress{};
  /// Holds the integral of F_z too, for components m = F, ..., -F and an equation that conserves it. Their
  /// chemical potentials are then mu + lambda m.
  std::optional<long double> magnetisation{};
};

/// A solution of H psi = mu psi at a local minimum of the energy, in the original coordinates (angle 0).
template <int Dim, RealScalar Real = double>
struct GroundState {  // NOLINT(bugprone-exception-escape): as in an assignment to a State
  State<Dim, Real> state;
  Real energy = 0;
  Real chemical_potential = 0;  ///< of a mixture, the mean weighted by mass
  std::vector<Real> component_chemical_potentials{};
  Real residual = 0;  ///< |H psi - mu psi| / |psi| in the L2 norm, of the worst component
  int starts = 0;
  std::int64_t iterations = 0;  ///< of all starts together
  std::int64_t transforms = 0;  ///< d-dimensional ones; those on a coarse grid count by its share of points
  Health health{};
};

namespace detail {

/// Of a stationary state, over its energy scale. The last third of the digits is left to the round-off of H.
template <RealScalar Real>
Time<Real> default_residual() {
  return std::pow(Time<Real>{std::numeric_limits<Real>::epsilon()}, Time<Real>(2) / 3);
}

/// Of magnetisation / mass, where one was computed from the other in double.
inline constexpr long double magnetisation_round_off = 1e-14L;

inline void require_valid_magnetisation(const GroundStateOptions& options, int components) {
  if (!options.magnetisation) return;
  if (components == 1) reject("magnetisation is given, but needs an equation with several components");
  if (!options.component_masses.empty())
    reject("magnetisation is given, but component_masses fixes it already: give mass instead");
  const long double spin = (components - 1) / 2.0L;
  if (std::abs(require_finite("magnetisation", *options.magnetisation)) / options.mass >
      spin + magnetisation_round_off) {
    reject("magnetisation is ", *options.magnetisation, ", but its modulus must be at most spin times mass, ",
           spin * options.mass);
  }
}

inline void require_valid(const GroundStateOptions& options, int components) {
  require_positive("mass", options.mass);
  if (options.tolerance) require_positive("tolerance", *options.tolerance);
  if (options.max_iterations) require_at_least("max_iterations", *options.max_iterations, 1);
  if (options.starts) require_at_least("starts", *options.starts, 1);
  if (options.time) require_finite("time", *options.time);
  require_valid(options.health_limits);
  require_valid_magnetisation(options, components);
  const std::vector<double>& masses = options.component_masses;
  if (masses.empty()) return;
  if (masses.size() != slot(components)) {
    reject("component_masses has ", masses.size(), " entries, but must have one for each of the ", components,
           " component(s)");
  }
  for (std::size_t c = 0; c < masses.size(); ++c)
    require_positive(text("component_masses[", c, "]"), masses[c]);
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  if (options.mass != 1 && std::abs(options.mass - total) > 1e-12 * total) {
    reject("mass is ", options.mass, ", but must be left out or be the sum of component_masses, ", total);
  }
}

/// Checks all that can be checked before any work, and returns the time of the problem. Collective.
template <int Dim, RealScalar Real>
Time<Real> checked_time(const GroundStateOptions& options, const Grid<Dim, Real>& grid, int components,
                        Given<Time<Real>> by_default) {
  const Time<Real> time = options.time ? *options.time : by_default;
  const Distribution<Real>& processes = grid.distribution();
  processes.collectively([&] { require_valid(options, components); });
  processes.require_same("mass", options.mass);
  processes.require_same("the number of component_masses", options.component_masses.size());
  for (const double mass : options.component_masses) processes.require_same("component_masses", mass);
  // No valid magnetisation is as large as the stand-in for none.
  processes.require_same("magnetisation", options.magnetisation.value_or(options.mass * components));
  processes.require_same("tolerance", options.tolerance.value_or(0));
  processes.require_same("max_iterations", static_cast<long double>(options.max_iterations.value_or(0)));
  processes.require_same("starts", options.starts.value_or(0));
  processes.require_same("seed", static_cast<long double>(options.seed));
  processes.require_same("time", time);
  processes.require_same("the limit edge_mass", options.health_limits.edge_mass);
  processes.require_same("the limit spectral_tail", options.health_limits.spectral_tail);
  return time;
}

/// The work of one call, on all of its grids.
struct Effort {
  int starts = 0;
  bool searching = false;
  std::int64_t iterations = 0;
  long double transformed_points = 0;

  [[nodiscard]] std::int64_t transforms(Index grid_size) const {
    return std::llround(transformed_points / static_cast<long double>(grid_size));
  }
};

}  // namespace detail
}  // namespace rotgpe
