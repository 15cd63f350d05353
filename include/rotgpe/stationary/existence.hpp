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

/// A grid always has a minimum. This is the error if the state owes its own to the spacing or to the box.
template <int Dim, RealScalar Real>
std::optional<NoGroundStateError> artefact(Functional<Dim, Real>& functional, const State<Dim, Real>& state,
                                           const Standing<Time<Real>>& standing, const HealthLimits& limits) {
  using Reason = NoGroundStateError::Reason;
  constexpr long double rim = 0.9L;
  std::optional<NoGroundStateError> error;
  for (int l = 0; l < Dim; ++l) {
    if (state.grid().axis(l).points == 1) continue;
    const Profile<Real> profile = profile_along(l, functional.sweeper(), state);
    const long double tail = profile.above(rim);
    if (standing.interaction_energy < 0 && tail > std::max(1e-4, limits.spectral_tail)) {
      return NoGroundStateError(
          Reason::collapse,
          text("the cloud collapses under its attraction, until a fraction ", std::setprecision(2), tail,
               " of the mass is near the highest wavenumber on axis ", l,
               "; use less mass or attraction, or more points if a narrow bound state is expected"));
    }
    const bool walls = profile.axis.basis == Basis::sine;
    const bool turning = functional.speed() != 0 && l < 2;
    const long double edge = profile.outside(rim);
    if (turning ? edge <= (walls ? 1e-7L : 1e-3L) : walls || edge <= std::max(1e-3, limits.edge_mass))
      continue;
    const char* advice =
        "the potential or the attraction is too weak to bind it in this box; "
        "if it is meant to fill a periodic box, set health_limits.edge_mass = 1";
    if (turning) advice = "the rotation is too fast for the potential, or the box too small";
    if (turning && walls) advice = "walls turn with the grid, so a rotating cloud must keep clear of them";
    error.emplace(Reason::not_confined,
                  text("the cloud spreads until a fraction ", std::setprecision(2), edge,
                       " of the mass is near the box's edge on axis ", l, ": ", advice));
  }
  return error;
}

}  // namespace rotgpe::detail
