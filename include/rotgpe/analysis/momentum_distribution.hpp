#pragma once

#include <algorithm>
#include <optional>
#include <rotgpe/analysis/fields.hpp>
#include <rotgpe/space/modes.hpp>

namespace rotgpe {

/// What momentum_distribution() returns.
template <int Dim, RealScalar Real = double>
struct MomentumDistribution {
  Grid<Dim, Real> grid;     ///< of wavevectors: entry j belongs to k = grid.lagrangian_point(j)
  RealField<Real> density;  ///< n(k), whose integral over k is the mass
};

namespace detail {

/// An interpolant shares the highest of an even number of modes between both signs. In k, that mode is the
/// first point in x, and half of it would go to the far edge: right for a periodic axis, but not for walls.
/// So those get an empty point at each end.
template <int Dim, RealScalar Real>
Grid<Dim, Real> with_margins_at_walls(const Grid<Dim, Real>& grid) {
  auto points = grid.points();
  auto half_widths = grid.half_widths();
  for (int l = 0; l < Dim; ++l) {
    if (grid.axis(l).basis == Basis::fourier || grid.axis(l).points % 2 == 1) continue;
    points[slot(l)] += 2;
    half_widths[slot(l)] += grid.axis(l).spacing();
  }
  return grid.resized(points, half_widths);
}

/// The sum of psi exp(-i k xi) over the points is, up to a phase, a trigonometric polynomial in k whose
/// period ends at the highest wavenumbers. So it is a periodic state in k, and k turns as x does: resample()
/// evaluates it anywhere.
template <int Dim, RealScalar Real>
State<Dim, Real> fourier_transform_of(const State<Dim, Real>& state, int component) {
  const State<Dim, Real> psi = regrid(component_of(state, component), with_margins_at_walls(state.grid()));
  typename Grid<Dim, Real>::Lengths highest{};
  for (int l = 0; l < Dim; ++l) highest[slot(l)] = state.grid().axis(l).highest_wavenumber();
  State<Dim, Real> transform(psi.grid().resized(psi.grid().points(), highest, {}), state.clock());
  std::copy_n(psi.values().data(), psi.values().size(), transform.values().data());
  Sweeper<Dim, Real> sweeper(transform.grid(), 1);
  for (int l = 0; l < Dim; ++l) {
    const Real scale = psi.grid().axis(l).half_width * std::sqrt(2 / pi_v<Real>);  // 2 L / sqrt(2 pi)
    sweeper.update(transform.values().data(), l, [&](const Batch<Real>& batch) {
      for (Index i = 0; i < batch.count; ++i) {
        // The signs start k at its lowest value, and the rotation makes the middle point the origin of x.
        std::complex<Real>* line = batch.line(0, i);
        for (Index j = 0; j < batch.length; ++j) line[j] *= j % 2 == 0 ? scale : -scale;
        std::rotate(line, line + batch.length / 2, line + batch.length);
      }
      transform_lines<Dim, Real>({sweeper, l, batch}, 1, Transform::forward);
    });
  }
  return transform;
}

/// Multiples of pi / L up to the highest wavenumbers. Once the state has turned, either of the first two
/// axes may need the range and the resolution of the other.
template <int Dim, RealScalar Real>
Grid<Dim, Real> wavevector_grid(const State<Dim, Real>& state) {
  constexpr Real slack = 1 - 4 * std::numeric_limits<Real>::epsilon();  // round-off must not add a point
  auto points = state.grid().points();
  auto highest = state.grid().half_widths();
  for (int l = 0; l < Dim; ++l) {
    Axis<Real> axis = state.grid().axis(l);
    if (l < 2 && state.angle() != 0) {
      const Axis<Real> other = state.grid().axis(1 - l);
      const Real spacing = std::min(axis.spacing(), other.spacing());
      axis.half_width = std::max(axis.half_width, other.half_width);
      axis.points = std::lround(std::ceil(slack * 2 * axis.half_width / spacing));
    }
    points[slot(l)] = axis.points = round_up(axis.points, 2);  // so that k = 0 is a point
    highest[slot(l)] = axis.highest_wavenumber();
  }
  return state.grid().resized(points, highest, {});
}

}  // namespace detail

/// n(k) = |integral of psi(x) exp(-i k x) dx|^2 / (2 pi)^Dim at the points of `wavevectors`, with k along the
/// axes of the original coordinates; of one component, or by default the total. The integral is a sum over
/// the grid's points, and n is 0 beyond the grid's highest wavenumbers. Costs O(N log N) at any angle.
template <int Dim, RealScalar Real>
[[nodiscard]] MomentumDistribution<Dim, Real> momentum_distribution(const State<Dim, Real>& state,
                                                                    const Grid<Dim, Real>& wavevectors,
                                                                    std::optional<int> component = {}) {
  MomentumDistribution<Dim, Real> result{wavevectors, {}};
  const auto& processes = state.grid().distribution();
  processes.require_same("component", component.value_or(-1));
  processes.collectively([&] {
    detail::require_finite_field("the state", state.values().data(), state.grid(), state.components());
    result.density.setZero(wavevectors.local_size());
  });
  for (const int c : detail::chosen_components(state, component)) {
    const State<Dim, Real> transform = resample(detail::fourier_transform_of(state, c), wavevectors);
    const std::complex<Real>* amplitude = transform.values().data();
    for (Index i = 0; i < result.density.size(); ++i)
      result.density[i] += detail::squared_modulus(amplitude[i]);
  }
  return result;
}

/// The same at the multiples of pi / L, up to the grid's highest wavenumbers.
template <int Dim, RealScalar Real>
[[nodiscard]] MomentumDistribution<Dim, Real> momentum_distribution(const State<Dim, Real>& state,
                                                                    std::optional<int> component = {}) {
  return momentum_distribution(state, detail::wavevector_grid(state), component);
}

}  // namespace rotgpe
