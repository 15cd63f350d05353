// Where damping leads, and what it refuses.

#include <rotgpe/spin.hpp>

#include "damping/unsplit.hpp"

namespace rotgpe::testing::damping::relaxation {

using operators::evolved;
using operators::moving_cloud;

TEST_CASE("the free energy never rises, and a long run ends on the ground state", "[slow]") {
  const Grid<2> grid({40, 40}, {6.5, 6.5});
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.9, 1.1}, Rotation(0.3)),
                          CubicNonlinearity(10.0));
  const auto ground = ground_state(grid, equation);
  for (const bool held : {false, true}) {
    State state = moving_cloud(grid);
    state.values() /= std::sqrt(observables(equation, state).mass);
    const double mu = ground.chemical_potential;
    double before = HUGE_VAL;
    double largest_rise = -HUGE_VAL;
    const auto relaxing =
        damped(equation, {.gamma = 0.2, .chemical_potential = held ? std::optional<long double>() : mu});
    Solver(grid, relaxing).advance(state, 100.0, Steps{1000}, every(5, [&](const State<2>& now) {
                                     const auto found = observables(equation, now);
                                     const double free_energy = found.energy - mu * found.mass;
                                     largest_rise = std::max(
                                         largest_rise, free_energy - std::exchange(before, free_energy));
                                   }));
    CAPTURE(held);
    CHECK(largest_rise < 1e-10);
    CHECK(std::abs(before - (ground.energy - mu)) < 1e-8);
    CHECK(std::abs(observables(equation, state).mass - 1) < (held ? 1e-11 : 1e-5));
    CHECK((density(state) - density(ground.state)).abs().maxCoeff() < 1e-5);
  }
}

TEST_CASE("each component of a mixture keeps its mass, and an empty one stays so") {
  const Grid<1> grid({48}, {7.0});
  const Equation equation(Laplacian<1>{1.0, 2.0, 1.0}, RotatingQuadraticPotential<1>({1.0}),
                          CubicNonlinearity(2.0));
  State state = moving_cloud(grid, 3);
  state.values(2).setZero();
  const auto before = observables(equation, state).component_masses;
  const auto after =
      observables(equation, evolved(damped(equation, {.gamma = 0.5}), state, 1, 10)).component_masses;
  for (std::size_t c = 0; c < 3; ++c) CHECK(std::abs(after[c] - before[c]) <= 1e-13 * before[c]);
}

TEST_CASE("a damped run that is stopped, observed or stepped by hand goes the same way") {
  const State start = moving_cloud(Grid<2>({18, 20}, {5.0, 5.0}));
  for (const auto& mu : {std::optional<long double>(2), std::optional<long double>()}) {
    const auto relaxing = damped(test_equation<2>(3), {.gamma = 0.1, .chemical_potential = mu});
    Solver solver(start.grid(), relaxing, Splitting<Strang>{}, {.check_health = false});
    State whole = start;
    solver.advance(whole, 0.4, Steps{4});
    State parts = start;
    solver.advance(parts, 0.3, Steps{2}, [](const State<2>& /*now*/) {});
    solver.step(parts, 0.05);
    Solver(start.grid(), relaxing, Splitting<Strang>{}, {.check_health = false})
        .advance(parts, 0.4, Steps{1});
    CHECK(largest_difference(whole, parts) < 1e-13);
  }
}

TEST_CASE("negative sub-steps that amplify too much are refused, and a tolerance avoids them") {
  const auto relaxing = damped(test_equation<1>(1), {.gamma = 0.2, .chemical_potential = 1});
  const auto refuses = [&](const Grid<1>& grid, auto method) {
    State state = test_state(grid);
    Solver solver(grid, relaxing, method, {.backup_bytes = 0});
    CHECK_THROWS_AS(solver.advance(state, 1.0, Steps{4}), StepSizeError);
    CHECK_THROWS_WITH(solver.advance(state, 1.0, Steps{4}),
                      mentions("amplifies") && mentions("take more steps"));
    CHECK(identical(state, test_state(grid)));
    solver.advance(state, 1.0, Tolerance{1e-4});
    CHECK(l2_distance(state, evolved(relaxing, test_state(grid), 1, 400, Splitting<Strang>{})) < 3e-4);
  };
  refuses(cube<1>(256, 8), Splitting<Rkn4>{});   // by its drift
  refuses(cube<1>(128, 30), Splitting<Gpe4>{});  // by its kick
}

TEST_CASE("a strong coupling keeps its mass under damping, or the step is refused") {
  const Grid<1> grid({32}, {6.0});
  const Equation equation(Laplacian<1>{1.0, 1.0}, RotatingQuadraticPotential<1>({1.0}),
                          CubicNonlinearity(1.0) + RabiCoupling(100.0, 0.0));
  const State start = moving_cloud(grid, 2);
  CHECK(largest_difference(evolved(damped(equation, {.chemical_potential = 0}), start, 0.7, 10),
                           evolved(equation, start, 0.7, 10, Splitting<Gpe4>{})) < 1e-12);
  const auto ground = ground_state(grid, equation);
  const auto relaxing = damped(equation, {.gamma = 0.03, .chemical_potential = ground.chemical_potential});
  CHECK(std::abs(observables(equation, evolved(relaxing, ground.state, 1, 20)).mass - 1) < 1e-6);
  CHECK_THROWS_WITH(evolved(damped(equation, {.gamma = 0.5}), start, 0.7, 5), mentions("couplings"));
  CHECK_THROWS_WITH(evolved(thermal(equation, {.chemical_potential = 0, .cutoff = 3}), start, 0.7, 25),
                    mentions("couplings"));
  State state = start;
  Solver(grid, damped(equation, {.gamma = 0.05})).advance(state, 1.0, Tolerance{1e-3});
  CHECK(l2_distance(state, evolved(damped(equation, {.gamma = 0.05}), start, 1, 150)) < 3e-3);
}

