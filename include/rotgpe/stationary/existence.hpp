#pragma once

#include <rotgpe/stationary/failures.hpp>
#include <rotgpe/stationary/iterate.hpp>
#include <rotgpe/stationary/profiles.hpp>

namespace rotgpe::detail {

/// Throws if a component's trap is purely quadratic and does not outweigh the centrifugal force.
template <int Dim, RealScalar Real>
void require_slow_rotation(Functional<Dim, Real>& functional) {
  using T = Time<Real>;
  const Hamiltonian<Dim, Real>& hamiltonian = functional.hamiltonian();
  const T speed = std::abs(functional.speed());
  if (speed == 0 || !hamiltonian.kinetic().is_laplacian() || functional.has_remainder() ||
      functional.couplings().varies())
    return;
  for (int c = 0; c < functional.components(); ++c) {
    if (!hamiltonian.potential().of(c).is_quadratic()) continue;
    constexpr int y = 1 % Dim;
    const SquareMatrix<Dim, T> hessian = hamiltonian.potential().of(c).hessian(hamiltonian.kick().pose());
    const T stiffest =
        (hessian(0, 0) + hessian(y, y) + std::hypot(hessian(0, 0) - hessian(y, y), 2 * hessian(0, y))) / 2;
    // From the determinant, since a difference would lose it beside a stiff axis.
    const T softest =
        stiffest > 0 ? hessian(0, 0) / stiffest * hessian(y, y) - hessian(0, y) / stiffest * hessian(0, y)
                     : 0;
    const T weakest = std::sqrt(std::max(T(0), softest) / hamiltonian.kinetic().mass(c));
    if (speed < weakest * (1 - 4 * std::numeric_limits<Real>::epsilon())) continue;
    throw NoGroundStateError(
        NoGroundStateError::Reason::rotation_too_fast,
        text("the rotation's speed is ", speed, ", but must be below the trap's weakest in-plane frequency, ",
             weakest, functional.components() > 1 ? text(" for component ", c) : "",
             "; a quartic term would confine the cloud at any speed"));
  }
}

/// Throws if a dispersion is least where the grid's wavenumbers end.
template <int Dim, RealScalar Real>
void require_bounded_dispersion(Functional<Dim, Real>& functional) {
  constexpr Time<Real> rim = 0.9;
  for (int c = 0; c < functional.components(); ++c) {
    for (int l = 0; l < Dim; ++l) {
      const Axis<Real> axis = functional.grid().axis(l);
      const Time<Real> k = functional.wavenumber_at_rest(c)[slot(l)];
      if (axis.points == 1 || std::abs(k) < rim * axis.highest_wavenumber()) continue;
      throw NoGroundStateError(
          NoGroundStateError::Reason::collapse,
          text("the dispersion", functional.components() > 1 ? text(" of component ", c) : "",
               " falls until k = ", k, " on axis ", l,
               ", where the grid's wavenumbers end; it must be bounded below, with its least value well "
               "within them"));
    }
  }
}

/// A grid always has a minimum. This tells how a state owes its own to the spacing or to the box.
struct Artefact {
  NoGroundStateError error;
  std::optional<int> component{};
  long double edge_excess = 0;  ///< the mass near the edge over its limit; 0 for a collapse
  bool is_gas = false;          ///< spread about evenly along an axis, so that no box would hold it

  [[nodiscard]] bool is_collapse() const { return error.reason() == NoGroundStateError::Reason::collapse; }
};

/// The fraction of the mass near a periodic edge from which on only the box holds a cloud.
inline constexpr double unconfined_edge_mass = 1e-3;

/// Judges each component of a mixture by itself. Costs one transform.
template <int Dim, RealScalar Real>
std::optional<Artefact> find_artefact(Functional<Dim, Real>& functional, const State<Dim, Real>& state,
                                      const Diagnostics<Time<Real>>& diagnostics,
                                      const HealthLimits& limits) {
  using Reason = NoGroundStateError::Reason;
  constexpr long double rim = 0.9L;
  constexpr double collapsed_tail = 1e-4;
  constexpr double felt_by_walls = 1e-7;
  std::optional<Artefact> artefact;
  bool is_gas = false;
  const auto marginals = marginals_of(functional, state);
  for (int l = 0; l < Dim; ++l) {
    if (state.grid().axis(l).points == 1) continue;
    for (const Profile<Real>& profile :
         profiles_along(l, marginals, functional.exchanges_mass(), diagnostics)) {
      const std::optional<int> c = profile.component;
      const std::string cloud = c ? text("component ", *c) : "the cloud";
      const bool attracted = c ? diagnostics.of(*c).mean_field < 0 || functional.cubic(*c, *c) < 0
                               : diagnostics.interaction_energy < 0;
      const long double tail = profile.above(rim);
      if (attracted && tail > std::max(collapsed_tail, limits.spectral_tail)) {
        return Artefact{
            {Reason::collapse,
             text(cloud, " collapses under its attraction, until a fraction ", std::setprecision(2), tail,
                  " of the mass is near the highest wavenumber on axis ", l,
                  "; use less mass or attraction, or more points if a narrow bound state is expected")},
            c};
      }
      const bool walls = profile.axis.basis == Basis::sine;
      const bool turning = functional.speed() != 0 && l < 2;
      const double limit = std::max(unconfined_edge_mass, turning ? 0 : limits.edge_mass);
      const long double edge = profile.outside(rim);
      if (walls ? !turning || edge <= felt_by_walls : edge <= limit) continue;
      is_gas = is_gas || (edge > (1 - rim) / 2 && edge < 2 * (1 - rim));
      const char* advice =
          "the box is too small, or the potential or the attraction too weak to bind it; "
          "if it is meant to fill a periodic box, set health_limits.edge_mass = 1";
      if (turning) advice = "the rotation is too fast for the potential, or the box too small";
      if (turning && walls) advice = "walls turn with the grid, so a rotating cloud must keep clear of them";
      if (artefact && edge / limit <= artefact->edge_excess) continue;
      artefact = {
          {Reason::not_confined, text(cloud, " spreads until a fraction ", std::setprecision(2), edge,
                                      " of the mass is near the box's edge on axis ", l, ": ", advice)},
          c,
          edge / limit};
    }
  }
  if (artefact) artefact->is_gas = is_gas;
  return artefact;
}

/// Tells long before convergence that a cloud will not come clear of the box's edge.
class EdgeWatch {
 public:
  /// To be called at even intervals. True if the energy has about settled, and the mass near the edge,
  /// falling on at its last rate, would still be over the limit after ten more.
  template <RealScalar T>
  bool is_hopeless(const std::optional<Artefact>& artefact, const Diagnostics<T>& diagnostics) {
    constexpr int patience = 10;
    constexpr T slight = T(0.01);
    const int c = artefact ? artefact->component.value_or(0) : 0;
    const ComponentDiagnostics<T>& part = diagnostics.of(c);
    const long double gain = std::exchange(energy_, diagnostics.energy) - diagnostics.energy;
    // The energy does not show whether a minority has settled, or is waiting for its turn.
    const bool settled =
        diagnostics.is_minority(c) ? part.residual < slight * part.scale : gain < slight * part.weight;
    const long double before = std::exchange(excess_, artefact ? artefact->edge_excess : 0);
    return settled && before > 1 && excess_ > 1 && excess_ * std::pow(excess_ / before, patience) > 1;
  }

 private:
  long double energy_ = 0;
  long double excess_ = 0;
};

}  // namespace rotgpe::detail
