#pragma once

#include <rotgpe/operators/potential.hpp>
#include <utility>

namespace rotgpe {

/// A callable of (x, t), or of x alone.
template <class F, int Dim, class Real>
concept SpaceTimeFunction = std::invocable < const F&,
        const Point<Dim, Real>
&, Real > || std::invocable<const F&, const Point<Dim, Real>&>;

namespace detail {

struct NoGradient {};

template <int Dim, RealScalar T, SpaceTimeFunction<Dim, T> Function>
auto call_at(const Function& function, const Point<Dim, T>& x, [[maybe_unused]] const T& t) {
  if constexpr (std::invocable<const Function&, const Point<Dim, T>&, T>) {
    return function(x, t);
  } else {
    return function(x);
  }
}

/// What rotating_potential() returns.
template <int Dim, RealScalar Real, SpaceTimeFunction<Dim, Real> Value, std::copy_constructible Gradient>
class FunctionPotential {
 public:
  static constexpr int dimension = Dim;
  using Scalar = Real;

  FunctionPotential(Value value, Gradient slope, const Rotation<Real>& rotation)
      : value_(std::move(value)), gradient_(std::move(slope)), rotation_(require_plane<Dim>(rotation)) {}

  [[nodiscard]] const Rotation<Real>& rotation() const { return rotation_; }

  template <RealScalar T>
  T operator()(const Point<Dim, T>& x, Given<T> t) const {
    return static_cast<T>(call_at(value_, x, t));
  }

  template <RealScalar T>
  [[nodiscard]] Point<Dim, T> gradient(const Point<Dim, T>& x, Given<T> t) const
      requires(!std::same_as<Gradient, NoGradient>) {
    return call_at(gradient_, x, t).template cast<T>();
  }

 private:
  Value value_;
  Gradient gradient_;
  Rotation<Real> rotation_;
};

}  // namespace detail

/// Any V(x, t) or V(x), and the equation's rotation. V is called for every point of every kick, possibly from
/// several threads at once; TabulatedPotential stores a costly one.
template <int Dim, RealScalar Real = double, SpaceTimeFunction<Dim, Real> Value>
auto rotating_potential(Value value, const Rotation<Real>& rotation = {}) {
  return detail::FunctionPotential<Dim, Real, Value, detail::NoGradient>(std::move(value), {}, rotation);
}

/// The same with grad V, which returns a Point. Only Bbk uses it.
template <int Dim, RealScalar Real = double, SpaceTimeFunction<Dim, Real> Value,
          SpaceTimeFunction<Dim, Real> Gradient>
auto rotating_potential(Value value, Gradient gradient, const Rotation<Real>& rotation = {}) {
  return detail::FunctionPotential<Dim, Real, Value, Gradient>(std::move(value), std::move(gradient),
                                                               rotation);
}

}  // namespace rotgpe
