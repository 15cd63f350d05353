#pragma once

#include <array>
#include <iomanip>
#include <rotgpe/core/errors.hpp>

namespace rotgpe::detail {

/// The classical Runge-Kutta method.
struct RungeKutta4 {
  static constexpr std::size_t stages = 4;
  static constexpr std::array<long double, stages> weights{1.0L / 6, 1.0L / 3, 1.0L / 3, 1.0L / 6};
  /// Where each stage's slope takes the next.
  static constexpr std::array<long double, stages> reaches{0.5L, 0.5L, 1, 1};

  // Limits on x, the step times a rate. An oscillation loses the share x^6 / 72 of its mass in a step.

  static constexpr long double stable = 2.6L;    ///< the radius of the stable half-disc
  static constexpr long double faithful = 0.5L;  ///< for rates where the mass is

  static void require_within(long double limit, long double x, std::string_view rate) {
    if (x <= limit) return;
    throw StepSizeError(text("rotgpe: a step times ", rate, " is ", std::setprecision(3), x,
                             ", but must be at most ", limit, "; take more steps"));
  }
};

}  // namespace rotgpe::detail
