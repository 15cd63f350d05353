#pragma once

// Each of these can carry the equation's rotation, alone or in a sum.

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <rotgpe/operators/nonlinearities.hpp>
#include <rotgpe/space/grid.hpp>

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
  std::array<T, 2> periods{};  // 0 for an axis that does not wrap

  struct Factor {
    T value = 0;
    T slope = 0;
  };

  [[nodiscard]] const Point<Dim, T>& beam_centre() const { return centre; }
  [[nodiscard]] bool wraps() const { return periods[0] > 0 || periods[1] > 0; }

  /// The sum of exp(-curvature d^2 / 2) over the distances d from the centre's images along axis l. The
  /// nearest image alone would leave a kink half a period away. Terms below `faintest` in the exponent are
  /// left out.
  [[nodiscard]] Factor along(int l, T offset,
                             T faintest = 2 * std::log(std::numeric_limits<T>::epsilon())) const {
    Factor sum;
    const auto add = [&](T distance) {
      const T exponent = -curvature / 2 * distance * distance;
      if (exponent < faintest) return false;
      const T term = std::exp(exponent);
      sum.value += term;
      sum.slope -= curvature * distance * term;
      return term > 0;
    };
    const T period = periods[slot(l)];
    const T nearest = period > 0 ? std::remainder(offset, period) : offset;
    if (!add(nearest) || period == 0) return sum;
    for (const T step : {period, -period}) {
      for (T distance = nearest + step; add(distance);) distance += step;
    }
    return sum;
  }

  T operator()(const Point<Dim, T>& x) const {
    if (wraps()) return height * factor(0, x).value * factor(1, x).value;
    return height * std::exp(-curvature / 2 * in_plane<Dim, T>(x - centre).squaredNorm());
  }

  [[nodiscard]] Point<Dim, T> gradient(const Point<Dim, T>& x) const {
    if (!wraps()) return -curvature * (*this)(x)*in_plane<Dim, T>(x - centre);
    const std::array factors{factor(0, x), factor(1, x)};
    Point<Dim, T> slope = Point<Dim, T>::Zero();
    for (int l = 0; l < plane_dimension<Dim>; ++l)
      slope[l] = height * factors[slot(l)].slope * factors[slot(1 - l)].value;
    return slope;
  }

 private:
  [[nodiscard]] Factor factor(int l, const Point<Dim, T>& x) const {
    return l < Dim ? along(l, x[l] - centre[l]) : Factor{1, 0};
  }
};

/// The box's lengths along the first two axes, or 0 for one that is missing or has walls.
template <int Dim, RealScalar Real>
std::array<long double, 2> periods_in_plane(const Grid<Dim, Real>& grid) {
  std::array<long double, 2> periods{};
  for (int l = 0; l < plane_dimension<Dim>; ++l) {
    if (grid.axis(l).basis == Basis::fourier) periods[slot(l)] = 2 * grid.axis(l).half_width;
  }
  return periods;
}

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

  /// The same beam, summed over its images in the grid's periodic box: where it leaves, it comes back in on
  /// the other side. Axes with walls do not wrap. The box must not turn.
  template <RealScalar GridReal>
  [[nodiscard]] GaussianStirrer periodic(const Grid<Dim, GridReal>& grid) const {
    GaussianStirrer wrapped = *this;
    wrapped.periods_ = detail::periods_in_plane(grid);
    if (!wrapped.is_periodic()) {
      detail::reject("the grid has ", grid, ", but a periodic stirrer needs a periodic axis across the beam");
    }
    for (const long double period : wrapped.periods_) {
      if (period > 0 && width_ > period)
        detail::reject("the stirrer's width is ", width_, ", but must be at most the box's length, ", period);
    }
    if (!rotation_.is_at_rest()) wrapped.require_turnable();
    return wrapped;
  }

  [[nodiscard]] const Rotation<Real>& rotation() const { return rotation_; }

  template <RealScalar T>
  T operator()(const Point<Dim, T>& x, detail::Given<T> t) const {
    return frozen_at(t)(x);
  }

  template <RealScalar T>
  [[nodiscard]] Point<Dim, T> gradient(const Point<Dim, T>& x, detail::Given<T> t) const {
    return frozen_at(t).gradient(x);
  }

  // For the library's own use.

  void require_turnable() const {
    if (!is_periodic()) return;
    detail::reject(
        "a periodic stirrer's images would not turn with the box, so the rotation and the state's angle must "
        "be 0");
  }

  template <RealScalar GridReal>
  void require_box(const Grid<Dim, GridReal>& grid) const {
    if (!is_periodic() || periods_ == detail::periods_in_plane(grid)) return;
    detail::reject("a periodic stirrer is used on ", grid,
                   ", but must be in the box that periodic() was given, and without rotation");
  }

  /// The path is evaluated once for many points.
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
      const T period = beam.periods[detail::slot(l)] = static_cast<T>(periods_[detail::slot(l)]);
      beam.centre[l] = static_cast<T>(coordinate);
      if (period > 0) beam.centre[l] = std::remainder(beam.centre[l], period);  // health looks for it there
    }
    return beam;
  }

 private:
  [[nodiscard]] bool is_periodic() const { return periods_[0] > 0 || periods_[1] > 0; }

  std::function<long double(long double)> height_;
  Real width_;
  std::function<Centre(Real)> path_;
  Rotation<Real> rotation_;
  std::array<long double, 2> periods_{};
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
