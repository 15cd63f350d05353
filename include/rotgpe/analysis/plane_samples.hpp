#pragma once

#include <array>
#include <complex>
#include <rotgpe/space/state.hpp>

namespace rotgpe::detail {

/// The values of a plane, continued beyond the box as its bases say, and a local polynomial through them.
/// Places are counted in cells from the first point.
class PlaneSamples {
 public:
  using Complex = std::complex<double>;
  using Place = Eigen::Vector2d;

  template <RealScalar Real>
  explicit PlaneSamples(const State<2, Real>& plane)
      : points_(plane.grid().points()), bases_(plane.grid().bases()) {
    const Real largest = plane.values().abs().maxCoeff();
    values_ = (plane.values() * (largest > 0 ? 1 / largest : 0)).template cast<Complex>();
  }

  [[nodiscard]] Index points(int axis) const { return points_[slot(axis)]; }
  [[nodiscard]] bool is_periodic(int axis) const { return bases_[slot(axis)] == Basis::fourier; }

  /// Scaled so that the largest modulus is 1.
  [[nodiscard]] Complex operator()(Index i, Index j) const {
    double sign = 1;
    const Index row = fold(0, i, sign);
    const Index column = fold(1, j, sign);
    return sign * values_[row * points_[1] + column];
  }

  /// The zero that Newton's method finds from `start`, or `start` if there is none nearby.
  [[nodiscard]] Place zero_near(const Place& start) const {
    constexpr int most_iterations = 60;  // convergence to a multiple zero is only linear
    constexpr double reach = 4;
    Place place = start;
    Place best = start;
    double smallest = std::norm(expand(start).value);
    for (int iteration = 0; iteration < most_iterations && (place - start).norm() < reach; ++iteration) {
      const Expansion f = expand(place);
      if (std::norm(f.value) < smallest) {
        smallest = std::norm(f.value);
        best = place;
      }
      const double determinant = cross(f.slopes[0], f.slopes[1]);
      const Place push(cross(f.slopes[1], f.value), cross(f.value, f.slopes[0]));
      if (push.norm() <= 1e-12 * std::abs(determinant)) break;
      // At most half a cell at a time, which keeps the iteration with the nearest zero.
      place += push / std::copysign(std::max(std::abs(determinant), 2 * push.norm()), determinant);
    }
    return best;
  }

 private:
  static constexpr int stencil = 10;

  struct Expansion {
    Complex value;
    std::array<Complex, 2> slopes;
  };

  /// Lagrange's weights of the points from `first` on, and their derivatives.
  struct Weights {
    Index first;
    Eigen::Array<double, stencil, 1> value;
    Eigen::Array<double, stencil, 1> slope;

    explicit Weights(double place) : first(static_cast<Index>(std::floor(place)) - stencil / 2 + 1) {
      value.setOnes();
      slope.setZero();
      for (int i = 0; i < stencil; ++i) {
        for (int j = 0; j < stencil; ++j) {
          if (j == i) continue;
          const double distance = place - static_cast<double>(first + j);
          slope[i] = (slope[i] * distance + value[i]) / (i - j);
          value[i] *= distance / (i - j);
        }
      }
    }
  };

  static double cross(Complex a, Complex b) { return a.real() * b.imag() - a.imag() * b.real(); }

  /// A sine series is odd about each wall.
  Index fold(int axis, Index i, double& sign) const {
    const Index n = points(axis);
    if (i >= 0 && i < n) return i;
    const Index period = is_periodic(axis) ? n : 2 * n;
    i = (i % period + period) % period;
    if (i < n) return i;
    sign = -sign;
    return period - 1 - i;
  }

  [[nodiscard]] Expansion expand(const Place& place) const {
    const Weights rows(place[0]);
    const Weights columns(place[1]);
    Expansion f{};
    for (int i = 0; i < stencil; ++i) {
      for (int j = 0; j < stencil; ++j) {
        const Complex sample = (*this)(rows.first + i, columns.first + j);
        f.value += rows.value[i] * columns.value[j] * sample;
        f.slopes[0] += rows.slope[i] * columns.value[j] * sample;
        f.slopes[1] += rows.value[i] * columns.slope[j] * sample;
      }
    }
    return f;
  }

  std::array<Index, 2> points_;
  std::array<Basis, 2> bases_;
  Eigen::ArrayXcd values_;
};

}  // namespace rotgpe::detail
