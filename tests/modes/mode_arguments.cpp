#include <rotgpe/spin.hpp>

#include "modes/mode_checks.hpp"

namespace rotgpe::testing::modes::mode_arguments {

TEST_CASE("a state may be turned and borrowed", "[slow]") {
  const auto equation = trapped<2>(5, 0.3, 1.2);
  const Grid<2> grid({48, 48}, {7.0, 7.0});
  State state = ground_state(grid, equation, {.starts = 1}).state;
  Solver(grid, equation).advance(state, 1.0, Tolerance{1e-10});
  std::vector<std::complex<double>> own(state.values().begin(), state.values().end());
  State borrowed = borrow_state(grid, state.clock(), own);

  // The centre of mass of any cloud: omega^4 - 2 b omega^2 + c = 0.
  const double b = (1 + 1.44) / 2 + 0.09;
  const double root = std::sqrt(b * b - (1 - 0.09) * (1.44 - 0.09));
  const auto modes = bogoliubov_modes(equation, borrowed, {.count = 1});
  check_frequencies(modes, {std::sqrt(b - root)}, 1e-7);
  CHECK(stationary_state(borrowed, equation).distance < 1e-6);
  CHECK(l2_distance(borrowed, state) == 0);

  const auto grand_energy = [&] {
    const auto measured = observables(equation, borrowed);
    return measured.energy - modes.component_chemical_potentials[0] * measured.mass;
  };
  const double before = grand_energy();
  add_mode(borrowed, modes, 0, {0, 1e-3});
  CHECK(borrowed.values().data() == own.data());
  CHECK(borrowed.angle() == 0);
  CHECK(std::abs((grand_energy() - before) / 1e-6 - modes.frequencies[0].real()) < 1e-4);
}

TEST_CASE("modes that the box does not hold are flagged, although it holds the state") {
  const auto ground = ground_state(Grid<1>({32}, {4.5}), trapped<1>(1));
  CHECK(ground.health.ok());
  CHECK(bogoliubov_modes(trapped<1>(1), ground.state, {.count = 8}).health.box_too_small());
}

TEST_CASE("modes that reach turning walls blame the box", "[slow]") {
  const auto equation = trapped<2>(0, 0.8);
  const State start(Grid<2>({24, 24}, {5.0, 5.0}, Basis::sine), 0.0,
                    [](const Point<2>& x) { return std::exp(-x.squaredNorm() / 2); });
  const auto stationary = stationary_state(start, equation, {.tolerance = 1e-8});
  CHECK(stationary.health.ok());
  CHECK(bogoliubov_modes(equation, stationary.state, {.count = 8}).health.box_too_small());
}

TEST_CASE("a turned start that fills its box keeps its mass") {
  const Equation gas(Laplacian<2>{}, ZeroPotential<2>{}, CubicNonlinearity(2.0));
  State start = uniform(Grid<2>({12, 12}, {1.0, 1.0}), {1.5});
  start.set_clock({0, 0.2});
  const auto stationary = stationary_state(start, gas);
  CHECK(std::abs(stationary.chemical_potential - 3) < 1e-9);
  CHECK(std::abs(observables(gas, stationary.state).mass - 6) < 1e-9);
}

TEST_CASE("a soliton is stable also if its nonlinearity computes in float") {
  const Grid<1, float> grid({128}, {16.0F});
  const auto check = [&](const auto& nonlinearity) {
    const Equation equation(Laplacian<1>{}, ZeroPotential<1>{}, nonlinearity);
    const State start(grid, 0.0, [](const auto& x) { return 1 / std::cosh(x[0]); });
    const auto modes = bogoliubov_modes(equation, stationary_state(start, equation).state, {.count = 1});
    CHECK(modes.zero_modes.size() == 2);
    check_frequencies(modes, {0.5}, 1e-3);  // the edge of the continuum, at -mu
  };
  check(DensityNonlinearity([](double n) { return -static_cast<float>(n); },
                            [](double n) { return -n * n / 2; }));
  check(mixture_nonlinearity<1>([](const auto& n) { return std::array{-static_cast<float>(n[0])}; },
                                [](const auto& n) { return -n[0] * n[0] / 2; }));
}

TEST_CASE("modes are flagged if the grid aliases the potential, which psi does not show") {
  const Grid<1> grid({32}, {8.0});
  const double once_per_cell = std::numbers::pi / grid.axis(0).spacing();
  const Equation equation(Laplacian<1>{},
                          RotatingQuadraticPotential<1>({1.0}) + OpticalLattice<1>({5.0}, {once_per_cell}));
  const State state = ground_state(grid, equation).state;
  CHECK(health(state).ok());
  CHECK(bogoliubov_modes(equation, state, {.count = 1, .seed = ~std::uint64_t{0}}).health.is_aliased());
}

TEST_CASE("progress is reported, and an iteration that does not end says so") {
  const auto equation = trapped<1>(10);
  const State start = test_state(Grid<1>({32}, {7.0}));
  CHECK_THROWS_WITH(stationary_state(start, equation, {.max_iterations = 1}),
                    mentions("stationary state has not converged") && mentions("max_iterations = 1"));
  CHECK_THROWS_AS(stationary_state(start, equation, {.tolerance = 1e-30}), NotConvergedError);
  StationaryProgress newton;
  const auto stationary =
      stationary_state(start, equation, {.on_progress = [&](const auto& now) { newton = now; }});
  CHECK(newton.iterations == stationary.iterations);
  CHECK(newton.residual == stationary.residual);

  CHECK_THROWS_AS(bogoliubov_modes(equation, stationary.state, {.max_iterations = 1}), NotConvergedError);
  CHECK_THROWS_WITH(bogoliubov_modes(equation, stationary.state, {.near = 1e5, .max_iterations = 1}),
                    mentions("near = 100000 lies above the grid's shortest waves"));
  CHECK_THROWS_WITH(bogoliubov_modes(equation, stationary.state, {.count = 1, .max_iterations = 2}),
                    mentions("modes have not converged"));
  BogoliubovProgress last;
  const auto modes =
      bogoliubov_modes(equation, stationary.state,
                       {.count = 2, .tolerance = 1e-9, .on_progress = [&](const auto& now) { last = now; }});
  CHECK(last.iterations == modes.iterations);
  CHECK(last.unconverged == 0);
  CHECK(std::max(modes.residuals[0], modes.residuals[1]) <= 1e-9);
}

TEST_CASE("bad input for modes and stationary states is named") {
  const auto equation = trapped<1>(10);
  const Grid<1> grid({16}, {6.0});
  State state = test_state(grid);
  const auto modes_with = [&](const BogoliubovOptions& options) {
    return bogoliubov_modes(equation, state, options);
  };
  CHECK_THROWS_WITH(modes_with({}), mentions("not stationary") && mentions("residual"));
  CHECK_THROWS_WITH(stationary_state(state, equation, {.mass = -1}), mentions("mass is -1"));
  CHECK_THROWS_WITH(stationary_state(uniform(grid, {0}), equation), mentions("mass 0"));
  CHECK_THROWS_WITH(bogoliubov_modes(equation, uniform(grid, {1, 1})), mentions("2 component(s)"));

  state = stationary_state(state, equation).state;
  CHECK_THROWS_WITH(modes_with({.count = 0}), mentions("count is 0"));
  CHECK_THROWS_WITH(modes_with({.count = 16}), mentions("count is 16"));
  CHECK_THROWS_WITH(modes_with({.near = -1}), mentions("near is -1"));
  CHECK_THROWS_WITH(modes_with({.tolerance = 0}), mentions("tolerance is 0"));
  const auto modes = modes_with({.count = 15});
  CHECK_THROWS_WITH(add_mode(state, modes, 15, 0.1), mentions("number is 15"));
  CHECK_THROWS_WITH(add_mode(state, modes, 0, HUGE_VAL), mentions("amplitude"));
  State other = test_state(Grid<1>({18}, {6.0}));
  CHECK_THROWS_WITH(add_mode(other, modes, 0, 0.1), mentions("18 points"));
  State later = state;
  Solver(state.grid(), equation).advance(later, 0.1, Steps{2});
  CHECK_THROWS_WITH(add_mode(later, modes, 0, 0.1), mentions("time is 0.1, but must be that of the modes"));
  state.values()[3] = HUGE_VAL;
  CHECK_THROWS_AS(modes_with({}), std::invalid_argument);

  CHECK_THROWS_WITH(
      bogoliubov_modes(trapped<2>(1, 0.5), test_state(Grid<2>({8, 8}, {2.0, 2.0}, Basis::sine))),
      mentions("walls turn with the grid"));
}

TEST_CASE("components with different chemical potentials are not stationary under a Rabi coupling") {
  // H psi is a multiple of psi in each component, but the phases of the two would drift apart.
  const Equation equation(Laplacian<1>{1, 1}, ZeroPotential<1>{}, RabiCoupling(1.0));
  CHECK_THROWS_WITH(bogoliubov_modes(equation, uniform(Grid<1>({16}, {3.0}), {1, 4})),
                    mentions("not stationary"));
}

}  // namespace rotgpe::testing::modes::mode_arguments
