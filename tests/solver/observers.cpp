#include <vector>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::observers {

using Times = std::vector<double>;

const auto grid = cube<2>(32, 7);

auto record(Times& times) {
  return [&times](const State<2>& now) { times.push_back(now.time()); };
}

static_assert(!Observer<int, State<2>>);
static_assert(!Observer<int (*)(const State<2>&), State<2>>);
static_assert(!Observer<void (*)(State<2>&), State<2>>);
static_assert(!Observer<decltype(together(every(2, 1.5))), State<2>>);
static_assert(Observer<Run (&)(const State<2>&), State<2>>);

TEST_CASE("an observer sees every fixed step, or every few and the last") {
  Solver solver(grid, test_equation<2>(1));
  State observed = test_state(grid);
  Times all;
  Times few;
  const auto every_third = every(3, record(few));
  const Report report = solver.advance(observed, 1.0, Steps{8}, together(record(all), every_third));
  CHECK(all == Times{0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1.0});
  CHECK(few == Times{0.375, 0.75, 1.0});
  CHECK(report.accepted_steps == 8);
  CHECK(report.rejected_steps == 0);
  CHECK(report.transforms == 8 * solver.transforms_per_step);
  CHECK_FALSE(report.stopped);

  State unobserved = test_state(grid);
  solver.advance(unobserved, 1.0, Steps{8});
  CHECK(l2_distance(observed, unobserved) < 1e-13);
  CHECK_THROWS_WITH(every(0, record(few)), mentions("interval is 0"));
}

TEST_CASE("a named observer is not copied") {
  struct Counter {
    int calls = 0;
    void operator()(const State<2>& /*state*/) { ++calls; }
  } counter;
  Solver solver(grid, test_equation<2>(1));
  State state = test_state(grid);
  solver.advance(state, 0.4, Steps{4}, together(counter, every(2, counter), at_times({0.1}, counter)));
  CHECK(counter.calls == 4 + 2 + 1);
}

TEMPLATE_TEST_CASE("output times are hit exactly, forward and backward", "", Steps, Tolerance) {
  const auto control = std::get<TestType>(std::tuple(Steps{20}, Tolerance{1e-8}));
  Solver solver(grid, test_equation<2>(1));
  const Times wanted{0.77, -1.0, 0.0, 0.3, 0.3, 0.31, 0.312, 1.0, 2.0};

  State state = test_state(grid);
  std::vector<State<2>> seen;
  solver.advance(state, 1.0, control, at_times(wanted, [&](const State<2>& now) { seen.push_back(now); }));
  Times forward;
  for (const State<2>& snapshot : seen) {
    forward.push_back(snapshot.time());
    State direct = test_state(grid);
    solver.advance(direct, snapshot.time(), Steps{40});
    CHECK(l2_distance(snapshot, direct) < 1e-7);
    CHECK(std::abs(snapshot.angle() - snapshot.time() / 2) < 1e-15);
  }
  CHECK(forward == Times{0.3, 0.31, 0.312, 0.77, 1.0});

  Times backward;
  solver.advance(state, 0.0, control, at_times(wanted, record(backward)));
  CHECK(backward == Times{0.77, 0.312, 0.31, 0.3, 0.0});
  CHECK(l2_distance(state, test_state(grid)) < 1e-7);
}

TEST_CASE("an output time cuts a fixed step only if it lies inside") {
  Solver solver(grid, test_equation<2>(1));
  State state = test_state(grid);
  Times seen;
  // In double, 3 * 0.1 is a little more than 0.3.
  const Report report = solver.advance(state, 0.3, Steps{3}, at_times({0.1, 0.25, 3 * 0.1}, record(seen)));
  CHECK(seen == Times{0.1, 0.25, 0.3});
  CHECK(report.accepted_steps == 4);
  CHECK_THROWS_WITH(at_times({0.1, std::nan("")}, record(seen)), mentions("an output time is"));
}

TEMPLATE_TEST_CASE("an observer stops the run, and the others still see that state", "", Steps, Tolerance) {
  const auto control = std::get<TestType>(std::tuple(Steps{20}, Tolerance{1e-8}));
  Solver solver(grid, test_equation<2>(1));
  State state = test_state(grid);
  const auto stop = [](const State<2>& /*now*/) { return Run::stop; };
  Times seen;
  const Report report = solver.advance(state, 1.0, control, together(at_times({0.42}, stop), record(seen)));
  CHECK(report.stopped);
  CHECK(report.health.time == 0.42);
  CHECK(state.time() == 0.42);
  CHECK(seen.back() == 0.42);
  CHECK_FALSE(solver.advance(state, 1.0, control, at_times({0.42, 1.0}, stop)).stopped);
  CHECK(state.time() == 1.0);
}

TEMPLATE_TEST_CASE("a call with no time to go changes nothing", "", Steps, Tolerance) {
  const auto control = std::get<TestType>(std::tuple(Steps{3}, Tolerance{1e-8}));
  Solver solver(grid, test_equation<2>(1));
  State state = test_state(grid);
  Times seen;
  CHECK(solver.advance(state, 0.0, control, at_times({0.0}, record(seen))).transforms == 0);
  CHECK(seen.empty());
  CHECK(l2_distance(state, test_state(grid)) == 0);
}

}  // namespace rotgpe::testing::observers
