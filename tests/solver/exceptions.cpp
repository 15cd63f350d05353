#include <stdexcept>

#include "solver/schedules.hpp"
#include "support/catch.hpp"

namespace rotgpe::testing::exceptions {

enum class Fault { none, exception, nan };

/// Large enough for two threads.
const auto grid = cube<2>(128, 9);

constexpr double fault_time = 0.052;

/// From fault_time on, it fails at the last thread's points.
auto faulty_equation(const Fault& fault) {
  const auto trap = [&fault](const Point<2, double>& x, double t) {
    if (fault == Fault::none || t < fault_time || x[0] + x[1] < 12) return x.squaredNorm() / 2;
    return fault == Fault::nan ? std::nan("") : throw std::domain_error("out of the table");
  };
  return Equation(Laplacian<2>{}, rotating_potential<2>(trap, Rotation(0.5)), CubicNonlinearity(1.0));
}

/// The state is the solution at its own time, and `solver` goes on from it.
template <class S>
void check_usable(S& solver, State<2> state) {
  State exact = test_state(grid);
  solver.advance(exact, state.time(), Steps{2});
  CHECK(l2_distance(state, exact) < 1e-8);
  CHECK(state.angle() == state.time() / 2);
  solver.advance(exact, 0.08, Steps{2});
  solver.advance(state, 0.08, Tolerance{1e-9});
  CHECK(l2_distance(state, exact) < 1e-8);
}

TEMPLATE_TEST_CASE("after a potential throws, the state is the last one observed", "", Steps, Tolerance) {
  const auto control = std::get<TestType>(std::tuple(Steps{4}, Tolerance{1e-9}));
  const int threads = GENERATE(1, 2);
  Fault fault = Fault::exception;
  Solver solver(grid, faulty_equation(fault), {.threads = threads});
  State state = test_state(grid);
  State last = state;
  const auto keep = at_times({0.02, 0.04}, [&](const State<2>& now) { last = now; });
  CHECK_THROWS_AS(solver.advance(state, 0.08, control, keep), std::domain_error);
  CHECK(state.time() == 0.04);
  CHECK(l2_distance(state, last) == 0);
  fault = Fault::none;
  check_usable(solver, state);
}

TEMPLATE_TEST_CASE("non-finite values stop the run and give the time", "", Steps, Tolerance) {
  const auto control = std::get<TestType>(std::tuple(Steps{4}, Tolerance{1e-9}));
  Fault fault = Fault::nan;
  Solver solver(grid, faulty_equation(fault), {.threads = 2});
  State state = test_state(grid);
  try {
    solver.advance(state, 0.08, control);
    FAIL("nothing was thrown");
  } catch (const NonFiniteError& error) {
    CHECK(error.time() >= fault_time);
    CHECK(error.time() <= 0.06);
    CHECK_THAT(error.what(), mentions("t = 0.05"));
  }
  CHECK(state.time() < fault_time);
  fault = Fault::none;
  check_usable(solver, state);
}

TEST_CASE("without a backup, only an interrupted fixed step spoils the state") {
  Fault fault = Fault::exception;
  Solver solver(grid, faulty_equation(fault), {.backup_bytes = 0});
  State state = test_state(grid);
  CHECK_THROWS_AS(solver.advance(state, 0.08, Steps{2}), std::domain_error);
  CHECK(state.values().isNaN().all());
  CHECK_THROWS_WITH(solver.advance(state, 0.01, Steps{1}), mentions("the state is"));

  state = test_state(grid);
  state.set_clock({0.06, 0});
  Solver unused(grid, faulty_equation(fault), {.backup_bytes = 0});
  CHECK_THROWS_AS(unused.advance(state, 0.08, Steps{2}), std::domain_error);  // before its first step
  CHECK(l2_distance(state, test_state(grid)) == 0);

  state = test_state(grid);
  CHECK_THROWS_AS(solver.advance(state, 0.08, Tolerance{1e-9}), std::domain_error);
  fault = Fault::none;
  check_usable(solver, state);
}

TEST_CASE("a schedule that fails in mid-run leaves the last step, also without a backup") {
  const auto frequencies = [](double t) { return std::array{t < 0.25 ? 1.0 : -1.0}; };
  const auto path = [](double t) { return std::array{t < 0.25 ? t : HUGE_VAL}; };
  const auto check = [](const auto& potential, const char* cause) {
    State state = displaced_cloud();
    Solver solver(state.grid(), Equation(Laplacian<1>{}, potential), {.backup_bytes = 0});
    CHECK_THROWS_WITH(solver.advance(state, 1.0, Steps{10}), mentions(cause));
    CHECK(state.time() == 0.2);
    State exact = displaced_cloud();
    solver.advance(exact, 0.2, Steps{2});
    CHECK(l2_distance(state, exact) < 1e-14);
  };
  const RotatingQuadraticPotential<1> trap({1.0});
  check(RotatingQuadraticPotential<1>(frequencies) + GaussianStirrer<1>(1.0, 1.0, {0.0}),
        "frequencies[0] is -1");
  check(trap + GaussianStirrer<1>(1.0, 1.0, path), "centre[0] is inf");
}

TEST_CASE("an exception at any point of an adaptive run leaves a state that resumes") {
  long calls_left = -1;
  const auto equation = trap_equation(
      [&](double /*t*/) { return calls_left-- == 0 ? throw std::domain_error("once") : 1.0; }, 3);
  State unbroken = displaced_cloud();
  Solver solver(unbroken.grid(), equation);
  solver.advance(unbroken, 2.0, Tolerance{1e-6});
  const long calls = -1 - calls_left;
  for (long call = 100; call < calls - 100; call += calls / 23) {
    State state = displaced_cloud();
    calls_left = call;
    CHECK_THROWS_AS(solver.advance(state, 2.0, Tolerance{1e-6}), std::domain_error);
    solver.advance(state, 2.0, Tolerance{1e-6});
    CHECK(l2_distance(state, unbroken) < 1e-13);
  }
}

TEMPLATE_TEST_CASE("after a callback throws, the state is the one that it saw", "", Steps, Tolerance) {
  const auto control = std::get<TestType>(std::tuple(Steps{4}, Tolerance{1e-9}));
  const Fault fault = Fault::none;
  const auto fail = [](const auto& /*seen*/) { throw std::range_error("disk full"); };
  Solver solver(grid, faulty_equation(fault), {.backup_bytes = 0});
  State state = test_state(grid);
  CHECK_THROWS_AS(solver.advance(state, 0.08, control, at_times({0.03}, fail)), std::range_error);
  CHECK(state.time() == 0.03);

  Solver strict(grid, faulty_equation(fault), {.health_limits = {0, 0}, .on_health_warning = fail});
  CHECK_THROWS_AS(strict.advance(state, 0.05, control), std::range_error);
  CHECK(state.time() == 0.05);
  check_usable(solver, state);
}

TEST_CASE("single flows take temporary views") {
  State state = displaced_cloud();
  State other = state;
  Solver solver(state.grid(), test_equation<1>(1), Splitting<Strang>{});
  const Clock end = solver.step(state.values(), state.clock(), 0.1);
  solver.kick(other.values(), other.clock(), 0.05);
  solver.drift(other.values(), 0.1);
  solver.kick(other.values(), end, 0.05);
  CHECK(l2_distance(state, other) < 1e-14);
}

}  // namespace rotgpe::testing::exceptions
