#pragma once

#include <array>
#include <cmath>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/space/state.hpp>
#include <vector>

namespace rotgpe {
namespace detail {

/// The trigonometric polynomial on `period` points that is 1 at 0 and 0 at the others, `cells` away from 0.
inline long double cardinal_function(long double cells, Index period) {
  const auto n = static_cast<long double>(period);
  const long double angle = detail::pi_v<long double> * std::remainder(cells, n);
  if (angle == 0) return 1;
  return std::sin(angle) / (n * (period % 2 == 0 ? std::tan(angle / n) : std::sin(angle / n)));
}

/// Whether xi lies in [-L, L], give or take round-off.
template <RealScalar Real>
bool is_inside(const Axis<Real>& axis, long double xi) {
  return std::abs(xi) <=
         axis.half_width * (1 + 4 * static_cast<long double>(std::numeric_limits<Real>::epsilon()));
}

/// The weight of each point in the interpolant at xi.
template <RealScalar Real>
std::vector<Time<Real>> interpolation_weights(const Axis<Real>& axis, long double xi) {
  std::vector<Time<Real>> weights(slot(axis.points));
  if (!is_inside(axis, xi)) return weights;
  const long double cells = (xi / axis.half_width + 1) * static_cast<long double>(axis.points) / 2;
  for (Index j = 0; j < axis.points; ++j) {
    const auto place = static_cast<long double>(j);
    // A sine series is the Fourier series of the values and their negative mirror image.
    weights[slot(j)] = static_cast<Time<Real>>(
        axis.basis == Basis::fourier ? cardinal_function(cells - place, axis.points)
                                     : cardinal_function(cells - place - 0.5L, 2 * axis.points) -
                                           cardinal_function(cells + place + 0.5L, 2 * axis.points));
  }
  return weights;
}

/// Contracts axis `L` and those after it.
template <int L, int Dim, RealScalar Real>
std::complex<Time<Real>> contract(const std::complex<Real>*& values,
                                  const std::array<std::vector<Time<Real>>, slot(Dim)>& weights) {
  std::complex<Time<Real>> sum = 0;
  for (const Time<Real> weight : weights[L]) {
    if constexpr (L == Dim - 1) {
      sum += weight * std::complex<Time<Real>>(*values++);
    } else {
      sum += weight * contract<L + 1, Dim>(values, weights);
    }
  }
  return sum;
}

}  // namespace detail

/// psi at x in the original coordinates, by spectral interpolation; 0 where the turned box does not reach.
/// Costs one pass over the field: for many points, use resample().
template <int Dim, RealScalar Real>
[[nodiscard]] std::complex<Real> value_at(const State<Dim, Real>& state,
                                          const typename Grid<Dim, Real>::Lengths& x, int component = 0) {
  const Grid<Dim, Real>& grid = state.grid();
  std::array<long double, 2> parts{};
  grid.distribution().collectively([&] {
    Point<Dim, long double> position;
    for (int l = 0; l < Dim; ++l)
      position[l] = detail::require_finite(detail::text("x[", l, "]"), x[detail::slot(l)]);
    const Point<Dim, long double> xi =
        rotation_matrix<Dim, long double>(state.angle()).transpose() * position;
    std::array<std::vector<Time<Real>>, detail::slot(Dim)> weights;
    for (int l = 0; l < Dim; ++l)
      weights[detail::slot(l)] = detail::interpolation_weights(grid.axis(l), xi[l]);
    weights[0].erase(weights[0].begin(), weights[0].begin() + grid.slab().start);
    weights[0].resize(detail::slot(grid.slab().count));
    const std::complex<Real>* values = state.values(component).data();
    const auto sum = detail::contract<0, Dim>(values, weights);
    parts = {sum.real(), sum.imag()};
  });
  grid.distribution().sum(parts);
  return {static_cast<Real>(parts[0]), static_cast<Real>(parts[1])};
}

/// The same for an Eigen vector.
template <int Dim, RealScalar Real, class Vector>
requires detail::EigenDense<Vector> &&(Vector::SizeAtCompileTime == Dim)
    [[nodiscard]] std::complex<Real> value_at(const State<Dim, Real>& state, const Vector& x,
                                              int component = 0) {
  typename Grid<Dim, Real>::Lengths coordinates{};
  for (int l = 0; l < Dim; ++l) coordinates[detail::slot(l)] = static_cast<Real>(x[l]);
  return value_at(state, coordinates, component);
}

}  // namespace rotgpe
