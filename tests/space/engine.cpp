// The fused engine against dense matrices, on white noise and on every shape of grid.

#include <limits>

#include "support/catch.hpp"
#include "support/dense_flows.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::dense_comparison {

template <class Real>
constexpr double round_off = 300 * static_cast<double>(std::numeric_limits<Real>::epsilon());

/// Unequal spacings near 1/2.
template <int Dim, class Real = double>
Grid<Dim, Real> grid_of(const typename Grid<Dim, Real>::Indices& points, Basis basis = Basis::fourier) {
  auto half_widths = first_of<Dim, Real>({0.25L, 0.1875L, 0.3125L});
  for (std::size_t l = 0; l < points.size(); ++l) {
    half_widths[l] = std::min(half_widths[l] * static_cast<Real>(points[l]), Real(6));
  }
  return {points, half_widths, basis};
}

/// Two steps, so that kicks happen on both kinds of sweep and merge across a step's end.
template <class M, int Dim, class Real, class E>
double dense_error(const Grid<Dim, Real>& grid, const E& equation, const DenseModel& model, Time<Real> h) {
  State state = noise(grid, {1, static_cast<Time<Real>>(model.angle(1))});
  DenseFlows dense(model, state);
  take_steps<M>(dense, 1, 1 + 2 * h, 2);
  Solver(grid, equation, M{}).advance(state, 1 + 2 * h, Steps{2});
  return largest_difference(state, dense.state(grid));
}

/// Steps are short where the wavenumbers are high, since the round-off of a phase grows with its size.
template <int Dim, class Real>
void check_test_equation(const Grid<Dim, Real>& grid, Time<Real> h = 0.125) {
  CAPTURE(grid);
  const auto equation = test_equation<Dim, Real>(1);
  CHECK(dense_error<Bbk<Strang>>(grid, equation, dense_test_model(Dim, 1), h) < round_off<Real>);
}

TEMPLATE_TEST_CASE("The engine equals dense matrices for tiny, odd, prime and unequal point counts",
                   "[space]", float, double, long double) {
  for (const Basis basis : {Basis::fourier, Basis::sine}) {
    for (const Index n : {1, 2, 3, 4, 7, 16, 31, 45}) check_test_equation(grid_of<1, TestType>({n}, basis));
    for (const std::array<Index, 2> points : {std::array<Index, 2>{1, 1},
                                              {1, 5},
                                              {5, 1},
                                              {2, 2},
                                              {2, 3},
                                              {3, 2},
                                              {8, 8},
                                              {17, 19},
                                              {35, 6},
                                              {5, 37}}) {
      check_test_equation(grid_of<2, TestType>(points, basis));
    }
    for (const std::array<Index, 3> points : {std::array<Index, 3>{1, 1, 1},
                                              {1, 1, 4},
                                              {1, 4, 1},
                                              {4, 1, 1},
                                              {2, 3, 1},
                                              {3, 2, 3},
                                              {4, 4, 4},
                                              {5, 7, 9},
                                              {3, 19, 5},
                                              {6, 3, 17}}) {
      check_test_equation(grid_of<3, TestType>(points, basis));
    }
  }
}

TEMPLATE_TEST_CASE("The engine equals dense matrices on lines too long to batch", "[space]", float, double) {
  const Index n = 2048 / Index{sizeof(TestType)} + 1;
  check_test_equation(grid_of<2, TestType>({n, 3}), 1.0 / 1024);
  check_test_equation(grid_of<2, TestType>({3, n}), 1.0 / 1024);
  check_test_equation(grid_of<3, TestType>({1, n, 3}), 1.0 / 1024);
}

TEST_CASE("The engine equals dense matrices with a basis for each axis", "[space]") {
  check_test_equation(Grid<2>({9, 12}, {2.5, 3.0}, {Basis::sine, Basis::fourier}));
  check_test_equation(Grid<3>({5, 6, 7}, {1.5, 2.0, 2.5}, {Basis::fourier, Basis::sine, Basis::fourier}));
}

TEMPLATE_TEST_CASE("Merged flows equal separate ones, for users' operators too", "[space]", Splitting<Prk4>,
                   Splitting<Rkn4>, (Cfqm<Cf4_3Opt, Prk4>), (Cfqm<Cf8_11, Strang>), Bbk<Prk4>) {
  const auto angle = [](auto t) { return t * t / 4; };
  const auto bump = [](const auto& x, auto t) { return std::sin(x[0] + t) * x[1]; };
  const auto bump_gradient = [](const auto& x, double t) {
    auto gradient = std::remove_cvref_t<decltype(x)>::Zero().eval();
    gradient[0] = std::cos(x[0] + t) * x[1];
    gradient[1] = std::sin(x[0] + t);
    return gradient;
  };
  const DenseModel trap = dense_test_model(3, 0);
  const DenseModel model{[&](const auto& x, long double t) { return trap.potential(x, t) + bump(x, t); },
                         [&](const auto& x, long double t) {
                           auto gradient = trap.gradient(x, t);
                           gradient[0] += std::cos(x[0] + t) * x[1];
                           gradient[1] += std::sin(x[0] + t);
                           return gradient;
                         },
                         [](long double density) { return density * density / 4 - density; }, angle};

  const Rotation<double> rotation(angle, [](double t) { return t / 2; });
  const auto interaction = CubicNonlinearity(-1.0) + DensityNonlinearity([](double n) { return n * n / 4; });
  const Equation flat(
      Laplacian<2>{},
      RotatingQuadraticPotential<2>({0.8, 1.2}, rotation) + rotating_potential<2>(bump, bump_gradient),
      interaction);
  const Equation solid(
      Laplacian<3>{},
      rotating_potential<3>(bump, bump_gradient, rotation) + RotatingQuadraticPotential<3>({0.8, 1.2, 1.0}),
      interaction);
  const double h = GENERATE(0.125, -0.125);
  CHECK(dense_error<TestType>(grid_of<2>({9, 10}), flat, model, h) < round_off<double>);
  CHECK(dense_error<TestType>(grid_of<3>({5, 6, 3}), solid, model, h) < round_off<double>);
}

}  // namespace rotgpe::testing::dense_comparison
