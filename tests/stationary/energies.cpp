// The energies without rotation come from Newton's method, and those with it from L-BFGS with random starts,
// both in programs independent of this library.

#include "stationary/checks.hpp"

namespace rotgpe::testing::stationary::energies {

template <int Dim>
void check_reference(const Grid<Dim>& grid, double g, double energy, double mu) {
  const auto equation = trapped<Dim>(g);
  const auto ground = ground_state(grid, equation);
  CHECK(std::abs(ground.energy - energy) < 1e-9);
  CHECK(std::abs(ground.chemical_potential - mu) < 1e-7);
  CHECK(ground.health.ok());
  CHECK(ground.iterations < 80);
  CHECK(ground.state.values().imag().abs().maxCoeff() < 1e-12);
  CHECK(ground.state.values().real().minCoeff() > -1e-6);
  check_consistent(equation, ground);
  const auto parts = observables(equation, ground.state);
  const double virial =
      2 * parts.kinetic_energy - 2 * parts.potential_energy + Dim * parts.interaction_energy;
  CHECK(std::abs(virial) < 1e-7);
}

TEST_CASE("ground states at rest have the reference energies and obey the virial identity") {
  check_reference(cube<1>(512, 16), 400, 21.360069696, 35.577460889);
  check_reference(Grid<2>({81, 70}, {9.0, 8.0}), 200, 5.4624579218, 8.0688836);
  check_reference(cube<3>(48, 7), 200, 3.5623881569, 4.7349616);
}

TEST_CASE("the default search finds the lowest known vortex lattices", "[slow]") {
  struct Case {
    Grid<2> grid;
    double g, speed, energy, mu;
  };
  for (const Case& known : {Case{cube<2>(96, 10), 100, 0.8, 3.190371, 4.34942},
                            Case{cube<2>(128, 10), 500, 0.5, 8.019671, 11.74227},
                            Case{Grid<2>({117, 108}, {8.5, 8.0}), 500, -0.5, 8.019671, 11.74227}}) {
    CAPTURE(known.grid, known.speed);
    const auto equation = trapped<2>(known.g, known.speed);
    const auto ground = ground_state(known.grid, equation);
    CHECK(std::abs(ground.energy - known.energy) < 1e-6);
    CHECK(std::abs(ground.chemical_potential - known.mu) < 1e-5);
    CHECK(ground.health.ok());
    check_consistent(equation, ground);
    const auto parts = observables(equation, ground.state);
    CHECK(std::abs(parts.kinetic_energy - parts.potential_energy + parts.interaction_energy) < 1e-6);
  }
}

TEST_CASE("seeds agree in an anisotropic trap under fast rotation", "[slow]") {
  const auto equation = trapped<2>(250, 0.9, 1.1);
  const Grid<2> grid({108, 80}, {11.5, 8.5});
  const auto ground = ground_state(grid, equation);
  const auto other = ground_state(grid, equation, {.seed = 1});
  CHECK(std::abs(ground.energy - other.energy) < 1e-7);
  CHECK(ground.energy < ground_state(grid, equation, {.starts = 2}).energy + 1e-7);
  CHECK(ground.health.ok());
}

TEST_CASE("a rotating ground state in an anisotropic trap is stationary", "[slow]") {
  const auto equation = trapped<2>(100, 0.7, 1.1);
  const auto ground = ground_state(cube<2>(144, 9), equation);
  CHECK(find_vortices(ground.state).size() >= 2);
  CHECK(drift_in_time(equation, ground, 5, 500) < 1e-7);
}

TEST_CASE("the linear ground state under rotation has the energy of its normal modes") {
  const double speed = 0.6;
  const double second = 1.4;
  const double mean = (1 + second * second) / 2 + speed * speed;
  const double split =
      std::sqrt(std::pow(1 - second * second, 2) / 4 + 2 * speed * speed * (1 + second * second));
  const double in_plane = (std::sqrt(mean + split) + std::sqrt(mean - split)) / 2;
  CHECK(std::abs(ground_state(cube<2>(48, 8), trapped<2>(0, speed, second)).energy - in_plane) < 1e-11);
  const auto ground =
      ground_state(Grid<3>({33, 30, 25}, {6.5, 6.0, 5.5}), trapped<3>(0, speed, second), {.starts = 1});
  CHECK(std::abs(ground.energy - in_plane - 0.5) < 1e-9);
}

TEST_CASE("the grid's faint torque on a lattice in a round trap does not stall the refinement") {
  // The box's edge, then the spacing, is what breaks the symmetry. Straight lines alone need thousands.
  for (const auto& grid : {cube<2>(64, 7), cube<2>(64, 9)}) {
    const auto ground = ground_state(grid, trapped<2>(100, 0.8), {.max_iterations = 900, .starts = 1});
    CHECK(ground.residual < 2e-10);
  }
}

TEST_CASE("mass and coupling trade places") {
  const auto grid = cube<1>(128, 10);
  const auto heavy = ground_state(grid, trapped<1>(1e-4), {.mass = 2e5});
  CHECK(std::abs(heavy.energy / 2e5 - ground_state(grid, trapped<1>(20)).energy) < 1e-12);
  check_consistent(trapped<1>(1e-4), heavy, 2e5);
}

TEST_CASE("residuals near round-off are within reach") {
  CHECK(ground_state(cube<2>(48, 7), trapped<2>(50, 0.6, 1.2), {.tolerance = 2e-13, .starts = 1}).residual <=
        2e-13);
}

TEST_CASE("ground states in float and long double reach their own precision") {
  const auto single = ground_state(cube<2, float>(64, 8), trapped<2, float>(100, 0.8), {.starts = 8});
  CHECK(std::abs(single.energy - 3.190371F) < 1e-5F);
  CHECK(single.residual < 3e-4F);
  const auto wide = ground_state(cube<1, long double>(64, 10), trapped<1, long double>(0));
  CHECK(std::abs(wide.energy - 0.5L) < 1e-17L);
  CHECK(wide.residual < 1e-12L);
}

TEST_CASE("the search does not depend on the number of threads") {
  const auto with = [](int threads) {
    return ground_state(cube<2>(128, 8), trapped<2>(20, 0.3, 1.2), {.starts = 2, .threads = threads});
  };
  const auto one = with(1);
  const auto two = with(2);
  CHECK(std::abs(one.energy - two.energy) < 1e-13);
  CHECK((one.state.values().abs() - two.state.values().abs()).abs().maxCoeff() < 1e-8);
}

TEST_CASE("progress counts up to the result") {
  std::vector<GroundStateProgress> seen;
  const auto ground =
      ground_state(cube<2>(48, 7), trapped<2>(30, 0.7, 1.1),
                   {.starts = 3, .on_progress = [&](const auto& now) { seen.push_back(now); }});
  REQUIRE(static_cast<std::int64_t>(seen.size()) == ground.iterations);
  CHECK(seen.front().searching);
  CHECK(!seen.back().searching);
  CHECK(seen.back().starts == 3);
  CHECK(std::abs(seen.back().energy - ground.energy) < 1e-13);
  CHECK(seen.back().transforms <= ground.transforms);

  const auto at_rest = ground_state(test_state(cube<2>(48, 7)), trapped<2>(30));
  CHECK(at_rest.transforms > 4 * at_rest.iterations);
  CHECK(at_rest.transforms < 5 * at_rest.iterations);
}

}  // namespace rotgpe::testing::stationary::energies
