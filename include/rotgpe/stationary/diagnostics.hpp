#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rotgpe/core/scalar.hpp>
#include <vector>

namespace rotgpe::detail {

/// The energies and the residual of one component, per particle. Where mass is exchanged, all have the values
/// of the whole.
template <RealScalar T>
struct ComponentDiagnostics {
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

/// The same for a whole state.
template <RealScalar T>
struct Diagnostics {
  std::vector<ComponentDiagnostics<T>> components;
  T energy = 0;
  T interaction_energy = 0;
  T kinetic_energy = 0;  ///< <K>, at the last refresh
  T residual = 0;        ///< the largest of the components'
  T scale = 0;           ///< the mean of the components', weighted by mass
  T energy_noise = 0;

  /// A component with less than this share of another's weight has little say in a line search.
  static constexpr T minor_share = T(0.01);

  [[nodiscard]] const ComponentDiagnostics<T>& of(int c) const { return components[slot(c)]; }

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

  [[nodiscard]] T of(const ComponentDiagnostics<T>& component) const {
    const T goal = absolute ? *absolute : std::max(relative * component.scale, component.residual_noise);
    if (!follows_shares || component.share >= Diagnostics<T>::minor_share) return goal;
    return std::min(goal, std::max(goal * std::sqrt(component.share / Diagnostics<T>::minor_share),
                                   component.residual_noise));
  }

  [[nodiscard]] bool is_met(const ComponentDiagnostics<T>& component) const {
    return component.residual <= of(component);
  }

  /// The component that is furthest from its goal.
  [[nodiscard]] int furthest(const Diagnostics<T>& diagnostics) const {
    const auto& all = diagnostics.components;
    const auto nearer = [&](const auto& a, const auto& b) { return a.residual / of(a) < b.residual / of(b); };
    return static_cast<int>(std::max_element(all.begin(), all.end(), nearer) - all.begin());
  }

  [[nodiscard]] bool is_met(const Diagnostics<T>& diagnostics) const {
    return is_met(diagnostics.of(furthest(diagnostics)));
  }
};

/// Which components the next line search moves. It sees only the total energy, so it would drive a minority
/// with steps that suit the others, and at last lose it in their round-off. So a minority waits while it has
/// next to nothing to add to the slope, and the others rest once only minorities have not converged.
template <RealScalar T>
std::vector<bool> components_to_move(const Diagnostics<T>& diagnostics, const ResidualGoal<T>& goal) {
  constexpr T unseen_gain = T(1e-3);
  constexpr T headroom = 4;  // below the goal, for what the minority's moves will change
  const auto gain = [](const ComponentDiagnostics<T>& part) {
    return part.weight * (part.residual / part.scale) * (part.residual / part.scale);
  };
  T unconverged_weight = 0;
  for (const auto& part : diagnostics.components) {
    if (!goal.is_met(part)) unconverged_weight = std::max(unconverged_weight, part.weight);
  }
  const auto rests = [&](const ComponentDiagnostics<T>& part) {
    return unconverged_weight < diagnostics.minor_share * part.weight && goal.is_met(part) &&
           part.residual <= std::max(goal.of(part) / headroom, part.residual_noise);
  };
  std::vector<bool> moves;
  for (const auto& part : diagnostics.components) {
    const auto outweighs = [&](const ComponentDiagnostics<T>& other) {
      return !rests(other) && part.weight < diagnostics.minor_share * other.weight &&
             gain(part) < unseen_gain * gain(other);
    };
    const bool waits = std::any_of(diagnostics.components.begin(), diagnostics.components.end(), outweighs);
    moves.push_back(unconverged_weight == 0 || !(rests(part) || waits));
  }
  return moves;
}

}  // namespace rotgpe::detail
