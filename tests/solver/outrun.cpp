// Clouds that leave the box or the spectrum between two steps or inside one, and those that just do not.

#include "solver/schedules.hpp"
#include "support/catch.hpp"
#include "support/fields.hpp"

namespace rotgpe::testing::outrun {

auto slope(const Schedule& force) {
  return Equation(Laplacian<1>{},
                  rotating_potential<1>([force](const Point<1>& x, double t) { return force(t) * x[0]; }));
}

auto slope(double force) {
  return slope([force](double /*t*/) { return force; });
}

std::complex<double> packet(double x, double width, double k) {
  return std::polar(std::exp(-x * x / (2 * width * width)), k * x);
}

/// The checks do not change the run.
template <class M, class E, int Dim, class Control>
Health watched(const E& equation, const State<Dim>& start, double time, Control control) {
  State state = start;
  const Report report = Solver(start.grid(), equation, M{}).advance(state, time, control);
  State unwatched = start;
  const Report plain =
      Solver(start.grid(), equation, M{}, {.check_health = false}).advance(unwatched, time, control);
  CHECK(relative_distance(state, unwatched) < 1e-11);
  CHECK(report.transforms == plain.transforms);
  return report.health;
}

TEMPLATE_TEST_CASE("no flight and no fall goes unseen, and none that fits raises an alarm", "",
                   Splitting<Strang>, Splitting<Rkn6>, Bbk<Rkn6>) {
  SeededNumbers numbers(10);
  for (int trial = 0; trial < 40; ++trial) {
    const Steps steps{trial % 2 == 0 ? numbers.count(1, 3) : numbers.count(4, 60)};
    const double time = trial % 3 == 0 ? -4 : 4;
    const double share = trial % 4 < 2 ? 1 : 0.03;  // of the amplitude that moves
    CAPTURE(trial, steps.count);

    // In whole boxes, and in whole spectra; a whole number ends where it began.
    const double way = trial % 5 == 0   ? numbers.between(0, 0.2)
                       : trial % 5 == 1 ? 1
                                        : numbers.between(0.6, 1.4);
    const State flying(cube<1>(1024, 50), 0.0, [&](const auto& x) {
      return (1 - share) * packet(x[0], 3, 0) + share * packet(x[0], 3, 20 * way);
    });
    const Health flight = watched<TestType>(slope(0), flying, time * 1.25, steps);
    CHECK(flight.box_too_small() == (way > 0.5));
    CHECK_FALSE(flight.grid_too_coarse());
    CHECK_FALSE(flight.step_too_long());

    const State falling(cube<1>(256, 120), 0.0, [](const auto& x) { return packet(x[0], 8, 0); });
    const double spectrum = 2 * falling.grid().axis(0).highest_wavenumber();
    const Health fall = watched<TestType>(slope(way * spectrum / 4), falling, time, steps);
    CHECK(fall.grid_too_coarse() == (way > 0.5));
    if (way < 0.5) CHECK(fall.ok());
  }
}

TEST_CASE("a tolerance sees a flight around the box, and forgets rejected steps") {
  const State flying(cube<1>(512, 50), 0.0, [](const auto& x) { return packet(x[0], 3, 10); });
  CHECK(watched<Splitting<Rkn6>>(slope(0), flying, 10, Tolerance{1e-8}).box_too_small());

  State state = displaced_cloud();
  Solver solver(state.grid(), trap_equation([](double /*t*/) { return 1.0; }, 1));
  solver.set_controller({.time = 0, .final_time = 20, .tolerance = 1e-6, .next_step = 10});
  const Report report = solver.advance(state, 20.0, Tolerance{1e-6});
  CHECK(report.rejected_steps > 0);
  CHECK(report.health.advice().empty());
}

TEST_CASE("a pulse that shifts the cloud by a whole spectrum is seen") {
  const State start(cube<1>(256, 120), 0.0, [](const auto& x) { return packet(x[0], 8, 0); });
  const double spectrum = 2 * start.grid().axis(0).highest_wavenumber();
  const auto pulse = slope([&](double t) { return std::abs(t - 0.37) < 0.005 ? spectrum / 0.01 : 0; });
  State state = start;
  const Health found =
      Solver(start.grid(), pulse, Splitting<Strang>{}).advance(state, 1.0, Steps{100}).health;
  CHECK(health(state).ok());
  CHECK(found.grid_too_coarse());
  CHECK(std::abs(found.time - 0.37) < 1e-12);
}

TEST_CASE("a fall down a cliff that the cloud flies into is seen") {
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  const Grid<1> grid({768}, {60.0}, basis);  // it ends at k = 20, and the packet is to reach 26.5
  const auto cliff = [](const Point<1>& x, double /*t*/) { return -150 * (1 + std::tanh(x[0] / 2)); };
  const auto check = [&](const auto& potential) {
    for (int steps = 40; steps <= 200; steps += 10) {
      State state(grid, 0.0, [](const auto& x) { return packet(x[0] + 15, 1.5, 10); });
      CAPTURE(steps);
      CHECK(Solver(grid, Equation(Laplacian<1>{}, potential), Splitting<Strang>{})
                .advance(state, 2.5, Steps{steps})
                .health.grid_too_coarse());
    }
  };
  check(rotating_potential<1>(cliff));
  check(TabulatedPotential(grid, [&](const Point<1>& x) { return cliff(x, 0); }));
}

TEST_CASE("a fall along any axis is seen, under a callable or a table") {
  const int axis = GENERATE(0, 1, 2);
  const auto grid = cube<3>(32, 16);
  const State start(grid, 0.0, [](const auto& x) { return std::exp(-x.squaredNorm() / 14); });
  const auto tilt = [&](const Point<3>& x) { return 2 * std::numbers::pi / 0.05 * x[axis]; };
  for (const Health& found :
       {watched<Splitting<Strang>>(Equation(Laplacian<3>{}, rotating_potential<3>(tilt)), start, 0.1,
                                   Steps{1}),
        watched<Splitting<Strang>>(Equation(Laplacian<3>{}, TabulatedPotential(grid, tilt)), start, 0.1,
                                   Steps{1})}) {
    CHECK(found.grid_too_coarse());
    CHECK(found.tail_axis == axis);
  }
}

TEST_CASE("a light impurity is followed, also when the other component pushes it or feeds it") {
  const auto grid = cube<1>(512, 100);
  const auto run = [&](double impurity_mass, double cross, double rabi, const auto& impurity, double time) {
    const Equation equation(Laplacian<1>{1e6, impurity_mass}, RotatingQuadraticPotential<1>({0.0}),
                            CoupledNonlinearity({{0.0, cross}, {cross, 0.0}}) + RabiCoupling(rabi));
    const State start(
        grid, 0.0, [](const auto& x) { return packet(x[0], 20, 2); }, impurity);
    return watched<Splitting<Strang>>(equation, start, time, Steps{1});
  };
  const Health flown = run(
      0.01, 0, 0, [](const auto& x) { return 1e-6 * packet(x[0], 5, 2); }, 1);
  CHECK(flown.box_too_small());
  CHECK(flown.edge_component == 1);
  CHECK(run(
            0.01, 0, 0.1, [](const auto& /*x*/) { return 0.0; }, 1)
            .box_too_small());

  // The density falls by 0.043 in a unit of length there, so each half kick shifts k by a whole spectrum.
  const Health pushed = run(
      1e6, 750, 0, [](const auto& x) { return 1e-6 * packet(x[0] - 14.1, 1.5, 0); }, 1);
  CHECK(pushed.grid_too_coarse());
  CHECK(pushed.tail_component == 1);
}

}  // namespace rotgpe::testing::outrun
