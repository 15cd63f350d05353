// Rabi oscillations between two components in different traps while the traps rotate.

#include <iostream>
#include <rotgpe/rotgpe.hpp>

int main() {
  using namespace rotgpe;
  const Grid<2> grid({64, 64}, {8.0, 8.0});
  const Equation equation(Laplacian<2>{1.0, 1.0},  // one mass for each component
                          per_component(RotatingQuadraticPotential<2>({1.0, 1.1}, Rotation(0.4)),
                                        RotatingQuadraticPotential<2>({1.3, 1.0})),
                          CoupledNonlinearity({{2.0, 2.4}, {2.4, 1.9}}) + RabiCoupling(2.0));
  const auto cloud = [](const auto& x) { return std::exp(-x.squaredNorm() / 2) / 2; };
  const auto empty = [](const auto& /*x*/) { return 0.0; };
  State state(grid, 0.0, cloud, empty);

  Solver(grid, equation).advance(state, 5.0, Steps{100}, every(10, [&](const auto& now) {
                                   const auto result = observables(equation, now);
                                   std::cout << "t = " << now.time() << ": share of the second component "
                                             << result.component_masses[1] / result.mass << ", energy "
                                             << result.energy << '\n';
                                 }));
}
