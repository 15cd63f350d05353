#include "modes/mode_checks.hpp"
#include "stationary/dense_levels.hpp"

namespace rotgpe::testing::modes::solitons {

TEST_CASE("a rough start converges to a pair of black solitons, at its own mass") {
  const State start(Grid<1>({256}, {24.0}), 0.0, [](const auto& x) {
    return std::tanh(0.7 * (x[0] - 12)) * std::tanh(0.7 * (x[0] + 12));
  });
  const Equation equation(Laplacian<1>{}, ZeroPotential<1>{}, CubicNonlinearity(1.0));
  const double mass = observables(equation, start).mass;
  const auto pair = stationary_state(start, equation);
  // With the background amplitude a, each soliton displaces a mass of 2 a.
  const double a = (4 + std::sqrt(16 + 4 * 48 * mass)) / (2 * 48);
  const State exact(start.grid(), 0.0, [&](const auto& x) {
    return a * std::tanh(a * (x[0] - 12)) * std::tanh(a * (x[0] + 12));
  });
  CHECK(l2_distance(pair.state, exact) < 1e-7);
  CHECK(std::abs(pair.chemical_potential - a * a) < 1e-8);
  CHECK(std::abs(pair.distance - l2_distance(start, exact) / std::sqrt(mass)) < 1e-7);
}

TEST_CASE("a vortex of charge 3 keeps it", "[slow]") {
  const auto vortex = central_vortex(Grid<2>({56, 56}, {7.0, 7.0}), trapped<2>(50), 3);
  const auto measured = observables(trapped<2>(50), vortex.state);
  CHECK(std::abs(measured.angular_momentum - 3) < 1e-7);
  const double virial = measured.kinetic_energy + measured.interaction_energy - measured.potential_energy;
  CHECK(std::abs(virial) < 1e-7);
}

TEST_CASE("a bright soliton's shift is a zero mode on a grid that pins it, but not in the weakest trap") {
  const State start(Grid<1>({64}, {16.0}), 0.0, [](const auto& x) { return 1 / std::cosh(x[0]); });
  const auto in_trap = [&](double frequency) {
    const Equation equation(Laplacian<1>{}, RotatingQuadraticPotential<1>({frequency}),
                            CubicNonlinearity(-1.0));
    return bogoliubov_modes(equation, stationary_state(start, equation).state, {.count = 1});
  };
  const auto free = in_trap(0);
  REQUIRE(free.zero_modes.size() == 2);
  CHECK(std::abs(free.zero_mode_energies[0] + free.zero_mode_energies[1]) > 1e-7);
  CHECK(free.frequencies[0].real() > 0.5);  // the continuum starts at -mu
  CHECK(in_trap(0.002).zero_modes.size() == 1);
}

/// The Bogoliubov equations of a real state of two components, as a dense matrix on (u, v). It lists the
/// eigenvalues as the library should.
Frequencies dense_frequencies(const StationaryState<1>& stationary, const std::array<double, 2>& masses,
                              double between, double rabi) {
  const Axis<double> axis = stationary.state.grid().axis(0);
  const Index n = axis.points;
  const std::vector<double> kinetic = stationary::dense_kinetic(axis);
  const auto psi = [&](Index c, Index i) { return stationary.state.values()[c * n + i].real(); };
  Eigen::MatrixXd matrix(4 * n, 4 * n);
  for (Index row = 0; row < 2 * n; ++row) {
    for (Index column = 0; column < 2 * n; ++column) {
      const auto [c, i] = std::div(row, n);
      const auto [d, j] = std::div(column, n);
      const double pairing = i == j ? (c == d ? 1 : between) * psi(c, i) * psi(d, i) : 0;
      double single = c == d ? kinetic[std::size_t(i * n + j)] / masses[std::size_t(c)] : 0;
      if (i == j && c != d) single += rabi / 2;
      if (row == column) {
        single += axis.coordinate(i) * axis.coordinate(i) / 2 + psi(c, i) * psi(c, i) +
                  between * psi(1 - c, i) * psi(1 - c, i) -
                  stationary.component_chemical_potentials[std::size_t(c)];
      }
      matrix(row, column) = single + pairing;
      matrix(row + 2 * n, column + 2 * n) = -single - pairing;
      matrix(row, column + 2 * n) = pairing;
      matrix(row + 2 * n, column) = -pairing;
    }
  }
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(matrix);
  Frequencies listed;
  for (Index k = 0; k < 4 * n; ++k) {
    const std::complex<double> omega = solver.eigenvalues()[k];
    double norm = 0;
    for (Index i = 0; i < 4 * n; ++i)
      norm += (i < 2 * n ? 1 : -1) * std::norm(solver.pseudoEigenvectors()(i, k));
    if (std::abs(omega) > 1e-3 && (omega.imag() == 0 ? norm > 0 : omega.imag() > 0)) listed.push_back(omega);
  }
  return listed;
}

TEST_CASE("solitons in a mixture between walls have the modes of a dense matrix", "[slow]") {
  const std::array masses{1.0, 1.4};
  const Grid<1> grid({32}, {4.0}, Basis::sine);
  for (const double rabi : {0.0, -0.6}) {
    CAPTURE(rabi);
    const Equation equation(Laplacian<1>{masses[0], masses[1]}, RotatingQuadraticPotential<1>({1.0}),
                            CoupledNonlinearity({{1, 0.7}, {0.7, 1}}) + RabiCoupling(rabi));
    const auto dark = [](const auto& x) { return 1.5 * std::tanh(x[0]) * std::exp(-x[0] * x[0] / 6); };
    const auto stationary = stationary_state(State(grid, 0.0, dark, dark), equation);
    const auto modes = bogoliubov_modes(equation, stationary.state, {.count = 12});
    CHECK(modes.zero_modes.size() == (rabi == 0 ? 2 : 1));
    CHECK(modes.energetically_unstable);
    const Frequencies dense = nearest(dense_frequencies(stationary, masses, 0.7, rabi), 12);
    for (const std::complex<double> omega : dense) {
      CAPTURE(omega);
      CHECK(std::count_if(modes.frequencies.begin(), modes.frequencies.end(),
                          [&](auto found) { return std::abs(found - omega) < 1e-8; }) == 1);
    }
  }
}

}  // namespace rotgpe::testing::modes::solitons
