#include "operators/operator_support.hpp"
#include "support/fields.hpp"

namespace rotgpe::testing::operators::periodic_stirrer {

/// Poisson's form of the sum of exp(-d^2 / (2 width^2)) over the images.
double fourier_series(double distance, double width, double period) {
  double sum = 1;
  for (int n = 1; n < 60; ++n) {
    const double k = 2 * pi * n / period;
    sum += 2 * std::exp(-k * k * width * width / 2) * std::cos(k * distance);
  }
  return sum * std::sqrt(2 * pi) * width / period;
}

TEST_CASE("a periodic stirrer is the sum over its images, and does not wrap at walls") {
  const double width = GENERATE(0.3, 3.9);
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  const Grid<3> grid({4, 4, 4}, {2.0, 3.0, 1.0}, {Basis::fourier, basis, Basis::fourier});
  const auto beam = GaussianStirrer<3>(1.5, width, {41.9, -2.8}).periodic(grid);
  const auto exact = [&](const Point<3>& x) {
    const double alone = std::exp(-std::pow((x[1] + 2.8) / width, 2) / 2);
    return 1.5 * fourier_series(x[0] - 1.9, width, 4) *
           (basis == Basis::sine ? alone : fourier_series(x[1] + 2.8, width, 6));
  };
  for (const Point<3>& x : {Point<3>(-1.8, 2.9, 0.3), Point<3>(-0.1, 0.2, 0), Point<3>(1.7, -2.5, 5)}) {
    CHECK(std::abs(beam(x, 0) - exact(x)) < 1e-13);
    for (int l = 0; l < 3; ++l) {
      Point<3> ahead = x;
      Point<3> behind = x;
      ahead[l] += 1e-6;
      behind[l] -= 1e-6;
      CHECK(std::abs(beam.gradient(x, 0)[l] - (exact(ahead) - exact(behind)) / 2e-6) < 1e-8);
    }
  }
  const auto line = GaussianStirrer<1>(1, width, {1.9}).periodic(Grid<1>({4}, {2.0}));
  CHECK(std::abs(line(Point<1>(-1.9), 0) - fourier_series(0.2, width, 4)) < 1e-14);
}

TEST_CASE("a stirrer that crosses the edge does to a uniform gas what it does in the middle") {
  const Grid<2> grid({24, 20}, {4.0, 3.0});
  const auto stirred_from = [&](double start) {
    const auto path = [start](double t) { return std::array{start + 2 * t, 0.0}; };
    const auto beam = GaussianStirrer<2>(2.0, 0.8, path).periodic(grid);
    const Equation equation(Laplacian<2>{}, beam, CubicNonlinearity(1.0));
    return evolved(equation, State(grid, 0.0, [](const Point<2>& /*x*/) { return 1.0; }), 1.0, 10,
                   Bbk<Rkn4>{});
  };
  const State middle = stirred_from(-1);
  State edge = stirred_from(3);
  CHECK(largest_difference(edge, middle) > 0.3);
  std::rotate(edge.values().data(), edge.values().data() + grid.size() / 2,
              edge.values().data() + grid.size());
  CHECK(largest_difference(edge, middle) < 1e-13);
}

TEST_CASE("a periodic stirrer refuses walls, rotation and another box") {
  const Grid<2> grid({8, 8}, {4.0, 3.0});
  const GaussianStirrer<2> beam(1, 1, {0.0, 0.0});
  CHECK_THROWS_WITH(beam.periodic(Grid<2>({8, 8}, {4.0, 3.0}, Basis::sine)),
                    mentions("needs a periodic axis"));
  CHECK_THROWS_WITH(beam.periodic(Grid<2>({8, 8}, {4.0, 0.4})), mentions("width is 1"));
  CHECK_THROWS_WITH(GaussianStirrer<2>(1, 1, {0.0, 0.0}, Rotation(0.1)).periodic(grid), mentions("rotation"));
  const Equation equation(Laplacian<2>{}, beam.periodic(grid), CubicNonlinearity(1.0));
  CHECK_THROWS_WITH(observables(equation, noise(grid, {0, 0.1})), mentions("angle must be 0"));
  CHECK_THROWS_WITH(observables(equation, noise(Grid<2>({8, 8}, {4.0, 4.0}))),
                    mentions("periodic() was given"));

  // Here the rotation comes with another potential.
  const Equation turning(Laplacian<2>{},
                         beam.periodic(grid) + RotatingQuadraticPotential<2>({3.0, 3.0}, Rotation(0.1)),
                         CubicNonlinearity(1.0));
  CHECK_THROWS_WITH(Solver(grid, turning), mentions("would not turn with the box"));
}

}  // namespace rotgpe::testing::operators::periodic_stirrer
