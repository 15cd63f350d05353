// Bbk needs the gradient of the whole potential, however the user spells it.

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::user_potentials {

double trap(const Point<2>& x) { return (0.64 * x[0] * x[0] + 1.44 * x[1] * x[1]) / 2; }
Point<2> trap_gradient(const Point<2>& x) { return {0.64 * x[0], 1.44 * x[1]}; }

double wave(const Point<2>& x, double t) { return std::sin(x[0] / 2 + 3 * t) + x[1] * std::cos(4 * t); }
Point<2> wave_gradient(const Point<2>& x, double t) {
  return {std::cos(x[0] / 2 + 3 * t) / 2, std::cos(4 * t)};
}

struct Whole {
  static constexpr int dimension = 2;
  double operator()(const Point<2>& x, double t) const { return trap(x) + wave(x, t); }
  [[nodiscard]] Rotation<double> rotation() const { return Rotation(0.5); }
};

struct WholeWithGradient : Whole {
  [[nodiscard]] Point<2> gradient(const Point<2>& x, double t) const {
    return trap_gradient(x) + wave_gradient(x, t);
  }
};

State<2> initial_state() { return test_state(cube<2>(36, 7)); }

template <class P>
auto equation_with(const P& potential) {
  return Equation(Laplacian<2>{}, potential, CubicNonlinearity(0.3));
}

template <class P, class M = Bbk<Rkn6>>
State<2> evolved(const P& potential, Steps steps = {3}, M method = {}) {
  State state = initial_state();
  Solver(state.grid(), equation_with(potential), method).advance(state, 1, steps);
  return state;
}

template <class P>
double order_of_bbk(const P& potential) {
  return measure_order(equation_with(potential), initial_state(), 1, Bbk<Rkn6>{}, Steps{3}).order;
}

TEST_CASE("Bbk has order 6 for a user's potential, with or without its gradient", "[accuracy]") {
  CHECK(std::abs(order_of_bbk(WholeWithGradient{}) - 6) < 0.3);
  CHECK(std::abs(order_of_bbk(Whole{}) - 6) < 0.3);
  CHECK(l2_distance(evolved(Whole{}, {16}), evolved(Whole{}, {16}, Splitting<Rkn6>{})) < 1e-8);
}

TEST_CASE("Bbk uses the gradient that it is given", "[accuracy]") {
  const auto none = [](const Point<2>& /*x*/) { return Point<2>::Zero(); };
  const auto wrong = rotating_potential<2>(Whole{}, none, Rotation(0.5));
  CHECK(std::abs(measure_order(equation_with(wrong), initial_state(), 1, Bbk<Rkn6>{}, Steps{8}).order - 4) <
        0.3);
}

TEST_CASE("Bbk gives one result for every way to write a potential", "[accuracy]") {
  const State expected = evolved(WholeWithGradient{});
  const RotatingQuadraticPotential<2> quadratic({0.8, 1.2}, Rotation(0.5));
  const auto half_wave = rotating_potential<2>([](const Point<2>& x, double t) { return wave(x, t) / 2; });

  CHECK(l2_distance(evolved(Whole{}), expected) < 1e-13);
  CHECK(l2_distance(evolved(quadratic + rotating_potential<2>(wave, wave_gradient)), expected) < 1e-13);
  CHECK(l2_distance(evolved(half_wave + quadratic + half_wave), expected) < 1e-13);
  CHECK(l2_distance(
            evolved(rotating_potential<2>(trap, trap_gradient) + rotating_potential<2>(wave, Rotation(0.5))),
            expected) < 1e-13);
}

TEST_CASE("Quadratic potentials add up to the function that they stand for", "[accuracy]") {
  const RotatingQuadraticPotential<2> first({0.48, 0.96}, Rotation(0.5));
  const RotatingQuadraticPotential<2> second({0.64, 0.72});
  CHECK(l2_distance(evolved(first + second), evolved(rotating_potential<2>(trap, Rotation(0.5)))) < 1e-13);
}

TEST_CASE("A function of the density equals the cubic term that it spells", "[accuracy]") {
  const Equation spelt(Laplacian<2>{}, Whole{}, DensityNonlinearity([](double n) { return 0.3 * n; }));
  State state = initial_state();
  Solver(state.grid(), spelt, Bbk<Rkn6>{}).advance(state, 1, Steps{3});
  CHECK(l2_distance(state, evolved(Whole{})) < 1e-13);
}

}  // namespace rotgpe::testing::user_potentials
