// The library inside a solver of your own: your memory, your loop, and a term of yours between the steps.
#include <iostream>
#include <rotgpe/rotgpe.hpp>
#include <vector>

int main() {
  using namespace rotgpe;
  const Grid<2> grid({64, 64}, {8.0, 8.0});
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.8, 1.2}, Rotation(0.5)),
                          CubicNonlinearity(1.0));
  Solver solver(grid, equation);
  const double h = 0.05;
  const State start(grid, 0.0, [](const Point<2>& x) { return std::exp(-x.squaredNorm() / 2); });

  std::vector<std::complex<double>> psi(start.values().begin(), start.values().end());
  State state = borrow_state(grid, 0.0, psi);
  for (int i = 1; i <= 20; ++i) {
    solver.advance(state, i * h, Steps{1});
    for (auto& value : psi) value *= 0.999;
  }
  std::cout << "L_z " << observables(equation, state).angular_momentum << '\n';

  // The same on a bare array.
  Eigen::VectorXcd values = start.values();
  Clock<> clock{.time = 0, .angle = 0};
  for (int i = 1; i <= 20; ++i) {
    clock = solver.step(values, clock, h);
    values *= 0.999;
  }
  const State result(grid, clock, values);
  const double difference = (result.values() - state.values()).abs().maxCoeff();

  // One step of Strang's splitting, from its parts.
  State whole = state;
  solver.kick(state, h / 2);
  state.set_clock(solver.clock_after(state.clock(), h / 2));
  solver.drift(state, h);
  state.set_clock(solver.clock_after(state.clock(), h / 2));
  solver.kick(state, h / 2);
  solver.step(whole, h);
  const double strang_error = (whole.values() - state.values()).abs().maxCoeff();

  std::cout << "the loops differ by " << difference << ", and Strang's step is off by " << strang_error
            << '\n';
  return difference < 1e-12 && strang_error < h * h * h ? 0 : 1;
}
