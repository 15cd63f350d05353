#include <numbers>

#include "solver/schedules.hpp"
#include "support/catch.hpp"

namespace rotgpe::testing::breaks {

template <Method M, class E, int Dim>
Report check_error(const E& equation, State<Dim> state, const State<Dim>& exact, double eps) {
  CAPTURE(eps);
  const Report report = Solver(state.grid(), equation, M{}).advance(state, exact.time(), Tolerance{eps});
  CHECK(relative_distance(state, exact) < error_margin_at_breaks * eps);
  return report;
}

/// Irregular times, round ones on which bisection lands, and some very near the ends.
const std::vector<double> awkward_times{0.0, 1e-9,   0.003,  0.3183, 0.5, 0.7071,
                                        1.0, 1.0001, 1.4427, 1.997,  2.0};

TEMPLATE_TEST_CASE("jumps and kinks in the trap are found wherever they lie", "", Splitting<Rkn6>,
                   Splitting<Prk4>, Splitting<Yoshida4>, (Cfqm<Cf4_2, Rkn4>), Bbk<Rkn6>) {
  for (const double when : awkward_times) {
    const std::vector<Schedule> schedules{[=](double t) { return t < when ? 1.0 : 2.0; },
                                          [=](double t) { return t <= when ? 1.0 : 1.001; },
                                          [=](double t) { return 1 + std::max(0.0, t - when); }};
    for (std::size_t kind = 0; kind < schedules.size(); ++kind) {
      CAPTURE(when, kind);
      const auto equation = trap_equation(schedules[kind], 1);
      const State exact = solve_piecewise(equation, displaced_cloud(), {when, 2.0}, 12);
      for (const double eps : {1e-4, 1e-8}) check_error<TestType>(equation, displaced_cloud(), exact, eps);
    }
  }
}

TEMPLATE_TEST_CASE("a quench of the coupling is found, also backward", "", Splitting<Rkn6>,
                   (Cfqm<Cf4_2, Rkn4>)) {
  const double sign = GENERATE(1.0, -1.0);
  for (const double when : awkward_times) {
    CAPTURE(sign, when);
    const Equation equation(Laplacian<1>{}, RotatingQuadraticPotential<1>({1.0}),
                            CubicNonlinearity([=](double t) { return sign * t < when ? 0.0 : 2.0; }));
    const State exact = solve_piecewise(equation, displaced_cloud(), {sign * when, sign * 2});
    check_error<TestType>(equation, displaced_cloud(), exact, 1e-9);
  }
}

TEMPLATE_TEST_CASE("a sudden spin-up after a long rest is not missed", "[slow]", Splitting<Rkn6>, Bbk<Rkn6>,
                   (Cfqm<Cf4_3Opt, Rkn4>)) {
  const auto grid = cube<2>(32, 7);
  const auto at_rest = [&](double t) {
    return State(grid, t, [&](const auto& x) {
      return std::polar(std::exp(-0.4 * x[0] * x[0] - 0.6 * x[1] * x[1]), -t);
    });
  };
  for (const double when : {17.03, 19.6}) {
    CAPTURE(when);
    const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.8, 1.2}, spin_up(when, 0.7)));
    const State exact = solve_piecewise(equation, at_rest(0), {when, 20.0}, 8);
    CHECK(relative_distance(exact, at_rest(20)) > 1e-3);
    for (const double eps : {1e-4, 1e-7, 1e-10}) check_error<TestType>(equation, at_rest(0), exact, eps);
  }
}

TEST_CASE("a sudden spin-up costs less than twice the best equal steps", "[slow]") {
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.8, 1.2}, spin_up(1.7, 0.7)),
                          CubicNonlinearity(1.0));
  const State start = test_state(cube<2>(64, 10));
  const State exact = solve_piecewise(equation, start, {1.7, 4.0});
  for (const double eps : {1e-4, 1e-6, 1e-8, 1e-10}) {
    const Report report = check_error<Splitting<Rkn6>>(equation, start, exact, eps);
    State state = start;
    Solver solver(start.grid(), equation);
    solver.advance(state, 4.0, Steps{report.transforms / (2 * solver.transforms_per_step)});
    CHECK(relative_distance(state, exact) > eps);
  }
}

