#pragma once

// These programs are compiled in many ways, so they do without Catch2.

#include <cstdlib>
#include <iostream>
#include <rotgpe/rotgpe.hpp>
#include <string_view>

namespace neighbours {

inline void expect(bool holds, std::string_view claim) {
  if (holds) return;
  std::cerr << "It is not true that " << claim << ".\n";
  std::_Exit(1);
}

/// Whether the work throws an Error whose message contains `part`.
template <class Error, std::invocable Work>
bool throws(const Work& work, std::string_view part = "") {
  try {
    work();
  } catch (const Error& error) {
    return std::string_view(error.what()).find(part) != std::string_view::npos;
  } catch (...) {
    return false;
  }
  return false;
}

/// A Gaussian that starts at rest at (1, 0) in the unit trap has its centre at distance cos(t).
/// Each file has a copy of its own, compiled with its own flags.
[[maybe_unused]] static void expect_sloshing(const rotgpe::Grid<2>& grid) {
  using namespace rotgpe;
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.5)),
                          CubicNonlinearity(0.0));
  State state(grid, 0.0,
              [](const auto& x) { return std::exp(-(x - Eigen::Vector2d(1, 0)).squaredNorm() / 2); });
  Solver(grid, equation).advance(state, 0.5, Steps{4});
  expect(std::abs(observables(equation, state).centre.norm() - std::cos(0.5)) < 1e-6, "the cloud sloshes");
}

}  // namespace neighbours
