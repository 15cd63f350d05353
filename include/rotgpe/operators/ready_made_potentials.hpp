#pragma once

// Each of these can carry the equation's rotation, alone or in a sum.

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <rotgpe/operators/nonlinearities.hpp>

namespace rotgpe {
namespace detail {

/// The number of coordinates across the axis of rotation.
template <int Dim>
inline constexpr int plane_dimension = std::min(Dim, 2);

/// x without its part along the axis of rotation.
template <int Dim, RealScalar T>
Point<Dim, T> in_plane(Point<Dim, T> x) {
  if constexpr (Dim == 3) x[2] = 0;
  return x;
}

/// A GaussianStirrer at one time.
template <int Dim, RealScalar T>
struct GaussianBeam {
  T height;
  T curvature;  // 1 / width^2
  Point<Dim, T> centre;

  [[nodiscard]] const Point<Dim, T>& beam_centre() const { return centre; }

  T operator()(const Point<Dim, T>& x) const {
    return height * std::exp(-curvature / 2 * in_plane<Dim, T>(x - centre).squaredNorm());
  }

  [[nodiscard]] Point<Dim, T> gradient(const Point<Dim, T>& x) const {
    return -curvature * (*this)(x)*in_plane<Dim, T>(x - centre);
  }
};

}  // namespace detail

/// V = 0, for free space or a box with hard walls.
template <int Dim, RealScalar Real = double>
requires detail::SupportedDimension<Dim>
class ZeroPotential {
 public:
  static constexpr int dimension = Dim;

  ZeroPotential() = default;
  explicit ZeroPotential(const Rotation<Real>& rotation) : rotation_(detail::require_plane<Dim>(rotation)) {}

  [[nodiscard]] const Rotation<Real>& rotation() const { return rotation_; }
  [[nodiscard]] static SquareMatrix<Dim> hessian(long double /*t*/) { return SquareMatrix<Dim>::Zero(); }

 private:
  Rotation<Real> rotation_;
};

/// V = sum_l depths[l] sin^2(wavenumbers[l] x_l), with the periods pi / wavenumbers[l]. A depth may be
/// negative, or 0 for an axis without a lattice, whose wavenumber may then be 0 too.
template <int Dim, RealScalar Real = double>
requires detail::SupportedDimension<Dim>
class OpticalLattice {
 public:
  static constexpr int dimension = Dim;
  using Scalar = Real;
  using PerAxis = std::array<Real, detail::slot(Dim)>;

  OpticalLattice(const PerAxis& depths, const PerAxis& wavenumbers, const Rotation<Real>& rotation = {})
      : depths_(depths.data()),
        wavenumbers_(wavenumbers.data()),
        rotation_(detail::require_plane<Dim>(rotation)) {
    for (int l = 0; l < Dim; ++l) {
      detail::require_finite(detail::text("depths[", l, "]"), depths_[l]);
      if (depths_[l] == 0 && wavenumbers_[l] == 0) continue;
      detail::require_positive(detail::text("wavenumbers[", l, "]"), wavenumbers_[l]);
    }
  }

  [[nodiscard]] const Rotation<Real>& rotation() const { return rotation_; }

  template <RealScalar T>
  T operator()(const Point<Dim, T>& x, detail::Given<T> /*t*/) const {
    T sum = 0;
    for (int l = 0; l < Dim; ++l) {
      if (depths_[l] == 0) continue;
      const T sine = std::sin(static_cast<T>(wavenumbers_[l]) * x[l]);
      sum += static_cast<T>(depths_[l]) * sine * sine;
    }
    return sum;
  }

  template <RealScalar T>
  [[nodiscard]] Point<Dim, T> gradient(const Point<Dim, T>& x, detail::Given<T> /*t*/) const {
    Point<Dim, T> slope;
    for (int l = 0; l < Dim; ++l) {
      const auto k = static_cast<T>(wavenumbers_[l]);
      slope[l] = static_cast<T>(depths_[l]) * k * std::sin(2 * k * x[l]);
    }
    return slope;
  }

  // For the library's own use.

  [[nodiscard]] const Point<Dim, Real>& depths() const { return depths_; }
  [[nodiscard]] const Point<Dim, Real>& wavenumbers() const { return wavenumbers_; }

