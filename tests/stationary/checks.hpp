#pragma once

#include <optional>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::stationary {

inline constexpr double pi = std::numbers::pi;

/// A trap with frequencies (1, second, 1), and the cubic nonlinearity.
template <int Dim, class Real = double>
auto trapped(double g, double speed = 0, double second = 1) {
  return Equation(Laplacian<Dim>{},
                  RotatingQuadraticPotential<Dim, Real>(first_of<Dim, Real>({1, second, 1}),
                                                        Rotation<Real>(static_cast<Real>(speed))),
                  CubicNonlinearity(g));
}

/// The result's numbers are those that observables() finds by its own route.
template <int Dim, class Equation>
void check_consistent(const Equation& equation, const GroundState<Dim>& ground, double mass = 1) {
  const auto measured = observables(equation, ground.state);
  CHECK(std::abs(measured.mass - mass) < 1e-13 * mass);
  CHECK(std::abs(measured.energy - ground.energy) < 1e-11 * mass);
  CHECK(std::abs(measured.chemical_potential - ground.chemical_potential) < 1e-11);
  CHECK(ground.residual < 1e-9);
  CHECK(ground.state.angle() == 0);
}

/// The L2 distance of the real-time solution from exp(-i mu t) psi, in the original coordinates.
template <int Dim, class Equation>
double drift_in_time(const Equation& equation, const GroundState<Dim>& ground, double duration, int steps) {
  State<Dim> state = ground.state;
  Solver(state.grid(), equation).advance(state, state.time() + duration, Steps{steps});
  state = resample(state);
  for (int c = 0; c < state.components(); ++c)
    state.values(c) *= std::polar(1.0, ground.component_chemical_potentials[std::size_t(c)] * duration);
  return l2_distance(state, ground.state);
}

/// Why `work` finds no ground state; empty if it finds one.
template <class Work>
std::optional<NoGroundStateError::Reason> refusal(const Work& work) {
  try {
    (void)work();
  } catch (const NoGroundStateError& error) {
    return error.reason();
  }
  return std::nullopt;
}

}  // namespace rotgpe::testing::stationary
