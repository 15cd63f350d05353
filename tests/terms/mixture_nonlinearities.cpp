// Local nonlinearities of all the components' densities.

#include "terms/spin_support.hpp"

namespace rotgpe::testing::terms::mixture_nonlinearities {

using namespace operators;
using Pair = std::array<double, 2>;

/// The energy density strength (n_0 + weight n_1)^power.
auto power_law(double strength, double weight, double power) {
  return mixture_nonlinearity<2>(
      [=](const Pair& n) {
        const double field = strength * power * std::pow(n[0] + weight * n[1], power - 1);
        return Pair{field, weight * field};
      },
      [=](const Pair& n) { return strength * std::pow(n[0] + weight * n[1], power); });
}

TEST_CASE("a quadratic energy density is a coupled cubic term, also where it depends on time") {
  const auto quadratic = mixture_nonlinearity<2>(
      [](const Pair& n, double t) {
        return Pair{ramp(t) * (n[0] - 2 * n[1]), ramp(t) * (3 * n[1] - 2 * n[0])};
      },
      [](const Pair& n, double t) {
        return ramp(t) * (n[0] * n[0] - 4 * n[0] * n[1] + 3 * n[1] * n[1]) / 2;
      });
  const auto own = mixture(quadratic);
  const auto cubic = mixture(CoupledNonlinearity({{1, -2}, {-2, 3}}, ramp));
  const State start = moving_cloud(Grid<2>({18, 21}, {4.0, 5.0}), 2);
  CHECK(largest_difference(evolved(own, start, 0.5, 2), evolved(cubic, start, 0.5, 2)) < 1e-13);
  CHECK(std::abs(observables(own, start).energy - observables(cubic, start).energy) < 1e-12);
  CHECK(std::abs(observables(own, start).chemical_potential - observables(cubic, start).chemical_potential) <
        1e-12);
  CHECK_THROWS_WITH(scalar_equation(quadratic), mentions("made for 2 components"));
}

TEST_CASE("a nonlinearity of several densities keeps the order of Nystroem tables and of Bbk", "[slow]") {
  const auto equation = mixture(power_law(0.1, 2, 3));
  STATIC_REQUIRE(std::same_as<DefaultMethod<std::remove_const_t<decltype(equation)>>, Splitting<Rkn6>>);
  check_order(equation, Splitting<Rkn6>{}, 6);
  check_order(equation, Bbk<Rkn6>{}, 4);
}

TEST_CASE("a nonlinearity of several densities is never asked at a density of 0") {
  const auto entropy = mixture_nonlinearity<2>(
      [](const auto& n) {
        return std::array{std::log(n[0]), std::log(n[1])};
      },
      [](const auto& n) { return n[0] * std::log(n[0]) + n[1] * std::log(n[1]) - n[0] - n[1]; });
  const auto check = [&]<class Real>(Real /*precision*/) {
    State<1, Real> state(Grid<1, Real>({1}, {1}), Clock<Time<Real>>{}, 2);
    state.values(0) = 2;
    Solver(state.grid(), Equation(Laplacian<1>{1, 1}, ZeroPotential<1>{}, entropy)).kick(state, 0.5);
    CHECK(distance(spinor_at(state, 0), Spinor{{std::polar(2.0L, -std::log(2.0L))}, {Exact(0)}}) <
          4 * std::numeric_limits<Real>::epsilon());
  };
  check(0.0F);
  check(0.0);
  check(0.0L);
}

TEST_CASE("an unequal mixture in one dimension binds into its exact droplet", "[slow]") {
  // With the energy density (n_0 - 2 n_1)^2 + s^2 / 8 - (2 / 3) s^(3/2), s = n_0 + 2 n_1, and particle masses
  // of 1 and 1/2, both components take one shape. Then s = (6 mu / (2 + 2 sqrt(1 + 9 mu / 8) cosh(sqrt(-2 mu)
  // x)))^2.
  const double mu = -0.8;
  const Grid<1> grid({192}, {24.0});
  const auto root_of_s = [&](const Point<1>& x) {
    return -3 * mu / (1 + std::sqrt(1 + 9 * mu / 8) * std::cosh(std::sqrt(-2 * mu) * x[0]));
  };
  const State exact(
      grid, 0.0, [&](const Point<1>& x) { return root_of_s(x) / std::sqrt(2.0); },
      [&](const Point<1>& x) { return root_of_s(x) / 2; });
  const Equation equation(Laplacian<1>{1, 0.5}, ZeroPotential<1>{},
                          CoupledNonlinearity({{2.25, -3.5}, {-3.5, 9}}) + power_law(-2.0 / 3, 2, 1.5));
  const auto expected = observables(equation, exact);
  const auto found = ground_state(grid, equation, {.component_masses = expected.component_masses});
  CHECK(std::abs(found.energy - expected.energy) < 1e-9);
  CHECK(std::abs(found.component_chemical_potentials[0] - mu) < 1e-8);
  CHECK(std::abs(found.component_chemical_potentials[1] - 2 * mu) < 1e-8);
}

}  // namespace rotgpe::testing::terms::mixture_nonlinearities
