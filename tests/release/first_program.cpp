// The paper's vortex problem, to t = 3.
#include <iostream>
#include <numbers>
#include <rotgpe/rotgpe.hpp>

int main() {
  using namespace rotgpe;
  const Grid<2> grid({192, 192}, {12.0, 12.0});  // points and half-widths
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.8, 1.2}, Rotation(0.5)),
                          CubicNonlinearity(100.0));
  State state(grid, 0.0, [](const auto& x) {
    return std::complex(x[0], x[1]) * std::exp(-x.squaredNorm() / 2) / std::sqrt(std::numbers::pi);
  });

  const auto print = [&](const State<2>& now) {
    const auto result = observables(equation, now);
    std::cout << now.time() << ' ' << result.energy << ' ' << result.angular_momentum << '\n';
  };
  Solver(grid, equation).advance(state, 3.0, Steps{120}, every(20, print));
}
