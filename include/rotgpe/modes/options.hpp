#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <rotgpe/analysis/health.hpp>
#include <vector>

namespace rotgpe {

/// Where a search for modes stands.
struct BogoliubovProgress {
  std::int64_t iterations = 0;
  std::int64_t applications = 0;  ///< of the linearised equation to a field
  int unconverged = 0;            ///< modes, with zero modes and the first beyond the count
  double residual = 0;            ///< the largest among the modes asked for
};

/// For bogoliubov_modes().
struct BogoliubovOptions {
  int count = 10;
  /// Asks for the modes whose |Re omega| + i Im omega is nearest to this frequency. It takes longer.
  double near = 0;
  /// For each mode's residual. By default 1e-7 of the kinetic energy per particle, or round-off.
  std::optional<double> tolerance{};
  /// A state with a larger residual is refused. By default 1e-6 of its kinetic and interaction energy per
  /// particle; in float 2e-4, or round-off.
  std::optional<double> state_tolerance{};
  /// Each corrects all modes once.
  std::int64_t max_iterations = 300;
  /// Of the random start.
  std::uint64_t seed = 0;
  /// 0 takes OpenMP's default. Small grids use fewer.
  int threads = 0;
  /// A state that is meant to fill a periodic box needs `edge_mass = 1`.
  HealthLimits health_limits{};
  /// Called after each iteration, on the calling thread of every rank.
  std::function<void(const BogoliubovProgress&)> on_progress{};
};

/// Small oscillations about a stationary state, in the rotating frame and the original coordinates (angle 0):
///     exp(-i mu t) (psi + a u exp(-i omega t) + conj(a v exp(-i omega t))).
/// The first four lists have an entry for each mode.
template <int Dim, RealScalar Real = double>
struct BogoliubovModes {
  /// Exactly real, or with the growth rate as a positive imaginary part.
  std::vector<std::complex<Real>> frequencies{};
  /// The integral of |u|^2 - |v|^2 is 1. For a growing mode it is 0, and that of |u|^2 + |v|^2 is 1.
  std::vector<State<Dim, Real>> u{};
  std::vector<State<Dim, Real>> v{};
  /// Of the Bogoliubov equations in the L2 norm, over the norm of (u, v).
  std::vector<Real> residuals{};

  /// An orthonormal basis of the changes of psi that cost no energy, as far as the state and the grid can
  /// tell.
  std::vector<State<Dim, Real>> zero_modes{};
  /// What each does cost: a times it adds a^2 times this to the energy, at fixed mu.
  std::vector<Real> zero_mode_energies{};

  /// Whether a listed mode grows or has a negative frequency, so that the state is no minimum of the energy.
  bool energetically_unstable = false;
  /// Whether a listed mode grows. Modes beyond the count may do so too.
  bool dynamically_unstable = false;

  std::vector<Real> component_chemical_potentials{};
  Real state_residual = 0;
  Health health{};  ///< the worst of the state's and the modes'
  std::int64_t iterations = 0;
  std::int64_t applications = 0;
};

namespace detail {

/// Collective.
template <RealScalar Real>
void require_valid(const BogoliubovOptions& options, const Distribution<Real>& processes) {
  processes.collectively([&] {
    require_at_least("count", options.count, 1);
    require_non_negative("near", options.near);
    if (options.tolerance) require_positive("tolerance", *options.tolerance);
    if (options.state_tolerance) require_positive("state_tolerance", *options.state_tolerance);
    require_at_least("max_iterations", options.max_iterations, 1);
    require_valid(options.health_limits);
  });
  processes.require_same("count", options.count);
  processes.require_same("near", options.near);
  processes.require_same("tolerance", options.tolerance.value_or(0));
  processes.require_same("state_tolerance", options.state_tolerance.value_or(0));
  processes.require_same("max_iterations", static_cast<long double>(options.max_iterations));
  processes.require_same("seed", static_cast<long double>(options.seed));
}

}  // namespace detail
}  // namespace rotgpe
