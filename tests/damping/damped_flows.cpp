// The damped equation against independent solutions.

#include "damping/unsplit.hpp"
#include "terms/sample_terms.hpp"

namespace rotgpe::testing::damping::flows {

using operators::evolved;
using operators::moving_cloud;
using operators::small_grid;

/// The error falls at order 4 or faster, to a small value.
template <int Dim, class E>
void check_convergence(const E& equation, const Grid<Dim>& grid, const Bath& bath) {
  const State start = moving_cloud(grid, equation.components());
  const State exact = unsplit(equation, start, bath, 0.5, 150);
  const auto error = [&](std::int64_t steps) {
    return largest_difference(evolved(damped(equation, options_of(bath)), start, 0.5, steps), exact);
  };
  const double coarse = error(2);
  const double fine = error(4);
  CAPTURE(Dim, bath.mus.size(), coarse, fine);
  CHECK(coarse / fine > 13);
  CHECK(error(12) < 2e-7);
}

template <int Dim, class E>
void check_both(const E& equation, const Grid<Dim>& grid, bool pooled = false) {
  std::vector<double> mus{2.0, 2.5};
  mus.resize(detail::slot(equation.components()));
  check_convergence(equation, grid, {0.2, mus});
  check_convergence(equation, grid, {0.2, {}, pooled});
}

const RotatingQuadraticPotential<2> trap({0.8, 1.2}, Rotation(0.7));

TEST_CASE("damping has order 4 in one dimension, also between walls and in mixtures") {
  const RotatingQuadraticPotential<1> well({1.3});
  const Equation cubic(Laplacian<1>{2.0}, well, CubicNonlinearity(operators::ramp));
  check_both(cubic, Grid<1>({45}, {7.0}));
  check_both(cubic, Grid<1>({44}, {7.0}, Basis::sine));
  const Equation twisted(Laplacian<1>{1.0, 2.0}, well, CubicNonlinearity(1.0) + terms::Twist<1>{});
  check_both(twisted, Grid<1>({45}, {7.0}), true);
}

TEST_CASE("damping has order 4 under rotation, for every kind of term", "[slow]") {
  const Grid<2> grid({40, 42}, {7.0, 7.2});
  check_both(Equation(Laplacian<2>{1.5}, trap, CubicNonlinearity(2.0)), grid);
  const Rotation spin_up([](double t) { return t * t; }, [](double t) { return 2 * t; });
  check_both(
      Equation(Laplacian<2>{1.5}, RotatingQuadraticPotential<2>({0.8, 1.2}, spin_up), CubicNonlinearity(2.0)),
      grid);
  check_both(Equation(Laplacian<2>{1.5}, trap, LeeHuangYang(1.0) + operators::GaussianKernel{}), grid);
  check_both(Equation(Laplacian<2>{1.0, 2.0}, trap, CubicNonlinearity(2.0)), grid);
  check_both(Equation(Laplacian<2>{1.0, 2.0}, trap, CubicNonlinearity(1.0) + terms::Raman<2>{}), grid, true);
  const auto kinetic =
      dispersion<2>([](const Point<2>& k, double t) { return (1 + t) * k[0] * k[0] / 4 + k[1] * k[1] / 3; });
  check_both(Equation(kinetic, trap, CubicNonlinearity(2.0)), grid);
  check_both(Equation(kinetic, RotatingQuadraticPotential<2>({0.8, 1.2}), CubicNonlinearity(2.0)), grid);
}

TEST_CASE("a coherent state follows its damped classical path in three dimensions", "[slow]") {
  // exp(-x^2 / 2 + p . x + c) stays so in a round trap: each circular part of p has its own frequency.
  const double gamma = 0.2;
  const double speed = 0.6;
  const double mu = 1.0;
  const auto exact = [&](double t) {
    const Complex z(gamma, 1);
    const Complex left = Complex(0.3, 0.1) * std::exp(-z * (1 - speed) * t);
    const Complex right = Complex(-0.1, 0.2) * std::exp(-z * (1 + speed) * t);
    const Complex up = 0.4 * std::exp(-z * t);
    return [=](const Point<3>& x) {
      return std::exp(-x.squaredNorm() / 2 + left * Complex(x[0], x[1]) + right * Complex(x[0], -x[1]) +
                      up * x[2] - left * right - up * up / 4.0 - z * (1.5 - mu) * t);
    };
  };
  const Equation equation(Laplacian<3>{}, RotatingQuadraticPotential<3>({1.0, 1.0, 1.0}, Rotation(speed)));
  const State start(Grid<3>({30, 32, 28}, {6.6, 6.8, 6.5}), 0.0, exact(0));
  CHECK(largest_error(evolved(damped(equation, {.gamma = gamma, .chemical_potential = mu}), start, 0.5, 8),
                      exact(0.5)) < 2e-7);

  const State held = evolved(damped(equation, {.gamma = gamma}), start, 0.5, 8);
  State expected = turned_state(start.grid(), held.clock(), exact(0.5));
  expected.values() *= std::pow(Complex(start.values().abs2().sum() / expected.values().abs2().sum()),
                                Complex(0.5, 0.5 / gamma));
  CHECK(largest_difference(held, expected) < 2e-7);
}

TEST_CASE("other methods keep their order under damping", "[slow]") {
  const Rotation spin_up([](double t) { return t * t; }, [](double t) { return 2 * t; });
  const Equation equation(Laplacian<2>{operators::heavy}, RotatingQuadraticPotential<2>({0.8, 1.2}, spin_up),
                          CubicNonlinearity(1.0));
  const auto relaxing = damped(equation, {.gamma = 0.2, .chemical_potential = 2});
  operators::check_order(relaxing, Splitting<Strang>{}, 6);
  operators::check_order(relaxing, Splitting<Prk4>{}, 8);
  operators::check_order(relaxing, Cfqm<Cf4_2, Rkn4>{}, 8);
  operators::check_order(damped(equation, {.gamma = 0.2}), Cfqm<Cf4_2, Rkn4>{}, 8);
}

TEST_CASE("the damped problem matches its references", "[slow]") {
  // SciPy's DOP853 on the untransformed equation at t = 3, from tests/programs/damped_values.py.
  struct Reference {
    std::optional<long double> mu;
    double mass;
    double energy;
    double angular_momentum;
    Complex psi;
  };
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.9, 1.1}, Rotation(0.7)),
                          CubicNonlinearity(30.0));
  for (const Reference& reference :
       {Reference{4, 1.2541555479, 3.6138929564, 1.4950898236, {-0.02277081, -0.17125069}},
        Reference{{}, 1.25, 3.6180923346, 1.4920538097, {-0.02308150, -0.16863209}}}) {
    State state(Grid<2>({120, 120}, {11.5, 11.5}), 0.0, [](const auto& x) {
      return Complex(x[0] - 0.5, x[1]) * std::exp(-x.squaredNorm() / 2) / std::sqrt(operators::pi);
    });
    const auto relaxing = damped(equation, {.gamma = 0.03, .chemical_potential = reference.mu});
    CHECK(Solver(state.grid(), relaxing).advance(state, 3.0, Tolerance{1e-7}).health.ok());
    const auto found = observables(relaxing, state);
    CHECK(std::abs(found.mass - reference.mass) < 1e-7);
    CHECK(std::abs(found.energy - reference.energy) < 1e-7);
    CHECK(std::abs(found.angular_momentum - reference.angular_momentum) < 1e-7);
    CHECK(std::abs(value_at(state, {1.25, 0.625}) - reference.psi) < 3e-7);
  }
}

