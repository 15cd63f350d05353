// A spin-1 gas at a fixed magnetisation, the stripes of spin-orbit coupling, and a Raman pulse.
#include <iostream>
#include <rotgpe/rotgpe.hpp>
#include <rotgpe/spin.hpp>

using namespace rotgpe;

void quench_spin_1() {
  const Grid<2> grid({64, 64}, {8.0, 8.0});
  const RotatingQuadraticPotential<2> trap({0.9, 1.1}, Rotation(0.2));
  const auto q = [](double t) { return t > 0 ? 0.05 : 0.4; };
  const Equation equation(Laplacian<2>{1.0, 1.0, 1.0}, trap,
                          CubicNonlinearity(20.0) + SpinExchange<1>(-4.0) + Zeeman<1>(0.0, q));
  State state = ground_state(grid, equation, {.mass = 1, .magnetisation = 0.2}).state;
  std::cout << "m = 0 holds " << observables(equation, state).component_masses[1];

  Solver(grid, equation).advance(state, 4.0, Tolerance{1e-6});
  std::cout << ", and after the quench " << observables(equation, state).component_masses[1]
            << ", at the magnetisation " << magnetisation(state) << "\nF_x reaches "
            << spin_density(state).col(0).abs().maxCoeff() << '\n';
}

void find_stripes() {
  const Grid<1> grid({256}, {10.0});
  const auto [f_x, f_y, f_z] = spin_matrices(2);
  const Equation equation(Laplacian<1>{1.0, 1.0} + SpinOrbitCoupling<1>({8.0 * f_z}),
                          RotatingQuadraticPotential<1>({1.0}),
                          CoupledNonlinearity({{50, 30}, {30, 50}}) + RabiCoupling(4.0));
  const auto stripes = ground_state(grid, equation);
  std::cout << "the stripes have the energy " << stripes.energy << '\n';
}

void pulse() {
  const auto raman = driven_coupling<1>([](const Point<1>& x, double t) {
    const std::complex<double> beam = std::polar(8 * std::exp(-100 * (t - 0.5) * (t - 0.5)), -2 * x[0]);
    return Eigen::Matrix2cd{{0.0, beam}, {std::conj(beam), -2.0}};
  });
  const Equation equation(Laplacian<1>{1.0, 1.0}, ZeroPotential<1>{}, CubicNonlinearity(1.0) + raman);
  State state(
      Grid<1>({128}, {16.0}), 0.0, [](const auto& x) { return std::exp(-x[0] * x[0] / 8); },
      [](const auto& /*x*/) { return 0.0; });
  Solver(state.grid(), equation).advance(state, 1.0, Tolerance{1e-8});
  const auto found = observables(equation, state);
  std::cout << "the pulse transfers " << found.component_masses[1] / found.mass << " of the atoms\n";
}

int main() try {
  quench_spin_1();
  find_stripes();
  pulse();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
