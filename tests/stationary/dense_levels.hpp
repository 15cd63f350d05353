#pragma once

// Sylvester's law of inertia on a dense matrix: Cholesky's factorisation of H - shift exists if and only if
// no level lies below the shift. Nothing here uses the library's transforms or its minimiser.

#include <random>

#include "stationary/checks.hpp"

namespace rotgpe::testing::stationary {

/// The entries of -d^2/dx^2 / 2 between the points of an axis, as sums over its modes.
template <class Real>
std::vector<double> dense_kinetic(const Axis<Real>& axis) {
  const Index n = axis.points;
  const double width = 2 * static_cast<double>(axis.half_width);
  std::vector<double> matrix(detail::slot(n * n));
  const auto add_mode = [&](double k, const auto& shape) {
    Eigen::ArrayXd mode(n);
    for (Index i = 0; i < n; ++i) mode[i] = shape(k * width * (double(i) + 0.5) / double(n));
    const double weight = k * k / 2 / mode.square().sum();
    const double* values = mode.data();
    double* entry = matrix.data();
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j < n; ++j) *entry++ += weight * values[i] * values[j];
    }
  };
  const bool walls = axis.basis == Basis::sine;
  for (Index m = 1; m <= (walls ? n : n / 2); ++m) {
    const double k = (walls ? 1 : 2) * pi * double(m) / width;
    add_mode(k, [](double phase) { return std::sin(phase); });
    if (!walls && 2 * m < n) add_mode(k, [](double phase) { return std::cos(phase); });
  }
  return matrix;
}

/// Whether -Laplacian / 2 + diagonal has a level below `shift`.
template <int Dim, class Real>
bool has_level_below(const Grid<Dim, Real>& grid, const std::vector<double>& diagonal, double shift) {
  const Index size = grid.size();
  std::vector<double> storage(detail::slot(size * size));
  double* h = storage.data();
  Index stride = size;
  for (int l = 0; l < Dim; ++l) {
    const Index n = grid.axis(l).points;
    const std::vector<double> kinetic = dense_kinetic(grid.axis(l));
    stride /= n;
    for (Index i = 0; i < size; ++i) {
      const Index own = i / stride % n;
      for (Index j = 0; j < n; ++j)
        h[i * size + i + (j - own) * stride] += kinetic[detail::slot(own * n + j)];
    }
  }
  for (Index i = 0; i < size; ++i) {
    double* row = h + i * size;
    row[i] += diagonal[detail::slot(i)] - shift;
    for (Index j = 0; j <= i; ++j) {
      const double* other = h + j * size;
      double rest = row[j];
      for (Index k = 0; k < j; ++k) rest -= row[k] * other[k];
      if (j == i && rest <= 0) return true;
      row[j] = j == i ? std::sqrt(rest) : rest / other[j];
    }
  }
  return false;
}

/// A sum of Gaussian wells on a slope.
template <int Dim>
struct Wells {
  struct Well {
    Point<Dim> centre;
    double depth, width;
  };

  std::vector<Well> wells;
  double slope = 0;

  template <class Real>
  double operator()(const Point<Dim, Real>& place) const {
    const Point<Dim>& x = place.template cast<double>();
    double sum = slope * x[0];
    for (const auto& [centre, depth, width] : wells)
      sum -= depth * std::exp(-(x - centre).squaredNorm() / (2 * width * width));
    return sum;
  }
};

/// The narrower a well, the deeper it is, so that the lowest level seldom lies in the deepest one.
template <int Dim>
Wells<Dim> random_wells(std::uint64_t seed, int count, const Point<Dim>& reach) {
  std::mt19937_64 random(seed);
  const auto uniform = [&] { return std::ldexp(static_cast<double>(random() >> 11U), -52) - 1; };
  Wells<Dim> result{{}, seed % 3 == 0 ? 0.05 * uniform() : 0};
  for (int k = 0; k < count; ++k) {
    Point<Dim> centre;
    for (int l = 0; l < Dim; ++l) centre[l] = reach[l] * uniform();
    centre[0] = (centre[0] / 8 + reach[0] * (2 * k + 1 - count)) / count;
    const double width = 0.45 + 0.15 * uniform();
    result.wells.push_back({centre, 25 + 2 * Dim / width + uniform(), width});
  }
  return result;
}

template <int Dim>
auto in_wells(const Wells<Dim>& wells, double g) {
  return Equation(Laplacian<Dim>{}, rotating_potential<Dim>(wells), CubicNonlinearity(g));
}

/// Whether mu is the lowest level of V + g |psi|^2. For g >= 0 no state's energy is lower by more than
/// `error`.
template <int Dim, class Real>
bool is_lowest(const GroundState<Dim, Real>& ground, const Wells<Dim>& wells, double g, double error) {
  const Grid<Dim, Real>& grid = ground.state.grid();
  std::vector<double> diagonal(detail::slot(grid.size()));
  for (Index i = 0; i < grid.size(); ++i) {
    diagonal[detail::slot(i)] =
        wells(grid.lagrangian_point(i)) + g * static_cast<double>(std::norm(ground.state.values()[i]));
  }
  const auto mu = static_cast<double>(ground.chemical_potential);
  return !has_level_below(grid, diagonal, mu - error) && has_level_below(grid, diagonal, mu + error);
}

}  // namespace rotgpe::testing::stationary
