// The lowest mode of a vortex lattice. Writes the lattice at both ends of its swing, tkachenko_*.png.
#include <iostream>
#include <rotgpe/bogoliubov.hpp>
#include <rotgpe/png.hpp>
#include <rotgpe/rotgpe.hpp>

int main() try {
  using namespace rotgpe;
  const Grid<2> grid({96, 96}, {9.5, 9.5});
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.82)),
                          CubicNonlinearity(400.0));
  State start = thomas_fermi(grid, equation);
  imprint_vortices(start, triangular_lattice(19, 2.1), 0.5);
  const auto lattice = ground_state(start, equation);

  const auto modes = bogoliubov_modes(equation, lattice.state, {.count = 3});
  for (const std::complex<double> frequency : modes.frequencies) std::cout << frequency << '\n';
  if (modes.energetically_unstable) std::cout << "the lattice is no minimum of the energy\n";
  if (!modes.health.ok()) std::cout << modes.health.advice() << '\n';

  for (const double amplitude : {0.15, -0.15}) {
    State displaced = lattice.state;
    add_mode(displaced, modes, 0, amplitude);
    write_density_png(amplitude > 0 ? "tkachenko_forth.png" : "tkachenko_back.png", displaced,
                      {.half_widths = {{6.5, 6.5}}, .pixels = 300});
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
