// Tilted dipoles stretch a round cloud along their axis, in three dimensions and in a pancake.

#include <iostream>
#include <rotgpe/rotgpe.hpp>

namespace {

template <int Dim, rotgpe::Interaction N>
void stretch(const rotgpe::Grid<Dim>& grid, const rotgpe::RotatingQuadraticPotential<Dim>& trap,
             const N& interaction) {
  using namespace rotgpe;
  const Equation equation(Laplacian<Dim>{}, trap, interaction);
  State state(grid, 0.0, [](const auto& x) { return std::exp(-x.squaredNorm() / 2) / 2; });
  const double energy = observables(equation, state).energy;
  Solver(grid, equation).advance(state, 1.0, Steps{10});
  const auto result = observables(equation, state);
  std::cout << Dim << "D: <x^2> / <y^2> = " << result.second_moments(0, 0) / result.second_moments(1, 1)
            << ", drift in energy " << result.energy - energy << '\n';
}

}  // namespace

int main() {
  using namespace rotgpe;
  const CubicNonlinearity contact(5.0);
  const DipolarInteraction<3> dipoles(1.0, {0.8, 0.0, 0.6});
  const DipolarInteraction<2> in_pancake(1.0, {0.8, 0.0, 0.6}, 0.4, Padding{.tolerance = 1e-6});

  stretch(Grid<3>({40, 40, 40}, {6.5, 6.5, 6.5}),
          RotatingQuadraticPotential<3>({1.0, 1.0, 1.0}, Rotation(0.3)), contact + dipoles);
  stretch(Grid<2>({64, 64}, {8.0, 8.0}), RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.3)),
          contact + in_pancake);
}
