// Modes where components are tied, and the state is not quite exact.

#include <rotgpe/spin.hpp>

#include "modes/mode_checks.hpp"

namespace rotgpe::testing::modes::spinors {

const Grid<1> line({64}, {8.0});
const RotatingQuadraticPotential<1> well({1.0});

TEST_CASE("a slow mode that the state's error couples to the phase is still listed", "[slow]") {
  // Equal couplings leave a uniform turn of the spin at the Rabi frequency.
  const Equation equation(Laplacian<1>{1.0, 1.0}, well, CubicNonlinearity(50.0) + RabiCoupling(1e-3));
  State state = ground_state(line, equation).state;
  state.values(0) *= std::sqrt(1.006);
  state.values(1) *= std::sqrt(0.994);
  const auto found = bogoliubov_modes(equation, state, {.count = 1});
  check_frequencies(found, {1e-3}, 1e-4);
  CHECK(found.zero_modes.size() == 1);
}

TEST_CASE("a trace in a spinor's empty component does not shift its frequencies", "[slow]") {
  const Equation equation(Laplacian<1>{1.0, 1.0, 1.0}, well,
                          CubicNonlinearity(50.0) + SpinExchange<1>(2.0) + Zeeman<1>(0.05, 0.1));
  State polar = ground_state(line, equation).state;
  const auto clean = bogoliubov_modes(equation, polar, {.count = 3});
  CHECK(std::abs(clean.frequencies[1] - clean.frequencies[0] - 2 * 0.05) < 1e-6);  // Zeeman's splitting
  polar.values(0) = 1.4e-6 * polar.values(1);
  check_frequencies(bogoliubov_modes(equation, polar, {.count = 3}), clean.frequencies, 1e-5);
}

TEST_CASE("a Rashba gas turns with its spin at no cost", "[slow]") {
  const auto f = spin_matrices(2);
  const Equation equation(Laplacian<2>{1.0, 1.0} + SpinOrbitCoupling<2>({3.0 * f[0], 3.0 * f[1]}),
                          RotatingQuadraticPotential<2>({1.0, 1.0}),
                          CoupledNonlinearity({{40, 30}, {30, 40}}));
  const auto found =
      bogoliubov_modes(equation, ground_state(Grid<2>({32, 32}, {6.0, 6.0}), equation).state, {.count = 1});
  CHECK(found.zero_modes.size() == 2);
  check_frequencies(found, {0.2368}, 1e-3);  // as on 56^2 points, where the grid does not resist the turn
}

}  // namespace rotgpe::testing::modes::spinors
