// Prints <x^2> of a free Gaussian at t = 1. It is (1 + t^2) / 2 = 1.

#include <iostream>
#include <rotgpe/rotgpe.hpp>

int main() {
  using namespace rotgpe;
  const Grid<1> grid({64}, {12.0});
  State state(grid, 0.0, [](const auto& x) { return std::exp(-x[0] * x[0] / 2); });
  const auto no_trap = [](const auto&, double) { return 0.0; };
  const Equation equation(Laplacian<1>{}, rotating_potential<1>(no_trap, Rotation(0.0)),
                          CubicNonlinearity(0.0));
  Solver(grid, equation).advance(state, 1.0, Steps{1});
  const auto result = observables(equation, state);
  std::cout.precision(15);
  std::cout << result.second_moments(0, 0) / result.mass << '\n';
}
