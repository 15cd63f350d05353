// The thermal equation, and Wigner noise.

#include <set>

#include "damping/unsplit.hpp"
#include "terms/sample_terms.hpp"

namespace rotgpe::testing::damping::heat {

using operators::evolved;
using operators::moving_cloud;

/// The mass in each wave of a line, by a dense transform.
Eigen::ArrayXd occupations(const State<1>& state) {
  const Axis<double> axis = state.grid().axis(0);
  Eigen::ArrayXd result(axis.points);
  for (Index m = 0; m < axis.points; ++m) {
    Complex sum = 0;
    for (Index j = 0; j < axis.points; ++j) {
      const double phase = axis.wavenumber(m) * (axis.coordinate(j) + axis.half_width);
      sum += state.values()[j] *
             (axis.basis == Basis::sine ? Complex(std::sqrt(2) * std::sin(phase)) : std::polar(1.0, -phase));
    }
    result[m] = std::norm(sum * axis.spacing()) / (2 * axis.half_width);
  }
  return result;
}

template <int Dim, class E>
void check_cold_order(const E& equation, const Grid<Dim>& grid, double mu) {
  const State start = moving_cloud(grid, equation.components());
  const Bath bath{0.2, std::vector(detail::slot(equation.components()), mu), false, 2.5};
  const State exact = unsplit(equation, start, bath, 0.5, 300);
  const auto cold = thermal(equation, {.gamma = bath.gamma, .chemical_potential = mu, .cutoff = bath.cutoff});
  const double coarse = largest_difference(evolved(cold, start, 0.5, 10), exact);
  const double fine = largest_difference(evolved(cold, start, 0.5, 20), exact);
  CAPTURE(Dim, coarse, fine);
  CHECK(std::abs(std::log2(coarse / fine) - 4) < 0.3);
}

TEST_CASE("without noise the projected equation has order 4", "[slow]") {
  check_cold_order(test_equation<1>(3), Grid<1>({24}, {5.0}, Basis::sine), -1);
  check_cold_order(test_equation<2>(3), Grid<2>({18, 20}, {4.5, 4.0}), 2);
  check_cold_order(test_equation<3>(3), Grid<3>({10, 9, 8}, {3.0, 3.1, 2.9}), 2);
  const auto symbol = [](const Point<2>& k, double t) { return (1 + t) * k[0] * k[0] / 2 + k[1] * k[1] / 3; };
  check_cold_order(Equation(dispersion<2>(symbol, symbol), test_equation<2>(0).potential(),
                            operators::GaussianKernel{} + terms::Raman<2>{}),
                   Grid<2>({18, 20}, {4.5, 4.0}), 2);
}

TEST_CASE("each mode of an ideal gas holds T / (k^2 / 2 - mu)", "[slow]") {
  for (const Basis basis : {Basis::fourier, Basis::sine}) {
    const Grid<1> grid({16}, {4.0}, basis);
    const auto gas =
        thermal(Equation(Laplacian<1>{}, ZeroPotential<1>()),
                {.gamma = 0.5, .chemical_potential = -1, .temperature = 0.3, .cutoff = 4, .seed = 5});
    constexpr int samples = 10000;  // all but independent, so each mean is good to 1%
    State state(grid, Clock<>{});
    Eigen::ArrayXd mean = Eigen::ArrayXd::Zero(16);
    const Report report =
        Solver(grid, gas).advance(state, 4.0 * samples, Steps{samples},
                                  [&](const State<1>& now) { mean += occupations(now) / samples; });
    CHECK(report.health.ok());
    for (Index m = 0; m < 16; ++m) {
      const double k = grid.axis(0).wavenumber(m);
      const double expected = std::abs(k) < 4 ? 0.3 / (k * k / 2 + 1) : 0;
      CHECK(std::abs(mean[m] - expected) < 0.04 * expected + 1e-25);
    }
  }
}

TEST_CASE("an interacting gas under rotation shows equipartition", "[slow]") {
  // <psi, (H - Omega L_z - mu) psi> is T for each mode.
  const Grid<2> grid({18, 18}, {4.0, 4.0});
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.1}, Rotation(0.7)),
                          CubicNonlinearity(5.0));
  const double mu = 2;
  const double temperature = 0.4;
  int modes = 0;
  for (Index j = 0; j < grid.size(); ++j)
    modes += std::hypot(grid.axis(0).wavenumber(j / 18), grid.axis(1).wavenumber(j % 18)) < 3;
  Solver solver(
      grid,
      thermal(equation, {.gamma = 0.5, .chemical_potential = mu, .temperature = temperature, .cutoff = 3}));
  State state(grid, Clock<>{});
  solver.advance(state, 10.0, Steps{400});
  double mean = 0;
  solver.advance(state, 210.0, Steps{8000}, every(16, [&](const State<2>& now) {
                   const auto found = observables(equation, now);
                   mean += (found.chemical_potential - mu) * found.mass / 500;
                 }));
  CHECK(std::abs(mean / (modes * temperature) - 1) < 0.025);
}

