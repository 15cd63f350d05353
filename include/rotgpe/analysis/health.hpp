#pragma once

#include <iomanip>
#include <rotgpe/analysis/marginals.hpp>
#include <rotgpe/engine/thermal_cloud.hpp>
#include <rotgpe/space/state.hpp>
#include <string>

namespace rotgpe {

/// Fractions of the mass above which a grid is too small or too coarse. A fraction p means relative errors
/// of up to about sqrt(p) in psi, so the defaults warn from a few times 1e-4 on.
struct HealthLimits {
  double edge_mass = 1e-5;
  double spectral_tail = 1e-7;  ///< also the limit of Health::aliasing
};

/// Whether a grid holds and resolves a state. Each fraction is that of the worst axis and the worst
/// component, relative to that component's own mass.
struct Health {
  double time = 0;
  double edge_mass = 0;      ///< the fraction of the mass in the outer tenth of the half-width
  double spectral_tail = 0;  ///< the fraction in the highest tenth of the wavenumbers
  int edge_axis = 0;
  int tail_axis = 0;
  HealthLimits limits{};
  double aliasing = 0;  ///< the fraction that (V + f) psi would scatter from beyond the highest wavenumber
  int aliasing_axis = 0;
  int edge_component = 0;
  int tail_component = 0;
  int components = 1;
  double unstable_step = 0;   ///< the length of the steps, if they are why a limit is crossed
  double stable_step = 0;     ///< a length that is stable, if they are or may be
  double cutoff = 0;          ///< of a thermal equation
  double largest_cutoff = 0;  ///< that the grid takes without aliasing, if the cutoff is beyond it

  [[nodiscard]] bool box_too_small() const { return edge_mass > limits.edge_mass; }
  [[nodiscard]] bool is_aliased() const { return aliasing > limits.spectral_tail; }
  [[nodiscard]] bool cutoff_aliases() const { return largest_cutoff > 0; }
  [[nodiscard]] bool grid_too_coarse() const { return has_tail() || is_aliased() || cutoff_aliases(); }
  [[nodiscard]] bool step_too_long() const { return unstable_step > 0; }
  [[nodiscard]] bool ok() const { return !box_too_small() && !grid_too_coarse(); }

  /// What is wrong and what to do about it; empty if ok().
  [[nodiscard]] std::string advice() const {
    std::string advice;
    const auto add = [&](const auto&... parts) {
      advice += detail::text(advice.empty() ? "" : "; ", std::setprecision(2), parts...);
    };
    if (step_too_long()) {
      add("steps of ", unstable_step, " are unstable for this equation on this grid: use steps of at most ",
          stable_step, ", and then check again");
    }
    if (is_aliased() && aliasing > spectral_tail && !step_too_long()) {
      add("the potential or the density has structure that the grid does not resolve on axis ", aliasing_axis,
          ", enough to scatter a fraction ", aliasing, " of the mass (limit ", limits.spectral_tail,
          "): use more points");
    }
    if (cutoff_aliases()) {
      add(std::setprecision(4), "the cutoff ", cutoff, " aliases: use more points, or a cutoff of at most ",
          largest_cutoff);
    }
    if (box_too_small()) {
      add("a fraction ", edge_mass, " of ", mass_of(edge_component), " is near the box's edge on axis ",
          edge_axis, " (limit ", limits.edge_mass, step_too_long() ? ")" : "): use a larger box");
    }
    if (has_tail()) {
      add("a fraction ", spectral_tail, " of ", mass_of(tail_component),
          " is near the highest wavenumber on axis ", tail_axis, " (limit ", limits.spectral_tail,
          step_too_long() ? ")" : "): use more points");
    }
    if (stable_step > 0 && !step_too_long()) add("if that does not help, use steps of at most ", stable_step);
    return advice;
  }

 private:
  [[nodiscard]] bool has_tail() const { return spectral_tail > limits.spectral_tail; }

