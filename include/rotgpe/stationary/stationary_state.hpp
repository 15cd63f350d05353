#pragma once

#include <rotgpe/analysis/aliasing.hpp>
#include <rotgpe/analysis/observables.hpp>
#include <rotgpe/stationary/failures.hpp>
#include <rotgpe/stationary/newton.hpp>
#include <rotgpe/stationary/starts.hpp>

namespace rotgpe {

/// Where Newton's method stands.
struct StationaryProgress {
  std::int64_t iterations = 0;
  std::int64_t transforms = 0;
  long double residual = 0;
};

/// For stationary_state().
struct StationaryOptions {
  /// In total; the start is scaled to it. By default the start's own.
  std::optional<long double> mass{};
  /// For the residual. The default is that of ground_state().
  std::optional<double> tolerance{};
  /// Newton steps.
  std::int64_t max_iterations = 200;
  /// 0 takes OpenMP's default. Small grids use fewer.
  int threads = 0;
  /// A state that is meant to fill a periodic box needs `edge_mass = 1`.
  HealthLimits health_limits{};
  /// Called after each step, on the calling thread of every rank.
  std::function<void(const StationaryProgress&)> on_progress{};
};

/// A solution of H psi = mu psi, in the original coordinates (angle 0). It need not be a minimum, or stable.
template <int Dim, RealScalar Real = double>
struct StationaryState {  // NOLINT(bugprone-exception-escape): as in an assignment to a State
  State<Dim, Real> state;
  Real energy = 0;
  Real chemical_potential = 0;  ///< of a mixture, the mean weighted by mass
  std::vector<Real> component_chemical_potentials{};
  Real residual = 0;  ///< |H psi - mu psi| / |psi| in the L2 norm, of the worst component
  Real distance =
      0;  ///< from the scaled start, over |psi|. Near 1, the result is another state than was meant
  std::int64_t iterations = 0;
  std::int64_t transforms = 0;
  Health health{};
};

namespace detail {

/// Collective.
template <RealScalar Real>
void require_valid(const StationaryOptions& options, const Distribution<Real>& processes) {
  processes.collectively([&] {
    require_valid(GroundStateOptions{.mass = options.mass.value_or(1),
                                     .tolerance = options.tolerance,
                                     .max_iterations = options.max_iterations,
                                     .health_limits = options.health_limits},
                  1);
  });
  processes.require_same("mass", options.mass.value_or(0));
  processes.require_same("tolerance", options.tolerance.value_or(0));
  processes.require_same("max_iterations", static_cast<long double>(options.max_iterations));
}

template <int Dim, RealScalar Real>
StationaryState<Dim, Real> converge_from(const State<Dim, Real>& start, const Model<Dim, Real>& model,
                                         const StationaryOptions& options) {
  using T = Time<Real>;
  require_valid(options, start.grid().distribution());
  Linearisation<Dim, Real> linearisation(model, start, options.threads);
  const FieldAlgebra<Real>& algebra = linearisation.algebra();
  std::complex<Real>* psi = linearisation.psi();
  if (options.mass)
    algebra.scale(psi,
                  std::sqrt(static_cast<T>(*options.mass) / start.grid().cell_volume()) / algebra.norm(psi));
  Buffer<std::complex<Real>> moved = algebra.zeros();
  algebra.copy(psi, moved.data());

  Newton<Dim, Real> newton(linearisation, linearisation.overlaps(psi, psi));
  const auto& measures = linearisation.measures();
  const auto tolerance = [&]() -> T {
    return options.tolerance ? *options.tolerance
                             : std::max(default_residual<Real>() * measures.scale, measures.round_off);
  };
  const auto fail = [&](const std::string& why) {
    const std::string advice = measure_health(model, linearisation.state(), options.health_limits).advice();
    throw NotConvergedError(
        text("the residual is ", std::setprecision(3), measures.residual, ", but the tolerance is ",
             tolerance(), "; ", why, advice.empty() ? "" : "; ", advice),
        linearisation.state(), static_cast<double>(measures.residual), "the stationary state has");
  };
  std::int64_t iterations = 0;
  while (measures.residual > tolerance()) {
    if (iterations == options.max_iterations) fail(text("max_iterations = ", iterations, " are used up"));
    if (!newton.iterate(tolerance())) fail("no step lowers it, so no stationary state may be near the start");
    ++iterations;
    // Also without a callback, because another rank may have one.
    start.grid().distribution().collectively([&] {
      if (options.on_progress)
        options.on_progress({iterations, linearisation.transforms(), measures.residual});
    });
  }
  linearisation.require_clear_of_turning_walls();

  algebra.add(moved.data(), -1, psi);
  const Observables<Dim, Real> measured = measure_observables(model, linearisation.state());
  return {.state = linearisation.state(),
          .energy = static_cast<Real>(measured.energy),
          .chemical_potential = static_cast<Real>(measured.chemical_potential),
          .component_chemical_potentials = {measures.mu.begin(), measures.mu.end()},
          .residual = static_cast<Real>(measures.residual),
          .distance = static_cast<Real>(algebra.norm(moved.data()) / algebra.norm(psi)),
          .iterations = iterations,
          .transforms = linearisation.transforms(),
          .health = measure_health(model, linearisation.state(), options.health_limits)};
}

}  // namespace detail

/// The stationary state near `start`, be it a minimum or a saddle, such as a soliton or a vortex of any
/// charge. It keeps what the equation conserves of the start: the mass, each component's in a plain mixture,
/// and a spinor's magnetisation. The equation is frozen at the start's time. Throws NotConvergedError rather
/// than return anything else. It needs 14 fields of memory. Collective.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] StationaryState<Dim, Real> stationary_state(const State<Dim, Real>& start, const E& equation,
                                                          const StationaryOptions& options = {}) {
  return detail::converge_from(start, detail::stationary_model<Dim, Real>(equation), options);
}

}  // namespace rotgpe
