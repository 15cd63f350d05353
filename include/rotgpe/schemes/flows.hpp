#pragma once

// For i u' = (A + B(t, u)) u, the paper's (17a), every method is a sequence of drifts (flows of A) and kicks
// (flows of B).

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <rotgpe/core/scalar.hpp>
#include <span>

namespace rotgpe {
namespace detail {

/// Of a sum of a table's weights. Some tables have only 15 digits.
inline constexpr double table_round_off = 1e-12;

}  // namespace detail

/// The flow over unit time of
///     sum of weight B(time, u) over the samples + sum of weight [[A, D], D] over the commutators,
/// with D = B(late) - B(early). Only Bbk has commutators; for a potential W they are -|grad D|^2 / mass.
template <RealScalar T>
class Kick {
 public:
  static constexpr std::size_t most_samples = 16;

  struct Sample {
    T time;
    T weight;
  };

  struct Commutator {
    T early;
    T late;
    T weight;
  };

  Kick() = default;

  /// B frozen at `time`, over `duration`.
  Kick(T time, T duration) { add(Sample{time, duration}); }

  [[nodiscard]] std::span<const Sample> samples() const { return {samples_.data(), sample_count_}; }
  [[nodiscard]] std::span<const Commutator> commutators() const {
    return {commutators_.data(), commutator_count_};
  }

  /// The sum of the samples' weights: the weight of whatever does not depend on time.
  [[nodiscard]] T weight() const {
    T sum = 0;
    for (const Sample& sample : samples()) sum += sample.weight;
    return sum;
  }

  /// A third, autonomous flow C runs over lead() before this kick and over trail() after it; by default each
  /// is half the weight. If C catches up with the drifts before each kick, a splitting is a composition of
  /// "A, C, B" and its adjoint, and keeps its order (R. I. McLachlan, SIAM J. Sci. Comput. 16 (1995)
  /// 151-168). A Solver sees to that for kicks that have no lead of their own.
  [[nodiscard]] T lead() const { return lead_.value_or(weight() / 2); }
  [[nodiscard]] T trail() const { return trail_.value_or(weight() - lead()); }
  [[nodiscard]] bool has_lead() const { return lead_.has_value(); }
  void set_lead(T lead) { lead_ = lead; }

  /// Samples whose times differ only by round-off become one.
  void add(const Sample& sample) {
    const T slack = 16 * std::numeric_limits<T>::epsilon() * std::abs(sample.time);
    for (std::size_t i = 0; i < sample_count_; ++i) {
      if (std::abs(samples_[i].time - sample.time) <= slack) {
        samples_[i].weight += sample.weight;
        return;
      }
    }
    samples_.at(sample_count_++) = sample;
  }

  void add(const Commutator& commutator) { commutators_.at(commutator_count_++) = commutator; }

  /// Whether C does not run between this kick and the next.
  [[nodiscard]] bool adjoins(const Kick& next) const {
    T size = 0;
    for (const Sample& sample : samples()) size += std::abs(sample.weight);
    return std::abs(trail() + next.lead()) <= detail::table_round_off * size;
  }

  /// Appends the kick that follows at once, if there is room. Valid where B(s) and B(t) commute, and where
  /// the kicks adjoin or there is no C.
  [[nodiscard]] bool absorb(const Kick& next) {
    if (sample_count_ + next.sample_count_ > samples_.size() ||
        commutator_count_ + next.commutator_count_ > commutators_.size()) {
      return false;
    }
    lead_ = lead();
    trail_ = next.trail();
    for (const Sample& sample : next.samples()) add(sample);
    for (const Commutator& commutator : next.commutators()) add(commutator);
    return true;
  }

  /// Takes away a share of the kick, to be applied first. Both parts together are the same flow.
  [[nodiscard]] Kick split_off(T share) {
    Kick first = *this;
    first.lead_ = lead();
    trail_ = trail();
    first.trail_ = lead_ = T(0);
    first.scale(share);
    scale(1 - share);
    return first;
  }

 private:
  void scale(T factor) {
    for (Sample& sample : samples_) sample.weight *= factor;
    for (Commutator& commutator : commutators_) commutator.weight *= factor;
  }

  std::array<Sample, most_samples> samples_{};
  std::array<Commutator, 2> commutators_{};
  std::size_t sample_count_ = 0;
  std::size_t commutator_count_ = 0;
  std::optional<T> lead_;
  std::optional<T> trail_;
};

/// What a method drives: drift(tau) applies exp(-i tau A) for tau of either sign, and kick() applies a Kick.
template <class F, class T>
concept Flows = RealScalar<T> && requires(F& flows, T duration, const Kick<T>& kick) {
  flows.drift(duration);
  flows.kick(kick);
};

namespace detail {

/// Whether all samples of both are at one time, so that their flows commute whatever depends on time.
template <RealScalar T>
bool are_simultaneous(Kick<T> first, const Kick<T>& second) {
  return first.absorb(second) && first.samples().size() == 1;
}

/// Flows whose A may depend on time too. Where it does, drift_at() applies the sum of weight A(time) over the
/// samples.
template <class F, class T>
concept TimedFlows = Flows<F, T> && requires(F& flows, const Kick<T>& samples) {
  { flows.needs_drift_times() } -> std::same_as<bool>;
  flows.drift_at(samples);
};

}  // namespace detail

}  // namespace rotgpe
