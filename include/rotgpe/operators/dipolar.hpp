#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/operators/nonlinearities.hpp>

namespace rotgpe {
namespace detail {

/// The Fourier kernel contact + k^T form k C(k), where C is the transform of 1 / r. In two dimensions 1 / r
/// is averaged over the transverse profiles of both particles.
template <int Dim>
struct DipolarForm {
  long double contact = 0;
  SquareMatrix<Dim, long double> form = SquareMatrix<Dim, long double>::Zero();
};

/// A kernel of that shape, which the engine truncates.
template <class N>
concept DipolarKernel = NonlocalInteraction<N> && requires(const N& dipoles, long double t) {
  { dipoles.form(t) } -> std::same_as<DipolarForm<N::dimension>>;
  { dipoles.transverse_width() } -> std::same_as<long double>;
};

/// exp(x^2) erfc(x) for x >= 0.
inline long double scaled_erfc(long double x) {
  if (x < 10) return std::exp(x * x) * std::erfc(x);
  long double fraction = x;  // Laplace's continued fraction
  for (int n = 20; n > 0; --n) fraction = x + n / (2 * fraction);
  return detail::inv_sqrt_pi / fraction;
}

/// Three numbers that need not have length 1, or a callable t -> std::array of them.
class DipoleAxis {
 public:
  using Direction = std::array<long double, 3>;

  DipoleAxis(long double x, long double y, long double z) : DipoleAxis(std::array{x, y, z}) {}

  template <RealScalar Real>
  DipoleAxis(const std::array<Real, 3>& axis)
      : at_([fixed = unit(axis)](long double /*t*/) { return fixed; }) {}

  template <RealScalar Real>
  DipoleAxis(const Point<3, Real>& axis) : DipoleAxis(axis[0], axis[1], axis[2]) {}

  template <std::invocable<double> Schedule>
  requires(!EigenDense<Schedule>) DipoleAxis(Schedule axis)
      : at_([axis = std::move(axis)](long double t) { return unit(axis(static_cast<double>(t))); }) {}

  Direction operator()(long double t) const { return at_(t); }

 private:
  template <class Triple>
  requires requires(const Triple& axis) { axis[2]; }
  static Direction unit(const Triple& axis) {
    const auto wide = [](auto value) { return static_cast<long double>(value); };
    const Direction direction{wide(axis[0]), wide(axis[1]), wide(axis[2])};
    const long double length = std::hypot(direction[0], direction[1], direction[2]);
    if (!is_finite(length) || length == 0) {
      reject("the dipoles' axis is (", axis[0], ", ", axis[1], ", ", axis[2],
             "), but must be finite and not 0");
    }
    return {direction[0] / length, direction[1] / length, direction[2] / length};
  }

  std::function<Direction(long double)> at_;
};

}  // namespace detail

/// The convolution of the density with g_d (1 - 3 cos^2 theta) / r^3, where theta is measured from the axis
/// n. The axis is a direction in the original coordinates; it and g_d may be callables of t. The cloud is
/// alone in free space: the engine truncates the kernel and pads the density, so that no periodic image acts.
template <int Dim>
requires(Dim == 2 || Dim == 3) class DipolarInteraction {
 public:
  static constexpr int dimension = Dim;

  template <Strength S>
  DipolarInteraction(S strength, detail::DipoleAxis axis, Padding padding = {}) requires(Dim == 3)
      : strength_(detail::strength_function("the dipolar strength", std::move(strength))),
        axis_(std::move(axis)),
        padding_(detail::require_valid(padding)) {}

  /// For a cloud whose wave function across the plane is exp(-z^2 / (2 transverse_width^2)), normalised.
  /// `strength` is the three-dimensional g_d.
  template <Strength S>
  DipolarInteraction(S strength, detail::DipoleAxis axis, long double transverse_width,
                     Padding padding = {}) requires(Dim == 2)
      : strength_(detail::strength_function("the dipolar strength", std::move(strength))),
        axis_(std::move(axis)),
        width_(detail::require_positive("the transverse width", transverse_width)),
        padding_(detail::require_valid(padding)) {}

  /// Before truncation. In three dimensions it is g_d (4 pi / 3) (3 (k.n)^2 / k^2 - 1), and 0 for k = 0.
  /// In two, with the transverse width l and q = |k| l / sqrt(2), it is
  ///   g_d [sqrt(8 pi) (n_3^2 - 1/3) / l + 2 pi ((k.n)^2 - n_3^2 k^2) exp(q^2) erfc(q) / |k|].
  template <RealScalar T>
  [[nodiscard]] T fourier_kernel(const Point<Dim, T>& k, detail::Given<T> t) const {
    const detail::DipolarForm<Dim> now = form(t);
    const Point<Dim, long double> wide = k.template cast<long double>();
    const long double size = wide.norm();
    if (size == 0) return static_cast<T>(Dim == 2 ? now.contact : 0);
    const long double coulomb = Dim == 3
                                    ? 4 * pi / (size * size)
                                    : 2 * pi / size * detail::scaled_erfc(size * width_ / std::sqrt(2.0L));
    return static_cast<T>(now.contact + wide.dot(now.form * wide) * coulomb);
  }

  [[nodiscard]] const Padding& padding() const { return padding_; }

  // The rest is for the library's own use.

  [[nodiscard]] detail::DipolarForm<Dim> form(long double t) const {
    const long double g = strength_(t);
    const detail::DipoleAxis::Direction n = axis_(t);
    const Point<Dim, long double> within(n.data());
    const SquareMatrix<Dim, long double> along = within * within.transpose();
    if constexpr (Dim == 3) {
      return {-g * 4 * pi / 3, g * along};
    } else {
      return {g * std::sqrt(8 * pi) * (n[2] * n[2] - 1.0L / 3) / width_,
              g * (along - n[2] * n[2] * SquareMatrix<Dim, long double>::Identity())};
    }
  }

  [[nodiscard]] long double transverse_width() const { return width_; }

 private:
  static constexpr long double pi = detail::pi_v<long double>;

  std::function<long double(long double)> strength_;
  detail::DipoleAxis axis_;
  long double width_ = 0;
  Padding padding_;
};

}  // namespace rotgpe
