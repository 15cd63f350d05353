#pragma once

#include <functional>
#include <memory>
#include <rotgpe/core/errors.hpp>

namespace rotgpe {
namespace detail {

/// Shared by all copies of a time-dependent Rotation, in whatever precision.
struct RotationLaw {
  std::function<long double(long double)> angle;
  std::function<long double(long double)> speed;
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

  /// Steady: omega(t) = speed * t.
  explicit Rotation(Real speed) : steady_speed_(detail::require_finite("the rotation's speed", speed)) {}

  /// From omega(t) and its derivative.
  template <TimeFunction<Real> Angle, TimeFunction<Real> Speed>
  Rotation(Angle angle, Speed speed)
      : law_(std::make_shared<detail::RotationLaw>(
            detail::RotationLaw{widen(std::move(angle)), widen(std::move(speed))})) {}

  template <RealScalar Other>
  Rotation(const Rotation<Other>& other) : steady_speed_(other.steady_speed_), law_(other.law_) {}

  [[nodiscard]] bool is_steady() const { return law_ == nullptr; }
  [[nodiscard]] bool is_at_rest() const { return is_steady() && steady_speed_ == 0; }

  /// omega'(t).
  [[nodiscard]] Time<Real> speed(Time<Real> t) const {
    return static_cast<Time<Real>>(is_steady() ? steady_speed_ : law_->speed(t));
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
