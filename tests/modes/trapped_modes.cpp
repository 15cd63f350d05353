// The reference values come from dense diagonalisation in an oscillator basis of 56 shells, and are good to
// 5e-6. The lattice's are checked by tests/programs/bogoliubov.cpp.

#include "modes/mode_checks.hpp"

namespace rotgpe::testing::modes::trapped_modes {

/// exp(i mu t) psi(t) - psi(0) in the original coordinates, after a start with a little of one mode.
template <EquationIn<2> E>
State<2> deviation_after(double duration, const E& equation, const StationaryState<2>& stationary,
                         const BogoliubovModes<2>& modes, Index number, double amplitude) {
  State state = stationary.state;
  add_mode(state, modes, number, amplitude);
  Solver(state.grid(), equation).advance(state, duration, Tolerance{1e-9});
  state = resample(state);
  state.values() =
      state.values() * std::polar(1.0, stationary.chemical_potential * duration) - stationary.state.values();
  return state;
}

TEST_CASE("a central vortex has the reference modes, and oscillates so in real time", "[slow]") {
  const auto equation = trapped<2>(100, 0.1);
  const auto vortex = central_vortex(Grid<2>({80, 80}, {6.5, 6.5}), equation, 1);
  CHECK(std::abs(vortex.energy - 4.2689217) < 1e-6);
  const auto modes = bogoliubov_modes(equation, vortex.state);
  check_frequencies(
      modes, {-0.241957, 0.9, 1.1, 1.357566, 1.485326, 1.826524, 1.897879, 2, 2.304867, 2.322165}, 2e-5);
  CHECK(modes.energetically_unstable);
  CHECK(!modes.dynamically_unstable);
  CHECK(modes.health.ok());
  const std::complex<double> breathing = (modes.u[7].values() * modes.v[7].values()).sum();
  CHECK(std::abs(std::arg(breathing)) < 1e-9);
  REQUIRE(modes.zero_modes.size() == 1);
  CHECK(std::abs(std::abs(overlap(modes.zero_modes[0], vortex.state).imag()) - 1) < 1e-10);

  const double amplitude = 1e-4;
  State deviation = deviation_after(2, equation, vortex, modes, 0, amplitude);
  std::complex<double> now = overlap(modes.u[0], deviation);
  deviation.values() = deviation.values().conjugate();
  now -= overlap(modes.v[0], deviation);
  CHECK(std::abs(now / amplitude - std::polar(1.0, -2 * modes.frequencies[0].real())) < 2e-5);
}

TEST_CASE("a vortex of charge 2 has the reference modes, and splits at their rate", "[slow]") {
  const auto equation = trapped<2>(20);
  const auto vortex = central_vortex(Grid<2>({48, 48}, {7.0, 7.0}), equation, 2);
  CHECK(std::abs(vortex.energy - 3.5332704) < 1e-6);
  const auto modes = bogoliubov_modes(equation, vortex.state, {.count = 12});
  check_frequencies(modes,
                    {-0.268340,
                     0.325271,
                     -0.752839,
                     0.774668,
                     1,
                     1,
                     1.031399,
                     1.462186,
                     1.907135,
                     2,
                     {2.042684, 0.147269},
                     {-2.042684, 0.147269}},
                    2e-5);
  CHECK(modes.dynamically_unstable);
  CHECK(std::abs(overlap(modes.u[10], modes.u[10]) - 0.5) < 1e-6);
  CHECK(std::abs(overlap(modes.v[10], modes.v[10]) - 0.5) < 1e-6);
  for (const Index number : {10, 11}) {
    const double amplitude = 1e-5;
    const State deviation = deviation_after(5, equation, vortex, modes, number, amplitude);
    const double growth = std::sqrt(overlap(deviation, deviation).real()) / amplitude;
    CHECK(std::abs(std::log(growth) / 5 - modes.frequencies[10].imag()) < 2e-5);
  }
  check_frequencies(bogoliubov_modes(equation, vortex.state, {.count = 2, .near = 1.8}), {1.907135, 2}, 2e-5);
}

TEST_CASE("a large cloud has the reference surface modes, each twice", "[slow]") {
  const auto equation = trapped<2>(2490.8419);
  const auto ground = ground_state(Grid<2>({64, 64}, {10.5, 10.5}), equation);
  const auto modes = bogoliubov_modes(equation, ground.state, {.count = 11});
  check_frequencies(
      modes, {1, 1, 1.417583, 1.417583, 1.745048, 1.745048, 2, 2.031184, 2.031184, 2.295792, 2.295792}, 2e-5);
  CHECK(!modes.energetically_unstable);
  for (std::size_t k = 0; k < modes.u.size(); ++k) {
    for (std::size_t l = 0; l <= k; ++l) {
      const auto product = overlap(modes.u[k], modes.u[l]) - overlap(modes.v[k], modes.v[l]);
      CHECK(std::abs(product - (k == l ? 1.0 : 0.0)) < 1e-9);
    }
  }
}

TEST_CASE("a lattice's turn is a zero mode in a round trap, however the grid pins it, and in no other",
          "[slow]") {
  const Grid<2> grid({48, 48}, {7.0, 7.0});
  State start = thomas_fermi(grid, trapped<2>(100, 0.8));
  imprint_vortices(start, triangular_lattice(7, 2.1), 0.4);
  const auto lattice = stationary_state(start, trapped<2>(100, 0.8), {.mass = 1});
  const auto modes = bogoliubov_modes(trapped<2>(100, 0.8), lattice.state, {.count = 1});
  check_frequencies(modes, {0.041990}, 1e-3);  // of this coarse grid
  CHECK(modes.zero_modes.size() == 2);
  CHECK(!modes.energetically_unstable);

  const auto oval = trapped<2>(100, 0.8, 1.01);
  CHECK(bogoliubov_modes(oval, stationary_state(lattice.state, oval).state, {.count = 1}).zero_modes.size() ==
        1);
}

TEST_CASE("a dipolar cloud in 3D sloshes at the trap's frequencies", "[slow]") {
  const Equation equation(Laplacian<3>{}, RotatingQuadraticPotential<3>({1.0, 1.1, 1.2}),
                          CubicNonlinearity(4.0) + DipolarInteraction<3>(0.5, {0.6, 0.0, 0.8}));
  const auto ground = ground_state(Grid<3>({20, 20, 20}, {4.8, 4.6, 4.4}), equation, {.starts = 1});
  check_frequencies(bogoliubov_modes(equation, ground.state, {.count = 3, .tolerance = 1e-4}), {1, 1.1, 1.2},
                    2e-5);
}

TEST_CASE("modes of opposite norms at one frequency are told apart") {
  // The first level of an oscillator can fall as well as rise by 1.
  const State start(Grid<1>({32}, {7.0}), 0.0,
                    [](const auto& x) { return x[0] * std::exp(-x[0] * x[0] / 2); });
  const auto modes =
      bogoliubov_modes(trapped<1>(0), stationary_state(start, trapped<1>(0)).state, {.count = 3});
  CHECK(std::abs(modes.frequencies[0] * modes.frequencies[1] + 1.0) < 1e-9);
  CHECK(std::abs(modes.frequencies[0] + modes.frequencies[1]) < 1e-9);
  CHECK(std::abs(modes.frequencies[2] - 2.0) < 1e-9);
  CHECK(modes.zero_modes.size() == 2);
  CHECK(modes.energetically_unstable);
  CHECK(!modes.dynamically_unstable);
}

TEMPLATE_TEST_CASE("the dipole mode is exact in any unit", "", float, double) {
  using Real = TestType;
  const double tolerance = std::same_as<Real, float> ? 1e-4 : 1e-10;
  for (const auto& [length, time] : {std::pair{1.0, 1.0}, {1e-6, 1e-3}, {1e6, 1e9}}) {
    CAPTURE(length, time);
    const double mass = time / (length * length);
    const Equation equation(Laplacian<1>{mass},
                            RotatingQuadraticPotential<1, Real>({static_cast<Real>(std::sqrt(mass) / time)}),
                            CubicNonlinearity(1e-4 * length / time));
    const State start(
        Grid<1, Real>({64}, {static_cast<Real>(8 * length)}), 0,
        [&, unit = length](const auto& x) { return std::exp(-x[0] * x[0] / (4 * unit * unit)); });
    const auto modes =
        bogoliubov_modes(equation, stationary_state(start, equation, {.mass = 1e5}).state, {.count = 1});
    check_frequencies(modes, {1 / time}, tolerance / time);
    CHECK(modes.zero_modes.size() == 1);
  }
}

}  // namespace rotgpe::testing::modes::trapped_modes
