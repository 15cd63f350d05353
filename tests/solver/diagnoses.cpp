// Health names the cause: a potential that the grid does not resolve, or steps that are unstable.

#include <numbers>

#include "solver/schedules.hpp"
#include "support/catch.hpp"
#include "support/fields.hpp"

namespace rotgpe::testing::diagnoses {

using std::numbers::pi;
using Field = std::function<double(const Point<1>&, double)>;

auto in_trap(const Field& extra) {
  return Equation(Laplacian<1>{}, rotating_potential<1>([extra](const Point<1>& x, double t) {
                    return x[0] * x[0] / 2 + extra(x, t);
                  }));
}

TEST_CASE("a lattice beyond the highest wavenumber is reported, and one well below it is not") {
  const State state = displaced_cloud();
  const double highest = state.grid().axis(0).highest_wavenumber();
  SeededNumbers numbers(3);
  for (int trial = 0; trial < 60; ++trial) {
    // An even multiple is the same at all points of the grid.
    const double multiple = trial < 20   ? trial + 1
                            : trial < 40 ? numbers.between(1, 30)
                                         : numbers.between(0, 0.4);
    const double phase = numbers.between(0, 2 * pi);
    CAPTURE(multiple);
    const Health found = health(
        in_trap([&](const Point<1>& x, double) { return 0.1 * std::cos(multiple * highest * x[0] + phase); }),
        state);
    CHECK(found.is_aliased() == (multiple >= 1));
    CHECK(found.ok() == (multiple < 1));
  }
}

TEST_CASE("the scattered fraction is that of first-order perturbation") {
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  const State state(Grid<1>({64}, {8.0}, basis), 0.0,
                    [&](const auto& x) { return basis == Basis::sine ? std::cos(pi * x[0] / 16) : 1; });
  const double k = state.grid().axis(0).highest_wavenumber();
  const auto aliasing = [&](double offset, double q) {
    return health(Equation(Laplacian<1>{}, rotating_potential<1>([=](const Point<1>& x) {
                             return offset + 0.01 * std::cos(q * x[0]);
                           })),
                  state)
        .aliasing;
  };
  // It aliases to half the highest wavenumber. The two shifted copies see 1.3 times the mean over all shifts.
  CHECK(std::abs(aliasing(0, 1.5 * k) / (0.01 * 0.01 / 2 / std::pow(k * k / 8, 2)) - 1.3) < 0.1);
  CHECK(aliasing(30, 0.75 * k) < 1e-20);
}

TEST_CASE("harmonics that alias without touching the highest wavenumbers are reported") {
  const auto grid = cube<1>(280, 20);
  const double k = grid.axis(0).highest_wavenumber();
  const auto run = [&](const Field& potential, double strength, const auto& psi) {
    const Equation equation(Laplacian<1>{}, rotating_potential<1>(potential), CubicNonlinearity(strength));
    State state(grid, 0.0, psi);
    return Solver(grid, equation).advance(state, 0.05, Steps{20}).health;
  };
  const auto cloud = [](const auto& x) { return std::exp(-x[0] * x[0] / 32); };
  const auto pulse = [&](double depth) {
    return run([=](const Point<1>& x, double) { return depth * std::cos(2 * k / 7 * x[0]); }, 0, cloud);
  };
  const Health mixing = run([](const Point<1>&, double) { return 0; }, 20,
                            [&](const auto& x) { return cloud(x) * std::cos(k / 2 * x[0]); });
  CHECK(pulse(1).ok());
  for (const Health& found : {pulse(100), mixing}) {
    CHECK(found.spectral_tail < 1e-7);
    CHECK_THAT(found.advice(), mentions("does not resolve") && mentions("more points"));
  }
}

TEST_CASE("a potential that is ramped on is seen in a short run") {
  const auto grid = cube<2>(48, 7);
  const double cell = grid.axis(0).spacing();
  const auto dot = [&](const Point<2>& x, double t) {
    return 100 * t * std::exp(-(x - Point<2>(0.4, 0.6) * cell).squaredNorm() / (0.04 * cell * cell));
  };
  State state = test_state(grid);
  CHECK(Solver(grid, Equation(Laplacian<2>{}, rotating_potential<2>(dot)))
            .advance(state, 0.1, Steps{3})
            .health.is_aliased());
}

TEST_CASE("a thin beam is reported wherever it meets the cloud, and a wide or distant one is not") {
  const State start = turned_state(cube<2>(64, 10), Clock<>{0, 0.7},
                                   [](const auto& x) { return std::exp(-x.squaredNorm() / 2); });
  SeededNumbers numbers(5);
  for (int trial = 0; trial < 10; ++trial) {
    const std::array centre{numbers.between(-1.5, 1.5), numbers.between(-1.5, 1.5)};
    const auto with_beam = [&](double width, double further) {
      return health(
          Equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}) +
                                       GaussianStirrer<2>(5.0, width, {centre[0] + further, centre[1]})),
          start);
    };
    CHECK(with_beam(1e-4, 0).is_aliased());
    CHECK(with_beam(0.1, 0).is_aliased());
    CHECK(with_beam(0.6, 0).ok());
    CHECK(with_beam(0.1, 7).ok());
  }
}

