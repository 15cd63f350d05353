// A rubidium cloud without vortices is stirred by a turning, slightly elliptic trap, and relaxes to a
// lattice. Writes lattice_formation_*.png.
#include <iostream>
#include <rotgpe/png.hpp>
#include <rotgpe/rotgpe.hpp>

int main() try {
  using namespace rotgpe;
  constexpr double atoms = 10000;
  const LabUnits<2> units({.mass_amu = 86.909,
                           .atoms = atoms,
                           .trap_frequency_hz = 100,
                           .transverse_frequency_hz = 400,
                           .scattering_length_a0 = 100.4});
  const double half_width = units.from_micrometres(12);
  const Grid<2> grid({112, 112}, {half_width, half_width});
  const auto in_trap = [&](double hertz_1, double hertz_2, double turns_per_second) {
    const RotatingQuadraticPotential<2> trap({units.from_hertz(hertz_1), units.from_hertz(hertz_2)},
                                             Rotation(units.from_hertz(turns_per_second)));
    return Equation(Laplacian<2>{}, trap, CubicNonlinearity(units.g()));
  };

  State state = ground_state(grid, in_trap(100, 100, 0)).state;
  add_wigner_noise(state, {.cutoff = 2, .seed = 1, .atoms_per_mass = atoms});  // breaks the symmetry

  const auto stirred = damped(in_trap(97, 103, 70), {.gamma = 0.05});
  Solver solver(grid, stirred, {.health_limits = {.edge_mass = 2e-3}});  // the noise fills the box
  for (const int milliseconds : {25, 50, 75, 400}) {
    const Report report = solver.advance(state, units.from_milliseconds(milliseconds), Tolerance{1e-3});
    write_density_png("lattice_formation_" + std::to_string(milliseconds) + ".png", state,
                      {.half_widths = {{0.8 * half_width, 0.8 * half_width}}, .pixels = 180});
    std::cout << milliseconds << " ms: " << find_vortices(state, {.density_threshold = 0.05}).size()
              << " vortices " << report.health.advice() << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
