#pragma once

#include <rotgpe/core/shared_cache.hpp>
#include <rotgpe/operators/laplacian.hpp>
#include <rotgpe/operators/sums.hpp>
#include <utility>

namespace rotgpe {
namespace detail {

template <class F>
struct RefusedPotential {
  static_assert(
      Potential<F>,
      "rotgpe: this is no Potential; wrap a function of (x, t) or of x as rotating_potential<Dim>(function, "
      "Rotation(speed)), and give a class of your own a static constexpr int dimension");
  using type = F;
};

/// The number that an interaction is made for, or `any` if it does not say.
template <Interaction N>
int components_of([[maybe_unused]] const N& interaction, [[maybe_unused]] int any) {
  if constexpr (requires { interaction.components(); }) {
    return static_cast<int>(interaction.components());
  } else if constexpr (LocalTerm<N> && requires { static_cast<int>(interaction.components); }) {
    return static_cast<int>(interaction.components);
  } else {
    return any;
  }
}

}  // namespace detail

/// i dpsi/dt = (kinetic - omega'(t) L_z + potential + interaction) psi, in the original coordinates: the
/// paper's (7a). The potential brings the rotation, and the kinetic operator the number of components.
template <KineticOperator K, Potential P, Interaction N = detail::InteractionSum<>>
class Equation {
  static_assert(K::dimension == P::dimension, "rotgpe: the Laplacian and the potential differ in dimension");

 public:
  static constexpr int dimension = K::dimension;
  /// The RKN condition, and Bbk's commutator, also need a kinetic operator that is a Laplacian.
  static constexpr Properties properties =
      properties_of<N> &
      Properties{.phase_only = detail::HasMasses<K>, .commutes_with_potentials = detail::HasMasses<K>};

  Equation(K kinetic, P potential, N interaction = {})
      : kinetic_(std::move(kinetic)),
        potential_(std::move(potential)),
        interaction_(std::move(interaction)),
        rotation_(detail::require_plane<dimension>(detail::rotation_of(potential_))) {
    detail::for_each_potential(potential_, 0, components(), [](const auto& /*leaf*/) {});
    detail::for_each_interaction(interaction_, [count = components()](const auto& leaf) {
      const int own = detail::components_of(leaf, count);
      if (own == count) return;
      detail::reject("a coupling is made for ", own,
                     " components, but must have one for each of the Laplacian's ", count, " masses");
    });
  }

  [[nodiscard]] const K& kinetic() const { return kinetic_; }
  [[nodiscard]] const P& potential() const { return potential_; }
  [[nodiscard]] const N& interaction() const { return interaction_; }
  [[nodiscard]] const Rotation<long double>& rotation() const { return rotation_; }
  [[nodiscard]] int components() const { return kinetic_.components(); }

  /// For the library's own use: tables that outlast a call, shared by the equation's copies.
  [[nodiscard]] const detail::SharedCache& tables() const { return tables_; }

 private:
  detail::SharedCache tables_;
  K kinetic_;
  P potential_;
  N interaction_;
  Rotation<long double> rotation_;
};

/// A mistake, and its remedy.
template <KineticOperator K, class F, class... N>
requires(!Potential<F>) Equation(K, F, N...)
->Equation<K, typename detail::RefusedPotential<F>::type, N...>;

/// An Equation in `Dim` dimensions.
template <class E, int Dim>
concept EquationIn = E::dimension == Dim&& requires(const E& equation) {
  requires KineticOperator<std::remove_cvref_t<decltype(equation.kinetic())>>;
  requires Potential<std::remove_cvref_t<decltype(equation.potential())>>;
  requires Interaction<std::remove_cvref_t<decltype(equation.interaction())>>;
};

}  // namespace rotgpe