TEMPLATE_TEST_CASE("each edge of a square wave costs a few steps", "", Splitting<Rkn6>, Bbk<Rkn6>) {
  const auto equation = trap_equation([](double t) { return std::fmod(t, 0.25) < 0.125 ? 1.0 : 2.0; }, 1);
  std::vector<double> edges;
  for (int edge = 1; edge <= 32; ++edge) edges.push_back(0.125 * edge);
  const State exact = solve_piecewise(equation, displaced_cloud(), edges);
  for (const double eps : {1e-4, 1e-8}) {
    CHECK(check_error<TestType>(equation, displaced_cloud(), exact, eps).accepted_steps < 32 * 6);
  }
}

TEST_CASE("a square wave is not lost between long steps") {
  for (const int edges : {23, 64, 150}) {
    CAPTURE(edges);
    const auto equation =
        trap_equation([=](double t) { return std::lround(t * edges - 0.5) % 2 == 0 ? 1 : 1.1; }, 1);
    std::vector<double> times;
    for (int edge = 1; edge <= edges; ++edge) times.push_back(static_cast<double>(edge) / edges);
    check_error<Bbk<Rkn4>>(equation, displaced_cloud(), solve_piecewise(equation, displaced_cloud(), times),
                           1e-5);
  }
}

TEST_CASE("a short pulse is found, if need be through an output time inside it") {
  const auto pulse = [](double start, double length) {
    return trap_equation([=](double t) { return t > start && t < start + length ? 1 + 0.1 / length : 1; }, 1);
  };
  for (const double start : {0.61, 2.2, 3.33, 4.05}) {
    CAPTURE(start);
    const auto equation = pulse(start, 0.1);
    check_error<Bbk<Rkn6>>(equation, displaced_cloud(),
                           solve_piecewise(equation, displaced_cloud(), {start, start + 0.1, 5.0}), 1e-6);
  }
  const auto equation = pulse(2.2, 1e-5);
  State state = displaced_cloud();
  Solver(state.grid(), equation).advance(state, 5.0, Tolerance{1e-6}, at_times({2.200005}, [](const auto&) {
                                         }));
  CHECK(relative_distance(state, solve_piecewise(equation, displaced_cloud(), {2.2, 2.20001, 5.0})) <
        error_margin * 1e-6);
}

TEST_CASE("an output time on a jump is still exact") {
  for (const Schedule& schedule : {Schedule([](double t) { return t < 1 ? 1.0 : 2.0; }),
                                   Schedule([](double t) { return t <= 1 ? 1.0 : 2.0; })}) {
    const auto equation = trap_equation(schedule, 1);
    State state = displaced_cloud();
    std::vector<double> seen;
    Solver(state.grid(), equation)
        .advance(state, 2.0, Tolerance{1e-10},
                 at_times({1.0}, [&](const auto& now) { seen.push_back(now.time()); }));
    CHECK(seen == std::vector{1.0});
    CHECK(relative_distance(state, solve_piecewise(equation, displaced_cloud(), {1.0, 2.0}, 60)) <
          error_margin * 1e-10);
  }
}

TEST_CASE("a wall that sweeps over the grid's points does not stall the run") {
  const auto wall = [](const Point<2, double>& x) {
    return 4 * std::max(0.0, std::abs(x[0]) - 1) + x[1] * x[1] / 2;
  };
  const Equation equation(Laplacian<2>{}, rotating_potential<2>(wall, Rotation(0.5)));
  const State start = test_state(cube<2>(24, 5));
  State exact = start;
  Solver(start.grid(), equation).advance(exact, 1.0, Steps{300});
  for (const double eps : {1e-3, 1e-5}) {
    CHECK(check_error<Splitting<Rkn6>>(equation, start, exact, eps).accepted_steps < 150);
  }
}

}  // namespace rotgpe::testing::breaks