TEST_CASE("a tolerance is met across a jump in the speed of rotation", "[slow]") {
  // In a round trap, only the drag shows the jump.
  const double jump = 2.37;
  const Rotation sudden([&](double t) { return 0.8 * std::max(t - jump, 0.0); },
                        [&](double t) { return t > jump ? 0.8 : 0.0; });
  const auto in = [](const Rotation<>& rotation) {
    return damped(
        Equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, rotation), CubicNonlinearity(2.0)),
        {.gamma = 0.1, .chemical_potential = 2});
  };
  State state = moving_cloud(Grid<2>({48, 48}, {7.0, 7.0}));
  const State exact = evolved(in(Rotation(0.8)), evolved(in({}), state, jump, 200), 4, 200);
  Solver(state.grid(), in(sudden)).advance(state, 4.0, Tolerance{1e-7});
  CHECK(l2_distance(state, exact) < 3e-7 * std::sqrt(observables(in({}), exact).mass));
}

TEST_CASE("without damping only the chemical potential's phase remains") {
  const auto equation = test_equation<1>(3);
  const State start = moving_cloud(Grid<1>({48}, {7.0}));
  State expected = evolved(equation, start, 0.7, 10, Splitting<Gpe4>{});
  expected.values() *= std::polar(1.0, 2 * 0.5);
  CHECK(largest_difference(evolved(damped(equation, {.chemical_potential = 2}), start, 0.7, 10), expected) <
        1e-13);
  for (const double gamma : {0.0, 1e-12}) {
    CHECK(largest_difference(evolved(damped(equation, {.gamma = gamma}), start, 0.7, 40),
                             unsplit(equation, start, {}, 0.7, 400)) < 1e-8);
  }
}

TEMPLATE_TEST_CASE("damping works in each precision", "", float, long double) {
  const auto run = [](auto zero, std::optional<long double> mu) {
    using Real = decltype(zero);
    const auto equation = damped(test_equation<1, Real>(3), {.gamma = 0.1, .chemical_potential = mu});
    return Field(
        evolved(equation, test_state(cube<1, Real>(40, 7)), 0.5, 5).values().template cast<Complex>());
  };
  const double round_off = 200 * std::max<double>(std::numeric_limits<TestType>::epsilon(), 1e-16);
  CHECK((run(TestType(), 2) - run(0.0, 2)).abs().maxCoeff() < round_off);
  CHECK((run(TestType(), {}) - run(0.0, {})).abs().maxCoeff() < round_off);
}

}  // namespace rotgpe::testing::damping::flows
