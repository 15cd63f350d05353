#include <vector>

#include "solver/schedules.hpp"
#include "support/catch.hpp"

namespace rotgpe::testing::resuming {

struct Checkpoint {
  State<2> state;
  StepController controller;
};

const auto grid = cube<2>(24, 6);

auto equation() {
  const auto quench = [](double t) { return t < 1.3 ? 1.0 : 3.0; };
  return Equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.8, 1.2}, spin_up(0.4, 0.7)),
                  CubicNonlinearity(quench));
}

/// Every state that an observer sees on the way to t = 2, in a new solver.
std::vector<Checkpoint> run_from(Checkpoint start) {
  Solver solver(grid, equation());
  solver.set_controller(start.controller);
  std::vector<Checkpoint> seen;
  const auto keep = [&](const State<2>& now) { seen.push_back({now, solver.controller()}); };
  solver.advance(start.state, 2.0, Tolerance{1e-7},
                 together(at_times({0.25, 1.0, 1.3}, [](const auto&) {}), keep));
  return seen;
}

TEST_CASE("a run that resumes from any checkpoint takes the same steps") {
  const std::vector<Checkpoint> unbroken = run_from({test_state(grid), {}});
  REQUIRE(unbroken.size() > 6);
  for (std::size_t i = 0; i + 1 < unbroken.size(); ++i) {
    Checkpoint start = unbroken[i];
    start.state.values() *= 1 + 1e-15;  // as other plans or another number of ranks would
    const std::vector<Checkpoint> resumed = run_from(start);
    REQUIRE(resumed.size() == unbroken.size() - i - 1);
    for (std::size_t j = 0; j < resumed.size(); ++j)
      CHECK(resumed[j].state.time() == unbroken[i + 1 + j].state.time());
    CHECK(l2_distance(resumed.back().state, unbroken.back().state) < 1e-13);
  }
}

TEST_CASE("a run that its observer stops again and again equals the unbroken one") {
  Solver solver(grid, equation());
  State unbroken = test_state(grid);
  const Report whole = solver.advance(unbroken, 2.0, Tolerance{1e-7});

  State state = test_state(grid);
  std::int64_t transforms = 0;
  while (state.time() < 2) {
    transforms +=
        solver.advance(state, 2.0, Tolerance{1e-7}, [](const auto&) { return Run::stop; }).transforms;
  }
  CHECK(transforms == whole.transforms);
  CHECK(l2_distance(state, unbroken) < 1e-13);
}

TEST_CASE("a controller without a calibration, as in older files, resumes within its budget") {
  const std::vector<Checkpoint> unbroken = run_from({test_state(grid), {}});
  Checkpoint start = unbroken[unbroken.size() / 2];
  const StepController& full = unbroken[unbroken.size() / 2].controller;
  start.controller = {full.time,      full.start_time, full.final_time,
                      full.tolerance, full.next_step,  full.block_steps};
  start.controller.error = GENERATE(1e-8L, 4e-7L);  // the second has used up its budget
  const std::vector<Checkpoint> resumed = run_from(start);
  CHECK(resumed.size() < 2 * unbroken.size());
  CHECK(resumed.back().controller.start_time == 0);
  CHECK(relative_distance(resumed.back().state, unbroken.back().state) < error_margin * 1e-7);
}

TEST_CASE("a stale controller does no harm") {
  State fresh = test_state(grid);
  const Report report = Solver(grid, equation()).advance(fresh, 1.0, Tolerance{1e-7});
  const StepController elsewhere{0.5, 0, 1, 1e-7, 1e-30L, 8, 1, 1};
  const StepController collapsed{0, -1, 3, 1e-7, 1e-15L, 2, 1, 1};
  const StepController careless{0, -1, 0, 1e-1, 50, 1e9, 0, 0};
  for (const StepController& stale : {elsewhere, collapsed, careless}) {
    Solver solver(grid, equation());
    solver.set_controller(stale);
    State state = test_state(grid);
    CHECK(solver.advance(state, 1.0, Tolerance{1e-7}).transforms < 2 * report.transforms);
    CHECK(relative_distance(state, fresh) < 2 * error_margin * 1e-7);
  }
  CHECK_THROWS_WITH(Solver(grid, equation()).set_controller({.next_step = -1}), mentions("next_step is -1"));
}

TEST_CASE("a loop of short calls keeps the step, and each call has the whole tolerance") {
  const auto steady = test_equation<2>(3);
  Solver solver(grid, steady);
  State exact = test_state(grid);
  solver.advance(exact, 2.0, Steps{150});
  State once = test_state(grid);
  const Report whole = solver.advance(once, 2.0, Tolerance{1e-8});

  State state = test_state(grid);
  std::int64_t transforms = 0;
  for (int call = 1; call <= 10; ++call)
    transforms += solver.advance(state, 0.2 * call, Tolerance{1e-9}).transforms;
  CHECK(relative_distance(state, exact) < 10 * 1e-9);
  CHECK(2 * transforms < 3 * whole.transforms);
}

}  // namespace rotgpe::testing::resuming
