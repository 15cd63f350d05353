#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <rotgpe/stationary/options.hpp>

namespace rotgpe::detail {

/// What a minimisation holds fixed: each component's mass N_c, or their sum, or that and the magnetisation
/// sum m_c N_c with m = F, ..., -F. Every list here has one entry for each component.
template <RealScalar T>
class Constraints {
 public:
  using List = std::vector<T>;

  Constraints() = default;

  Constraints(const GroundStateOptions& options, int components, bool exchanges_mass)
      : shares_mass_(exchanges_mass || options.magnetisation),
        masses_(slot(components), static_cast<T>(options.mass / components)) {
    for (int c = 0; options.magnetisation && c < components; ++c) {
      const long double excess = (components - 1) / 2.0L - c - *options.magnetisation / options.mass;
      excesses_.push_back(std::abs(excess) > magnetisation_round_off ? static_cast<T>(excess) : 0);
    }
    if (options.component_masses.empty()) return;
    if (exchanges_mass) {
      reject(
          "component_masses is given, but a Rabi coupling, a spin term, or a local term without "
          "keeps_densities, fixes only the total: give mass instead");
    }
    masses_.assign(options.component_masses.begin(), options.component_masses.end());
  }

  [[nodiscard]] bool shares_mass() const { return shares_mass_; }
  [[nodiscard]] bool holds_magnetisation() const { return !excesses_.empty(); }

  /// The component's mass; where mass is shared, an equal share of the total.
  [[nodiscard]] T mass(int component) const { return masses_[slot(component)]; }
  [[nodiscard]] T total_mass() const { return sum_of(masses_); }

  /// The nu_c that make field_c - nu_c psi_c tangent to the constraints, from Re <psi_c, field_c> and the
  /// masses of psi. For the field H psi they are the Lagrange multipliers, mu + lambda m_c.
  [[nodiscard]] List multipliers(List overlaps, const List& masses) const {
    if (!shares_mass_) {
      for (std::size_t c = 0; c < masses.size(); ++c) overlaps[c] /= masses[c];
      return overlaps;
    }
    const T mean = sum_of(overlaps) / sum_of(masses);
    List result(masses.size(), mean);
    if (!holds_magnetisation()) return result;
    // A straight line through overlap / mass over m, by least squares with the masses as weights.
    const T centre =
        std::inner_product(masses.begin(), masses.end(), excesses_.begin(), T(0)) / sum_of(masses);
    T covariance = 0;
    T variance = 0;
    for (std::size_t c = 0; c < masses.size(); ++c) {
      covariance += (excesses_[c] - centre) * (overlaps[c] - mean * masses[c]);
      variance += (excesses_[c] - centre) * (excesses_[c] - centre) * masses[c];
    }
    for (std::size_t c = 0; variance > 0 && c < masses.size(); ++c)
      result[c] += covariance / variance * (excesses_[c] - centre);
    return result;
  }

  /// The factors that take components with these masses to the constraints. They have the form a b^m, as
  /// the flow along the constraints' normals has.
  [[nodiscard]] List scales(const List& masses) const {
    List factors = holds_magnetisation() ? tilt(masses) : List(masses.size(), 1);
    const T total = std::inner_product(masses.begin(), masses.end(), factors.begin(), T(0));
    if (holds_magnetisation() && !(total > 0) && sum_of(masses) > 0) {
      reject(
          "the start's components that have mass all have an m ",
          std::inner_product(masses.begin(), masses.end(), excesses_.begin(), T(0)) > 0 ? "above" : "below",
          " magnetisation / mass, but no scaling reaches that unless some lie on either side");
    }
    for (std::size_t c = 0; c < masses.size(); ++c) {
      if (!((shares_mass_ ? total : masses[c]) > 0))
        reject("component ", c, " of the start has mass 0, but must have some to be scaled to ", masses_[c]);
      factors[c] = std::sqrt(shares_mass_ ? factors[c] * total_mass() / total : masses_[c] / masses[c]);
    }
    return factors;
  }

 private:
  static T sum_of(const List& values) { return std::accumulate(values.begin(), values.end(), T(0)); }

  /// The weights exp(s e_c) under which the excesses e cancel. The logarithm of the ratio of their positive
  /// and negative sums grows with s at a rate of at least 1, which brackets Newton's method. If one of the
  /// sums is empty, only a component without excess can stay.
  [[nodiscard]] List tilt(const List& masses) const {
    constexpr int most_iterations = 2 * std::numeric_limits<T>::digits;  // enough for bisection alone
    List weights(masses.size());
    T s = 0;
    T low = std::numeric_limits<T>::lowest();
    T high = std::numeric_limits<T>::max();
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      std::array<T, 2> sums{};
      std::array<T, 2> slopes{};
      for (std::size_t c = 0; c < masses.size(); ++c) {
        const T excess = excesses_[c];
        weights[c] = std::exp(s * excess);
        sums[excess > 0 ? 1 : 0] += std::abs(excess) * weights[c] * masses[c];
        slopes[excess > 0 ? 1 : 0] += excess * excess * weights[c] * masses[c];
      }
      if (sums[0] == 0 || sums[1] == 0) {
        for (std::size_t c = 0; c < masses.size(); ++c) weights[c] = excesses_[c] == 0 ? 1 : 0;
        break;
      }
      const T imbalance = std::log(sums[1] / sums[0]);
      if (std::abs(imbalance) <= 4 * std::numeric_limits<T>::epsilon()) break;
      low = imbalance > 0 ? std::max(low, s - 2 * imbalance) : s;
      high = imbalance > 0 ? s : std::min(high, s - 2 * imbalance);
      s -= imbalance / (slopes[0] / sums[0] + slopes[1] / sums[1]);
      if (s <= low || s >= high) s = (low + high) / 2;
    }
    return weights;
  }

  bool shares_mass_ = false;
  List masses_;
  List excesses_;  // m_c - magnetisation / mass; empty if that is free
};

}  // namespace rotgpe::detail
