#pragma once

#include <rotgpe/stationary/functional.hpp>

namespace rotgpe::detail {

/// How a state's mass is spread along one axis, in space and over the modes. Each list adds up to 1.
template <RealScalar Real>
struct Profile {
  Axis<Real> axis;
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
Profile<Real> profile_along(int l, Sweeper<Dim, Real>& sweeper, const State<Dim, Real>& state) {
  const AxisTransform<Real>& transform = sweeper.transform(l);
  const Index n = transform.axis().points;
  ThreadSums sums(sweeper.threads(), 2 * n);
  sweeper.read(state.values().data(), l, [&](const Batch<Real>& batch) {
    long double* sum = sums.of(batch.thread);
    for (int c = 0; c < state.components(); ++c) {
      transform.forward(batch.lines(c), batch.scratch);
      for (Index j = 0; j < n; ++j) {
        Time<Real> at_point = 0;
        Time<Real> in_mode = 0;
        for (Index i = 0; i < batch.count; ++i) {
          at_point += squared_modulus(batch.line(c, i)[j]);
          in_mode += squared_modulus(batch.scratch[i * n + j]);
        }
        sum[j] += at_point;
        sum[n + j] += transform.weight(j) * in_mode;
      }
    }
  });
  const std::span<long double> total = sums.total();
  state.grid().distribution().sum(total);
  const long double mass = std::accumulate(total.begin(), total.begin() + n, 0.0L);
  for (long double& sum : total) sum /= mass;
  return {transform.axis(), {total.begin(), total.begin() + n}, {total.begin() + n, total.end()}};
}

/// The least size from `points` on whose factors FFTW is fast for.
inline Index smooth_size(Index points) {
  for (Index size = round_up(std::max<Index>(points, 16), 4);; size += 4) {
    Index rest = size;
    for (const Index factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return size;
  }
}

/// A grid just good enough to rank states like this one by their energy; its own if that saves little.
template <int Dim, RealScalar Real>
Grid<Dim, Real> coarse_grid_for(Functional<Dim, Real>& functional, const State<Dim, Real>& state) {
  constexpr long double lost_outside = 1e-7L;
  constexpr long double lost_above = 1e-6L;
  constexpr long double notch = 0.02L;
  const Grid<Dim, Real>& grid = state.grid();
  auto points = grid.points();
  auto half_widths = grid.half_widths();
  for (int l = 0; l < Dim; ++l) {
    const Profile<Real> profile = profile_along(l, functional.sweeper(), state);
    long double width = 1;
    long double band = 1;
    // A long-range kernel may need the empty space.
    while (!functional.is_nonlocal() && width > 2 * notch && profile.outside(width - notch) < lost_outside)
      width -= notch;
    while (band > 2 * notch && profile.above(band - notch) < lost_above) band -= notch;
    width = std::min(1.0L, 1.05L * width);  // for states with more vortices
    const Index fewer = smooth_size(std::llround(width * band * static_cast<long double>(points[slot(l)])));
    if (fewer >= points[slot(l)]) continue;
    points[slot(l)] = fewer;
    half_widths[slot(l)] *= static_cast<Real>(width);
  }
  const Grid<Dim, Real> coarse = grid.resized(points, half_widths);
  return 5 * coarse.size() <= 4 * grid.size() ? coarse : grid;
}

}  // namespace rotgpe::detail
