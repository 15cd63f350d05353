#pragma once

// The paper's test equation on [-10, 10)^d, as the speed benchmarks run it.

#include <cmath>
#include <memory>
#include <rotgpe/rotgpe.hpp>

#include "timing.hpp"

namespace benchmark {

using rotgpe::Index;

inline constexpr double half_width = 10;
inline constexpr double theta = 10;
inline constexpr double step_length = 1.0 / 32;
inline constexpr std::array frequencies{0.8, 1.2, 1.0};
inline constexpr std::array initial_widths{1.1, 0.9, 1.0};

template <int Dim, class Value>
auto everywhere(Value value) {
  std::array<Value, std::size_t{Dim}> all{};
  all.fill(value);
  return all;
}

template <int Dim, class Real = double>
rotgpe::Grid<Dim, Real> cube(Index points) {
  return {everywhere<Dim>(points), everywhere<Dim>(static_cast<Real>(half_width))};
}

template <int Dim>
auto trap() {
  auto first = everywhere<Dim>(0.0);
  std::copy_n(frequencies.begin(), Dim, first.begin());
  return rotgpe::RotatingQuadraticPotential<Dim>(first, rotgpe::Rotation(0.5));
}

template <int Dim>
auto test_equation() {
  return rotgpe::Equation(rotgpe::Laplacian<Dim>{}, trap<Dim>(), rotgpe::CubicNonlinearity(theta));
}

template <int Dim, class Real>
rotgpe::State<Dim, Real> initial_state(const rotgpe::Grid<Dim, Real>& grid, int components = 1) {
  const rotgpe::Point<Dim> widths(initial_widths.data());
  rotgpe::State one(grid, 0.0, [&](const auto& x) {
    return std::exp(-x.template cast<double>().cwiseProduct(widths).squaredNorm() / 2);
  });
  if (components == 1) return one;
  rotgpe::State mixture(grid, one.clock(), components);
  for (int c = 0; c < components; ++c) mixture.values(c) = one.values();
  return mixture;
}

/// Repetitions of `cost` units that fill about 30 ms, and at least `least`.
inline Index repetitions(Index cost, Index least = 1) { return std::max<Index>(least, 4'000'000 / cost); }

/// Solver::advance with default settings on measured plans, per point and stage. Health checks are left out:
/// a short call would be charged for the one at its end.
template <int Dim, class Real, class Equation, class Observer = rotgpe::detail::NoObserver>
Contestant solver_stages(std::string name, const rotgpe::Grid<Dim, Real>& grid, const Equation& equation,
                         int threads = 1, Index least_steps = 2, Observer observer = {}) {
  using Solver = rotgpe::Solver<Equation, Real>;
  const auto state = std::make_shared<rotgpe::State<Dim, Real>>(initial_state(grid, equation.components()));
  const auto solver = std::make_shared<Solver>(
      grid, equation,
      rotgpe::SolverOptions{
          .threads = threads, .planning = rotgpe::Planning::measure, .check_health = false});
  // The drifts at the ends of Prk6's steps merge.
  const Index per_step =
      (Solver::transforms_per_step / 2 - (Equation::properties.phase_only ? 0 : 1)) * grid.size();
  const Index steps = repetitions(per_step, least_steps);
  return {std::move(name), static_cast<double>(steps * per_step), [=] {
            solver->advance(*state, state->time() + static_cast<double>(steps) * step_length,
                            rotgpe::Steps{steps}, observer);
          }};
}

}  // namespace benchmark
