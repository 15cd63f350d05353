#pragma once

#include <rotgpe/stationary/failures.hpp>
#include <rotgpe/stationary/iterate.hpp>
#include <rotgpe/stationary/profiles.hpp>

namespace rotgpe::detail {

/// Throws if a component's trap is purely quadratic and does not outweigh the centrifugal force.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
void require_slow_rotation([[maybe_unused]] const E& equation, [[maybe_unused]] Time<Real> time) {
  if constexpr (Dim > 1) {
    const long double speed = std::abs(equation.rotation().speed(time));
    for (int c = 0; speed != 0 && c < equation.components(); ++c) {
      Eigen::Matrix<long double, 2, 2> plane = Eigen::Matrix<long double, 2, 2>::Zero();
      bool quadratic = true;
      for_each_potential(equation.potential(), c, equation.components(), [&]<Potential P>(const P& leaf) {
        if constexpr (QuadraticPotential<P>) {
          plane += leaf.hessian(time).template topLeftCorner<2, 2>().template cast<long double>();
        } else {
          quadratic = false;
        }
      });
      const long double spread = std::hypot(plane(0, 0) - plane(1, 1), plane(0, 1) + plane(1, 0));
      const long double weakest =
          std::sqrt(std::max(0.0L, (plane.trace() - spread) / 2) / equation.kinetic().mass(c));
      if (!quadratic || speed < weakest * (1 - 4 * std::numeric_limits<Real>::epsilon())) continue;
      throw NoGroundStateError(NoGroundStateError::Reason::rotation_too_fast,
                               text("the rotation's speed is ", speed,
                                    ", but must be below the trap's weakest in-plane frequency, ", weakest,
                                    equation.components() > 1 ? text(" for component ", c) : "",
                                    "; a quartic term would confine the cloud at any speed"));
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
                                      const Standing<Time<Real>>& standing, const HealthLimits& limits) {
  using Reason = NoGroundStateError::Reason;
  constexpr long double rim = 0.9L;
  constexpr double collapsed_tail = 1e-4;
  constexpr double felt_by_walls = 1e-7;
  std::optional<Artefact> artefact;
  bool is_gas = false;
  const auto marginals = marginals_of(functional, state);
  for (int l = 0; l < Dim; ++l) {
    if (state.grid().axis(l).points == 1) continue;
    for (const Profile<Real>& profile : profiles_along(l, marginals, functional.exchanges_mass(), standing)) {
      const std::optional<int> c = profile.component;
      const std::string cloud = c ? text("component ", *c) : "the cloud";
      const bool attracted = c ? standing.of(*c).mean_field < 0 || functional.cubic(*c, *c) < 0
                               : standing.interaction_energy < 0;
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
  bool is_hopeless(const std::optional<Artefact>& artefact, const Standing<T>& standing) {
    constexpr int patience = 10;
    constexpr T slight = T(0.01);
    const int c = artefact ? artefact->component.value_or(0) : 0;
    const ComponentStanding<T>& part = standing.of(c);
    const long double gain = std::exchange(energy_, standing.energy) - standing.energy;
    // The energy does not show whether a minority has settled, or is waiting for its turn.
    const bool settled =
        standing.is_minority(c) ? part.residual < slight * part.scale : gain < slight * part.weight;
    const long double before = std::exchange(excess_, artefact ? artefact->edge_excess : 0);
    return settled && before > 1 && excess_ > 1 && excess_ * std::pow(excess_ / before, patience) > 1;
  }

 private:
  long double energy_ = 0;
  long double excess_ = 0;
};

}  // namespace rotgpe::detail
