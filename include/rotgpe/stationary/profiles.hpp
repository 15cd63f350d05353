#pragma once

#include <rotgpe/stationary/functional.hpp>
#include <rotgpe/stationary/standing.hpp>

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

/// One for each component that is to be judged by itself, and where mass is exchanged one for the whole.
template <int Dim, RealScalar Real>
std::vector<Profile<Real>> profiles_along(int l, Functional<Dim, Real>& functional,
                                          const State<Dim, Real>& state,
                                          const Standing<Time<Real>>& standing) {
  Sweeper<Dim, Real>& sweeper = functional.sweeper();
  const AxisTransform<Real>& transform = sweeper.transform(l);
  const Index n = transform.axis().points;
  const int components = state.components();
  ThreadSums sums(sweeper.threads(), 2 * n * components);
  sweeper.read(state.values().data(), l, [&](const Batch<Real>& batch) {
    for (int c = 0; c < components; ++c) {
      long double* sum = sums.of(batch.thread) + 2 * n * c;
      transform.forward(batch.lines(c), batch.scratch);
      for (Index j = 0; j < n; ++j) {
        Time<Real> at_point = 0;
        Time<Real> in_mode = 0;
        for (Index i = 0; i < batch.count; ++i) {
          at_point += squared_modulus(widened(batch.line(c, i)[j]));
          in_mode += squared_modulus(widened(batch.scratch[i * n + j]));
        }
        sum[j] += at_point;
        sum[n + j] += transform.weight(j) * in_mode;
      }
    }
  });
  const std::span<long double> total = sums.total();
  state.grid().distribution().sum(total);
  std::vector<Profile<Real>> profiles;
  const auto add = [&](std::optional<int> component) {
    std::vector<long double> shares(slot(2 * n));
    for (Index k = 0; k < 2 * n * components; ++k) {
      if (!component || k / (2 * n) == *component) shares[slot(k % (2 * n))] += total[slot(k)];
    }
    const auto middle = shares.begin() + n;
    const long double mass = std::accumulate(shares.begin(), middle, 0.0L);
    for (long double& share : shares) share /= mass;
    profiles.push_back({transform.axis(), component, {shares.begin(), middle}, {middle, shares.end()}});
  };
  if (components == 1 || functional.exchanges_mass()) add(std::nullopt);
  for (int c = 0; components > 1 && c < components; ++c) {
    if (standing.of(c).is_populated) add(c);
  }
  return profiles;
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
Grid<Dim, Real> coarse_grid_for(Functional<Dim, Real>& functional, const State<Dim, Real>& state,
                                const Standing<Time<Real>>& standing) {
  constexpr long double lost_outside = 1e-7L;
  constexpr long double lost_above = 1e-6L;
  constexpr long double notch = 0.02L;
  const Grid<Dim, Real>& grid = state.grid();
  auto points = grid.points();
  auto half_widths = grid.half_widths();
  for (int l = 0; l < Dim; ++l) {
    long double width = 0;
    long double band = 0;
    for (const Profile<Real>& profile : profiles_along(l, functional, state, standing)) {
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
    const Index fewer = smooth_size(std::llround(width * band * static_cast<long double>(points[slot(l)])));
    if (fewer >= points[slot(l)]) continue;
    points[slot(l)] = fewer;
    half_widths[slot(l)] *= static_cast<Real>(width);
  }
  const Grid<Dim, Real> coarse = grid.resized(points, half_widths);
  return 5 * coarse.size() <= 4 * grid.size() ? coarse : grid;
}

}  // namespace rotgpe::detail
