#pragma once

// Rates here are those of the density: a rate gamma stands in the equation as -i gamma psi / 2.

#include <cmath>
#include <limits>
#include <optional>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/operators/interaction.hpp>

namespace rotgpe {

/// d density / dt = -rate density.
class OneBodyLoss {
 public:
  explicit OneBodyLoss(long double rate)
      : rate_(detail::require_non_negative("the one-body loss rate", rate)) {}

  template <RealScalar T>
  [[nodiscard]] auto survival(T duration) const {
    return [ratio = static_cast<T>(std::exp(-rate_ * duration))](T /*density*/) { return ratio; };
  }

 private:
  long double rate_;
};

/// d density / dt = -rate density^3.
class ThreeBodyLoss {
 public:
  explicit ThreeBodyLoss(long double rate)
      : rate_(detail::require_non_negative("the three-body loss rate", rate)) {}

  /// For the library's own use.
  [[nodiscard]] long double coefficient() const { return rate_; }

  template <RealScalar T>
  [[nodiscard]] auto survival(T duration) const {
    return [exposure = static_cast<T>(2 * rate_ * duration)](T density) {
      const T growth = 1 + exposure * density * density;
      return growth <= 0 ? std::numeric_limits<T>::max()
                         : 1 / std::sqrt(growth);  // backwards, it can blow up
    };
  }

 private:
  long double rate_;
};

/// Absorbs what comes within `width` of the box's edge. Along each axis the rate rises as sin^4 from 0 to
/// `peak_rate` at the edge: smooth across the periodic seam, and with a gentle onset that reflects little.
/// A wave of wavenumber k keeps exp(-3 peak_rate width / (4 k)) of its mass on its way through both sides.
class AbsorbingLayer {
 public:
  /// On every axis, or only on the one given.
  AbsorbingLayer(long double width, long double peak_rate, std::optional<int> axis = {})
      : width_(detail::require_positive("the absorbing layer's width", width)),
        peak_rate_(detail::require_non_negative("the absorbing layer's peak rate", peak_rate)),
        axis_(axis) {}

  [[nodiscard]] std::optional<int> axis() const { return axis_; }

  template <RealScalar T>
  [[nodiscard]] T rate(T xi, T half_width) const {
    if (width_ >= half_width) {
      detail::reject("the absorbing layer's width is ", width_, ", but must be below the half-width ",
                     half_width);
    }
    const long double depth = (std::abs(xi) - half_width) / width_ + 1;
    if (depth <= 0) return 0;
    return static_cast<T>(peak_rate_ * std::pow(std::sin(detail::pi_v<long double> / 2 * depth), 4));
  }

 private:
  long double width_;
  long double peak_rate_;
  std::optional<int> axis_;
};

}  // namespace rotgpe
