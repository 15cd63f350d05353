// A laser beam stirs a cloud in a sum of potentials while the coupling is ramped; then the trap is quenched.

#include <iostream>
#include <rotgpe/rotgpe.hpp>

int main() {
  using namespace rotgpe;
  const Grid<2> grid({64, 64}, {7.0, 7.0});
  const auto frequencies = [](double t) { return t < 2 ? std::array{1.0, 1.0} : std::array{1.3, 0.9}; };
  const auto circle = [](double t) { return std::array{1.5 * std::cos(t), 1.5 * std::sin(t)}; };
  const auto potential = RotatingQuadraticPotential<2>(frequencies, Rotation(0.2)) + QuarticTrap<2>(0.02) +
                         OpticalLattice<2>({0.3, 0.0}, {1.0, 0.0}) + GaussianStirrer<2>(2.0, 0.8, circle);
  const Equation equation(Laplacian<2>{}, potential,
                          CubicNonlinearity([](double t) { return 2 + std::tanh(t); }));

  State state(grid, 0.0, [](const auto& x) { return std::exp(-x.squaredNorm() / 2) / 2; });
  Solver solver(grid, equation, Bbk<Rkn4>{});
  for (const double time : {1.0, 2.0, 3.0}) {  // a step ends on the quench, and Bbk looks only inside steps
    solver.advance(state, time, Steps{20});
    const auto result = observables(equation, state);
    std::cout << "t = " << time << ": energy " << result.energy << ", L_z " << result.angular_momentum
              << '\n';
  }
}
