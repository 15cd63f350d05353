#pragma once

#include <rotgpe/analysis/marginals.hpp>
#include <rotgpe/stationary/diagnostics.hpp>
#include <rotgpe/stationary/functional.hpp>

namespace rotgpe::detail {

/// How a state's mass is spread along one axis, in space and over the modes. Each list adds up to 1.
template <RealScalar Real>
struct Profile {
  Axis<Real> axis;
  std::optional<int> component;  ///< empty for the whole state
  std::vector<long double> at_point;
  std::vector<long double> in_mode;

  /// The fraction of the mass at or beyond this share of the half-width, and at least in the outermost cells.
  [[nodiscard]] long double outside(long double share) const {
    const auto inside = static_cast<Index>(share * static_cast<long double>(axis.points));
    const Index rim = divide_up(axis.points - inside, 2);
    return std::accumulate(at_point.begin(), at_point.begin() + rim, 0.0L) +
           std::accumulate(at_point.end() - rim, at_point.end(), 0.0L);
  }

  /// The fraction at or above this share of the highest wavenumber.
  [[nodiscard]] long double above(long double share) const {
    long double sum = 0;
    for (Index j = 0; j < axis.points; ++j) {
      if (std::abs(axis.wavenumber(j)) >= share * axis.highest_wavenumber()) sum += in_mode[slot(j)];
    }
    return sum;
  }
};

template <int Dim, RealScalar Real>
Marginals<Dim, Real> marginals_of(Functional<Dim, Real>& functional, const State<Dim, Real>& state) {
  Marginals<Dim, Real> marginals(functional.sweeper(), state.components());
  marginals.measure(functional.sweeper(), state.values().data());
  return marginals;
}

/// One for each component that is to be judged by itself, and where mass is exchanged one for the whole.
template <int Dim, RealScalar Real>
std::vector<Profile<Real>> profiles_along(int l, const Marginals<Dim, Real>& marginals, bool exchanges_mass,
                                          const Diagnostics<Time<Real>>& diagnostics) {
  const int components = marginals.components();
  const Axis<Real> axis = marginals.grid().axis(l);
  std::vector<Profile<Real>> profiles;
  const auto add = [&](std::optional<int> component) {
    const std::vector<long double> zeros(slot(axis.points));
    Profile<Real> profile{axis, component, zeros, zeros};
    const int first = component.value_or(0);
    const int last = component.value_or(components - 1);
    long double mass = 0;
    for (int c = first; c <= last; ++c) mass += marginals.mass(c);
    for (int c = first; c <= last; ++c) {
      const Marginal<Real> marginal = marginals.along(l, c);
      for (std::size_t j = 0; j < zeros.size(); ++j) {
        profile.at_point[j] += marginal.at_point[j] / mass;
        profile.in_mode[j] += marginal.in_mode[j] / mass;
      }
    }
    profiles.push_back(std::move(profile));
  };
  if (components == 1 || exchanges_mass) add(std::nullopt);
  for (int c = 0; components > 1 && c < components; ++c) {
    if (diagnostics.of(c).is_populated) add(c);
  }
  return profiles;
}

/// A grid just good enough to rank states like this one by their energy; its own if that saves little.
template <int Dim, RealScalar Real>
Grid<Dim, Real> coarse_grid_for(Functional<Dim, Real>& functional, const State<Dim, Real>& state,
                                const Diagnostics<Time<Real>>& diagnostics) {
  constexpr long double lost_outside = 1e-7L;
  constexpr long double lost_above = 1e-6L;
  constexpr Index fewest_points = 16;
  constexpr long double notch = 0.02L;
  const Grid<Dim, Real>& grid = state.grid();
  auto points = grid.points();
  auto half_widths = grid.half_widths();
  const auto marginals = marginals_of(functional, state);
  for (int l = 0; l < Dim; ++l) {
    long double width = 0;
    long double band = 0;
    for (const Profile<Real>& profile :
         profiles_along(l, marginals, functional.exchanges_mass(), diagnostics)) {
      long double share = 1;
      // A long-range kernel may need the empty space.
      while (!functional.is_nonlocal() && share > 2 * notch && profile.outside(share - notch) < lost_outside)
        share -= notch;
      width = std::max(width, share);
      share = 1;
      while (share > 2 * notch && profile.above(share - notch) < lost_above) share -= notch;
      band = std::max(band, share);
    }
    width = std::min(1.0L, 1.05L * width);  // for states with more vortices
    const Index needed = std::llround(width * band * static_cast<long double>(points[slot(l)]));
    const Index fewer = fast_length(std::max(needed, fewest_points), 4, 5);
    if (fewer >= points[slot(l)]) continue;
    points[slot(l)] = fewer;
    half_widths[slot(l)] *= static_cast<Real>(width);
  }
  const Grid<Dim, Real> coarse = grid.resized(points, half_widths);
  return 5 * coarse.size() <= 4 * grid.size() ? coarse : grid;
}

}  // namespace rotgpe::detail
