#include <numbers>

#include "solver/schedules.hpp"
#include "support/catch.hpp"

namespace rotgpe::testing::tolerances {

/// The true error stays within the manual's 2.1 eps, and equal steps for half the transforms do not reach it.
template <Method M, class E, int Dim>
void check_error_and_cost(const E& equation, const State<Dim>& start, const State<Dim>& exact, double eps) {
  CAPTURE(eps);
  Solver solver(start.grid(), equation, M{});
  State state = start;
  const Report report = solver.advance(state, exact.time(), Tolerance{eps});
  CHECK(state.time() == exact.time());
  const double error = relative_distance(state, exact);
  CHECK(error < 2.15 * eps);

  state = start;
  solver.advance(state, exact.time(), Steps{report.transforms / (2 * M::transforms_per_step)});
  CHECK(relative_distance(state, exact) > error);
}

template <class E, int Dim>
State<Dim> converged(const E& equation, State<Dim> state, double time, std::int64_t steps) {
  Solver(state.grid(), equation, Splitting<Rkn6>{}).advance(state, time, Steps{steps});
  return state;
}

TEST_CASE("the test equations meet every tolerance for less than twice the transforms", "[slow]") {
  const int theta = GENERATE(0, 1, 10);
  CAPTURE(theta);
  const auto equation = test_equation<2>(theta);
  const State start = test_state(cube<2>(64, 10));
  const State exact = converged(equation, start, 4, 600);
  for (const double eps : {1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10}) {
    check_error_and_cost<Splitting<Rkn6>>(equation, start, exact, eps);
  }
  for (const double eps : {1e-6, 1e-9}) check_error_and_cost<Bbk<Rkn6>>(equation, start, exact, eps);
}

TEMPLATE_TEST_CASE("a long run costs less than 1.3 times the equal steps of the same error", "[slow]",
                   Splitting<Rkn6>, Splitting<Gpe4>) {
  const auto equation = test_equation<2>(10);
  const State start = test_state(cube<2>(64, 10));
  const State exact = converged(equation, start, 4, 600);
  Solver solver(start.grid(), equation, TestType{});
  State state = start;
  const Report report = solver.advance(state, 4.0, Tolerance{1e-8});
  const double error = relative_distance(state, exact);
  CHECK(report.accepted_steps > 100);
  CHECK(error < 1e-8);
  state = start;
  const Report equal = solver.advance(state, 4.0, Steps{report.accepted_steps * 4 / 5});
  CHECK(relative_distance(state, exact) > error);
  CHECK(report.transforms < equal.transforms * 5 / 4 * 13 / 10);
}

TEST_CASE("on the test equation Gpe4 errs less than Rkn6 with 1.5 times the transforms", "[slow]") {
  const auto equation = test_equation<2>(10);
  const State start = test_state(cube<2>(128, 10));
  const State exact = converged(equation, start, 4, 300);
  double gain = 1;  // a product over the errors 1e-4 to 1e-6, since each falls irregularly
  for (const std::int64_t steps : {20, 30, 40, 50, 60, 70, 80}) {
    State state = start;
    Solver(start.grid(), equation, Splitting<Gpe4>{}).advance(state, 4.0, Steps{steps * 22 / 21});
    gain *= relative_distance(converged(equation, start, 4, steps), exact) / relative_distance(state, exact);
  }
  CHECK(gain > 1);
}

TEMPLATE_TEST_CASE("blocks without a check miss no sudden event", "", Splitting<Rkn6>, Splitting<Gpe4>) {
  const auto check = [](const auto& equation, const State<1>& start, double time, std::int64_t steps) {
    const State exact = converged(equation, start, time, steps);
    for (const double eps : {1e-4, 1e-6, 1e-8}) {
      CAPTURE(time, eps);
      State state = start;
      Solver(start.grid(), equation, TestType{}).advance(state, time, Tolerance{eps});
      CHECK(relative_distance(state, exact) < error_margin * eps);
    }
  };
  const auto with = [](const std::function<double(const Point<1>&, double)>& potential, double g) {
    return Equation(Laplacian<1>{}, rotating_potential<1>(potential), CubicNonlinearity(g));
  };
  const State fast_solitons(cube<1>(512, 40), 0.0, [](const auto& x) {
    return std::polar(1 / std::cosh(x[0] + 15), 8 * x[0]) + std::polar(1 / std::cosh(x[0] - 15), -8 * x[0]);
  });
  check(with([](const Point<1>& /*x*/, double /*t*/) { return 0.0; }, -1), fast_solitons, 3.5, 1000);
  const State packet(cube<1>(512, 50), 0.0, [](const auto& x) {
    return std::polar(std::exp(-(x[0] + 25) * (x[0] + 25) / 8), 5 * x[0]);
  });
  check(with([](const Point<1>& x, double /*t*/) { return 10 * std::exp(-4 * x[0] * x[0]); }, 0.5), packet, 8,
        1000);
  const auto catching = [](const Point<1>& x, double t) {
    return t < 4 ? 0 : std::exp(-2 / (t - 4)) * x[0] * x[0] / 2;
  };
  check(with(catching, 0),
        State(cube<1>(256, 30), 0.0, [](const auto& x) { return std::exp(-x[0] * x[0] / 8); }), 10, 500);
  const auto faint = [](const Point<1>& x, double t) {
    return 0.1 * std::exp(-4 * (t - 5) * (t - 5)) * std::cos(8 * x[0]);
  };
  check(Equation(Laplacian<1>{}, RotatingQuadraticPotential<1>({1.0}) + with(faint, 0).potential()),
        State(cube<1>(256, 12), 0.0, [](const auto& x) { return std::exp(-x[0] * x[0] / 2); }), 10, 1000);
  const auto chirp = [](const Point<1>& x, double t) {
    return (1 + 0.3 * std::sin(t * t)) * x[0] * x[0] / 2;
  };
  check(with(chirp, 1), displaced_cloud(), 8, 800);
  const auto flash = [](const Point<1>& x, double t) {
    return x[0] * x[0] / 2 + 3 * std::cos(2 * x[0]) * std::exp(-20 * (t - 7) * (t - 7));
  };
  check(with(flash, 2),
        State(cube<1>(96, 10), 0.0, [](const auto& x) { return std::exp(-x[0] * x[0] / 2.6); }), 9, 1000);
}

TEST_CASE("tolerances are met in three dimensions", "[slow]") {
  const auto equation = test_equation<3>(1);
  const State start = test_state(cube<3>(24, 6));
  const State exact = converged(equation, start, 4, 250);
  for (const double eps : {1e-4, 1e-7, 1e-10})
    check_error_and_cost<Splitting<Rkn6>>(equation, start, exact, eps);
}

TEST_CASE("tolerances are met on grids that barely resolve the cloud") {
  const auto equation = test_equation<2>(GENERATE(0, 1));
  const State start = test_state(cube<2>(32, GENERATE(8, 10)));
  const State exact = converged(equation, start, 4, 150);
  for (const double eps : {1e-5, 1e-6, 1e-7, 1e-8}) {
    CAPTURE(start.grid(), eps);
    State state = start;
    Solver(state.grid(), equation).advance(state, 4.0, Tolerance{eps});
    CHECK(relative_distance(state, exact) < error_margin_unresolved * eps);
  }
}

TEMPLATE_TEST_CASE("every kind of method meets a tolerance, forward and backward", "", Splitting<Strang>,
                   Splitting<Yoshida4>, Splitting<Prk4>, Splitting<Rkn6>, Splitting<Rkn8>,
                   Splitting<KahanLi8>, (Cfqm<Cf2_1, Strang>), (Cfqm<Cf4_2, Rkn4>), (Cfqm<Cf6_6, Rkn6>),
                   Bbk<Strang>, Bbk<Rkn6>) {
  const auto equation = trap_equation([](double t) { return 1 + std::sin(2 * t) / 2; }, 3);
  const double time = GENERATE(3.0, -3.0);
  const State exact = solve_piecewise(equation, displaced_cloud(), {time});
  for (const double eps : {1e-4, TestType::order == 2 ? 1e-6 : 1e-9}) {
    CAPTURE(time, eps);
    State state = displaced_cloud();
    Solver solver(state.grid(), equation, TestType{});
    const Report report = solver.advance(state, time, Tolerance{eps});
    CHECK(relative_distance(state, exact) < error_margin * eps);
    CHECK(relative_distance(state, exact) > eps / 100);
    CHECK(report.transforms == solver.transforms());
  }
}

TEST_CASE("a moving soliton meets its tolerance, whatever its amplitude") {
  const double amplitude = GENERATE(1e-6, 1.0, 1e6);
  const auto soliton = [&](double t) {
    return State(cube<1>(256, 30), t, [&](const auto& x) {
      return std::polar(amplitude / std::cosh(x[0] - t / 2), x[0] / 2 + 3 * t / 8);
    });
  };
  State state = soliton(0);
  Solver solver(state.grid(), trap_equation([](double /*t*/) { return 0.0; }, -1 / (amplitude * amplitude)));
  solver.advance(state, 5.0, Tolerance{1e-8});
  CHECK(relative_distance(state, soliton(5)) < error_margin * 1e-8);
}

TEST_CASE("tolerances are met where rough data cost the method its order") {
  const auto equation = trap_equation([](double /*t*/) { return 1.0; }, 5);
  const State cusps(cube<1>(128, 10), 0.0,
                    [](const auto& x) { return std::sqrt(std::max(0.0, 1 - x[0] * x[0] / 9)); });
  const State walls(Grid<1>({63}, {3.0}, Basis::sine), 0.0,
                    [](const auto& x) { return std::cos(std::numbers::pi * x[0] / 6); });
  for (const State<1>& start : {cusps, walls}) {
    const State exact = converged(equation, start, 2, 1500);
    for (const double eps : {1e-3, 1e-4, 1e-5, 1e-6, 1e-7}) {
      CAPTURE(start.grid(), eps);
      State state = start;
      Solver(state.grid(), equation).advance(state, 2.0, Tolerance{eps});
      CHECK(relative_distance(state, exact) < error_margin * eps);
    }
  }
}

TEST_CASE("a mixture with a Rabi coupling meets its tolerance") {
  const Equation equation(Laplacian<1>{1.0, 2.0}, RotatingQuadraticPotential<1>({1.0}),
                          CoupledNonlinearity({{1.0, 0.5}, {0.5, 2.0}}) + RabiCoupling(1.0));
  const auto cloud = [](const auto& x) { return std::exp(-(x[0] - 1) * (x[0] - 1) / 2); };
  const State start(cube<1>(64, 9), 0.0, cloud, [](const auto& /*x*/) { return 0.0; });
  Solver solver(start.grid(), equation);
  State exact = start;
  solver.advance(exact, 2.0, Steps{300});
  State state = start;
  solver.advance(state, 2.0, Tolerance{1e-7});
  CHECK(relative_distance(state, exact) < error_margin * 1e-7);
}

TEST_CASE("a step that is too long for a loss is rejected, and the run goes on") {
  const Equation equation(Laplacian<1>{}, RotatingQuadraticPotential<1>({1.0}), OneBodyLoss(40));
  const auto decayed = [](double t) {
    return State(cube<1>(64, 9), t,
                 [&](const auto& x) { return std::polar(std::exp(-x[0] * x[0] / 2 - 20 * t), -t / 2); });
  };
  State state = decayed(0);
  Solver solver(state.grid(), equation);
  CHECK_THROWS_AS(solver.advance(state, 1.0, Steps{2}), StepSizeError);
  const Report report = solver.advance(state, 1.0, Tolerance{1e-4});
  CHECK(report.rejected_steps > 0);
  CHECK(relative_distance(state, decayed(1)) < error_margin * 1e-4);
}

TEST_CASE("an empty state and an exact method take few steps") {
  const Equation free(Laplacian<1>{}, rotating_potential<1>([](const auto& /*x*/) { return 0.0; }));
  State state = displaced_cloud();
  Solver solver(state.grid(), free);
  CHECK(solver.advance(state, 1.0, Tolerance{1e-12}).accepted_steps < 30);
  state.values() = 0;
  CHECK(solver.advance(state, 2.0, Tolerance{1e-12}).accepted_steps < 30);
}

TEST_CASE("float meets the tolerances that it can, and refuses the others") {
  const auto grid = cube<1, float>(64, 9);
  Solver solver(grid, test_equation<1, float>(3));
  State state = test_state(grid);
  solver.advance(state, 4.0, Tolerance{1e-4});
  State exact = converged(test_equation<1>(3), test_state(cube<1>(64, 9)), 4, 100);
  const State widened(exact.grid(), 4.0, state.values());
  CHECK(relative_distance(widened, exact) < error_margin * 1e-4);

  CHECK_THROWS_WITH(solver.advance(state, 8.0, Tolerance{1e-8}), mentions("1e-08") && mentions("round-off"));
  CHECK(state.time() == 4);
  CHECK_THROWS_WITH(solver.advance(state, 100.0, Tolerance{1e-5}), mentions("round-off has added up"));
  CHECK(state.time() < 100);
}

TEST_CASE("a bad tolerance is refused and leaves the state alone") {
  State state = displaced_cloud();
  Solver solver(state.grid(), test_equation<1>(1));
  for (const double eps : {0.0, -1e-6, std::nan(""), HUGE_VAL}) {
    CHECK_THROWS_WITH(solver.advance(state, 1.0, Tolerance{eps}), mentions("the tolerance is"));
  }
  CHECK_THROWS_AS(solver.advance(state, 1.0, Tolerance{1e-17}), StepSizeError);
  CHECK_THROWS_WITH(solver.advance(state, HUGE_VAL, Tolerance{1e-6}), mentions("the final time is"));
  CHECK(state.time() == 0);
  CHECK(l2_distance(state, displaced_cloud()) == 0);
}

TEST_CASE("a singular equation throws close to its singularity") {
  const auto equation = trap_equation([](double t) { return 1 + 1 / (std::abs(1 - t) + 1e-300); }, 1);
  State state = displaced_cloud();
  Solver solver(state.grid(), equation);
  CHECK_THROWS_WITH(solver.advance(state, 2.3, Tolerance{1e-6}), mentions("singular"));
  CHECK(state.time() > 0.999);
  CHECK(state.time() <= 1);
}

TEST_CASE("a step that no length makes possible collapses, with the reason") {
  const auto stiffness = [](double t) { return t < 0.5 ? 1.0 : throw StepSizeError("too stiff"); };
  State state = displaced_cloud();
  Solver solver(state.grid(), trap_equation(stiffness, 1));
  CHECK_THROWS_WITH(solver.advance(state, 1.0, Tolerance{1e-6}), mentions("too stiff"));

  const Equation lossy(Laplacian<1>{}, RotatingQuadraticPotential<1>({1.0}), OneBodyLoss(1e18));
  CHECK_THROWS_WITH(Solver(state.grid(), lossy).advance(state, 1.0, Tolerance{1e-6}),
                    mentions("collapsed") && mentions("a loss runs backwards"));
}

}  // namespace rotgpe::testing::tolerances
