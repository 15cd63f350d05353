#pragma once

// Which Ritz pairs are zero modes, which are asked for, and how they are listed.

#include <rotgpe/core/function_ref.hpp>
#include <rotgpe/core/sort.hpp>
#include <rotgpe/modes/ritz.hpp>
#include <span>

namespace rotgpe::detail {

struct ModeCriteria {
  int count;
  double target;
  double scale;            ///< a typical energy of the state
  double resolution;       ///< frequencies that differ by less are the same
  double zero_curvature;   ///< a principal direction with less is a zero mode
  double rigid_curvature;  ///< likewise, if it is a turn or a shift of the whole cloud
};

/// The Ritz pairs of a subspace, by their distance from the target.
class Selection {
 public:
  /// Modes beyond the count. They speed up the last wanted ones, and each is a further random start that a
  /// mode would have to elude.
  static constexpr int guards = 3;

  Selection(const ProjectedProblem& problem, const ModeCriteria& criteria,
            FunctionRef<bool(const Weights&)> is_rigid)
      : criteria_(criteria) {
    double stiffest = 0;
    for (PrincipalDirection& direction : problem.principal_directions()) {
      const double curvature = std::abs(direction.curvature);
      stiffest = std::max(stiffest, curvature);
      if (curvature <= criteria.zero_curvature ||
          (curvature <= criteria.rigid_curvature && is_rigid(direction.weights))) {
        zero_modes_.push_back(std::move(direction));
      } else if (direction.curvature < 0) {
        is_saddle_ = true;
      }
    }
    constexpr double unlikely_rate = 0.7390851332;  // any number that no symmetry produces
    pairs_ = problem.ritz_pairs(unlikely_rate * (criteria.scale + criteria.target));
    remove_zero_modes(stiffest);
    std::sort(pairs_.begin(), pairs_.end(),
              [&](const RitzPair& a, const RitzPair& b) { return distance(a) < distance(b); });
    block_ = with_twins(holding(criteria.count + guards));
    // A growing mode takes its decaying twin along, and a degenerate one those whose mixture it may be.
    for (wanted_ = holding(criteria.count); wanted_ > 0 && wanted_ < block_; ++wanted_) {
      if (distance(pairs_[wanted_]) > distance(pairs_[wanted_ - 1]) + criteria.resolution) break;
    }
  }

  [[nodiscard]] const std::vector<PrincipalDirection>& zero_modes() const { return zero_modes_; }
  [[nodiscard]] const std::vector<RitzPair>& pairs() const { return pairs_; }

  /// Whether the energy falls along some direction of the subspace.
  [[nodiscard]] bool is_saddle() const { return is_saddle_; }

  /// How many of the pairs make up the count, and how many the guards too.
  [[nodiscard]] std::size_t wanted() const { return wanted_; }
  [[nodiscard]] std::size_t block() const { return block_; }

  /// At least so many pairs, and as many decaying as growing ones. Both A and B vanish on one without its
  /// twin, which would make the next projected problem singular.
  [[nodiscard]] std::size_t with_twins(std::size_t least) const {
    std::size_t taken = 0;
    for (int excess = 0; taken < pairs_.size() && (taken < least || excess != 0); ++taken) {
      const RitzPair& pair = pairs_[taken];
      if (!is_real(pair)) excess += pair.frequency.imag() > 0 ? fields_in(pair) : -fields_in(pair);
    }
    return taken;
  }

  [[nodiscard]] double distance(const RitzPair& pair) const {
    return std::abs(pair.frequency - criteria_.target);
  }

  [[nodiscard]] bool is_real(const RitzPair& pair) const {
    return std::abs(pair.frequency.imag()) <= criteria_.resolution;
  }

  /// The wanted modes that have a positive norm or grow, in order.
  [[nodiscard]] std::vector<RitzPair> listed(const ProjectedProblem& problem) const {
    std::vector<RitzPair> list;
    std::vector<RitzPair> real;
    for (std::size_t k = 0; k < wanted_; ++k) {
      if (is_real(pairs_[k])) {
        real.push_back(pairs_[k]);
      } else if (multiplicity(pairs_[k]) > 0) {
        list.push_back(pairs_[k]);
        if (multiplicity(pairs_[k]) == 2) list.push_back(pairs_[k].mirrored());
      }
    }
    while (!real.empty()) list.push_back(take_definite(real, problem));
    for (RitzPair& pair : list) {
      if (std::abs(pair.frequency.real()) <= criteria_.resolution) pair.frequency.real(0);
    }
    sort_by(list, [&](const RitzPair& pair) {
      return std::hypot(std::abs(pair.frequency.real()) - criteria_.target, pair.frequency.imag());
    });
    list.resize(std::min(list.size(), slot(criteria_.count)));
    return list;
  }

