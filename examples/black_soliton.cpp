// A black soliton in a trap is a saddle of the energy. It swings at about the trap's frequency over sqrt(2).
#include <iostream>
#include <rotgpe/bogoliubov.hpp>
#include <rotgpe/rotgpe.hpp>

int main() try {
  using namespace rotgpe;
  const Grid<1> grid({512}, {12.0});
  const Equation equation(Laplacian<1>{}, RotatingQuadraticPotential<1>({1.0}), CubicNonlinearity(200.0));
  const State start(grid, 0.0,
                    [](const auto& x) { return std::tanh(4 * x[0]) * std::exp(-x[0] * x[0] / 40); });
  const auto soliton = stationary_state(start, equation, {.mass = 1});

  const auto modes = bogoliubov_modes(equation, soliton.state, {.count = 2});
  std::cout << "mu " << soliton.chemical_potential << ", lowest mode " << modes.frequencies[0] << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
