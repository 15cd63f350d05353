#include <limits>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::tabulated {

constexpr auto lopsided = [](const auto& x) {
  return x.squaredNorm() / 2 + std::sin(x[0] + 2 * x[x.size() - 1]);
};
constexpr auto ring = [](const auto& x) {
  return std::cos(std::hypot(x[0], x[1])) + (x.size() == 3 ? x[x.size() - 1] : 0.0);
};

template <int Dim, class P, class Q>
void check_same_evolution(const Grid<Dim>& grid, const P& table, const Q& function) {
  const Equation stored(Laplacian<Dim>{}, table, CubicNonlinearity(1.0));
  const Equation called(Laplacian<Dim>{}, function, CubicNonlinearity(1.0));
  State first = noise(grid);
  State second = first;
  Solver(grid, stored, Bbk<Strang>{}).advance(first, 0.5, Steps{3});
  Solver(grid, called, Bbk<Strang>{}).advance(second, 0.5, Steps{3});
  CHECK(largest_difference(first, second) < 1e-12);
  CHECK(std::abs(observables(stored, first).energy / observables(called, first).energy - 1) < 1e-14);
}

TEST_CASE("A tabulated potential equals its function", "[accuracy]") {
  const Grid<1> line({21}, {4.0});
  const Grid<2> plane({19, 22}, {4.0, 5.0});
  const Grid<3> box({5, 18, 7}, {2.0, 4.0, 3.0});
  check_same_evolution(line, TabulatedPotential(line, lopsided), rotating_potential<1>(lopsided));
  check_same_evolution(plane, TabulatedPotential(plane, lopsided), rotating_potential<2>(lopsided));
  check_same_evolution(box, TabulatedPotential(box, lopsided), rotating_potential<3>(lopsided));

  const Eigen::ArrayXd values = State(plane, 0, lopsided).values().real();
  check_same_evolution(plane, TabulatedPotential(plane, values), rotating_potential<2>(lopsided));
}

TEST_CASE("A tabulated potential that is symmetric about the axis may rotate", "[accuracy]") {
  const Grid<2> plane({19, 22}, {4.0, 5.0});
  check_same_evolution(plane, TabulatedPotential(plane, ring, Symmetry::about_axis, Rotation(0.7)),
                       rotating_potential<2>(ring, Rotation(0.7)));
  const Grid<3> box({5, 18, 7}, {2.0, 4.0, 3.0});
  const auto trap = test_equation<3>(0).potential();
  check_same_evolution(box, trap + TabulatedPotential(box, ring, Symmetry::about_axis),
                       trap + rotating_potential<3>(ring));
}

TEST_CASE("A tabulated potential is refused wherever it would turn with the grid", "[accuracy]") {
  const auto grid = cube<2>(12, 4);
  const TabulatedPotential table(grid, lopsided);
  CHECK_THROWS_WITH(Solver(grid, Equation(Laplacian<2>{}, table + test_equation<2>(0).potential())),
                    mentions("Symmetry::none"));
  CHECK_THROWS_WITH(TabulatedPotential(grid, lopsided, Symmetry::about_axis), mentions("needs them equal"));

  const Equation equation(Laplacian<2>{}, table);
  State turned = noise(grid, {0, 0.4});
  CHECK_THROWS_WITH(Solver(grid, equation).advance(turned, 1, Steps{2}), mentions("angle must be 0"));
  CHECK_THROWS_WITH(observables(equation, turned), mentions("angle must be 0"));
  CHECK(identical(turned, noise(grid, {0, 0.4})));
}

TEST_CASE("A tabulated potential names a wrong grid, shape or value", "[accuracy]") {
  const auto grid = cube<2>(12, 4);
  const Equation equation(Laplacian<2>{}, TabulatedPotential(grid, lopsided));
  CHECK_THROWS_WITH(Solver(cube<2>(12, 5), equation), mentions("tabulated potential is on a grid of"));
  CHECK_THROWS_WITH(observables(equation, noise(cube<2>(10, 4))),
                    mentions("tabulated potential is on a grid of"));
  CHECK_THROWS_WITH(TabulatedPotential(grid, Eigen::ArrayXd::Zero(100)), mentions("100 entries"));
  CHECK_THROWS_WITH(TabulatedPotential(grid, [](const auto& x) { return 1 / x.norm(); }),
                    mentions("potential is inf") && mentions("(0, 0)"));
}

}  // namespace rotgpe::testing::tabulated
