#pragma once

#include <complex>
#include <rotgpe/rotgpe.hpp>
#include <vector>

namespace rotgpe::testing::fast_math {

inline Grid<2> sample_grid() { return {{48, 45}, {8.0, 7.5}}; }

/// A vortex in a rotating trap whose strength is `scale`.
inline auto sample_equation(double scale = 1) {
  const auto trap = [scale](const auto& x, double) {
    return scale * (0.32 * x[0] * x[0] + 0.72 * x[1] * x[1]);
  };
  return Equation(Laplacian<2>{}, rotating_potential<2>(trap, Rotation(0.5)), CubicNonlinearity(10.0));
}

inline State<2> sample_state(double amplitude = 1) {
  return {sample_grid(), 0.0, [amplitude](const auto& x) {
            return amplitude * std::complex(x[0], x[1]) * std::exp(-x.squaredNorm() / 2);
          }};
}

/// Mass, energy, angular momentum and then the field, after steps so long that phases pass pi / 2.
inline std::vector<double> sample_run() {
  const auto equation = sample_equation();
  State state = sample_state();
  Solver solver(state.grid(), equation);
  solver.advance(state, 0.5, Steps{2});
  const auto result = observables(equation, state);
  std::vector<double> numbers{result.mass, result.energy, result.angular_momentum};
  for (const std::complex<double>& value : state.values()) {
    numbers.insert(numbers.end(), {value.real(), value.imag()});
  }
  return numbers;
}

}  // namespace rotgpe::testing::fast_math
