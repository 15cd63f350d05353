// A wave packet bounces between two hard walls in a channel that is periodic along its length.

#include <iostream>
#include <rotgpe/rotgpe.hpp>

int main() {
  using namespace rotgpe;
  const Grid<2> channel({96, 48}, {6.0, 8.0}, {Basis::sine, Basis::fourier});
  const Equation equation(Laplacian<2>{}, ZeroPotential<2>{}, CubicNonlinearity(1.0));
  Solver solver(channel, equation);

  State state(channel, 0.0,
              [](const auto& x) { return std::polar(std::exp(-x.squaredNorm() / 2), 5 * x[0]); });
  solver.advance(state, 3.0, Steps{100}, every(10, [&](const auto& now) {
                   const auto result = observables(equation, now);
                   std::cout << "t = " << now.time() << ": centre " << result.centre[0] << ", energy "
                             << result.energy << '\n';
                 }));
}
