#pragma once

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <rotgpe/space/state.hpp>
#include <rotgpe/space/sweeper.hpp>
#include <string>

namespace rotgpe {

/// Fractions of the mass above which a grid is too small or too coarse. A fraction p means relative errors
/// of up to about sqrt(p) in psi, so the defaults warn from a few times 1e-4 on.
struct HealthLimits {
  double edge_mass = 1e-5;
  double spectral_tail = 1e-7;
};

/// Whether a grid holds and resolves a state. Each fraction is that of the worst axis.
struct Health {
  double time = 0;
  double edge_mass = 0;      ///< the fraction of the mass in the outer tenth of the half-width
  double spectral_tail = 0;  ///< the fraction in the highest tenth of the wavenumbers
  int edge_axis = 0;
  int tail_axis = 0;
  HealthLimits limits{};

  [[nodiscard]] bool box_too_small() const { return edge_mass > limits.edge_mass; }
  [[nodiscard]] bool grid_too_coarse() const { return spectral_tail > limits.spectral_tail; }
  [[nodiscard]] bool ok() const { return !box_too_small() && !grid_too_coarse(); }

  /// What is wrong and what to do about it; empty if ok().
  [[nodiscard]] std::string advice() const {
    std::string advice;
    if (box_too_small()) {
      advice += detail::text("a fraction ", std::setprecision(2), edge_mass,
                             " of the mass is near the box's edge on axis ", edge_axis, " (limit ",
                             limits.edge_mass, "): use a larger box");
    }
    if (grid_too_coarse()) {
      advice +=
          detail::text(advice.empty() ? "" : "; ", "a fraction ", std::setprecision(2), spectral_tail,
                       " of the mass is near the highest wavenumber on axis ", tail_axis, " (limit ",
                       limits.spectral_tail, "): use more points, or shorter steps if that does not help");
    }
    return advice;
  }
};

namespace detail {

inline const HealthLimits& require_valid(const HealthLimits& limits) {
  require_non_negative("the limit edge_mass", limits.edge_mass);
  require_non_negative("the limit spectral_tail", limits.spectral_tail);
  return limits;
}

/// `sweeper` must be made for the state's components, and not be in the middle of a step.
template <int Dim, RealScalar Real>
Health measure_health(Sweeper<Dim, Real>& sweeper, const State<Dim, Real>& state, const HealthLimits& limits,
                      ThreadSums& sums) {
  enum { mass, edge, tail };
  Health health{.time = static_cast<double>(state.time()), .limits = limits};
  for (int l = 0; l < Dim; ++l) {
    const AxisTransform<Real>& transform = sweeper.transform(l);
    const Index n = transform.axis().points;
    if (n == 1 && Dim > 1) continue;
    const Index rim = divide_up(n, 20);
    // Fourier modes are highest in the middle of the list, sine modes at its end.
    const Index highest = divide_up(n, 10) | 1;
    const Index tail_start = transform.axis().basis == Basis::sine ? n - highest : n / 2 - highest / 2;
    sums.clear();
    sweeper.read(state.values().data(), l, [&](const Batch<Real>& batch) {
      long double* sum = sums.of(batch.thread);
      for (int c = 0; c < state.components(); ++c) {
        transform.forward(batch.lines(c), batch.scratch);
        sum[mass] += sum_of_squares(batch.lines(c), batch.count * n);
        for (Index i = 0; i < batch.count; ++i) {
          sum[edge] +=
              sum_of_squares(batch.line(c, i), rim) + sum_of_squares(batch.line(c, i) + n - rim, rim);
          sum[tail] +=
              transform.normalisation() * sum_of_squares(batch.scratch + i * n + tail_start, highest);
        }
      }
    });
    const std::span<long double> total = sums.total();
    state.grid().distribution().sum(total);
    if (!is_finite(total[mass])) throw NonFiniteError(health.time);
    if (total[mass] == 0) break;
    const auto keep_worst = [&](long double part, double& worst, int& axis) {
      if (part / total[mass] <= worst) return;
      worst = static_cast<double>(part / total[mass]);
      axis = l;
    };
    // Hard walls belong to the equation, unless they have turned with the grid.
    const bool wall = transform.axis().basis == Basis::sine && (state.angle() == 0 || l == 2);
    if (!wall) keep_worst(total[edge], health.edge_mass, health.edge_axis);
    keep_worst(total[tail], health.spectral_tail, health.tail_axis);
  }
  return health;
}

inline constexpr Index health_sums = 3;

}  // namespace detail

/// Costs one forward transform. Mass at a hard wall does not count, unless the wall has turned. A state that
/// is meant to fill a periodic box needs `edge_mass = 1` as its limit.
template <int Dim, RealScalar Real>
[[nodiscard]] Health health(const State<Dim, Real>& state, const HealthLimits& limits = {}) {
  detail::Sweeper<Dim, Real> sweeper(state.grid(), state.components());
  detail::ThreadSums sums(sweeper.threads(), detail::health_sums);
  return detail::measure_health(sweeper, state, detail::require_valid(limits), sums);
}

}  // namespace rotgpe
