#pragma once

#include <array>
#include <cmath>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/schemes/flows.hpp>
#include <span>

namespace rotgpe::detail {

/// A divided difference on [0, 1], ends included: it vanishes on polynomials below its degree, and so gives
/// next to nothing for a smooth function. The moduli of its weights add up to 2.
class NullRule {
 public:
  using Sample = Kick<long double>::Sample;

  /// On Chebyshev points, each moved by up to `jitter` times their spacing.
  NullRule(std::size_t degree, long double jitter) : size_(degree + 1) {
    for (std::size_t j = 1; j < degree; ++j) {
      const auto place = static_cast<long double>(j);
      const long double fraction =
          (place + jitter * std::sin(place * place)) / static_cast<long double>(degree);
      samples_.at(j).time = (1 - std::cos(pi_v<long double> * fraction)) / 2;
    }
    samples_.at(degree).time = 1;
    long double total = 0;
    for (std::size_t j = 0; j < size_; ++j) {
      samples_[j].weight = 1;
      for (std::size_t k = 0; k < size_; ++k) {
        if (k != j) samples_[j].weight /= samples_[j].time - samples_[k].time;
      }
      total += std::abs(samples_[j].weight);
    }
    for (Sample& sample : samples_) sample.weight *= 2 / total;
  }

  [[nodiscard]] std::span<const Sample> samples() const { return {samples_.data(), size_}; }

 private:
  std::array<Sample, Kick<long double>::most_samples> samples_{};
  std::size_t size_;
};

/// The first gives 1/15 of a single jump, wherever it lies. It is blind to a kink at certain times, and its
/// equal weights let jumps cancel; the second has other nodes and irregular weights.
inline const std::array<NullRule, 2>& null_rules() {
  static const std::array rules{NullRule(15, 0), NullRule(14, 0.2L)};
  return rules;
}

}  // namespace rotgpe::detail
