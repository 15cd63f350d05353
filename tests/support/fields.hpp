#pragma once

// Seeded inputs, and comparisons of states with functions.

#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <random>
#include <rotgpe/space/state.hpp>

namespace rotgpe::testing {

/// The same numbers with every standard library, which std::uniform_real_distribution does not promise.
class SeededNumbers {
 public:
  explicit SeededNumbers(int seed) : engine_(static_cast<std::mt19937::result_type>(seed)) {}

  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_()), -32);
  }

  Index count(Index least, Index most) { return least + static_cast<Index>(engine_()) % (most - least + 1); }

 private:
  std::mt19937 engine_;
};

/// White noise, so that every mode matters.
template <int Dim, class Real>
State<Dim, Real> noise(const Grid<Dim, Real>& grid, const Clock<Time<Real>>& clock = {}) {
  SeededNumbers numbers(7);
  State<Dim, Real> state(grid, clock);
  for (auto& value : state.values()) {
    value = {static_cast<Real>(numbers.between(-1, 1)), static_cast<Real>(numbers.between(-1, 1))};
  }
  return state;
}

/// x = R xi, with R as in the paper.
template <int Dim, class Real>
Point<Dim, Real> original_point(Point<Dim, Real> xi, [[maybe_unused]] Real angle) {
  if constexpr (Dim > 1) {
    const Real first = std::cos(angle) * xi[0] + std::sin(angle) * xi[1];
    xi[1] = std::cos(angle) * xi[1] - std::sin(angle) * xi[0];
    xi[0] = first;
  }
  return xi;
}

/// psi(x), on a grid that has turned by the clock's angle.
template <int Dim, class Real, class Function>
State<Dim, Real> turned_state(const Grid<Dim, Real>& grid, const Clock<Time<Real>>& clock,
                              const Function& psi) {
  State<Dim, Real> state(grid, clock.time, [&](const Point<Dim, Real>& xi) {
    return psi(original_point<Dim, Time<Real>>(xi.template cast<Time<Real>>(), clock.angle));
  });
  state.set_clock(clock);
  return state;
}

/// The largest |a - b|, or infinity if any is NaN.
template <int Dim, class Real>
double largest_difference(const State<Dim, Real>& a, const State<Dim, Real>& b) {
  double largest = 0;
  for (Index i = 0; i < a.values().size(); ++i) {
    const auto difference = static_cast<double>(std::abs(a.values()[i] - b.values()[i]));
    if (std::isnan(difference)) return std::numeric_limits<double>::infinity();
    largest = std::max(largest, difference);
  }
  return largest;
}

/// The largest difference from psi(x) at the grid's points.
template <int Dim, class Real, class Function>
double largest_error(const State<Dim, Real>& state, const Function& psi) {
  return largest_difference(state, turned_state(state.grid(), state.clock(), psi));
}

/// Bit for bit.
template <int Dim, class Real>
bool identical(const State<Dim, Real>& a, const State<Dim, Real>& b) {
  return a.grid() == b.grid() && a.clock() == b.clock() && (a.values() == b.values()).all();
}

}  // namespace rotgpe::testing
