#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <rotgpe/core/errors.hpp>
#include <rotgpe/core/function_ref.hpp>
#include <rotgpe/solver/null_rule.hpp>

namespace rotgpe::detail {

/// How the equation depends on time over a stretch.
enum class Regularity {
  smooth,  ///< the method has its order
  rough,   ///< it has not, for reasons that no end of a step removes
  jump     ///< the stretch holds a jump, and is as short as need be
};

template <RealScalar T>
struct Stretch {
  T to = 0;
  Regularity regularity = Regularity::smooth;
  long double jump_error = 0;  ///< a bound on the relative error of any step across
  long double background = 0;  ///< the roughness that is everywhere in a rough stretch
};

/// What a search for breaks may leave alone.
struct BreakLimits {
  long double harmless = 0;    ///< a roughness that the tolerance allows
  long double noise = 0;       ///< a roughness that round-off alone may cause
  long double negligible = 0;  ///< an error that a step across a jump may make
  long double resolution = 0;  ///< a time that is too short to divide
};

/// Finds kinks, jumps and sharp ramps in time by bisection, so that steps end on them. Comparing long steps
/// with short ones is not enough: both may miss a break between their nodes, and neither has its order there.
template <RealScalar T>
class BreakFinder {
  using Wide = long double;

 public:
  /// (from, to, rule) -> PhaseProbe::roughness.
  using Roughness = FunctionRef<Wide(T, T, const NullRule&)>;

  BreakFinder(Roughness roughness, const BreakLimits& limits) : roughness_(roughness), limits_(limits) {}

  [[nodiscard]] bool is_smooth(T from, T to) const { return !roughness_above(smooth_limit(), from, to); }

  /// From `from` up to the first break, or across it if it is right there.
  [[nodiscard]] Stretch<T> first_stretch(T from, T to) const {
    if (is_smooth(from, to)) return {to};
    const Wide everywhere = background(from, to);
    const Wide floor = std::max(limits_.noise, background_margin * everywhere);
    while (const auto roughness = roughness_above(std::max(limits_.harmless, floor), from, to)) {
      // With a margin, so that what is left of a kink does not stop the next stretch.
      const Bracket found = bisect({from, to, *roughness}, std::max(limits_.harmless / 32, floor));
      const Bracket across{from, found.to, found.roughness};
      if (found.from != found.to && is_narrow(across, 4)) {
        if (found.roughness == not_finite) throw NonFiniteError(static_cast<double>(found.to));
        return {found.to, Regularity::jump, across.error()};
      }
      to = found.from;
    }
    return floor > smooth_limit() ? Stretch<T>{to, Regularity::rough, 0, everywhere} : Stretch<T>{to};
  }

 private:
  static constexpr Wide background_margin = 64;
  static constexpr Wide not_finite = std::numeric_limits<double>::max() / 1024;

  struct Bracket {
    T from;
    T to;
    Wide roughness;

    [[nodiscard]] Wide length() const { return std::abs(to - from); }

    /// A jump is up to 15 times its roughness, and no step weights it wrongly by more than half its length.
    [[nodiscard]] Wide error() const { return 8 * roughness * length(); }
  };

  [[nodiscard]] Wide smooth_limit() const { return std::max(limits_.harmless, limits_.noise); }

  [[nodiscard]] bool is_narrow(const Bracket& bracket, Wide margin) const {
    return bracket.length() <= margin * limits_.resolution || bracket.error() <= margin * limits_.negligible;
  }

  [[nodiscard]] std::optional<Wide> roughness_above(Wide limit, T from, T to) const {
    for (const NullRule& rule : null_rules()) {
      const Wide roughness = roughness_(from, to, rule);
      if (!is_finite(roughness)) return not_finite;
      if (roughness > limit) return roughness;
    }
    return std::nullopt;
  }

  /// The roughness of the quietest of a few short pieces. It is not small if, say, a wall sweeps over the
  /// grid's points.
  [[nodiscard]] Wide background(T from, T to) const {
    Wide least = not_finite;
    for (const T start : {0.11, 0.59, 0.37, 0.83, 0.23, 0.71, 0.47, 0.03}) {
      const T piece = from + start * (to - from);
      const Wide roughness = roughness_(piece, piece + (to - from) / 32, null_rules()[0]);
      least = std::min(least, is_finite(roughness) ? roughness : 0);
      if (background_margin * least <= std::max(limits_.noise, limits_.harmless / 32)) break;
    }
    return least;
  }

  /// Narrows down on the first break. The result has no length if both sides of that time are smooth.
  [[nodiscard]] Bracket bisect(Bracket bracket, Wide limit) const {
    while (!is_narrow(bracket, 1)) {
      const T middle = bracket.from + (bracket.to - bracket.from) / 2;
      if (const auto early = roughness_above(limit, bracket.from, middle)) {
        bracket = {bracket.from, middle, *early};
      } else if (const auto late = roughness_above(limit, middle, bracket.to)) {
        bracket = {middle, bracket.to, *late};
      } else {
        return {middle, middle, 0};
      }
    }
    return bracket;
  }

  Roughness roughness_;
  BreakLimits limits_;
};

}  // namespace rotgpe::detail
