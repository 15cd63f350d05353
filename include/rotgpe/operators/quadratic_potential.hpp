#pragma once

#include <array>
#include <functional>
#include <rotgpe/operators/potential.hpp>

namespace rotgpe {

/// The trap V = sum_l gamma_l^2 x_l^2 / 2 of the paper's (7c), and the equation's rotation. A particle's mass
/// is not a factor, and a frequency of 0 leaves an axis open.
template <int Dim, RealScalar Real = double>
requires detail::SupportedDimension<Dim>
class RotatingQuadraticPotential {
 public:
  static constexpr int dimension = Dim;
  using Scalar = Real;
  using Frequencies = std::array<Real, detail::slot(Dim)>;

  explicit RotatingQuadraticPotential(const Frequencies& frequencies, const Rotation<Real>& rotation = {})
      : frequencies_([frequencies](Real /*t*/) { return frequencies; }),
        rotation_(detail::require_plane<Dim>(rotation)) {
    for (std::size_t l = 0; l < frequencies.size(); ++l) {
      if (detail::is_finite(frequencies[l]) && frequencies[l] >= 0) continue;
      detail::reject("frequencies[", l, "] is ", frequencies[l], ", but must be 0, or positive and finite");
    }
  }

  /// For a ramp or a quench: t -> std::array of the frequencies.
  template <std::invocable<Real> Schedule>
  requires std::convertible_to<std::invoke_result_t<Schedule, Real>, Frequencies>
  explicit RotatingQuadraticPotential(Schedule frequencies, const Rotation<Real>& rotation = {})
      : frequencies_(std::move(frequencies)), rotation_(detail::require_plane<Dim>(rotation)) {}

  [[nodiscard]] const Rotation<Real>& rotation() const { return rotation_; }

  [[nodiscard]] Frequencies frequencies(Real t) const {
    const Frequencies now = frequencies_(t);
    for (std::size_t l = 0; l < now.size(); ++l) {
      if (!detail::is_finite(now[l]) || now[l] < 0) {
        detail::reject("frequencies[", l, "] is ", now[l], " at t = ", t,
                       ", but must be finite and not negative");
      }
    }
    return now;
  }

  [[nodiscard]] SquareMatrix<Dim, long double> hessian(long double t) const {
    const Frequencies now = frequencies(static_cast<Real>(t));
    SquareMatrix<Dim, long double> matrix = SquareMatrix<Dim, long double>::Zero();
    for (int l = 0; l < Dim; ++l) {
      const long double frequency = now[detail::slot(l)];
      matrix(l, l) = frequency * frequency;
    }
    return matrix;
  }

  Real operator()(const Point<Dim, Real>& x, Real t) const { return x.dot(gradient(x, t)) / 2; }

  [[nodiscard]] Point<Dim, Real> gradient(const Point<Dim, Real>& x, Real t) const {
    return hessian(t).template cast<Real>() * x;
  }

 private:
  std::function<Frequencies(Real)> frequencies_;
  Rotation<Real> rotation_;
};

}  // namespace rotgpe
