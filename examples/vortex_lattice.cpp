// A lattice of more than 50 vortices. Writes vortex_lattice.png.
#include <iostream>
#include <rotgpe/png.hpp>
#include <rotgpe/rotgpe.hpp>

int main() try {
  using namespace rotgpe;
  const Grid<2> grid({160, 160}, {13.0, 13.0});
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.92)),
                          CubicNonlinearity(1000.0));
  const auto ground = ground_state(grid, equation, {.starts = 8});

  write_density_png("vortex_lattice.png", ground.state, {.half_widths = {{10.5, 10.5}}, .pixels = 300});
  std::cout << "energy " << ground.energy << ", "
            << find_vortices(ground.state, {.density_threshold = 0.02}).size() << " vortices\n";
  if (!ground.health.ok()) std::cout << ground.health.advice() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