  [[nodiscard]] std::string mass_of(int component) const {
    return components == 1 ? "the mass" : detail::text("the mass of component ", component);
  }
};

namespace detail {

inline const HealthLimits& require_valid(const HealthLimits& limits) {
  require_non_negative("the limit edge_mass", limits.edge_mass);
  require_non_negative("the limit spectral_tail", limits.spectral_tail);
  return limits;
}

/// Raises each fraction of `worst` to that of `now`.
inline void keep_worst(Health& worst, const Health& now) {
  if (now.edge_mass > worst.edge_mass) {
    worst.edge_mass = now.edge_mass;
    worst.edge_axis = now.edge_axis;
    worst.edge_component = now.edge_component;
  }
  if (now.spectral_tail > worst.spectral_tail) {
    worst.spectral_tail = now.spectral_tail;
    worst.tail_axis = now.tail_axis;
    worst.tail_component = now.tail_component;
  }
  if (now.aliasing > worst.aliasing) {
    worst.aliasing = now.aliasing;
    worst.aliasing_axis = now.aliasing_axis;
  }
  if (now.cutoff > 0) {
    worst.cutoff = now.cutoff;
    worst.largest_cutoff = std::max(worst.largest_cutoff, now.largest_cutoff);
  }
}

/// Hard walls belong to the equation, unless they turn with the grid.
template <RealScalar Real>
bool is_wall(const Axis<Real>& axis, int l, bool turned) {
  return axis.basis == Basis::sine && (!turned || l == 2);
}

/// `part` over the component's mass, or 0 if it may be round-off.
template <int Dim, RealScalar Real>
double fraction_of(const Marginals<Dim, Real>& marginals, int component, Time<Real> part) {
  if (marginals.is_empty(component) || part <= marginals.round_off(component)) return 0;
  return static_cast<double>(std::min<Time<Real>>(part / marginals.full_mass(component), 1));
}

/// Of a thermal field, only the mass at the edge counts that heat does not explain, and the cutoff stands in
/// for the spectrum.
template <int Dim, RealScalar Real>
Health health_of(const Marginals<Dim, Real>& marginals, const Clock<Time<Real>>& clock,
                 const HealthLimits& limits, const ThermalCloud* cloud = nullptr) {
  Health worst{
      .time = static_cast<double>(clock.time), .limits = limits, .components = marginals.components()};
  if (cloud) keep_worst(worst, {.cutoff = cloud->cutoff, .largest_cutoff = cloud->largest_cutoff});
  for (int c = 0; c < marginals.components(); ++c) {
    if (!is_finite(marginals.mass(c))) throw NonFiniteError(worst.time);
    for (int l = 0; l < Dim; ++l) {
      const Marginal<Real> marginal = marginals.along(l, c);
      const Index n = marginal.axis.points;
      if (n == 1 && Dim > 1) continue;
      const auto edge =
          is_wall(marginal.axis, l, clock.angle != 0) ? 0 : marginal.in_outermost(divide_up(n, 20));
      const auto heat = static_cast<Time<Real>>(cloud ? cloud->at_edges[slot(Index{c} * Dim + l)] : 0);
      const auto tail = cloud ? 0 : marginal.in_highest(divide_up(n, 10) | 1);
      keep_worst(worst, {.edge_mass = fraction_of(marginals, c, edge - heat),
                         .spectral_tail = fraction_of(marginals, c, tail),
                         .edge_axis = l,
                         .tail_axis = l,
                         .edge_component = c,
                         .tail_component = c});
    }
  }
  return worst;
}

}  // namespace detail

/// Costs one forward transform. Mass at a hard wall does not count, unless the wall has turned. A state that
/// is meant to fill a periodic box needs `edge_mass = 1` as its limit.
template <int Dim, RealScalar Real>
[[nodiscard]] Health health(const State<Dim, Real>& state, const HealthLimits& limits = {}) {
  detail::Sweeper<Dim, Real> sweeper(state.grid(), state.components());
  detail::Marginals<Dim, Real> marginals(sweeper, state.components());
  marginals.measure(sweeper, state.values().data());
  return detail::health_of(marginals, state.clock(), detail::require_valid(limits));
}

}  // namespace rotgpe
