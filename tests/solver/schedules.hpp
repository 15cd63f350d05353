#pragma once

// Equations with a break in time, and solutions that know where it is.

#include <functional>

#include "support/problems.hpp"

namespace rotgpe::testing {

// The ratios of a true error to its tolerance that docs/long-runs.md promises.
inline constexpr double error_margin = 2.4;
inline constexpr double error_margin_at_breaks = 3;
inline constexpr double error_margin_unresolved = 8;

using Schedule = std::function<double(double)>;

template <int Dim, class Real>
double relative_distance(const State<Dim, Real>& state, const State<Dim, Real>& exact) {
  return static_cast<double>(
      std::sqrt((state.values() - exact.values()).abs2().sum() / exact.values().abs2().sum()));
}

/// At rest until `start`, and from then on at `speed`.
inline Rotation<double> spin_up(double start, double speed) {
  return {[=](double t) { return t < start ? 0 : speed * (t - start); },
          [=](double t) { return t < start ? 0 : speed; }};
}

/// V = stiffness(t) x^2 / 2, and a cubic term.
inline auto trap_equation(const Schedule& stiffness, double strength) {
  const auto trap = [stiffness](const Point<1, double>& x, double t) {
    return stiffness(t) * x[0] * x[0] / 2;
  };
  return Equation(Laplacian<1>{}, rotating_potential<1>(trap), CubicNonlinearity(strength));
}

inline State<1> displaced_cloud() {
  return {cube<1>(64, 9), 0.0, [](const auto& x) { return std::exp(-(x[0] - 1) * (x[0] - 1) / 2); }};
}

/// Through each of `times` in turn, by fixed steps whose Gauss nodes never touch them.
template <class E, int Dim>
State<Dim> solve_piecewise(const E& equation, State<Dim> state, const std::vector<double>& times,
                           double steps_per_time = 30) {
  Solver solver(state.grid(), equation, Cfqm<Cf6_5Opt, Rkn6>{});
  for (const double time : times) {
    solver.advance(state, time, Steps{2 + std::lround(steps_per_time * std::abs(time - state.time()))});
  }
  return state;
}

}  // namespace rotgpe::testing
