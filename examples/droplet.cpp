// A self-bound droplet: with no trap, the Lee-Huang-Yang term stops the collapse of an attractive gas.
// In these units the bulk density is 1.
#include <iostream>
#include <rotgpe/rotgpe.hpp>

int main() try {
  using namespace rotgpe;
  const Grid<3> grid({60, 60, 60}, {14.0, 14.0, 14.0});
  const Equation equation(Laplacian<3>{}, ZeroPotential<3>{}, CubicNonlinearity(-3.0) + LeeHuangYang(2.5));
  const auto droplet = ground_state(grid, equation, {.mass = 200});

  std::cout << "energy per particle " << droplet.energy / 200 << ", mu " << droplet.chemical_potential
            << ", central density " << std::norm(value_at(droplet.state, {0.0, 0.0, 0.0})) << '\n';
  if (!droplet.health.ok()) std::cout << droplet.health.advice() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
