#include <numbers>
#include <vector>

#include "solver/schedules.hpp"
#include "support/catch.hpp"
#include "support/fields.hpp"

namespace rotgpe::testing::health_checks {

using std::numbers::pi;

TEST_CASE("health gives a Gaussian's mass at the edge and in the highest modes") {
  // Wide on axis 2 and narrow on axis 1. The bands end half a cell or half a mode beyond their last point.
  const Grid<3> grid({24, 200, 400}, {5.0, 10.0, 10.0});
  const double wide = 3;
  const double narrow = 0.1;
  const State state(grid, 2.5, [&](const auto& x) {
    return 7 * std::exp(-(x[0] * x[0] + std::pow(x[1] / narrow, 2) + std::pow(x[2] / wide, 2)) / 2);
  });
  const Health found = health(state);
  const double edge = (std::erfc(8.975 / wide) + std::erfc(9.025 / wide)) / 2 - std::erfc(10 / wide);
  CHECK(std::abs(found.edge_mass / edge - 1) < 0.01);
  CHECK(found.edge_axis == 2);

  // Sampling adds the mirror image about the highest wavenumber K to the amplitudes.
  const double highest = pi * 10 * narrow;
  const double lowest = 0.895 * highest;
  const double tail = std::erfc(lowest) - std::erfc(2 * highest - lowest) +
                      2 * std::exp(-highest * highest) * std::erf(highest - lowest);
  CHECK(std::abs(found.spectral_tail / tail - 1) < 0.01);
  CHECK(found.tail_axis == 1);
  CHECK(found.time == 2.5);
  CHECK_THAT(found.advice(), mentions("axis 2") && mentions("larger box") && mentions("more points"));
  CHECK(health(state, {.edge_mass = 1e-3, .spectral_tail = 1e-3}).advice().empty());
  CHECK_THROWS_WITH(health(state, {.edge_mass = -1}), mentions("edge_mass is -1"));
}

TEST_CASE("health weighs plane waves of either sign, on odd grids and in mixtures") {
  const Index points = GENERATE(40, 41);
  const double sign = GENERATE(1.0, -1.0);
  const Grid<1> grid({points}, {pi});
  const auto wave = [=](double k) { return [=](const auto& x) { return std::polar(1.0, sign * k * x[0]); }; };
  const auto both = [&](const auto& x) { return wave(19)(x) + 2.0 * wave(17)(x); };
  const Health found = health(State(grid, 0.0, wave(3), both));
  CHECK(std::abs(found.spectral_tail - 0.2) < 1e-14);
  CHECK(found.tail_component == 1);
  CHECK_THAT(found.advice(), mentions("of the mass of component 1 is near the highest wavenumber"));
  CHECK(std::abs(health(State(grid, 0.0, wave(19))).edge_mass - (points == 40 ? 4.0 / 40 : 6.0 / 41)) <
        1e-14);
  CHECK(health(State(grid, Clock{})).ok());
}

TEMPLATE_TEST_CASE("each component is judged by itself, unless it is empty or round-off", "", float, double) {
  const auto grid = cube<1, TestType>(128, 10);
  const auto cloud = [](double amplitude, double width) {
    return [=](const auto& x) { return amplitude * std::exp(-std::pow(x[0] / width, 2) / 2); };
  };
  for (const double width : {0.1, 5.0}) {
    const Health alone = health(State(grid, 0.0, cloud(1, width)));
    const Health beside = health(State(grid, 0.0, cloud(1e3, 1), cloud(1, width)));
    CHECK_FALSE(beside.ok());
    CHECK(std::max(beside.edge_mass, beside.spectral_tail) == std::max(alone.edge_mass, alone.spectral_tail));
  }

  State state(grid, 0.0, cloud(1, 1), cloud(0, 1));
  CHECK(health(state).ok());
  state.values(1) = noise(grid).values() * std::numeric_limits<TestType>::epsilon();
  CHECK(health(state).ok());
}

TEST_CASE("a component that a Rabi pulse empties raises no alarm") {
  const Equation equation(Laplacian<1>{1.0, 1.0}, RotatingQuadraticPotential<1>({1.0}),
                          CoupledNonlinearity({{1.0, 1.0}, {1.0, 1.0}}) + RabiCoupling(1.0));
  for (const double miss : {0.0, 1e-14, 1e-12, 1e-10, 1e-6}) {
    State state(
        cube<1>(128, 10), 0.0, [](const auto& x) { return std::exp(-x[0] * x[0] / 2); },
        [](const auto& /*x*/) { return 0.0; });
    CHECK(Solver(state.grid(), equation).advance(state, pi + miss, Steps{200}).health.advice().empty());
    CHECK(state.values(0).abs().maxCoeff() < miss + 1e-13);
  }
}

TEST_CASE("what a Rabi pulse leaves behind is judged against the component's full mass") {
  const Equation equation(
      Laplacian<1>{1.0, 1.0},
      per_component(RotatingQuadraticPotential<1>({1.0}), RotatingQuadraticPotential<1>({1.05})),
      RabiCoupling(200.0));
  State state(
      cube<1>(64, 4.2), 0.0, [](const auto& x) { return std::exp(-x[0] * x[0] / 2); },
      [](const auto& /*x*/) { return 0.0; });
  Solver solver(state.grid(), equation);
  CHECK(solver.advance(state, pi / 200, Steps{10}).health.advice().empty());
  CHECK(health(state).box_too_small());

  // The next call goes on with that cloud, unless it is given another.
  CHECK(solver.advance(state, state.time() + 1e-9, Steps{1}).health.ok());
  State other(
      state.grid(), state.time(), [](const auto& x) { return 1e-3 * std::exp(-x[0] * x[0] / 8); },
      [](const auto& x) { return 2 * std::exp(-x[0] * x[0] / 2); });
  CHECK(solver.advance(other, other.time() + 1e-9, Steps{1}).health.box_too_small());
}

TEST_CASE("mass at a hard wall is healthy until the wall turns") {
  const Grid<2> grid({40, 40}, {1.0, 1.0}, Basis::sine);
  const auto mode = [&](int n) {
    return State(grid, 0.0,
                 [=](const auto& x) { return std::sin(n * pi * (x[0] + 1) / 2) * std::cos(pi * x[1] / 2); });
  };
  State state = mode(1);
  CHECK(health(state).ok());
  CHECK(std::abs(health(mode(39)).spectral_tail - 1) < 1e-14);
  state.set_clock({0, 0.1});
  CHECK(health(state).box_too_small());
}

TEMPLATE_TEST_CASE("a cloud that touches the edge and comes back is reported once", "", Steps, Tolerance) {
  const auto control = std::get<TestType>(std::tuple(Steps{40}, Tolerance{1e-5}));
  const auto grid = cube<1>(96, 9);
  std::vector<Health> warnings;
  const auto warn = [&](const Health& now) { warnings.push_back(now); };
  const auto kicked = [&] {
    return State(grid, 0.0, [](const auto& x) { return std::polar(std::exp(-x[0] * x[0] / 2), 4 * x[0]); });
  };
  State state = kicked();
  Solver solver(grid, test_equation<1>(0), {.on_health_warning = warn});
  const double half_period = pi / 0.8;
  const Report report = solver.advance(state, half_period, control);
  CHECK(health(kicked()).ok());
  CHECK(report.health.box_too_small());
  REQUIRE_FALSE(warnings.empty());
  CHECK(warnings.size() <= 2);  // one for each limit
  CHECK(warnings.front().time == report.health.time);
  CHECK(std::abs(report.health.time - half_period / 2) < 1);
  CHECK(report.health.edge_mass > 100 * health(state).edge_mass);
  CHECK_FALSE(health(state).box_too_small());

  state = kicked();
  warnings.clear();
  Solver unchecked(grid, test_equation<1>(0), {.check_health = false, .on_health_warning = warn});
  CHECK(unchecked.advance(state, half_period, control).health.ok());
  CHECK(warnings.empty());
}

TEST_CASE("the default limits tell the paper's resolved runs from its unresolved one") {
  const auto run = [](int theta, Index points) {
    State state = test_state(cube<2>(points, 10));
    return Solver(state.grid(), test_equation<2>(theta)).advance(state, 4.0, Steps{40}).health;
  };
  CHECK(run(0, 64).ok());
  CHECK(run(1, 64).ok());
  CHECK(run(1, 64).time == 4);
  CHECK(run(10, 64).grid_too_coarse());
  CHECK_FALSE(run(10, 96).grid_too_coarse());
}

}  // namespace rotgpe::testing::health_checks
