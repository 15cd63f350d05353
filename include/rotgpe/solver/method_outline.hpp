#pragma once

#include <algorithm>
#include <cmath>
#include <rotgpe/schemes/compositions.hpp>
#include <vector>

namespace rotgpe::detail {

/// What step control knows of a method. Lengths are fractions of a step.
struct MethodOutline {
  int order = 0;
  int transforms_per_step = 0;
  bool needs_rkn = false;
  double longest_drift = 0;
  double overhang = 0;  ///< how far outside its step the method samples the equation

  struct PlacedKick {
    double place;  ///< the sum of the drifts before it
    double weight;
  };
  std::vector<PlacedKick> kicks{};
  double drifted = 0;

  void drift(double duration) {
    longest_drift = std::max(longest_drift, std::abs(duration));
    drifted += duration;
  }

  void kick(const Kick<double>& kick) {
    kicks.push_back({drifted, kick.weight()});
    constexpr double table_round_off = 1e-12;
    for (const auto& sample : kick.samples()) {
      const double outside = std::max(-sample.time, sample.time - 1);
      if (outside > table_round_off) overhang = std::max(overhang, outside);
    }
  }
};

template <Method M>
MethodOutline outline_of() {
  MethodOutline outline{
      .order = M::order, .transforms_per_step = M::transforms_per_step, .needs_rkn = M::needs_rkn};
  M::step(outline, 0.0, 1.0);
  return outline;
}

}  // namespace rotgpe::detail