TEST_CASE("a run sees a potential that becomes too fine, and a steep wall far away does no harm") {
  const double k = 2 * displaced_cloud().grid().axis(0).highest_wavenumber();
  const auto run = [](const Field& extra) {
    State state = displaced_cloud();
    return Solver(state.grid(), in_trap(extra)).advance(state, 4.0, Steps{200}).health;
  };
  const Health pulsed =
      run([&](const Point<1>& x, double t) { return t > 1 && t < 2 ? std::sin(k * x[0]) : 0; });
  CHECK(pulsed.is_aliased());
  CHECK(std::abs(pulsed.time - 1.5) <= 0.5);
  CHECK(run([](const Point<1>& x, double) {
          return std::exp(-std::pow((x[0] - 0.14) / 0.02, 2));
        }).is_aliased());
  CHECK(run([](const Point<1>& x, double) { return std::abs(x[0]) > 6.4 ? 1e3 : 0; }).advice().empty());
}

TEST_CASE("a callable may end at the grid's first and last points") {
  const auto grid = cube<2>(20, 5);
  const Equation equation(Laplacian<2>{}, rotating_potential<2>([](const Point<2>& x) {
                            return x.minCoeff() < -5 || x.maxCoeff() > 4.5
                                       ? throw std::out_of_range("beyond the table")
                                       : 0.1 * x[0];
                          }));
  State state(grid, 0.0, [](const auto& x) { return std::exp(x.sum()); });
  CHECK(Solver(grid, equation).advance(state, 0.1, Steps{2}).accepted_steps == 2);
}

TEST_CASE("a ground state in a lattice that the grid does not see says so") {
  const double k = 2 * displaced_cloud().grid().axis(0).highest_wavenumber();
  const auto lattice = in_trap([&](const Point<1>& x, double) { return 1 - std::cos(k * x[0]); });
  const auto ground = ground_state(displaced_cloud().grid(), lattice);
  CHECK(std::abs(ground.energy - 0.5) < 1e-9);
  CHECK(ground.health.is_aliased());
}

TEST_CASE("a mode in resonance grows at the derived rate") {
  // On a uniform gas with f = 0.01, the mode k = 6 turns by 3 pi in a step.
  const auto equation = trap_equation([](double /*t*/) { return 0.0; }, 0.01);
  const double h = 3 * pi / (18 + 0.01);
  State state(cube<1>(16, pi), 0.0, [](const auto& x) { return 1 + 1e-12 * std::cos(6 * x[0]); });
  Solver solver(state.grid(), equation, Splitting<Rkn4>{}, {.check_health = false});
  const auto ripple_after = [&](std::int64_t steps) {
    solver.advance(state, state.time() + static_cast<double>(steps) * h, Steps{steps});
    return (state.values() - state.values().mean()).matrix().norm();
  };
  const double predicted = 0.01 * detail::resonance_strength(detail::outline_of<Splitting<Rkn4>>(), 3);
  const std::int64_t steps = std::lround(6 / (predicted * h));
  const double early = ripple_after(steps);
  CHECK(std::abs(std::log(ripple_after(steps) / early) / (static_cast<double>(steps) * h) / predicted - 1) <
        0.05);
}

