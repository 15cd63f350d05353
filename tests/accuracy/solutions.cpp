#include "solutions.hpp"

#include <numbers>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::solutions {

/// To ten times the reference's uncertainty, and 1e-9 at the tightest.
template <int Dim, class M>
void check_solution(const Solution<Dim>& expected, double theta, State<Dim> state, M method, Steps steps) {
  Solver(state.grid(), test_equation<Dim>(theta), method).advance(state, expected.time, steps);
  const double tolerance = std::max(10 * expected.uncertainty, 1e-9);
  const auto result = observables(test_equation<Dim>(theta), state);
  const double density_squared = observables(test_equation<Dim>(2), state).interaction_energy;

  CHECK(std::abs(result.mass - expected.mass) < tolerance);
  CHECK(std::abs(result.kinetic_energy - expected.kinetic_energy) < tolerance);
  CHECK(std::abs(result.potential_energy - expected.potential_energy) < tolerance);
  CHECK(std::abs(density_squared - expected.density_squared) < tolerance);
  CHECK(std::abs(result.angular_momentum - expected.angular_momentum) < tolerance);
  CHECK(std::abs(result.second_moments(0, 0) - expected.x1_x1) < tolerance);
  CHECK(std::abs(result.second_moments(1, 1) - expected.x2_x2) < tolerance);
  CHECK(std::abs(result.second_moments(0, 1) - expected.x1_x2) < tolerance);
  for (const auto& [x, psi] : expected.psi) CHECK(std::abs(value_at(state, x) - psi) < tolerance);
}

TEST_CASE("The 2D test equation with theta = 0 reaches its reference solution", "[accuracy]") {
  check_solution(test2d_theta0(), 0, test_state(cube<2>(64, 10)), Splitting<Rkn6>{}, {24});
}

TEST_CASE("The 2D test equation with theta = 1 reaches its reference solution", "[accuracy]") {
  check_solution(test2d_theta1(), 1, test_state(cube<2>(96, 12)), Bbk<Rkn6>{}, {48});
}

TEST_CASE("The 2D test equation with theta = 10 reaches its reference solution", "[accuracy]") {
  check_solution(test2d_theta10(), 10, test_state(cube<2>(144, 12)), Splitting<Rkn6>{}, {96});
}

TEST_CASE("The 3D test equation reaches its reference solution", "[accuracy][slow]") {
  const Grid<3> grid({96, 96, 80}, {11.0, 11.0, 10.5});
  check_solution(test3d_theta1(), 1, test_state(grid), Splitting<Rkn6>{}, {48});
}

TEST_CASE("The vortex problem reaches its reference solution", "[accuracy][slow]") {
  const State vortex(cube<2>(256, 14), 0, [](const auto& x) {
    return std::complex(x[0], x[1]) * std::exp(-x.squaredNorm() / 2) / std::sqrt(std::numbers::pi);
  });
  check_solution(vortex2d(), 100, vortex, Bbk<Rkn6>{}, {600});
}

}  // namespace rotgpe::testing::solutions
