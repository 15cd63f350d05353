// A released cloud loses atoms to collisions, and what reaches the box's edge is absorbed.

#include <iostream>
#include <rotgpe/rotgpe.hpp>

int main() {
  using namespace rotgpe;
  const Grid<1> grid({256}, {20.0});
  const auto losses = OneBodyLoss(0.01) + ThreeBodyLoss(0.2) + AbsorbingLayer(6.0, 10.0);
  const Equation equation(Laplacian<1>{}, ZeroPotential<1>{}, CubicNonlinearity(5.0) + losses);
  Solver solver(grid, equation, {.health_limits = {.edge_mass = 1}});  // mass is meant to reach the edge

  State state(grid, 0.0, [](const auto& x) { return std::exp(-x.squaredNorm() / 2); });
  solver.advance(state, 20.0, Steps{1000}, every(100, [&](const auto& now) {
                   std::cout << "t = " << now.time() << ": mass " << observables(equation, now).mass << '\n';
                 }));
}
