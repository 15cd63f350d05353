#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rotgpe/core/scalar.hpp>
#include <vector>

namespace rotgpe::detail {

/// How good one component is, per particle. Where mass is exchanged, all have the values of the whole.
template <RealScalar T>
struct ComponentStanding {
  T mu = 0;
  T residual = 0;
  T kinetic = 0;         ///< <K>. This and the rest are those of the last refresh
  T mean_field = 0;      ///< <f>
  T scale = 0;           ///< <K> + |<f>|, which unlike mu ignores a constant in V
  T residual_noise = 0;  ///< round-off may keep the residual from falling further
  T weight = 0;          ///< mass times scale: what the component counts for in the energy
  /// Where mass is exchanged, its own share of it, and false if that is mostly the error of the iteration.
  T share = 1;
  bool is_populated = true;
};

/// How good a state is.
template <RealScalar T>
struct Standing {
  std::vector<ComponentStanding<T>> components;
  T energy = 0;
  T interaction_energy = 0;
  T kinetic_energy = 0;  ///< <K>, at the last refresh
  T residual = 0;        ///< the largest of the components'
  T scale = 0;           ///< the mean of the components', weighted by mass
  T energy_noise = 0;

  /// A component with less than this share of another's weight has little say in a line search.
  static constexpr T minor_share = T(0.01);

  [[nodiscard]] const ComponentStanding<T>& of(int c) const { return components[slot(c)]; }

  [[nodiscard]] bool is_minority(int c) const {
    return std::any_of(components.begin(), components.end(),
                       [&](const auto& other) { return of(c).weight < minor_share * other.weight; });
  }
};

/// The residual that each component must reach: `absolute`, or else `relative` times its own scale.
template <RealScalar T>
struct ResidualGoal {
  T relative = 0;
  std::optional<double> absolute{};
  /// Where mass is exchanged, lowers the goal with the amplitude of a minority, as far as round-off allows.
  bool follows_shares = false;

  [[nodiscard]] T of(const ComponentStanding<T>& component) const {
    const T goal = absolute ? *absolute : std::max(relative * component.scale, component.residual_noise);
    if (!follows_shares || component.share >= Standing<T>::minor_share) return goal;
    return std::min(goal, std::max(goal * std::sqrt(component.share / Standing<T>::minor_share),
                                   component.residual_noise));
  }

  [[nodiscard]] bool is_met(const ComponentStanding<T>& component) const {
    return component.residual <= of(component);
  }

  /// The component that is furthest from its goal.
  [[nodiscard]] int furthest(const Standing<T>& standing) const {
    const auto& all = standing.components;
    const auto nearer = [&](const auto& a, const auto& b) { return a.residual / of(a) < b.residual / of(b); };
    return static_cast<int>(std::max_element(all.begin(), all.end(), nearer) - all.begin());
  }

  [[nodiscard]] bool is_met(const Standing<T>& standing) const {
    return is_met(standing.of(furthest(standing)));
  }
};

/// Which components the next line search moves. It sees only the total energy, so it would drive a minority
/// with steps that suit the others, and at last lose it in their round-off. So a minority waits while it has
/// next to nothing to add to the slope, and the others rest once only minorities have not converged.
template <RealScalar T>
std::vector<bool> components_to_move(const Standing<T>& standing, const ResidualGoal<T>& goal) {
  constexpr T unseen_gain = T(1e-3);
  constexpr T headroom = 4;  // below the goal, for what the minority's moves will change
  const auto gain = [](const ComponentStanding<T>& part) {
    return part.weight * (part.residual / part.scale) * (part.residual / part.scale);
  };
  T unconverged_weight = 0;
  for (const auto& part : standing.components) {
    if (!goal.is_met(part)) unconverged_weight = std::max(unconverged_weight, part.weight);
  }
  const auto rests = [&](const ComponentStanding<T>& part) {
    return unconverged_weight < standing.minor_share * part.weight && goal.is_met(part) &&
           part.residual <= std::max(goal.of(part) / headroom, part.residual_noise);
  };
  std::vector<bool> moves;
  for (const auto& part : standing.components) {
    const auto outweighs = [&](const ComponentStanding<T>& other) {
      return !rests(other) && part.weight < standing.minor_share * other.weight &&
             gain(part) < unseen_gain * gain(other);
    };
    const bool waits = std::any_of(standing.components.begin(), standing.components.end(), outweighs);
    moves.push_back(unconverged_weight == 0 || !(rests(part) || waits));
  }
  return moves;
}

}  // namespace rotgpe::detail
