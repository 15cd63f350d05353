#pragma once

// What a potential is. Everything here is in the original coordinates x.

#include <rotgpe/core/point.hpp>
#include <rotgpe/operators/rotation.hpp>
#include <tuple>

namespace rotgpe {
namespace detail {

template <class Operator>
struct DeclaredScalar {
  using Type = double;
};

template <class Operator>
requires RealScalar<typename Operator::Scalar>
struct DeclaredScalar<Operator> {
  using Type = typename Operator::Scalar;
};

/// An operator is evaluated in the grid's precision or its own `Scalar` (default double), whichever is wider.
template <class Operator, RealScalar Real = float>
using EvaluationScalar = std::common_type_t<typename DeclaredScalar<Operator>::Type, Real>;

template <class P>
using PointOf = Point<P::dimension, EvaluationScalar<P>>;

}  // namespace detail

/// V(x, t), evaluated point by point, possibly from several threads at once. An optional member frozen_at(t)
/// returns x -> V(x, t), so that what depends on t alone is computed once for each line.
template <class P>
concept PointwisePotential = detail::SupportedDimension<P::dimension> &&
    requires(const P& potential, const detail::PointOf<P>& x, detail::EvaluationScalar<P> t) {
  { potential(x, t) } -> std::convertible_to<long double>;
};

/// Bbk uses this gradient; without one it takes central differences.
template <class P>
concept PotentialWithGradient = PointwisePotential<P> &&
    requires(const P& potential, const detail::PointOf<P>& x, detail::EvaluationScalar<P> t) {
  { potential.gradient(x, t) } -> std::convertible_to<detail::PointOf<P>>;
};

/// V = x^T hessian(t) x / 2. The kick evaluates any sum of these as one polynomial.
template <class P>
concept QuadraticPotential = detail::SupportedDimension<P::dimension> &&
    requires(const P& potential, Time<detail::EvaluationScalar<P>> t) {
  potential.hessian(t)(0, 0);
};

/// Values that are stored on a grid, as in TabulatedPotential.
template <class P>
concept StoredPotential = detail::SupportedDimension<P::dimension> && requires(const P& potential) {
  potential.grid();
  potential.values();
  potential.symmetry();
};

/// A tuple of potentials, which add up or, if `per_component`, each act on one component.
template <class P>
concept CompositePotential = detail::SupportedDimension<P::dimension> && requires(const P& potential) {
  potential.potentials();
  { P::per_component } -> std::convertible_to<bool>;
};

/// Any of these. One that meets several describes one V in several ways, and is refused where they differ. A
/// potential may also have a member rotation(), which then is the equation's.
template <class P>
concept Potential =
    PointwisePotential<P> || QuadraticPotential<P> || StoredPotential<P> || CompositePotential<P>;

namespace detail {

template <Potential... Ps>
Rotation<long double> common_rotation(const Ps&... potentials);

template <Potential P>
Rotation<long double> rotation_of([[maybe_unused]] const P& potential) {
  if constexpr (requires { potential.rotation(); }) {
    return potential.rotation();
  } else if constexpr (CompositePotential<P>) {
    return std::apply([](const auto&... parts) { return common_rotation(parts...); }, potential.potentials());
  } else {
    return {};
  }
}

template <int Dim, RealScalar Real>
const Rotation<Real>& require_plane(const Rotation<Real>& rotation) {
  if (Dim == 1 && !rotation.is_at_rest()) {
    reject("the rotation is ", rotation.is_steady() ? text(rotation.speed(0)) : "time-dependent",
           ", but must be 0 in one dimension");
  }
  return rotation;
}

/// The one rotation of several potentials. Those at rest take on that of the others.
template <Potential... Ps>
Rotation<long double> common_rotation(const Ps&... potentials) {
  Rotation<long double> common;
  for (const Rotation<long double>& rotation : {Rotation<long double>{}, rotation_of(potentials)...}) {
    if (rotation.is_at_rest()) continue;
    if (!common.is_at_rest() && !(common == rotation)) {
      reject("the potentials have different rotations (speeds ", common.speed(0), " and ", rotation.speed(0),
             " at t = 0), but an equation has one: give it to one potential, or pass copies of one Rotation");
    }
    common = rotation;
  }
  return common;
}

}  // namespace detail
}  // namespace rotgpe