const ThermalOptions warm{
    .gamma = 0.1, .chemical_potential = 2, .temperature = 0.01, .cutoff = 2.5, .seed = 1};

TEST_CASE("noise depends on the seed, the time and the mode alone") {
  const auto equation = test_equation<1>(2);
  const State start = test_state(cube<1>(32, 5));
  const State whole = evolved(thermal(equation, warm), start, 0.9, 18);

  State parts = evolved(thermal(equation, warm), start, 0.35, 7);
  Solver solver(start.grid(), thermal(equation, warm));
  for (int k = 0; k < 3; ++k) solver.step(parts, 0.05);
  solver.advance(parts, 0.9, Steps{8}, at_times({0.6, 0.7}, [](const State<1>& /*now*/) {}));
  CHECK(largest_difference(whole, parts) < 1e-13);

  ThermalOptions other = warm;
  other.seed = 2;
  CHECK(largest_difference(whole, evolved(thermal(equation, other), start, 0.9, 18)) > 1e-3);
  State later = start;
  later.set_clock({0.9, 0});
  CHECK(largest_difference(whole, evolved(thermal(equation, warm), later, 1.8, 18)) > 1e-3);

  const auto free = thermal(Equation(Laplacian<1>{}, ZeroPotential<1>(), CubicNonlinearity(2.0)), warm);
  const auto on = [&](Index points) { return evolved(free, State(cube<1>(points, 5), Clock<>{}), 0.9, 18); };
  CHECK(largest_difference(regrid(on(20), cube<1>(33, 5)), on(33)) < 1e-13);
}

TEST_CASE("threads give the same thermal path", "[slow]") {
  const auto run = [](int threads) {
    State state = test_state(cube<2>(128, 6));
    Solver(state.grid(), thermal(test_equation<2>(2), warm), {.threads = threads})
        .advance(state, 0.04, Steps{2});
    return state;
  };
  CHECK(largest_difference(run(1), run(2)) < 1e-14);
}

TEST_CASE("steps that follow each other draw different noise, however late") {
  for (const double start : {0.0, -3.0, 1e6}) {
    for (const double h : {1.0, 0.1, 1.0 / 1024, 3e-5}) {
      std::set<std::uint64_t> keys;
      double summed = start;
      int changed = 0;
      for (int k = 0; k < 200; ++k, summed += h) {
        keys.insert(detail::interval_key(1, start + k * h, h));
        changed += start < 1 && detail::interval_key(1, summed, summed + h - summed) !=
                                    detail::interval_key(1, start + k * h, h);
      }
      CHECK(keys.size() == 200);
      CHECK(changed == 0);
    }
  }
}

TEST_CASE("health expects a thermal cloud at the edge, but no condensate, and no cutoff that aliases") {
  const auto run = [](const Grid<1>& grid, const ThermalOptions& options, int& warnings) {
    const auto equation = thermal(test_equation<1>(2), options);
    State state = test_state(grid);
    const Report report =
        Solver(grid, equation, {.on_health_warning = [&](const Health& /*found*/) { ++warnings; }})
            .advance(state, 10.0, Steps{150});
    CHECK(health(equation, state).ok() == report.health.ok());
    CHECK(health(state).box_too_small());
    return report.health;
  };
  int warnings = 0;
  CHECK(run(cube<1>(32, 7), warm, warnings).ok());
  CHECK(warnings == 0);
  ThermalOptions cool = warm;
  cool.temperature = 1e-4;
  CHECK(run(cube<1>(32, 2.5), cool, warnings).box_too_small());
  warnings = 0;
  const Health aliased = run(cube<1>(20, 7), warm, warnings);
  CHECK(aliased.grid_too_coarse());
  CHECK(warnings == 1);
  CHECK_THAT(aliased.advice(), mentions("the cutoff 2.5 aliases") && mentions("at most 2.244"));
  const State vacuum(cube<1>(20, 7), Clock<>{});
  CHECK(health(thermal(test_equation<1>(0), warm), vacuum).ok());
}

TEST_CASE("health sees a potential that aliases under a thermal field, but not the seam of the box") {
  const auto health_in = [](const auto& potential) {
    const auto equation = thermal(Equation(Laplacian<1>{}, potential, CubicNonlinearity(2.0)), warm);
    State state = test_state(cube<1>(40, 8));
    const Report report = Solver(state.grid(), equation).advance(state, 3.0, Steps{100});
    CHECK(health(equation, state).is_aliased() == report.health.is_aliased());
    return report.health;
  };
  CHECK(health_in(RotatingQuadraticPotential<1>({1.0}) + OpticalLattice<1>({4.0}, {7.5})).is_aliased());
  CHECK(health_in(rotating_potential<1>([](const Point<1>& x) { return x[0] * x[0] / 2 + x[0]; })).ok());
}

