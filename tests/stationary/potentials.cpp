#include "stationary/checks.hpp"

namespace rotgpe::testing::stationary::potentials {

TEST_CASE("a table that is not round has a rotating ground state, although it cannot turn in a run") {
  const Grid<2> grid({32, 32}, {6.0, 6.0});
  const auto oval = [](const Point<2>& x) { return (x[0] * x[0] + 1.44 * x[1] * x[1]) / 2; };
  const Equation stored(Laplacian<2>{}, TabulatedPotential<2>(grid, oval, Symmetry::none, Rotation(0.3)),
                        CubicNonlinearity(5.0));
  const auto ground = ground_state(grid, stored, {.starts = 1});
  CHECK(std::abs(ground.energy - ground_state(grid, trapped<2>(5, 0.3, 1.2), {.starts = 1}).energy) < 1e-10);
  CHECK(std::abs(observables(stored, ground.state).energy - ground.energy) < 1e-10);
  CHECK_THROWS_AS(Solver(grid, stored), std::invalid_argument);
}

TEST_CASE("a sum, a function and a table of one potential have the same ground state") {
  const auto grid = cube<2>(64, 6);
  const Rotation rotation(1.1);  // beyond the quadratic part's frequency
  const auto quartic = [](const auto& x) { return 0.05 * x.squaredNorm() * x.squaredNorm(); };
  const auto whole = [&](const auto& x) { return x.squaredNorm() / 2 + quartic(x); };
  const auto solve = [&](const auto& potential) {
    const Equation equation(Laplacian<2>{}, potential, CubicNonlinearity(15.0));
    const auto ground = ground_state(grid, equation, {.starts = 6});
    check_consistent(equation, ground);
    CHECK(observables(equation, ground.state).angular_momentum > 0.9);
    return ground.energy;
  };
  const double energy =
      solve(RotatingQuadraticPotential<2>({1.0, 1.0}, rotation) + rotating_potential<2>(quartic));
  CHECK(std::abs(solve(rotating_potential<2>(whole, rotation)) - energy) < 1e-8);
  CHECK(std::abs(solve(TabulatedPotential<2>(grid, whole, Symmetry::about_axis, rotation)) - energy) < 1e-8);
}

TEST_CASE("operators are frozen at the time of the ground state") {
  const auto grid = cube<1>(96, 10);
  const Equation equation(Laplacian<1>{}, rotating_potential<1>([](const auto& x, double t) {
                            return std::pow(x[0] - t, 2) / 2 + 100 * t;
                          }),
                          CubicNonlinearity([](double t) { return 5 * t; }));
  const double energy = ground_state(grid, trapped<1>(10)).energy + 200;
  const auto ground = ground_state(grid, equation, {.time = 2});
  CHECK(ground.state.time() == 2);
  CHECK(std::abs(ground.energy - energy) < 1e-9);
  CHECK(std::abs(observables(equation, ground.state).centre[0] - 2) < 1e-9);
  CHECK(std::abs(ground_state(ground.state, equation).energy - energy) < 1e-9);
}

TEST_CASE("both wells of a deep double well are filled in phase") {
  const Equation equation(Laplacian<1>{}, rotating_potential<1>([](const auto& x) {
                            return std::pow(x[0] * x[0] - 9, 2) / 4 + 0.5 * x[0];
                          }),
                          CubicNonlinearity(10.0));
  const auto ground = ground_state(cube<1>(160, 7), equation);
  CHECK(ground.state.values().real().minCoeff() > -1e-9);
  CHECK(value_at(ground.state, {3.0}).real() > 0.1);
  check_consistent(equation, ground);
}

TEST_CASE("the ground state between hard walls is the box's lowest eigenstate") {
  const Grid<3> grid({9, 12, 7}, {1.0, 2.0, 1.5}, Basis::sine);
  const auto ground = ground_state(grid, Equation(Laplacian<3>{2}, ZeroPotential<3>{}));
  CHECK(std::abs(ground.energy - pi * pi / 16 * (1 + 1 / 4.0 + 1 / 2.25)) < 1e-13);
  const State exact(grid, 0.0, [](const auto& x) {
    return std::cos(pi * x[0] / 2) * std::cos(pi * x[1] / 4) * std::cos(pi * x[2] / 3) / std::sqrt(3.0);
  });
  CHECK(l2_distance(ground.state, exact) < 1e-9);
}

TEST_CASE("a repulsive cloud heals from hard walls as tanh") {
  const double g = 200;
  const auto ground = ground_state(Grid<1>({256}, {5.0}, Basis::sine),
                                   Equation(Laplacian<1>{}, ZeroPotential<1>{}, CubicNonlinearity(g)));
  const double root = (1 + std::sqrt(1 + 10 * g)) / 10;  // of mu, from the mass (10 mu - 2 sqrt(mu)) / g
  CHECK(std::abs(ground.chemical_potential - root * root) < 1e-9);
}

TEST_CASE("a rotating cloud that keeps clear of hard walls does not feel them") {
  const auto equation = trapped<2>(30, 0.7, 1.1);
  const auto walled = ground_state(Grid<2>({64, 64}, {8.0, 8.0}, Basis::sine), equation, {.starts = 6});
  CHECK(std::abs(walled.energy - ground_state(cube<2>(64, 8), equation, {.starts = 6}).energy) < 1e-7);
  check_consistent(equation, walled);
}

TEST_CASE("a state may fill a periodic box if the limits say so") {
  // Mathieu's a_0(q = 1) = -0.455138604107414, from scipy.special.mathieu_a.
  const Equation equation(Laplacian<1>{},
                          rotating_potential<1>([](const auto& x) { return std::cos(2 * x[0]); }));
  const auto ground = ground_state(Grid<1>({96}, {2 * pi}), equation, {.health_limits = {.edge_mass = 1}});
  CHECK(std::abs(ground.energy + 0.455138604107414 / 2) < 1e-12);
  CHECK(ground.health.ok());
}

}  // namespace rotgpe::testing::stationary::potentials
