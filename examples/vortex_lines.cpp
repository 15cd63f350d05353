// Vortex lines in a rotating cloud. Writes the column density from above, and a slice along the lines.
#include <iostream>
#include <rotgpe/png.hpp>
#include <rotgpe/rotgpe.hpp>

int main() try {
  using namespace rotgpe;
  const Grid<3> grid({72, 72, 32}, {8.0, 8.0, 5.0});
  const Equation equation(Laplacian<3>{}, RotatingQuadraticPotential<3>({1.0, 1.02, 1.0}, Rotation(0.85)),
                          CubicNonlinearity(350.0));
  const auto ground = ground_state(grid, equation, {.tolerance = 1e-7, .starts = 4});

  write_density_png("vortex_lines_top.png", ground.state, {.half_widths = {{5.5, 5.5}}, .pixels = 300});
  write_density_png("vortex_lines_side.png", ground.state,
                    {.half_widths = {{5.5, 5.5}}, .pixels = 300, .along = 1, .slice = 0.0});
  std::cout << "energy " << ground.energy << ", " << find_vortices(ground.state, 0.0).size()
            << " lines cross the middle plane\n";
  if (!ground.health.ok()) std::cout << ground.health.advice() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
