#pragma once

#include <algorithm>
#include <cmath>
#include <rotgpe/analysis/marginals.hpp>
#include <rotgpe/solver/method_outline.hpp>
#include <rotgpe/solver/phase_probe.hpp>
#include <vector>

namespace rotgpe::detail {

/// Predicts from a state's spectrum how a splitting's error depends on the step, up to a factor.
///
/// The kicks are a quadrature of B between the drifts. For a wave of frequency w, a step h gets it wrong by
///     q(w h) = |sum of weight exp(i w h place) over the kicks - integral of exp(i w h s) from 0 to 1|,
/// which is at most min(1, w h / limit)^order. The indicator is the root mean square of that bound over the
/// modes. So it falls at the method's order where the steps resolve the spectrum, and more slowly for rough
/// data.
class ErrorModel {
  using Wide = long double;

 public:
  explicit ErrorModel(const MethodOutline& method) : order_(std::max(method.order, 1)) {
    const auto stages = static_cast<double>(std::max<std::size_t>(method.kicks.size(), 1));
    limit_ = 2 * std::numbers::pi * stages;  // where even equal sub-steps alias
    // Below this range of turns, q may be lost in a table's round-off.
    constexpr double notch = 0.95;
    for (double turn = limit_; turn > stages / 2; turn *= notch) {
      std::complex<double> error = (std::polar(1.0, turn) - 1.0) / std::complex(0.0, turn);
      for (const auto& [place, weight] : method.kicks) error -= weight * std::polar(1.0, turn * place);
      limit_ = std::min(limit_, turn / std::pow(std::min(std::abs(error), 1.0), 1.0 / order_));
    }
  }

  /// Forgets all samples.
  void clear() {
    samples_ = 0;
    sizes_ = {};
    tail_ = 0;
  }

  /// Adds a sample of the state, of which `marginals` are measured.
  template <int Dim, RealScalar Real>
  void add(const Marginals<Dim, Real>& marginals, const KineticTerm<Dim, Real>& kinetic,
           const Pose<Dim, Time<Real>>& pose, const PhaseSizes& sizes) {
    using T = Time<Real>;
    if (samples_++ == 0) waves_.clear();
    sizes_ = {std::max(sizes_.mean, sizes.mean), std::max(sizes_.beyond_trap, sizes.beyond_trap),
              std::max(sizes_.frequency, sizes.frequency)};
    T mass = 0;
    for (int c = 0; c < marginals.components(); ++c) mass += marginals.mass(c);
    std::size_t wave = 0;
    for (int c = 0; c < marginals.components() && mass > 0; ++c) {
      for (int l = 0; l < Dim; ++l) {
        const Marginal<Real> marginal = marginals.along(l, c);
        if (marginal.axis.points > 1)
          tail_ = std::max<Wide>(
              tail_, std::sqrt(marginal.in_highest(divide_up(marginal.axis.points, 10) | 1) / mass));
        for (Index j = 0; j < marginal.axis.points; ++j, ++wave) {
          if (wave == waves_.size()) {
            std::array<T, slot(Dim)> k{};
            k[slot(l)] = marginal.axis.wavenumber(j);
            const T frequency = std::abs(kinetic.symbol(c, k, pose) - kinetic.symbol(c, {}, pose)) +
                                std::abs(k[slot(l)]) * kinetic.scales(c).coupling_speeds[slot(l)];
            waves_.push_back({is_finite(frequency) ? static_cast<double>(frequency) : 0, 0});
          }
          waves_[wave].share += static_cast<double>(marginal.in_mode[slot(j)] / mass);
        }
      }
    }
  }

  /// The largest among the samples.
  [[nodiscard]] const PhaseSizes& sizes() const { return sizes_; }

  /// The same for the amplitude in the highest tenth of the wavenumbers. Waves that pass those wrap around,
  /// which the indicator does not show.
  [[nodiscard]] Wide tail() const { return tail_; }

  /// B's size and its own frequency add to that of each wave.
  [[nodiscard]] Wide indicator(Wide step) const { return mean_bound(step, sizes_.mean + sizes_.frequency); }

  /// What one step would get wrong if the waves met all of B that is not quadratic, as in a sudden collision.
  [[nodiscard]] Wide exposure(Wide step) const {
    return std::min(sizes_.beyond_trap * step, 1.0L) * mean_bound(step, 0);
  }

  /// About the step at which the indicator is `factor` times that at `step`.
  [[nodiscard]] Wide step_for(Wide step, Wide factor) const {
    constexpr int iterations = 3;  // each falls short, since the order is at most the method's
    const Wide goal = factor * indicator(step);
    for (int k = 0; k < iterations; ++k) {
      const Wide now = indicator(step);
      if (now == 0) return k == 0 ? step * std::pow(factor, 1.0L / order_) : step;
      step *= std::pow(goal / now, 1.0L / order_);
    }
    return step;
  }

 private:
  struct Wave {
    double frequency;
    double share;  // of the mass, summed over the samples
  };

  [[nodiscard]] Wide mean_bound(Wide step, Wide shift) const {
    const auto per_limit = static_cast<double>(step) / limit_;
    double sum = 0;
    for (const auto& [frequency, share] : waves_) {
      const double turn = std::min((frequency + static_cast<double>(shift)) * per_limit, 1.0);
      double bound = share;
      for (int k = 0; k < order_; ++k) bound *= turn * turn;
      sum += bound;
    }
    return std::sqrt(sum / std::max(samples_, 1));
  }

  int order_;
  double limit_ = 1;
  int samples_ = 0;
  PhaseSizes sizes_;
  Wide tail_ = 0;
  std::vector<Wave> waves_;
};

}  // namespace rotgpe::detail
