// A tolerance instead of a step count: a sudden spin-up with output at fixed times and a health check,
// stopped half-way and resumed in another solver.
#include <rotgpe/rotgpe.hpp>

#include <iostream>

int main() try {
  using namespace rotgpe;
  const Grid<2> grid({64, 64}, {10.0, 10.0});
  const Rotation<double> spin_up([](double t) { return t < 1.7 ? 0 : 0.7 * (t - 1.7); },
                                 [](double t) { return t < 1.7 ? 0 : 0.7; });
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.8, 1.2}, spin_up),
                          CubicNonlinearity(10.0));
  State state(grid, 0.0, [](const auto& x) { return std::exp(-x.squaredNorm() / 2); });

  // This grid is a little too small and too coarse, and the solver says so.
  const auto warn = [](const Health& health) {
    std::cout << "t = " << health.time << ": " << health.advice() << '\n';
  };
  Solver solver(grid, equation, {.on_health_warning = warn});

  const auto print = at_times({1.0, 2.0, 3.0, 4.0}, [&](const auto& now) {
    std::cout << "t = " << now.time() << ": L_z = " << observables(equation, now).angular_momentum << '\n';
  });
  const auto interrupt = [](const auto& now) { return now.time() > 2.5 ? Run::stop : Run::proceed; };
  const Report report = solver.advance(state, 4.0, Tolerance{1e-6}, together(print, interrupt));
  std::cout << report.accepted_steps << " steps accepted, " << report.rejected_steps << " rejected\n";

  Solver resumed(grid, equation);
  resumed.set_controller(solver.controller());
  const Report rest = resumed.advance(state, 4.0, Tolerance{1e-6}, print);
  if (!rest.health.ok()) std::cout << rest.health.advice() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
