// Every dimension and scalar type, from the solver to the analysis, to the type's own precision.

#include <limits>
#include <numbers>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::every_scalar {

/// The coherent state of the unit trap that starts at rest at x_1 = 1/2, seen from coordinates that turn.
template <int Dim>
auto coherent_state(long double speed, long double t) {
  return [=](const auto& point) {
    const auto x = original_point<Dim, long double>(point.template cast<long double>(), -speed * t);
    const long double q = std::cos(t) / 2;
    const long double p = -std::sin(t) / 2;
    return std::polar(std::exp(-(x.squaredNorm() - 2 * q * x[0] + q * q) / 2),
                      p * (x[0] - q / 2) - Dim * t / 2);
  };
}

template <int Dim, class Real>
void check_coherent_state(Index points, Real half_width) {
  CAPTURE(Dim);
  const double tolerance = 200 * static_cast<double>(std::numeric_limits<Real>::epsilon());
  const Real speed = Dim > 1 ? 3 : 0;
  const Time<Real> end = 0.03125;
  const Equation equation(Laplacian<Dim>{}, RotatingQuadraticPotential<Dim, Real>(
                                                first_of<Dim, Real>({1, 1, 1}), Rotation(speed)));
  State state(cube<Dim, Real>(points, half_width), 0, coherent_state<Dim>(speed, 0));
  Solver(state.grid(), equation, Splitting<Rkn8>{}).advance(state, end, Steps{1});

  const auto exact = coherent_state<Dim>(speed, end);
  CHECK(largest_error(state, exact) < tolerance);
  CHECK(largest_error(resample(state, cube<Dim, Real>(7, 2)), exact) < tolerance);
  const Point<Dim, Real> x = Point<Dim, Real>::Constant(Real(0.3));
  CHECK(std::abs(std::complex<long double>(value_at(state, x)) - exact(x)) < tolerance);

  const auto result = observables(equation, state);
  const long double mass = std::pow(std::acos(-1.0L), Dim / 2.0L);
  CHECK(std::abs(result.mass / mass - 1) < tolerance);
  CHECK(std::abs(result.energy / mass - (Dim / 2.0L + 0.125L)) < tolerance);
}

TEST_CASE("A coherent state is exact to float precision, on odd point counts", "[space]") {
  check_coherent_state<1, float>(29, 7);
  check_coherent_state<2, float>(29, 7);
  check_coherent_state<3, float>(27, 6.5F);
}

TEST_CASE("A coherent state is exact to double precision", "[space]") {
  check_coherent_state<1, double>(50, 9);
  check_coherent_state<2, double>(50, 9);
  check_coherent_state<3, double>(50, 9);
}

TEST_CASE("A coherent state is exact to long double precision", "[space]") {
  check_coherent_state<1, long double>(60, 10);
  check_coherent_state<2, long double>(60, 10);
}

TEST_CASE("A coherent state is exact to long double precision in three dimensions", "[space][slow]") {
  check_coherent_state<3, long double>(60, 10);
}

TEST_CASE("A float run keeps its clock in double", "[space]") {
  const auto grid = cube<2, float>(25, 6);
  State early = test_state(grid);
  State late = early;
  late.set_clock({1e6, 0});
  Solver solver(grid, test_equation<2, float>(1));
  solver.advance(early, 0.1, Steps{4});
  solver.advance(late, 1e6 + 0.1, Steps{4});
  CHECK(late.time() == 1e6 + 0.1);
  CHECK(std::abs(late.angle() - 0.05) < 1e-9);
  CHECK(largest_difference(early, late) < 1e-5);
}

TEST_CASE("A float grid takes an equation written in double", "[space]") {
  State narrow = test_state(cube<2, float>(25, 6));
  State wide = test_state(cube<2>(25, 6));
  Solver(narrow.grid(), test_equation<2>(1)).advance(narrow, 1, Steps{4});
  Solver(wide.grid(), test_equation<2>(1)).advance(wide, 1, Steps{4});
  CHECK(largest_difference(State(wide.grid(), 1, narrow.values()), wide) < 2e-5);
}

}  // namespace rotgpe::testing::every_scalar