TEST_CASE("steps whose own damping would cool the gas are refused") {
  // At a constant level V, each step of 0.05 takes 1 / 72 of the mass, and the reservoir 0.004.
  const Grid<1> grid({256}, {512.0});
  const auto gas =
      thermal(Equation(Laplacian<1>{}, rotating_potential<1>([](const Point<1>& /*x*/) { return 20.0; })),
              {.gamma = 0.002, .chemical_potential = 0, .temperature = 1, .cutoff = 0.7});
  State state(grid, Clock<>{});
  CHECK_THROWS_WITH(Solver(grid, gas).advance(state, 100.0, Steps{2000}),
                    mentions("would cool") && mentions("at least 3 times"));
  CHECK(state.time() == 0);
}

TEST_CASE("a schedule that fails leaves the last whole thermal step, also without a backup") {
  const auto strength = [](double t) { return t < 0.63 ? 1.0 : throw std::out_of_range("the table ends"); };
  const Equation equation(Laplacian<1>{}, RotatingQuadraticPotential<1>({1.0}), CubicNonlinearity(strength));
  const State start = test_state(cube<1>(32, 5));
  State state = start;
  CHECK_THROWS_WITH(
      Solver(state.grid(), thermal(equation, warm), {.backup_bytes = 0}).advance(state, 1.0, Steps{50}),
      mentions("table ends"));
  CHECK(largest_difference(state, evolved(thermal(equation, warm), start, 0.62, 31)) < 1e-13);
}

TEST_CASE("bad thermal input is refused before anything changes") {
  const auto equation = test_equation<1>(1);
  CHECK_THROWS_WITH(thermal(equation, {.gamma = 0.1, .temperature = 1, .cutoff = 2}),
                    mentions("chemical_potential is not given"));
  CHECK_THROWS_WITH(thermal(equation, {.gamma = -1, .chemical_potential = 1, .cutoff = 2}),
                    mentions("gamma is -1"));
  CHECK_THROWS_WITH(thermal(equation, {.chemical_potential = 1, .temperature = -1, .cutoff = 2}),
                    mentions("temperature is -1"));
  CHECK_THROWS_WITH(thermal(equation, {.chemical_potential = 1}), mentions("cutoff is 0"));
  CHECK_THROWS_WITH(Solver(Grid<1>({8}, {0.5}, Basis::sine), thermal(equation, warm)),
                    mentions("lowest wavenumber"));
  State state = test_state(cube<1>(32, 10));
  Solver solver(state.grid(), thermal(equation, warm), {.backup_bytes = 0});
  CHECK_THROWS_WITH(solver.advance(state, 1.0, Tolerance{1e-6}), mentions("must take Steps"));
  CHECK_THROWS_WITH(solver.advance(state, -1.0, Steps{100}), mentions("forward in time"));
  CHECK_THROWS_AS(solver.advance(state, 1.0, Steps{5}), StepSizeError);
  CHECK_THROWS_WITH(solver.kick(state, 0.1), mentions("use step()"));
  CHECK_THROWS_WITH(add_wigner_noise(state, {}), mentions("cutoff is 0"));
  CHECK_THROWS_WITH(add_wigner_noise(state, {.cutoff = 1}), mentions("atoms_per_mass is 0"));
  CHECK(identical(state, test_state(state.grid())));
}

TEST_CASE("Wigner noise is Gaussian, with half an atom in each mode") {
  const Grid<1> grid({16384}, {100.0});
  State state(grid, Clock<>{}, 2);
  const double mass = add_wigner_noise(state, {.cutoff = 1e9, .seed = 4, .atoms_per_mass = 50});
  CHECK(std::abs(mass - 16384 / 100.0) < 1e-10);
  // White noise in the modes is white at the points. Each mean is good to 1 or 2%.
  const Field first = state.values(0) / std::sqrt(mass / 200);
  const Field second = state.values(1) / std::sqrt(mass / 200);
  CHECK(std::abs(first.abs2().mean() - 1) < 0.03);
  CHECK(std::abs(first.abs2().square().mean() - 2) < 0.15);
  CHECK(std::abs((first * first.reverse()).mean()) < 0.04);
  CHECK(std::abs((first.conjugate() * second).mean()) < 0.03);

  const auto noisy = [](std::uint64_t seed) {
    State small(Grid<1>({8}, {operators::pi}), Clock<>{});
    CHECK(add_wigner_noise(small, {.cutoff = 2, .seed = seed, .atoms_per_mass = 1}) == 1.5);
    return occupations(small);
  };
  CHECK(noisy(1).segment(2, 5).maxCoeff() < 1e-28);
  CHECK(noisy(1)[0] == noisy(1)[0]);
  CHECK(noisy(1)[0] != noisy(2)[0]);
}

}  // namespace rotgpe::testing::damping::heat
