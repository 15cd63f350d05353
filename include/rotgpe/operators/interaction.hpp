#pragma once

// What may stand in the third place of an equation: nonlinearities, couplings and losses. In a mixture, an
// operator that takes one density is given the total density and acts on every component.

#include <complex>
#include <optional>
#include <rotgpe/operators/potential.hpp>
#include <span>

namespace rotgpe {

/// What holds for an interaction. Methods whose order rests on something that does not hold are refused.
struct Properties {
  bool phase_only = true;  ///< it keeps each component's density: the RKN condition
  bool steady = true;      ///< it does not depend on time in Lagrangian coordinates
  bool commutes_with_potentials = true;
  bool conserves_mass = true;  ///< in total

  /// What holds for a sum.
  friend constexpr Properties operator&(const Properties& a, const Properties& b) {
    return {a.phase_only && b.phase_only, a.steady && b.steady,
            a.commutes_with_potentials && b.commutes_with_potentials, a.conserves_mass && b.conserves_mass};
  }
};

/// f(density), and its primitive with primitive(0) = 0, which is the energy density.
template <class N>
concept SteadyNonlinearity = requires(const N& f, detail::EvaluationScalar<N> density) {
  { f.primitive(density) } -> std::convertible_to<long double>;
  { f(density) } -> std::convertible_to<long double>;
};

/// The same as functions of (density, t).
template <class N>
concept TimeDependentNonlinearity = requires(const N& f, detail::EvaluationScalar<N> density,
                                             detail::EvaluationScalar<N> t) {
  { f.primitive(density, t) } -> std::convertible_to<long double>;
  { f(density, t) } -> std::convertible_to<long double>;
};

template <class N>
concept LocalNonlinearity = SteadyNonlinearity<N> || TimeDependentNonlinearity<N>;

/// Component c feels sum_d coupling(c, d, t) |psi_d|^2, with a symmetric coupling. Evaluated inside the kick.
template <class N>
concept CubicInteraction = requires(const N& cubic, int c, long double t) {
  { cubic.coupling(c, c, t) } -> std::convertible_to<long double>;
  { N::properties } -> std::convertible_to<Properties>;
};

/// How a nonlocal interaction pads the density with zeros. Twofold padding removes all periodic images. An
/// axis gets less, or none, while that changes the term by less than about `tolerance`, relative to its L2
/// norm. So 0 always pads twofold, and 1 never pads. The default is epsilon^(3/4), or 2e-12 in double.
struct Padding {
  std::optional<double> tolerance{};
};

namespace detail {

inline Padding require_valid(const Padding& padding) {
  const double tolerance = padding.tolerance.value_or(0);
  if (!is_finite(tolerance) || tolerance < 0 || tolerance > 1) {
    reject("the padding's tolerance is ", tolerance, ", but must be from 0 to 1");
  }
  return padding;
}

}  // namespace detail

/// The convolution of the density with a real, even kernel U(x, t), given as the integral of U exp(-i k x)
/// for k in the original coordinates. It is called for every mode of every kick, possibly from several
/// threads. The density is padded twofold, so no periodic image acts if U vanishes beyond the box's full
/// width. A member padding() may return another Padding if U vanishes beyond the half-width.
template <class N>
concept NonlocalInteraction = detail::SupportedDimension<N::dimension> &&
    requires(const N& interaction, const detail::PointOf<N>& k, detail::EvaluationScalar<N> t) {
  { interaction.fourier_kernel(k, t) } -> std::convertible_to<long double>;
};

/// Adds sum_d hermitian_matrix()(c, d) psi_d to the equation of component c.
template <class N>
concept LinearCoupling = requires(const N& coupling) {
  coupling.hermitian_matrix()(0, 0);
};

/// A loss with an exact flow: survival(tau) returns a callable, density -> density after tau / density.
template <class N>
concept DensityLoss = requires(const N& loss, detail::EvaluationScalar<N> value) {
  { loss.survival(value)(value) } -> std::convertible_to<long double>;
};

/// d density / dt = -sum_l rate(xi_l, half_width_l) density, which stands still with the box. A member axis()
/// may return a std::optional<int> that limits the sum to one axis.
template <class N>
concept EdgeLoss = requires(const N& loss, detail::EvaluationScalar<N> value) {
  { loss.rate(value, value) } -> std::convertible_to<long double>;
};

/// Any term that acts point by point. `psi` holds all components at the point x of the original coordinates,
/// and all members may be called from several threads at once.
///   flow(psi, x, t, duration)          solves i dpsi/ds = H(psi) over `duration`, of either sign, with t
///   fixed apply(psi, x, t, out)              writes H(psi), which is the energy's derivative by conj(psi)
///   energy(psi, x, t)                  the energy density
///   linearise(psi, change, x, t, out)  optional: writes the derivative of H(psi) along `change`
/// It may declare `static constexpr bool keeps_densities = true`, `keeps_magnetisation = true`, or
/// `conserves_mass = false`.
template <class N>
concept LocalTerm = detail::SupportedDimension<N::dimension> &&
    requires(const N& term, std::span<std::complex<detail::EvaluationScalar<N>>> values,
             std::span<const std::complex<detail::EvaluationScalar<N>>> psi, const detail::PointOf<N>& x,
             detail::EvaluationScalar<N> t) {
  term.flow(values, x, t, t);
  term.apply(psi, x, t, values);
  { term.energy(psi, x, t) } -> std::convertible_to<long double>;
};

/// A tuple of interactions that add up.
template <class N>
concept CompositeInteraction = requires(const N& sum) {
  sum.interactions();
  { N::properties } -> std::convertible_to<Properties>;
};

namespace detail {

/// An operator that names its own Term, which is made from it and a Setting.
template <class N>
concept BringsTerm = requires {
  typename N::template TermOn<1, double>;
};

template <class N>
concept KeepsDensities = N::keeps_densities;

template <class N>
concept KeepsMagnetisation = N::keeps_magnetisation;

template <class N>
concept ChangesMass = !N::conserves_mass;

template <class N>
concept SingleInteraction = CubicInteraction<N> || LocalNonlinearity<N> || NonlocalInteraction<N> ||
    LinearCoupling<N> || DensityLoss<N> || EdgeLoss<N> || LocalTerm<N> || BringsTerm<N>;

}  // namespace detail

/// Any of these, or several: it then acts as each. One that is made for a number of components has a member
/// components().
template <class N>
concept Interaction = detail::SingleInteraction<N> || CompositeInteraction<N>;

/// The operator's own `properties`, or else what follows from its kinds. Cubic terms and sums must declare
/// theirs, so these do not speak for any other kind that the operator has. Nor do they for a local term,
/// where a field that is left at its default would be a promise.
template <Interaction N>
inline constexpr Properties properties_of = [] {
  constexpr bool loss = DensityLoss<N> || EdgeLoss<N> || (LocalTerm<N> && detail::ChangesMass<N>);
  constexpr bool general = LocalTerm<N> || detail::BringsTerm<N>;
  constexpr Properties of_kinds{
      .phase_only = !loss && !LinearCoupling<N> && (!general || detail::KeepsDensities<N>),
      .steady = !TimeDependentNonlinearity<N> && !NonlocalInteraction<N> && !general,
      .commutes_with_potentials = !LinearCoupling<N> && !general,
      .conserves_mass = !loss};
  if constexpr (!requires { N::properties; }) {
    return of_kinds;
  } else if constexpr (CubicInteraction<N> || CompositeInteraction<N> || LocalTerm<N>) {
    return Properties(N::properties) & of_kinds;
  } else {
    return Properties(N::properties);
  }
}();

}  // namespace rotgpe