TEST_CASE("a kick that is too stiff to hold the mass is refused, and a tolerance avoids it") {
  const Grid<1> grid({16}, {20.0});
  const auto relaxing =
      damped(Equation(Laplacian<1>{}, ZeroPotential<1>(), CubicNonlinearity(10.0)), {.gamma = 1});
  State state(grid, 0.0, [](const auto& x) { return 1 + 0.01 * std::cos(operators::pi * x[0] / 20); });
  Solver solver(grid, relaxing);
  CHECK_THROWS_AS(solver.advance(state, 3.0, Steps{10}), StepSizeError);
  solver.advance(state, 3.0, Tolerance{1e-2});
  CHECK(std::abs(observables(relaxing, state).mass - 40.002) < 1e-10);
}

TEST_CASE("a driven coupling leaves open which masses are held, until the options say") {
  const Equation pulsed(Laplacian<1>{1.0, 1.0}, RotatingQuadraticPotential<1>({1.0}),
                        driven_coupling<1>([](const Point<1>& /*x*/, double t) {
                          const double beam = std::exp(-10 * (t - 5) * (t - 5));
                          return Eigen::Matrix2d{{0.5, beam}, {beam, -0.5}};
                        }));
  const auto level = [](const Point<1>& x) {
    return std::exp(-x[0] * x[0] / 2) / std::pow(4 * operators::pi, 0.25);
  };
  const State start(Grid<1>({32}, {7.0}), 0.0, level, level);
  CHECK_THROWS_WITH(Solver(start.grid(), damped(pulsed, {.gamma = 0.1})), mentions("set hold_total_mass"));

  // Levels that are 1 apart decay apart at the rate 2 gamma, whether or not the coupling could mix them.
  const auto check = [&](const auto& equation) {
    const State state = evolved(damped(equation, {.gamma = 0.1, .hold_total_mass = true}), start, 1.0, 20);
    CHECK(std::abs(observables(equation, state).component_masses[0] - 1 / (1 + std::exp(0.2))) < 1e-8);
  };
  check(pulsed);
  check(
      Equation(pulsed.kinetic(), pulsed.potential(), RabiCoupling(Eigen::Matrix2d{{0.5, 0.0}, {0.0, -0.5}})));
}

TEST_CASE("bad damping is refused before anything changes") {
  const auto equation = test_equation<1>(1);
  CHECK_THROWS_WITH(damped(equation, {.gamma = -0.1}), mentions("gamma is -0.1"));
  CHECK_THROWS_WITH(damped(equation, {.gamma = NAN}), mentions("gamma is"));
  CHECK_THROWS_WITH(damped(equation, {.gamma = 0.1, .chemical_potential = HUGE_VAL}),
                    mentions("chemical_potential is inf"));
  CHECK_THROWS_WITH(damped(equation, {.gamma = 0.1, .component_chemical_potentials = {1, 2}}),
                    mentions("has 2 entries"));
  CHECK_THROWS_WITH(damped(equation, {.chemical_potential = 1, .component_chemical_potentials = {1}}),
                    mentions("both given"));
  CHECK_THROWS_WITH(damped(equation, {.chemical_potential = 1, .hold_total_mass = true}),
                    mentions("both given"));
  using Plain = std::remove_const_t<decltype(equation)>;
  STATIC_REQUIRE_FALSE(std::is_constructible_v<Plain, decltype(damped(equation, {}))>);
  STATIC_REQUIRE_FALSE(std::is_constructible_v<Plain, decltype(thermal(equation, {}))>);
  State state = test_state(cube<1>(32, 6));
  Solver solver(state.grid(), damped(equation, {.gamma = 0.1}));
  CHECK_THROWS_WITH(solver.advance(state, -1.0, Steps{100}), mentions("forward in time"));
  CHECK_THROWS_WITH(solver.advance(state, -1.0, Tolerance{1e-6}), mentions("forward in time"));
  CHECK_THROWS_WITH(solver.step(state, -0.01), mentions("forward in time"));
  CHECK(identical(state, test_state(state.grid())));
  CHECK_THROWS_WITH(
      Solver(Grid<2>({8, 8}, {3.0, 3.0}, Basis::sine), damped(test_equation<2>(1), {.gamma = 0.1})),
      mentions("hard walls"));
}

TEST_CASE("an attraction that blows up within a kick is an error") {
  State state = test_state(cube<1>(32, 6));
  Solver solver(state.grid(), damped(test_equation<1>(-500), {.gamma = 0.5, .chemical_potential = 0}),
                Splitting<Strang>{});
  CHECK_THROWS_WITH(solver.advance(state, 0.1, Steps{1}), mentions("density to infinity"));
}

}  // namespace rotgpe::testing::damping::relaxation
