#pragma once

// The paper's test equations, and distances between states.

#include <array>
#include <cmath>
#include <rotgpe/rotgpe.hpp>

namespace rotgpe::testing {

/// The first Dim of three values.
template <int Dim, class Real>
std::array<Real, static_cast<std::size_t>(Dim)> first_of(const std::array<long double, 3>& values) {
  std::array<Real, static_cast<std::size_t>(Dim)> result{};
  for (std::size_t l = 0; l < result.size(); ++l) result[l] = static_cast<Real>(values[l]);
  return result;
}

template <int Dim, class Real = double>
Grid<Dim, Real> cube(Index points, long double half_width) {
  typename Grid<Dim, Real>::Indices all{};
  all.fill(points);
  return {all, first_of<Dim, Real>({half_width, half_width, half_width})};
}

/// gamma = (0.8, 1.2, 1) and Omega = 0.5, or no rotation in one dimension.
template <int Dim, class Real = double>
auto test_equation(long double theta) {
  return Equation(Laplacian<Dim>{},
                  RotatingQuadraticPotential<Dim, Real>(first_of<Dim, Real>({0.8L, 1.2L, 1.0L}),
                                                        Rotation<Real>(Dim == 1 ? Real(0) : Real(0.5))),
                  CubicNonlinearity(static_cast<Real>(theta)));
}

/// The product of exp(-w^2 x^2 / 2) with w = (1.1, 0.9, 1), at t = 0.
template <int Dim, class Real>
State<Dim, Real> test_state(const Grid<Dim, Real>& grid) {
  const Point<Dim, Real> widths(first_of<Dim, Real>({1.1L, 0.9L, 1.0L}).data());
  return {grid, 0,
          [&](const Point<Dim, Real>& x) { return std::exp(-x.cwiseProduct(widths).squaredNorm() / 2); }};
}

/// sqrt(cell volume * sum |a - b|^2) over this process's points.
template <int Dim, class Real>
double l2_distance(const State<Dim, Real>& a, const State<Dim, Real>& b) {
  return static_cast<double>(std::sqrt(a.grid().cell_volume() * (a.values() - b.values()).abs2().sum()));
}

}  // namespace rotgpe::testing
