#pragma once

// Planes of a state, which are small enough for every process to hold whole.

#include <optional>
#include <rotgpe/analysis/fields.hpp>
#include <rotgpe/analysis/value_at.hpp>
#include <vector>

namespace rotgpe::detail {

/// The two axes that remain when one looks along `normal`, which is 2 for a 2D state.
inline std::array<int, 2> axes_across(int normal) { return {normal == 0 ? 1 : 0, normal == 2 ? 1 : 2}; }

template <int Dim, RealScalar Real>
Grid<2, Real> plane_grid(const Grid<Dim, Real>& grid, int normal) {
  const Axis<Real> a = grid.axis(axes_across(normal)[0]);
  const Axis<Real> b = grid.axis(axes_across(normal)[1]);
  return {{a.points, b.points}, {a.half_width, b.half_width}, std::array{a.basis, b.basis}};
}

template <RealScalar Real>
Grid<2, Real> twice_as_fine(const Grid<2, Real>& grid) {
  return grid.resized({2 * grid.points()[0], 2 * grid.points()[1]}, grid.half_widths());
}

/// The sum over j of weights[j] times layer `first + j` along `normal`, as a one-process state with the same
/// clock. A 2D state is its own only layer. Collective.
template <int Dim, RealScalar Real>
State<2, Real> gather_plane(const State<Dim, Real>& state, int component, int normal = 2, Index first = 0,
                            const std::vector<Time<Real>>& weights = {1}) {
  const Grid<Dim, Real>& grid = state.grid();
  const Grid<2, Real> across = plane_grid(grid, normal);
  std::array<Slab, 3> block{grid.slab(), {0, grid.points()[1]}, {0, Dim == 3 ? grid.points().back() : 1}};
  const std::array<Index, 3> strides{block[1].count * block[2].count, block[2].count, 1};
  const std::complex<Real>* values = state.values(component).data();
  const Slab layers = block[slot(normal)];
  const Index begin = std::max(first, layers.start);
  const Index end = std::min(first + std::ssize(weights), layers.start + layers.count);
  const std::size_t a = slot(axes_across(normal)[0]);
  const std::size_t b = slot(axes_across(normal)[1]);

  Buffer<long double> parts;
  std::optional<State<2, Real>> plane;
  grid.distribution().collectively([&] {
    parts = Buffer<long double>(2 * across.size());
    plane.emplace(across, state.clock());
  });
  for (Index i = 0; i < block[a].count; ++i) {
    for (Index j = 0; j < block[b].count; ++j) {
      std::complex<Time<Real>> sum = 0;
      for (Index k = begin; k < end; ++k) {
        const Index offset = i * strides[a] + j * strides[b] + (k - layers.start) * strides[slot(normal)];
        sum += weights[slot(k - first)] * std::complex<Time<Real>>(values[offset]);
      }
      const Index point = (block[a].start + i) * block[b].count + j;
      parts[2 * point] = sum.real();
      parts[2 * point + 1] = sum.imag();
    }
  }
  grid.distribution().sum({parts.data(), slot(parts.size())});
  auto out = plane->values();
  for (Index i = 0; i < out.size(); ++i) {
    out[i] = {static_cast<Real>(parts[2 * i]), static_cast<Real>(parts[2 * i + 1])};
  }
  if (find_non_finite(out.data(), out.size()) < out.size()) {
    reject("the state holds values that are not finite at t = ", state.time(), ", but must be finite");
  }
  return std::move(*plane);
}

/// The plane where the grid's coordinate `normal` is `position`, by spectral interpolation. Collective.
template <RealScalar Real>
State<2, Real> gather_slice(const State<3, Real>& state, int component, int normal, long double position) {
  const Axis<Real> axis = state.grid().axis(normal);
  if (!is_finite(position) || !is_inside(axis, position)) {
    reject("the slice is at ", position, ", but must be from ", -axis.half_width, " to ", axis.half_width);
  }
  return gather_plane(state, component, normal, 0, interpolation_weights(axis, position));
}

/// A grid in the original coordinates that holds and resolves all of a turned state. At an eighth of a turn a
/// square box needs four times its points, and a long one more.
template <int Dim, RealScalar Real>
Grid<Dim, Real> enclosing_grid(const State<Dim, Real>& state) requires(Dim > 1) {
  const Grid<Dim, Real>& grid = state.grid();
  const SquareMatrix<2, Time<Real>> reach = rotation_matrix<2>(state.angle()).cwiseAbs();
  auto points = grid.points();
  auto half_widths = grid.half_widths();
  for (int l = 0; l < 2; ++l) {
    const auto half_width = reach(l, 0) * grid.axis(0).half_width + reach(l, 1) * grid.axis(1).half_width;
    const auto per_length = reach(l, 0) / grid.axis(0).spacing() + reach(l, 1) / grid.axis(1).spacing();
    half_widths[slot(l)] = static_cast<Real>(half_width);
    points[slot(l)] = std::lround(2 * half_width * per_length);
  }
  auto bases = grid.bases();
  if (reach(0, 1) > reach(0, 0)) std::swap(bases[0], bases[1]);
  return grid.resized(points, half_widths, bases);
}

/// A sum of squares of series, at the points of `window` in the original coordinates. Between walls it is a
/// cosine series that vanishes at both, and so the lowest mode times a sine series.
template <RealScalar Real>
RealField<Real> resample_density(State<2, Real> density, const Grid<2, Real>& window) {
  const Grid<2, Real>& box = density.grid();
  const auto lowest_mode = [&](const Point<2, Real>& xi) {
    Real product = 1;
    for (int l = 0; l < 2; ++l) {
      if (box.axis(l).basis == Basis::sine) product *= std::cos(box.axis(l).wavenumber(0) * xi[l]);
    }
    return product;
  };
  for_each_point(box, [&](Index i, const Point<2, Real>& xi) { density.values()[i] /= lowest_mode(xi); });
  RealField<Real> result = resample(density, window).values().real();
  const SquareMatrix<2, Real> back = rotation_matrix<2>(-density.angle()).template cast<Real>();
  for_each_point(window, [&](Index i, const Point<2, Real>& x) { result[i] *= lowest_mode(back * x); });
  return result;
}

inline double require_fraction(std::string_view name, double value) {
  if (!is_finite(value) || value <= 0 || value >= 1) {
    reject(name, " is ", value, ", but must be above 0 and below 1");
  }
  return value;
}

}  // namespace rotgpe::detail
