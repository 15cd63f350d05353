// What holds for every problem, tried on seeded ones.

#include <vector>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::seeded_properties {

/// A force along the first axis that depends on time.
template <int Dim>
struct Shaking {
  static constexpr int dimension = Dim;
  double strength;
  double delay = 0;

  double operator()(const Point<Dim>& x, double t) const {
    return strength * x[0] * std::sin(3 * (t - delay));
  }
};

template <int Dim>
struct Problem {
  explicit Problem(int seed) : numbers(seed) {}

  SeededNumbers numbers;
  Grid<Dim> grid{each<Index>([&] { return numbers.count(5, Dim == 3 ? 10 : 24); }),
                 each<double>([&] { return numbers.between(3, 5); })};
  typename Grid<Dim>::Lengths frequencies = each<double>([&] { return numbers.between(0.5, 1.5); });
  double speed = Dim > 1 ? numbers.between(-1, 1) : 0;
  double theta = numbers.between(-1, 3);
  double shaking = numbers.between(0.2, 1);
  Clock<> start{numbers.between(-5, 5), Dim > 1 ? numbers.between(-7, 7) : 0};
  double duration = numbers.between(0.2, 0.5);
  std::int64_t steps = numbers.count(1, 4);

  /// The same equation `delay` later.
  [[nodiscard]] auto equation(double delay = 0) const {
    const Rotation<double> rotation =
        Dim == 1 ? Rotation<double>()
                 : Rotation<double>([*this, delay](double t) { return speed * std::sin(t - delay); },
                                    [*this, delay](double t) { return speed * std::cos(t - delay); });
    return Equation(Laplacian<Dim>{},
                    RotatingQuadraticPotential<Dim>(frequencies, rotation) + Shaking<Dim>{shaking, delay},
                    CubicNonlinearity(theta));
  }

  template <class Value, class Draw>
  static auto each(const Draw& draw) {
    std::array<Value, std::size_t{Dim}> values{};
    for (Value& value : values) value = draw();
    return values;
  }
};

template <int Dim, class M>
void check_properties(int seed) {
  const Problem<Dim> problem(seed);
  CAPTURE(seed, problem.grid);
  const State initial = noise(problem.grid, problem.start);
  const double end = initial.time() + problem.duration;
  const Steps half{problem.steps};
  const Steps whole{2 * problem.steps};
  Solver solver(problem.grid, problem.equation(), M{});

  State state = initial;
  solver.advance(state, end, whole);
  CHECK(state.time() == end);
  CHECK(std::abs(state.angle() - initial.angle() -
                 problem.speed * (std::sin(end) - std::sin(initial.time()))) < 1e-14);
  CHECK(largest_difference(state, initial) > 0.1);
  CHECK(std::abs(state.values().abs2().sum() / initial.values().abs2().sum() - 1) < 1e-13);

  State halves = initial;
  solver.advance(halves, end - problem.duration / 2, half);
  Solver(problem.grid, problem.equation(), M{}).advance(halves, end, half);
  CHECK(largest_difference(halves, state) < 1e-12);

  State observed = initial;
  solver.advance(observed, end, whole, [](const State<Dim>& /*now*/) {});
  CHECK(largest_difference(observed, state) < 1e-12);

  State later = noise(problem.grid, {initial.time() + 2, initial.angle()});
  Solver(problem.grid, problem.equation(2), M{}).advance(later, end + 2, whole);
  CHECK(largest_difference(later, state) < 1e-12);

  solver.advance(state, initial.time(), whole);
  CHECK(largest_difference(state, initial) < 1e-12);
  CHECK(std::abs(state.angle() - initial.angle()) < 1e-14);
}

TEMPLATE_TEST_CASE("Seeded runs keep their mass, reverse, split into halves and shift in time", "[accuracy]",
                   Splitting<Rkn6>, Splitting<Prk4>, (Cfqm<Cf4_2, Rkn4>), Bbk<Rkn4>) {
  for (int seed = 1; seed <= 6; ++seed) {
    check_properties<1, TestType>(seed);
    check_properties<2, TestType>(seed);
    check_properties<3, TestType>(seed);
  }
}

TEST_CASE("The clock of V(t) runs on over several calls", "[accuracy]") {
  // A uniform V = cos(t) turns the phase by its integral.
  const Equation equation(Laplacian<1>{},
                          rotating_potential<1>([](const auto& /*x*/, double t) { return std::cos(t); }));
  State state(cube<1>(4, 1), 1, [](const auto& /*x*/) { return 1.0; });
  Solver solver(state.grid(), equation);
  for (const double time : {1.7, 1.7, 3.1, 0.3}) {
    solver.advance(state, time, Steps{20});
    CHECK(state.time() == time);
    CHECK(std::abs(state.values()[2] - std::polar(1.0, std::sin(1.0) - std::sin(time))) < 1e-11);
  }
}

TEST_CASE("An observer sees the state after each step", "[accuracy]") {
  State state = test_state(cube<2>(20, 5));
  State stepwise = state;
  Solver solver(state.grid(), test_equation<2>(1), Splitting<Prk4>{});
  Solver other(state.grid(), test_equation<2>(1), Splitting<Prk4>{});
  std::vector<double> times;
  solver.advance(state, -1, Steps{4}, [&](const State<2>& now) {
    times.push_back(now.time());
    other.advance(stepwise, now.time(), Steps{1});
    CHECK(now.angle() == now.time() / 2);
    CHECK(largest_difference(now, stepwise) < 1e-14);
  });
  CHECK(times == std::vector{-0.25, -0.5, -0.75, -1.0});
}

TEST_CASE("A turned state goes on under another equation like a fresh one", "[accuracy]") {
  const Equation other(Laplacian<2>{},
                       RotatingQuadraticPotential<2>({1.1, 0.9}, Rotation(-0.3)) + Shaking<2>{0.5});
  State turned = test_state(cube<2>(64, 10));
  Solver(turned.grid(), test_equation<2>(0)).advance(turned, 2, Steps{8});
  State fresh = resample(turned);
  REQUIRE(fresh.clock() == Clock<>{2, 0});

  Solver solver(turned.grid(), other);
  solver.advance(turned, 3, Steps{8});
  solver.advance(fresh, 3, Steps{8});
  CHECK(std::abs(turned.angle() - 0.7) < 1e-15);
  CHECK(largest_difference(resample(turned), resample(fresh)) < 1e-9);
}

TEST_CASE("Energy is conserved under a steady rotation, and angular momentum is not", "[accuracy]") {
  const auto equation = test_equation<2>(1);
  State state = test_state(cube<2>(80, 10));
  const auto before = observables(equation, state);
  Solver(state.grid(), equation).advance(state, 2, Steps{48});
  const auto after = observables(equation, state);
  CHECK(std::abs(after.energy - before.energy) < 1e-10);
  CHECK(std::abs(after.angular_momentum - before.angular_momentum) > 0.1);
}

TEST_CASE("The mass drifts by less than 1e-11 over 1e4 stages", "[accuracy]") {
  const auto grid = GENERATE(cube<2>(32, 6), Grid<2>({30, 27}, {6.0, 6.0}));
  State state = test_state(grid);
  const double mass = state.values().abs2().sum();
  Solver solver(grid, test_equation<2>(10));
  solver.advance(state, 20, Steps{910});
  REQUIRE(solver.transforms() >= 2 * 10'000);
  CHECK(std::abs(state.values().abs2().sum() / mass - 1) < 1e-11);
}

}  // namespace rotgpe::testing::seeded_properties
