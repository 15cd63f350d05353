// Ready-made potentials, sums and quenches.

#include "operator_support.hpp"

namespace rotgpe::testing::potentials {

using namespace operators;

template <class P, class Formula>
void check_formula(const P& potential, const Formula& formula) {
  constexpr int Dim = P::dimension;
  STATIC_REQUIRE(PotentialWithGradient<P>);
  using Wide = Point<Dim, long double>;
  const Wide x = Point<3, long double>(0.7L, -1.1L, 0.4L).head<Dim>();
  constexpr long double t = 0.75;
  CHECK(std::abs(potential(x, t) - formula(x, t)) < 1e-18);
  CHECK(std::abs(potential(x.template cast<float>().eval(), t) - formula(x, t)) < 1e-6);
  for (int l = 0; l < Dim; ++l) {
    const Wide step = 1e-6L * Wide::Unit(l);
    CHECK(std::abs(potential.gradient(x, t)[l] - (formula(x + step, t) - formula(x - step, t)) / 2e-6L) <
          1e-10);
  }
}

TEST_CASE("Ready-made potentials and their gradients have the stated formulas") {
  const auto square = [](long double value) { return value * value; };
  check_formula(OpticalLattice<3>({2, 0, -1}, {1.5, 0, 0.5}), [&](const auto& x, long double /*t*/) {
    return 2 * square(std::sin(1.5L * x[0])) - square(std::sin(x[2] / 2));
  });
  check_formula(OpticalLattice<1, float>({2}, {1.5}),
                [&](const auto& x, long double /*t*/) { return 2 * square(std::sin(1.5L * x[0])); });
  const auto path = [](long double t) { return std::array{t, -t * t}; };
  check_formula(GaussianStirrer<3, long double>([](long double t) { return 3 * t; }, 0.5, path),
                [&](const auto& x, long double t) {
                  return 3 * t * std::exp(-2 * (square(x[0] - t) + square(x[1] + t * t)));
                });
  check_formula(GaussianStirrer<1>(-2, 2, {0.25}),
                [&](const auto& x, long double /*t*/) { return -2 * std::exp(-square(x[0] - 0.25L) / 8); });
  check_formula(QuarticTrap<3>(2),
                [&](const auto& x, long double /*t*/) { return square(square(x[0]) + square(x[1])) / 2; });
  check_formula(QuarticTrap<1, float>(2),
                [&](const auto& x, long double /*t*/) { return square(square(x[0])) / 2; });
}

TEST_CASE("A sum of potentials acts as one function, with the rotation of any of its terms") {
  const auto path = [](double t) { return std::array{std::cos(t), t}; };
  const auto sum =
      RotatingQuadraticPotential<2>({0.8, 1.2}) + QuarticTrap<2>(0.04, Rotation(0.7)) +
      (OpticalLattice<2>({1, 0}, {0.5, 0}) + GaussianStirrer<2>(2, 1, path) + ZeroPotential<2>{});
  const auto formula = [](const Point<2>& x, double t) {
    return 0.32 * x[0] * x[0] + 0.72 * x[1] * x[1] + 0.01 * std::pow(x.squaredNorm(), 2) +
           std::pow(std::sin(x[0] / 2), 2) + 2 * std::exp(-(x - Point<2>(std::cos(t), t)).squaredNorm() / 2);
  };
  const auto start = moving_cloud(small_grid<2>());
  const auto run = [&](const auto& potential) {
    return evolved(Equation(Laplacian<2>{}, potential), start, 0.5, 1, Bbk<Rkn6>{});
  };
  CHECK(l2_distance(run(sum), run(rotating_potential<2>(formula, Rotation(0.7)))) < 1e-12);
}

TEST_CASE("After a quench of the trap the width oscillates as it must") {
  const double frequency = GENERATE(0.0, 1.7);
  const RotatingQuadraticPotential<1> quenched([&](double t) { return std::array{t < 0 ? 1 : frequency}; });
  const Equation equation(Laplacian<1>{}, quenched);
  const State ground(Grid<1>({96}, {12.0}), 0.0,
                     [](const Point<1>& x) { return std::exp(-x[0] * x[0] / 2); });
  const auto result = observables(equation, evolved(equation, ground, 1, 20));
  const double spreading = frequency == 0 ? 1 : std::sin(frequency) / frequency;
  CHECK(std::abs(2 * result.second_moments(0, 0) / result.mass - std::pow(std::cos(frequency), 2) -
                 spreading * spreading) < 1e-10);
}

TEST_CASE("A uniform gas gathers the phase of ramped couplings") {
  const State start(Grid<1>({4}, {1.0}), 0.0, [](const Point<1>& /*x*/) { return 2; });
  const Equation equation(Laplacian<1>{}, ZeroPotential<1>{},
                          CubicNonlinearity([](double t) { return t * t; }) +
                              LeeHuangYang([](double t) { return t; }) + LeeHuangYang(-1));
  CHECK(std::abs(evolved(equation, start, 1, 2).values()[0] - std::polar(2.0, -(4 / 3.0 + 8 / 2.0 - 8))) <
        1e-13);
}

TEST_CASE("Bad potentials and nonlinearities are refused") {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_WITH(OpticalLattice<2>({1, nan}, {1, 1}), mentions("depths[1]"));
  CHECK_THROWS_WITH(OpticalLattice<2>({1, 1}, {0, 1}), mentions("wavenumbers[0] is 0"));
  CHECK_THROWS_WITH(GaussianStirrer<2>(1, -1, {0, 0}), mentions("width is -1"));
  CHECK_THROWS_WITH(GaussianStirrer<2>(nan, 1, {0, 0}), mentions("height"));
  CHECK_THROWS_WITH(GaussianStirrer<2>(1, 1, {0, nan}), mentions("centre"));
  const GaussianStirrer<1> runaway(1, 1, [](double t) { return std::array{1 / t}; });
  CHECK_THROWS_WITH(runaway(Point<1>(0.0), 0), mentions("centre[0] is inf at t = 0"));
  CHECK_THROWS_WITH(QuarticTrap<2>(-1), mentions("strength is -1"));
  CHECK_THROWS_WITH(QuarticTrap<1>(1, Rotation(0.5)), mentions("one dimension"));
  CHECK_THROWS_WITH(trap<2>() + ZeroPotential<2>(Rotation(0.1)), mentions("different rotations"));
  CHECK_THROWS_WITH(LeeHuangYang(nan), mentions("Lee-Huang-Yang strength"));
  CHECK_THROWS_WITH(CubicNonlinearity(nan), mentions("coupling strength"));
}

}  // namespace rotgpe::testing::potentials
