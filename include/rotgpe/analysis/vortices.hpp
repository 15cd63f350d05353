#pragma once

#include <algorithm>
#include <limits>
#include <rotgpe/analysis/marginals.hpp>
#include <rotgpe/analysis/plane.hpp>
#include <rotgpe/analysis/zero_search.hpp>
#include <rotgpe/core/sort.hpp>
#include <vector>

namespace rotgpe {

template <RealScalar Real = double>
struct Vortex {
  Point<2, Real> position = Point<2, Real>::Zero();  ///< in the original coordinates
  int charge = 0;  ///< turns of the phase on an anticlockwise loop: +1 for x_1 + i x_2
};

struct VortexOptions {
  /// A vortex counts only if a loop around it stays above this fraction of the component's peak density.
  double density_threshold = 1e-4;
  int component = 0;  ///< one that holds only the others' round-off has no vortices
};

namespace detail {

/// The largest |psi| of a component at the grid's points, or 0 if that may be the others' round-off.
/// Collective.
template <int Dim, RealScalar Real>
long double peak_amplitude(const State<Dim, Real>& state, int component) {
  const auto peak_density = [&](int c) {
    long double peak = 0;
    for (const std::complex<Real> value : state.values(c))
      peak = std::max(peak, squared_modulus(std::complex<long double>(value)));
    return peak;
  };
  std::array<long double, 2> peaks{peak_density(component), 0};
  auto& [own, of_others] = peaks;
  for (int c = 0; c < state.components(); ++c) {
    if (c != component) of_others = std::max(of_others, peak_density(c));
  }
  state.grid().distribution().maximum(peaks);
  return own > round_off_share<Real>() * of_others ? std::sqrt(own) : 0;
}

template <RealScalar Real>
std::vector<Vortex<Real>> vortices_of_plane(State<2, Real> plane, long double peak, double threshold) {
  // What a few transforms leave of an exact zero. The search itself runs in double.
  constexpr double round_off =
      16 * std::numeric_limits<std::conditional_t<std::same_as<Real, float>, float, double>>::epsilon();
  const double level = std::sqrt(require_fraction("density_threshold", threshold));
  if (peak == 0) return {};
  for (std::complex<Real>& value : plane.values()) {
    value = static_cast<std::complex<Real>>(std::complex<long double>(value) / peak);
  }
  const PlaneSpline spline(plane);
  std::vector<Vortex<Real>> vortices;
  for (const auto& zero : ZeroSearch(spline, level, round_off).run()) {
    Point<2, Time<Real>> xi;
    for (int l = 0; l < 2; ++l) {
      const Axis<Real> axis = plane.grid().axis(l);
      xi[l] = axis.half_width * std::remainder(zero.place[slot(l)] / static_cast<double>(axis.points) - 1, 2);
    }
    vortices.push_back({(rotation_matrix<2>(plane.angle()) * xi).template cast<Real>(), zero.charge});
  }
  sort_by(vortices,
          [](const Vortex<Real>& vortex) { return std::hypot(vortex.position[0], vortex.position[1]); });
  return vortices;
}

}  // namespace detail

/// The zeros of psi's spectral interpolant around which the phase winds, from the axis outwards. Zeros that
/// no density above the threshold separates count as one with the sum of their charges, if they have both
/// signs or lie within half a grid spacing. Costs O(N log N).
template <RealScalar Real>
[[nodiscard]] std::vector<Vortex<Real>> find_vortices(const State<2, Real>& state,
                                                      const VortexOptions& options = {}) {
  std::vector<Vortex<Real>> vortices;
  state.grid().distribution().collectively([&] {
    const long double peak = detail::peak_amplitude(state, options.component);
    vortices = detail::vortices_of_plane(detail::gather_plane(state, options.component), peak,
                                         options.density_threshold);
  });
  return vortices;
}

/// Where vortex lines cross the plane x_3 = `height`, which need not be one of the grid's. Above and below
/// the cloud a plane is all outskirts, so the threshold refers to the whole state's peak.
template <RealScalar Real>
[[nodiscard]] std::vector<Vortex<Real>> find_vortices(const State<3, Real>& state, detail::Given<Real> height,
                                                      const VortexOptions& options = {}) {
  std::vector<Vortex<Real>> vortices;
  state.grid().distribution().collectively([&] {
    const long double peak = detail::peak_amplitude(state, options.component);
    vortices = detail::vortices_of_plane(detail::gather_slice(state, options.component, 2, height), peak,
                                         options.density_threshold);
  });
  return vortices;
}

}  // namespace rotgpe