 private:
  Point<Dim, Real> depths_;
  Point<Dim, Real> wavenumbers_;
  Rotation<Real> rotation_;
};

/// A laser beam along the axis of rotation: V = height exp(-r^2 / (2 width^2)), where r is the distance from
/// `centre` in the first two coordinates. The height, of either sign, and the centre may be callables of t.
template <int Dim, RealScalar Real = double>
requires detail::SupportedDimension<Dim>
class GaussianStirrer {
 public:
  static constexpr int dimension = Dim;
  using Scalar = Real;
  using Centre = std::array<Real, detail::slot(detail::plane_dimension<Dim>)>;

  template <Strength S>
  GaussianStirrer(S height, Real width, const Centre& centre, const Rotation<Real>& rotation = {})
      : GaussianStirrer(
            std::move(height), width, [centre](Real /*t*/) { return centre; }, rotation) {
    for (const Real coordinate : centre)
      detail::require_finite("a coordinate of the stirrer's centre", coordinate);
  }

  /// `path` returns a std::array.
  template <Strength S, std::invocable<Real> Path>
  requires std::convertible_to<std::invoke_result_t<Path, Real>, Centre> GaussianStirrer(
      S height, Real width, Path path, const Rotation<Real>& rotation = {})
      : height_(detail::strength_function("the stirrer's height", std::move(height))),
        width_(detail::require_positive("the stirrer's width", width)),
        path_(std::move(path)),
        rotation_(detail::require_plane<Dim>(rotation)) {}

  [[nodiscard]] const Rotation<Real>& rotation() const { return rotation_; }

  template <RealScalar T>
  T operator()(const Point<Dim, T>& x, detail::Given<T> t) const {
    return frozen_at(t)(x);
  }

  template <RealScalar T>
  [[nodiscard]] Point<Dim, T> gradient(const Point<Dim, T>& x, detail::Given<T> t) const {
    return frozen_at(t).gradient(x);
  }

  /// For the library's own use: the path is evaluated once for many points.
  template <RealScalar T>
  [[nodiscard]] detail::GaussianBeam<Dim, T> frozen_at(T t) const {
    const Centre now = path_(static_cast<Real>(t));
    const auto width = static_cast<T>(width_);
    detail::GaussianBeam<Dim, T> beam{static_cast<T>(height_(t)), 1 / (width * width), Point<Dim, T>::Zero()};
    for (int l = 0; l < detail::plane_dimension<Dim>; ++l) {
      const Real coordinate = now[detail::slot(l)];
      if (!detail::is_finite(coordinate)) {
        detail::reject("the stirrer's centre[", l, "] is ", coordinate, " at t = ", t,
                       ", but must be finite");
      }
      beam.centre[l] = static_cast<T>(coordinate);
    }
    return beam;
  }

 private:
  std::function<long double(long double)> height_;
  Real width_;
  std::function<Centre(Real)> path_;
  Rotation<Real> rotation_;
};

/// V = strength r^4 / 4, where r is the distance from the axis of rotation, or |x| in one dimension.
/// It holds a cloud at any speed of rotation.
template <int Dim, RealScalar Real = double>
requires detail::SupportedDimension<Dim>
class QuarticTrap {
 public:
  static constexpr int dimension = Dim;
  using Scalar = Real;

  explicit QuarticTrap(Real strength, const Rotation<Real>& rotation = {})
      : strength_(detail::require_non_negative("the quartic trap's strength", strength)),
        rotation_(detail::require_plane<Dim>(rotation)) {}

  [[nodiscard]] const Rotation<Real>& rotation() const { return rotation_; }

  template <RealScalar T>
  T operator()(const Point<Dim, T>& x, detail::Given<T> /*t*/) const {
    const T squared_radius = detail::in_plane(x).squaredNorm();
    return static_cast<T>(strength_) / 4 * squared_radius * squared_radius;
  }

  template <RealScalar T>
  [[nodiscard]] Point<Dim, T> gradient(const Point<Dim, T>& x, detail::Given<T> /*t*/) const {
    const Point<Dim, T> radial = detail::in_plane(x);
    return static_cast<T>(strength_) * radial.squaredNorm() * radial;
  }

 private:
  Real strength_;
  Rotation<Real> rotation_;
};

}  // namespace rotgpe