 private:
  /// A zero mode z with a curvature c heads a Jordan block, which splits into z +- omega w with
  /// omega^2 = c times the stiffness of i z. So its frequency says little, but its vector is nearly z.
  void remove_zero_modes(double stiffest) {
    constexpr double nearly_all = 0.99;
    constexpr double margin = 4;
    double curvature = criteria_.resolution;
    for (const PrincipalDirection& zero : zero_modes_)
      curvature = std::max(curvature, std::abs(zero.curvature));
    auto removed = std::partition(pairs_.begin(), pairs_.end(), [&](const RitzPair& pair) {
      return share_in(zero_modes_, pair) < nearly_all ||
             std::norm(pair.frequency) > margin * curvature * stiffest;
    });
    // A slow mode that the state's error couples to z is nearly z too. But z heads at most two fields.
    std::sort(removed, pairs_.end(), [&](const auto& a, const auto& b) {
      return share_in(zero_modes_, a) < share_in(zero_modes_, b);
    });
    auto own = pairs_.end();
    for (Index fields = 2 * std::ssize(zero_modes_); fields > 0 && own != removed;)
      fields -= fields_in(*--own);
    removed = own;
    std::vector<PrincipalDirection> pinned;
    for (const PrincipalDirection& zero : zero_modes_) {
      double fields = 0;
      for (auto pair = removed; pair != pairs_.end(); ++pair)
        fields += fields_in(*pair) * share_in({&zero, 1}, *pair);
      if (2 * fields < 1 && std::abs(zero.curvature) > criteria_.zero_curvature) pinned.push_back(zero);
    }
    pairs_.erase(removed, pairs_.end());
    // Where the grid splits a block widely, the two eigenvalues that have most of z are its own.
    for (Index fields = 2 * std::ssize(pinned); fields > 0 && !pairs_.empty();) {
      const auto nearest = std::max_element(pairs_.begin(), pairs_.end(), [&](const auto& a, const auto& b) {
        return share_in(pinned, a) < share_in(pinned, b);
      });
      if (2 * share_in(pinned, *nearest) < 1) break;
      fields -= fields_in(*nearest);
      pairs_.erase(nearest);
    }
  }

  static double share_in(std::span<const PrincipalDirection> directions, const RitzPair& pair) {
    double share = 0;
    for (const PrincipalDirection& direction : directions) {
      std::complex<double> overlap = 0;
      for (std::size_t k = 0; k < pair.weights.size(); ++k) overlap += direction.weights[k] * pair.weights[k];
      share += std::norm(overlap);
    }
    return share;
  }

  /// How many entries of the list a pair gives.
  [[nodiscard]] int multiplicity(const RitzPair& pair) const {
    if (is_real(pair)) return 1;
    return pair.frequency.imag() < 0 ? 0 : fields_in(pair);
  }

  /// With an imaginary frequency, q is 0.
  static int fields_in(const RitzPair& pair) { return pair.frequency.real() == 0 ? 1 : 2; }

  [[nodiscard]] std::size_t holding(int count) const {
    std::size_t taken = 0;
    for (; taken < pairs_.size() && count > 0; ++taken) count -= multiplicity(pairs_[taken]);
    return taken;
  }

  /// One step of Gram-Schmidt in B among degenerate modes, with Bunch and Parlett's pivots, since modes of
  /// opposite norms may come as mixtures without any. Returns a mode of positive norm.
  RitzPair take_definite(std::vector<RitzPair>& pairs, const ProjectedProblem& problem) const {
    RitzPair pivot = std::move(pairs.front());
    pairs.erase(pairs.begin());
    std::vector<RitzPair*> degenerate;
    for (RitzPair& other : pairs) {
      if (std::abs(other.frequency - pivot.frequency) <= 2 * criteria_.resolution)
        degenerate.push_back(&other);
    }
    const auto add = [](RitzPair& sum, std::complex<double> factor, const RitzPair& other) {
      for (std::size_t k = 0; k < sum.weights.size(); ++k) sum.weights[k] += factor * other.weights[k];
      sum.normalise();
    };
    const auto norm_of = [&](const RitzPair& pair) { return problem.krein_product(pair, pair).real(); };
    for (RitzPair* other : degenerate) {
      if (std::abs(norm_of(*other)) > std::abs(norm_of(pivot))) std::swap(*other, pivot);
    }
    for (RitzPair* other : degenerate) {
      const std::complex<double> cross = problem.krein_product(*other, pivot);
      if (std::abs(cross) > 2 * std::abs(norm_of(pivot))) add(pivot, cross / std::abs(cross), *other);
    }
    for (RitzPair& other : pairs) add(other, -problem.krein_product(pivot, other) / norm_of(pivot), pivot);
    if (norm_of(pivot) < 0) pivot = pivot.mirrored();
    pivot.frequency.imag(0);
    return pivot;
  }

  ModeCriteria criteria_;
  std::vector<PrincipalDirection> zero_modes_;
  std::vector<RitzPair> pairs_;
  std::size_t wanted_ = 0;
  std::size_t block_ = 0;
  bool is_saddle_ = false;
};

}  // namespace rotgpe::detail
