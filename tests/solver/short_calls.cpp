// Health in a loop of calls between which the user writes to the values.

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::short_calls {

template <class Real>
bool recognised(const State<1, Real>& earlier, const State<1, Real>& state) {
  detail::Sweeper<1, Real> sweeper(earlier.grid(), earlier.components());
  detail::Marginals<1, Real> marginals(sweeper, earlier.components());
  marginals.measure(sweeper, earlier.values().data());
  return detail::is_rescaled(state.values().data(), State(earlier).values().data(), marginals);
}

TEMPLATE_TEST_CASE("only a multiple of the last field is spared its check", "", float, double) {
  const auto cloud = [](const auto& x) { return std::polar<double>(std::exp(-x[0] * x[0] / 2), x[0]); };
  const State earlier(cube<1, TestType>(700, 9), 0.0, cloud, [&](const auto& x) { return 1e-9 * cloud(x); });
  State state = earlier;
  CHECK(recognised(earlier, state));
  state.values() *= static_cast<TestType>(GENERATE(0.999, 0.7, 1.3));
  CHECK(recognised(earlier, state));

  const TestType nan = std::numeric_limits<TestType>::quiet_NaN();
  for (const Index place : {0, 699, 700, 1001, 1399}) {
    for (const TestType error : {place < 700 ? TestType(1e-4) : TestType(1e-13), nan}) {
      State changed = state;
      changed.values()[place] += error;
      CHECK_FALSE(recognised(earlier, changed));
    }
  }
  state.values() = 0;
  CHECK_FALSE(recognised(earlier, state));
}

TEST_CASE("what the user writes between two calls is checked before the first step") {
  const auto grid = cube<1>(96, 9);
  Eigen::ArrayXcd psi = test_state(grid).values();
  State state = borrow_state(grid, 0.0, psi);
  std::vector<Health> warnings;
  Solver solver(grid, test_equation<1>(1),
                {.on_health_warning = [&](const Health& now) { warnings.push_back(now); }});
  for (int call = 1; call <= 4; ++call) {
    CHECK(solver.advance(state, 0.125 * call, Steps{1}).health.ok());
    psi *= 0.999;
  }

  SECTION("at the edge") { psi[1] = 0.1; }
  SECTION("in the spectrum") { psi[48] *= 1.1; }
  SECTION("after another state's adaptive run") {
    State other = test_state(grid);
    psi[48] *= 1.1;
    solver.advance(other, 0.5, Tolerance{1e-6});
  }
  const Health written = health(state);
  CHECK_FALSE(solver.advance(state, 0.625, Steps{1}).health.ok());
  REQUIRE_FALSE(warnings.empty());
  CHECK(warnings.front().time == 0.5);
  CHECK(std::abs(warnings.front().spectral_tail / written.spectral_tail - 1) < 1e-9);
}

TEST_CASE("a loop reports in each call what a new solver would, and refuses NaN") {
  const auto grid = cube<1>(96, 9);
  State state(grid, 0.0, [](const auto& x) { return std::polar(std::exp(-x[0] * x[0] / 2), 4 * x[0]); });
  Solver solver(grid, test_equation<1>(0));
  int unhealthy = 0;
  for (int call = 1; call <= 40; ++call) {
    State twin = state;
    const Health expected = Solver(grid, test_equation<1>(0)).advance(twin, 0.1 * call, Steps{1}).health;
    const Health found = solver.advance(state, 0.1 * call, Steps{1}).health;
    CHECK(std::abs(found.edge_mass - expected.edge_mass) < 1e-14);
    CHECK(std::abs(found.spectral_tail - expected.spectral_tail) < 1e-14);
    unhealthy += found.ok() ? 0 : 1;
    state.values() *= 0.9;
  }
  CHECK((unhealthy > 0 && unhealthy < 30));
  state.values()[5] = std::nan("");
  CHECK_THROWS_WITH(solver.advance(state, 5.0, Steps{1}), mentions("the state is"));
}

}  // namespace rotgpe::testing::short_calls
