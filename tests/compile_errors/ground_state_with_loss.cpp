// expect: an equation with losses has no stationary state
#include <rotgpe/operators/losses.hpp>
#include <rotgpe/operators/quadratic_potential.hpp>
#include <rotgpe/stationary/ground_state.hpp>

int main() {
  using namespace rotgpe;
  const Equation equation(Laplacian<1>{}, RotatingQuadraticPotential<1>({1.0}), OneBodyLoss(0.1));
  (void)ground_state(Grid<1>({16}, {4.0}), equation);
}
