// Each error names the argument, its value and what is allowed, and the state stays as it was.

#include <limits>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::bad_input {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double nan = std::numeric_limits<double>::quiet_NaN();

TEST_CASE("Operators name a bad parameter", "[space]") {
  using Trap = RotatingQuadraticPotential<2>;
  CHECK_THROWS_WITH(Trap({1.0, -1.5}), mentions("frequencies[1] is -1.5") && mentions("positive and finite"));
  for (const double bad : {infinity, nan}) {
    CHECK_THROWS_WITH(Trap({bad, 1.0}), mentions("frequencies[0] is"));
    CHECK_THROWS_WITH(Rotation(bad), mentions("speed is") && mentions("finite"));
    CHECK_THROWS_WITH(CubicNonlinearity(bad), mentions("strength is") && mentions("finite"));
  }
  CHECK_THROWS_WITH(Laplacian<2>({0.0L}), mentions("masses[0] is 0"));
}

TEST_CASE("An equation has one rotation, and none in one dimension", "[space]") {
  const auto flat = [](const auto& /*x*/) { return 0.0; };
  const Rotation<double> spin_up([](double t) { return t * t; }, [](double t) { return 2 * t; });
  CHECK_THROWS_WITH(RotatingQuadraticPotential<1>({1.0}, Rotation(0.5)),
                    mentions("rotation is 0.5") && mentions("one dimension"));
  CHECK_THROWS_WITH(rotating_potential<1>(flat, spin_up), mentions("time-dependent"));
  CHECK_THROWS_WITH(rotating_potential<2>(flat, Rotation(0.5)) + rotating_potential<2>(flat, Rotation(0.25)),
                    mentions("0.5 and 0.25"));
}

TEST_CASE("advance() refuses bad input, and state and solver go on unharmed", "[space]") {
  const auto grid = cube<2>(12, 4);
  State state = noise(grid, {1, 0.3});
  State untroubled = state;
  Solver solver(grid, test_equation<2>(1));

  CHECK_THROWS_WITH(solver.advance(state, 2, Steps{0}), mentions("steps is 0") && mentions("at least 1"));
  CHECK_THROWS_WITH(solver.advance(state, 2, Steps{-4}), mentions("steps is -4"));
  CHECK_THROWS_WITH(solver.advance(state, infinity, Steps{4}),
                    mentions("final time is inf") && mentions("finite"));
  CHECK_THROWS_AS(solver.advance(state, nan, Steps{4}), std::invalid_argument);
  CHECK(identical(state, untroubled));

  for (const Grid<2>& other : {cube<2>(13, 4), cube<2>(12, 5), Grid<2>({6, 24}, {4.0, 4.0}),
                               Grid<2>({12, 12}, {4.0, 4.0}, Basis::sine)}) {
    State stranger = noise(other);
    CHECK_THROWS_WITH(solver.advance(stranger, 2, Steps{4}),
                      mentions("the state is on a grid of") && mentions("must be on 12 x 12 points"));
    CHECK(identical(stranger, noise(other)));
  }
  State mixture(grid, Clock<>{}, 2);
  CHECK_THROWS_WITH(solver.advance(mixture, 2, Steps{4}), mentions("2 component"));

  State spoilt = state;
  spoilt.values()[13] = infinity;
  const State spoilt_before = spoilt;
  CHECK_THROWS_WITH(solver.advance(spoilt, 2, Steps{4}), mentions("the state is (inf,0)"));
  CHECK(identical(spoilt, spoilt_before));
  CHECK(solver.transforms() == 0);

  solver.advance(state, 1.1, Steps{2});
  Solver(grid, test_equation<2>(1)).advance(untroubled, 1.1, Steps{2});
  CHECK(largest_difference(state, untroubled) < 1e-13);
}

TEST_CASE("A solver refuses a negative number of threads", "[space]") {
  CHECK_THROWS_WITH(Solver(cube<2>(12, 4), test_equation<2>(1), SolverOptions{.threads = -1}),
                    mentions("threads is -1"));
}

TEST_CASE("A term that is not finite stops the run and leaves the state", "[space]") {
  const auto grid = cube<2>(12, 4);
  const State before = noise(grid, {1, 0});
  State state = before;
  const auto advance = [&](const auto& potential, const auto&... interaction) {
    Solver(grid, Equation(Laplacian<2>{}, potential, interaction...)).advance(state, 2, Steps{4});
  };
  const RotatingQuadraticPotential<2> trap({1.0, 1.0});
  const Rotation<double> runaway([](double t) { return 1 / (2 - t); },
                                 [](double t) { return std::pow(2 - t, -2); });

  CHECK_THROWS_AS(advance(rotating_potential<2>([](const auto& x) { return 1 / x.norm(); })), NonFiniteError);
  CHECK_THROWS_AS(advance(trap, DensityNonlinearity([](double n) { return std::sqrt(1 - n); })),
                  NonFiniteError);
  CHECK_THROWS_WITH(advance(RotatingQuadraticPotential<2>({1.0, 1.0}, runaway)),
                    mentions("angle is inf") && mentions("t = 2"));
  CHECK(identical(state, before));
}

TEST_CASE("A state that was moved from is refused", "[space]") {
  State state = noise(cube<2>(12, 4));
  const State taken = std::move(state);
  Solver solver(taken.grid(), test_equation<2>(1));
  // NOLINTNEXTLINE(bugprone-use-after-move)
  CHECK_THROWS_WITH(solver.advance(state, 1, Steps{1}), mentions("moved from"));
}

}  // namespace rotgpe::testing::bad_input
