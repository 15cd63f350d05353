#pragma once

#include <rotgpe/analysis/bezier.hpp>
#include <rotgpe/analysis/refined_plane.hpp>
#include <vector>

namespace rotgpe::detail {

/// A plane's spectral interpolant as a spline of degree 9, on cells of half the grid's spacing. A mode at the
/// fraction q of the highest wavenumber is off by (q / (4 - q))^10: 2e-5 at most, and 4e-9 at q = 1/2.
/// Places are counted in cells from (-L, -L), and may lie beyond the box.
class PlaneSpline {
 public:
  using Complex = bezier::Complex;
  using Place = std::array<double, 2>;
  using Cell = std::array<Index, 2>;

  /// The plane must be on one process.
  template <RealScalar Real>
  explicit PlaneSpline(const State<2, Real>& plane) {
    const Grid<2, Real>& grid = plane.grid();
    RefinedPlane<Real> refined({grid.axis(0), grid.axis(1)}, grid.distribution(), transform, {}, 1);
    refined.load({plane.values().data(), {grid.points()[1], 1}});
    knots_ = refined.knots();
    coefficients_.reserve(slot(knots_[0].size() * knots_[1].size()));
    for (Index j = 0; j < knots_[1].size(); ++j) {
      for (Index i = 0; i < knots_[0].size(); ++i) {
        coefficients_.push_back(static_cast<Complex>(refined.line(j)[i]));
      }
    }
  }

  [[nodiscard]] const Knots& knots(std::size_t axis) const { return knots_[axis]; }

  /// The coefficients at a cell's corners.
  [[nodiscard]] std::array<Complex, 4> corners(const Cell& cell) const {
    const auto [i, j] = cell;
    return {coefficient(i, j), coefficient(i + 1, j), coefficient(i, j + 1), coefficient(i + 1, j + 1)};
  }

  /// How far the spline can be from the convex hull of corners(), in the `Size` x `Size` cells from `first`
  /// on: half the B-spline's variance, times the largest second difference along each axis.
  template <std::size_t Size>
  [[nodiscard]] double bend(const Cell& first) const {
    const auto c = window<Size + degree>(first);
    std::array<double, 2> most{};
    for (std::size_t k = 1; k + 1 < c.size(); ++k) {
      for (std::size_t m = 0; m < c.size(); ++m) {
        most[0] = std::max(most[0], squared_modulus(c[k - 1][m] - 2.0 * c[k][m] + c[k + 1][m]));
        most[1] = std::max(most[1], squared_modulus(c[m][k - 1] - 2.0 * c[m][k] + c[m][k + 1]));
      }
    }
    return (degree + 1) / 24.0 * (std::sqrt(most[0]) + std::sqrt(most[1]));
  }

  /// The polynomial on one cell.
  [[nodiscard]] bezier::Patch patch(const Cell& cell) const {
    static const Matrix weights = bezier_weights();
    bezier::Patch patch = window<degree + 1>(cell);
    for (int axis = 0; axis < 2; ++axis) {  // each pass converts the last axis, and makes it the first
      const bezier::Patch before = patch;
      for (std::size_t m = 0; m <= degree; ++m) {
        for (std::size_t other = 0; other <= degree; ++other) {
          Complex sum = 0;
          for (std::size_t k = 0; k <= degree; ++k) sum += weights[m][k] * before[other][k];
          patch[m][other] = sum;
        }
      }
    }
    return patch;
  }

  struct Expansion {
    Complex value;
    std::array<Complex, 2> slopes;
  };

  [[nodiscard]] Expansion expand(const Place& place) const {
    const Place corner{std::floor(place[0]), std::floor(place[1])};
    const bezier::Patch rows = patch({static_cast<Index>(corner[0]), static_cast<Index>(corner[1])});
    bezier::Curve values;
    bezier::Curve slopes;
    for (std::size_t i = 0; i <= degree; ++i) {
      const bezier::Tangent row = bezier::tangent(rows[i], place[1] - corner[1]);
      values[i] = row.value;
      slopes[i] = row.slope;
    }
    const bezier::Tangent column = bezier::tangent(values, place[0] - corner[0]);
    return {column.value, {column.slope, bezier::tangent(slopes, place[0] - corner[0]).value}};
  }

 private:
  static constexpr std::size_t degree = bezier::degree;
  using Matrix = std::array<std::array<double, degree + 1>, degree + 1>;

  /// Of the B-spline.
  static long double transform(long double omega) {
    return omega == 0 ? 1 : std::pow(std::sin(omega / 2) / (omega / 2), int{degree + 1});
  }

  /// Of coefficient k in control point m: de Boor's scheme, at 1 on m of its levels and at 0 on the others.
  static Matrix bezier_weights() {
    Matrix weights{};
    for (std::size_t m = 0; m <= degree; ++m) {
      Matrix points{};
      for (std::size_t k = 0; k <= degree; ++k) points[k][k] = 1;
      for (std::size_t level = 1; level <= degree; ++level) {
        for (std::size_t k = degree; k >= level; --k) {
          const double share = static_cast<double>(degree - k + (level <= m ? 1 : 0)) /
                               static_cast<double>(degree + 1 - level);
          for (std::size_t i = 0; i <= degree; ++i) {
            points[k][i] = share * points[k][i] + (1 - share) * points[k - 1][i];
          }
        }
      }
      weights[m] = points[degree];
    }
    return weights;
  }

  [[nodiscard]] Complex coefficient(Index i, Index j) const {
    const Knots::Image row = knots_[0].image(i);
    const Knots::Image column = knots_[1].image(j);
    const Complex value = coefficients_[slot(column.index * knots_[0].size() + row.index)];
    return row.sign == column.sign ? value : -value;
  }

  /// The coefficients that reach into the cells from `first` on.
  template <std::size_t Size>
  [[nodiscard]] std::array<std::array<Complex, Size>, Size> window(const Cell& first) const {
    constexpr Index reach = degree / 2;
    std::array<std::array<Complex, Size>, Size> c;
    for (Index j = 0; j < Index{Size}; ++j) {
      for (Index i = 0; i < Index{Size}; ++i) {
        c[slot(i)][slot(j)] = coefficient(first[0] - reach + i, first[1] - reach + j);
      }
    }
    return c;
  }

  std::array<Knots, 2> knots_;
  std::vector<Complex> coefficients_;
};

}  // namespace rotgpe::detail