TEMPLATE_TEST_CASE("unstable steps are named first, with a step that works", "", Splitting<Strang>,
                   Splitting<Rkn4>, Splitting<Rkn6>, Bbk<Rkn6>) {
  const bool linear = GENERATE(false, true);
  const auto equation = trap_equation([=](double /*t*/) { return linear ? 225.0 : 1.0; }, linear ? 0 : 200);
  const State start = linear ? State(cube<1>(128, 3), 0.0,
                                     [](const auto& x) { return std::exp(-7.5 * std::pow(x[0] - 1, 2)); })
                             : ground_state(cube<1>(256, 14), equation).state;
  Solver solver(start.grid(), equation, TestType{});
  const auto run = [&](double step) {
    State state = start;
    return solver.advance(state, 10.0, Steps{std::lround(10 / step)}).health;
  };
  const double step = (linear ? 0.07 : 0.01) * TestType::transforms_per_step;
  const Health found = run(step);
  CAPTURE(linear, found.advice());
  REQUIRE(found.step_too_long());
  CHECK(std::abs(found.unstable_step / step - 1) < 0.1);
  CHECK(found.advice().starts_with("steps of"));
  CHECK_THAT(found.advice(), !mentions("larger box") && !mentions("more points"));
  CHECK(run(found.stable_step).ok());
}

TEST_CASE("unstable steps are named also where they fill the spectrum, under a table, and where f is 0") {
  const auto trapped = trap_equation([](double /*t*/) { return 1.0; }, 500);
  State ground = ground_state(cube<1>(256, 14), trapped).state;
  CHECK(Solver(ground.grid(), trapped).advance(ground, 10.0, Steps{50}).health.step_too_long());

  State cloud = displaced_cloud();
  const Equation tabulated(
      Laplacian<1>{}, TabulatedPotential(cloud.grid(), [](const Point<1>& x) { return x[0] * x[0] / 2; }));
  CHECK(Solver(cloud.grid(), tabulated, Splitting<Strang>{})
            .advance(cloud, 21.0, Steps{10})
            .health.step_too_long());

  State uniform(cube<1>(128, 8), 0.0, [](const auto& x) { return 1 + 1e-3 * std::cos(pi * x[0] / 8); });
  const Equation balanced(Laplacian<1>{}, ZeroPotential<1>{},
                          DensityNonlinearity([](double n) { return n - 1; }));
  Solver solver(uniform.grid(), balanced, Splitting<Strang>{}, {.health_limits = {.edge_mass = 1}});
  CHECK_THAT(solver.advance(uniform, 100.0, Steps{1000}).health.advice(), mentions("unstable"));
}

TEST_CASE("unstable steps are named in a loop of short calls too") {
  const auto equation = trap_equation([](double /*t*/) { return 1.0; }, 200);
  State state = ground_state(cube<1>(256, 14), equation).state;
  Solver solver(state.grid(), equation);
  for (int call = 1; call <= 50; ++call) {
    const Health found = solver.advance(state, 0.2 * call, Steps{1}).health;
    CHECK(found.step_too_long() == !found.ok());
  }
  CHECK_FALSE(health(state).ok());
}

TEST_CASE("the steps are not blamed for a box that is too small or a grid that is too coarse") {
  const auto run = [](Index points, double half_width) {
    State state = test_state(cube<2>(points, half_width));
    return Solver(state.grid(), test_equation<2>(10)).advance(state, 4.0, Steps{40}).health;
  };
  CHECK_THAT(run(80, 7).advice(), mentions("larger box") && !mentions("unstable"));
  CHECK_THAT(run(64, 10).advice(), mentions("more points") && !mentions("unstable"));

  // Here the cloud wraps around and runs into itself, which then fills the spectrum.
  State state(cube<1>(256, 8), 0.0, [](const auto& x) { return std::exp(-x[0] * x[0] / 2); });
  const Health found = Solver(state.grid(), trap_equation([](double /*t*/) { return 1.0; }, 30))
                           .advance(state, 8.0, Steps{180})
                           .health;
  CHECK(found.grid_too_coarse());
  CHECK_THAT(found.advice(), mentions("larger box") && !mentions("unstable"));
}

}  // namespace rotgpe::testing::diagnoses
