// A ground state from the default search, and one with a central vortex from a start of one's own.
#include <iostream>
#include <rotgpe/rotgpe.hpp>

int main() try {
  using namespace rotgpe;
  const Grid<2> grid({96, 96}, {8.0, 8.0});
  const auto at_speed = [](double speed) {
    return Equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(speed)),
                    CubicNonlinearity(100.0));
  };

  const auto ground = ground_state(grid, at_speed(0.8));
  std::cout << "energy " << ground.energy << ", mu " << ground.chemical_potential << '\n';
  if (!ground.health.ok()) std::cout << ground.health.advice() << '\n';

  State start = thomas_fermi(grid, at_speed(0.4));
  imprint_vortices(start, {{0.0, 0.0}}, 0.3);
  const auto vortex = ground_state(start, at_speed(0.4));
  std::cout << "energy with a central vortex " << vortex.energy << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
