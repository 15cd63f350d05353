#pragma once

#include <rotgpe/operators/interaction.hpp>
#include <rotgpe/operators/potential.hpp>
#include <tuple>
#include <utility>

namespace rotgpe {
namespace detail {

template <bool PerComponent, Potential First, Potential... Others>
class PotentialTuple {
  static_assert(((Others::dimension == First::dimension) && ...),
                "rotgpe: the potentials' dimensions differ");

 public:
  static constexpr int dimension = First::dimension;
  static constexpr bool per_component = PerComponent;

  explicit PotentialTuple(First first, Others... others)
      : rotation_(common_rotation(first, others...)), potentials_(std::move(first), std::move(others)...) {}

  [[nodiscard]] const Rotation<long double>& rotation() const { return rotation_; }
  [[nodiscard]] const std::tuple<First, Others...>& potentials() const { return potentials_; }

 private:
  Rotation<long double> rotation_;
  std::tuple<First, Others...> potentials_;
};

/// With no members, this is the linear equation.
template <Interaction... Ns>
class InteractionSum {
 public:
  static constexpr Properties properties = (Properties{} & ... & properties_of<Ns>);

  constexpr InteractionSum(Ns... interactions) : interactions_(std::move(interactions)...) {}

  [[nodiscard]] const std::tuple<Ns...>& interactions() const { return interactions_; }

 private:
  std::tuple<Ns...> interactions_;
};

/// Calls visit(leaf) for each potential that acts on `component` of `components`.
template <Potential P, std::copy_constructible Visit>
void for_each_potential(const P& potential, int component, int components, const Visit& visit) {
  if constexpr (CompositePotential<P>) {
    constexpr int count = std::tuple_size_v<std::remove_cvref_t<decltype(potential.potentials())>>;
    if (P::per_component && count != components) {
      reject("per_component has ", count, " potentials, but must have one for each of the Laplacian's ",
             components, " masses");
    }
    int position = 0;
    const auto visit_part = [&](const auto& part) {
      if (!P::per_component || position++ == component)
        for_each_potential(part, component, components, visit);
    };
    std::apply([&](const auto&... parts) { (visit_part(parts), ...); }, potential.potentials());
  } else {
    visit(potential);
  }
}

/// Calls visit(leaf) for each summand, and for a sum that is an interaction in its own right too.
template <Interaction N, std::copy_constructible Visit>
void for_each_interaction(const N& interaction, const Visit& visit) {
  if constexpr (CompositeInteraction<N>) {
    std::apply([&](const auto&... parts) { (for_each_interaction(parts, visit), ...); },
               interaction.interactions());
  }
  if constexpr (SingleInteraction<N>) visit(interaction);
}

}  // namespace detail

/// The sum. Both are in the original coordinates, so one rotation serves both.
template <Potential A, Potential B>
auto operator+(A a, B b) {
  return detail::PotentialTuple<false, A, B>(std::move(a), std::move(b));
}

template <Interaction A, Interaction B>
auto operator+(A a, B b) {
  return detail::InteractionSum<A, B>(std::move(a), std::move(b));
}

namespace detail {
using rotgpe::operator+;  // so that argument-dependent lookup finds it for sums and function potentials
}

/// One potential for each component of a mixture.
template <Potential First, Potential... Others>
auto per_component(First first, Others... others) {
  return detail::PotentialTuple<true, First, Others...>(std::move(first), std::move(others)...);
}

}  // namespace rotgpe
