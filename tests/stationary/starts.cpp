#include "stationary/checks.hpp"

namespace rotgpe::testing::stationary::starts {

TEST_CASE("the Thomas-Fermi state is the inverted parabola of the rotating trap") {
  const double g = 500;
  const double mass = 2;
  const auto grid = cube<2>(128, 8);
  const double across = 1 - 0.25;
  const double along = 1.44 - 0.25;
  const double mu = std::sqrt(g * mass * std::sqrt(across * along) / pi);
  const State exact(grid, 0.0, [&](const auto& x) {
    return std::sqrt(std::max(0.0, mu - (across * x[0] * x[0] + along * x[1] * x[1]) / 2) / g);
  });
  const auto state = thomas_fermi(grid, trapped<2>(g, 0.5, 1.2), {.mass = mass});
  CHECK((state.values().abs2() - exact.values().abs2()).abs().maxCoeff() < 1e-4 * mu / g);
  CHECK_THROWS_WITH(thomas_fermi(grid, trapped<2>(-1)), mentions("is -1") && mentions("positive"));
}

TEST_CASE("a triangular lattice grows in hexagonal shells") {
  const auto sites = triangular_lattice(19, 2.0);
  REQUIRE(sites.size() == 19);
  for (std::size_t k = 0; k < sites.size(); ++k) {
    const double radius = k == 0 ? 0 : k < 7 ? 2 : k < 13 ? std::sqrt(12.0) : 4;
    CHECK(std::abs(sites[k].norm() - radius) < 1e-14);
    for (std::size_t other = 0; other < k; ++other) CHECK((sites[k] - sites[other]).norm() > 2 - 1e-14);
  }
  CHECK_THROWS_WITH(triangular_lattice(-1, 1), mentions("count is -1"));
  CHECK_THROWS_WITH(triangular_lattice(3, 0), mentions("spacing is 0"));
}

TEST_CASE("imprinted vortices lie where they were asked for, also on a turned grid") {
  State state(cube<2>(96, 7), 0.0, [](const auto& x) { return std::exp(-x.squaredNorm() / 4); });
  state.set_clock({0, 0.7});
  imprint_vortices(state, {{1.0, 0.5}}, 0.8);
  imprint_vortices(state, {{-1.0, 0.2}}, 0.8, -1);
  const auto vortices = find_vortices(state);
  REQUIRE(vortices.size() == 2);
  for (const auto& vortex : vortices) {
    const Point<2> asked = vortex.charge == 1 ? Point<2>(1, 0.5) : Point<2>(-1, 0.2);
    CHECK((vortex.position - asked).norm() < 0.02);
  }
  CHECK_THROWS_WITH(imprint_vortices(state, {{0.0, 0.0}}, 0), mentions("core is 0"));
  CHECK_THROWS_WITH(imprint_vortices(state, {{HUGE_VAL, 0.0}}, 1), mentions("positions[0]"));
}

TEST_CASE("a start of one's own selects the local minimum") {
  const auto equation = trapped<2>(100, 0.4);
  State start = thomas_fermi(cube<2>(56, 7), equation);
  const auto plain = ground_state(start, equation);
  imprint_vortices(start, {{0.2, 0.1}}, 0.4);
  const auto vortex = ground_state(start, equation);
  CHECK(std::abs(observables(equation, plain.state).angular_momentum) < 1e-6);
  CHECK(std::abs(observables(equation, vortex.state).angular_momentum - 1) < 1e-6);
  CHECK(vortex.starts == 1);
}

TEST_CASE("a start on a turned grid is taken in the original coordinates") {
  const auto equation = trapped<2>(20, 0.4, 1.5);
  const auto ground = ground_state(cube<2>(64, 7), equation, {.starts = 1});
  State later = ground.state;
  Solver(later.grid(), equation).advance(later, 2.0, Steps{60});
  const auto again = ground_state(later, equation, {.tolerance = 1e-3});
  CHECK(again.iterations == 0);
  CHECK(again.state.clock() == Clock<>{2, 0});
}

}  // namespace rotgpe::testing::stationary::starts
