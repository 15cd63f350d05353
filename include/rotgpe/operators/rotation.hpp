#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <iomanip>
#include <limits>
#include <memory>
#include <rotgpe/core/errors.hpp>

namespace rotgpe {
namespace detail {

/// Shared by all copies of a time-dependent Rotation, in whatever precision.
struct RotationLaw {
  std::function<long double(long double)> angle;
  std::function<long double(long double)> speed;
  long double epsilon;  // of the precision that both are given in

  /// The dynamics follow the angle and the energy takes the speed, so a mismatch would go unseen. It is one
  /// if the speed lies clearly outside the difference quotients over every span, from the shortest in which
  /// the angle clears its round-off. So no unit of time is needed, and kinks pass.
  [[nodiscard, gnu::cold]] long double checked_speed(long double t) const {
    constexpr long double clearance = 1e3L;        // of a turn over the round-off in the angle
    constexpr long double largest_turn = 1e-4L;    // radians; beyond it a quotient is no derivative
    constexpr long double shortest_span = 1e-30L;  // in any unit
    constexpr long double blind_span = 1e-8L;      // at t = 0 and at rest, where nothing gives a scale
    constexpr int spans = 10;
    const long double given = speed(t);
    const long double now = angle(t);
    const long double noise = 8 * epsilon * (1 + std::abs(now) + std::abs(given * t));
    const long double least_turn = clearance * noise;
    if (!is_finite(noise) || least_turn > largest_turn) return given;  // always so in float

    const long double longest = given != 0 ? least_turn / std::abs(given)
                                : t != 0   ? std::abs(t) / 100
                                           : blind_span;
    const auto turn = [&](long double span) { return angle(t + span) - angle(t - span); };
    long double slope = 0;
    try {
      long double span = std::max(64 * epsilon * std::abs(t), shortest_span);
      while (span < longest && std::abs(turn(span)) <= least_turn) span *= 4;
      for (int k = 0; k < spans && std::abs(slope) * span <= largest_turn; ++k, span *= 8) {
        const long double left = (now - angle(t - span)) / span;
        const long double right = (angle(t + span) - now) / span;
        slope = (left + right) / 2;
        const long double spread = std::abs(right - left) + std::abs(2 * turn(span / 4) / span - slope);
        const long double slack = 2 * spread + 1e-3L * std::abs(given) + noise / span;
        if (!is_finite(slack) || std::abs(given - slope) <= slack) return given;
      }
    } catch (const std::exception&) {
      return given;  // a tabulated angle may end at t
    }
    reject("the rotation's speed is ", given, " at t = ", t, ", but must be the derivative of its angle, ",
           std::setprecision(3), slope);
  }
};

}  // namespace detail

/// t -> a real number.
template <class F, class Real>
concept TimeFunction = requires(const F& f, Real t) {
  { f(t) } -> std::convertible_to<Real>;
};

/// omega(t) in the term -omega'(t) L_z, about the third axis. Only differences of omega matter.
template <RealScalar Real = double>
class Rotation {
 public:
  /// At rest.
  Rotation() = default;

  /// Steady: omega(t) = speed * t, the paper's (7e).
  explicit Rotation(Real speed) : steady_speed_(detail::require_finite("the rotation's speed", speed)) {}

  /// From omega(t) and its derivative.
  template <TimeFunction<Real> Angle, TimeFunction<Real> Speed>
  Rotation(Angle angle, Speed speed)
      : law_(std::make_shared<detail::RotationLaw>(detail::RotationLaw{
            widen(std::move(angle)), widen(std::move(speed)), std::numeric_limits<Real>::epsilon()})) {}

  template <RealScalar Other>
  Rotation(const Rotation<Other>& other) : steady_speed_(other.steady_speed_), law_(other.law_) {}

  [[nodiscard]] bool is_steady() const { return law_ == nullptr; }
  [[nodiscard]] bool is_at_rest() const { return is_steady() && steady_speed_ == 0; }

  /// omega'(t). Throws if that is clearly not the derivative of omega.
  [[nodiscard]] Time<Real> speed(Time<Real> t) const {
    return static_cast<Time<Real>>(is_steady() ? steady_speed_ : law_->checked_speed(t));
  }

  /// omega(to) - omega(from).
  [[nodiscard]] Time<Real> turned(Time<Real> from, Time<Real> to) const {
    return static_cast<Time<Real>>(is_steady() ? steady_speed_ * (to - from)
                                               : law_->angle(to) - law_->angle(from));
  }

  /// Two time-dependent rotations are equal only if one is a copy of the other.
  bool operator==(const Rotation&) const = default;

 private:
  template <RealScalar>
  friend class Rotation;

  template <TimeFunction<Real> Function>
  static std::function<long double(long double)> widen(Function function) {
    return [function = std::move(function)](long double t) {
      return static_cast<long double>(function(static_cast<Real>(t)));
    };
  }

  long double steady_speed_ = 0;
  std::shared_ptr<const detail::RotationLaw> law_;
};

template <std::integral Integer>
Rotation(Integer) -> Rotation<double>;

}  // namespace rotgpe
