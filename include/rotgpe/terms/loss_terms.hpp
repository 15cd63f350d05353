#pragma once

// A loss of the density at the rate gamma is H = -i gamma / 2. It has no energy.

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <rotgpe/kernels/loss_kernels.hpp>
#include <rotgpe/operators/losses.hpp>
#include <rotgpe/terms/density_term.hpp>

namespace rotgpe::detail {

/// A negative sub-step turns a loss into a gain, which later sub-steps cancel only while it is small. With an
/// absorbing layer, one step of the tuned tables keeps its eigenvalues in the unit disc at a gain of 4, and
/// KahanLi8 no longer does at 16.
template <RealScalar T>
void require_small_gain(T density_ratio, long double duration) {
  constexpr T largest_gain = 4;
  if (density_ratio <= largest_gain) return;
  throw StepSizeError(text(
      "rotgpe: a loss runs backwards over a sub-step of ", duration, " and multiplies the density by ",
      density_ratio, ", but at most ", largest_gain,
      " is allowed; take more steps, or run forward with Splitting<Strang>, which has no negative sub-step"));
}

/// What the losses share.
template <int Dim, RealScalar Real>
class LossTerm : public Term<Dim, Real> {
 public:
  LossTerm(const Setting<Dim, Real>& setting, bool linear)
      : Term<Dim, Real>(setting, {.energy = no_energy, .linear = linear, .steady = true}) {}

  [[nodiscard]] Time<Real> energy(const Line<Dim, Real>& /*psi*/) const final { return 0; }

 protected:
  /// out += -i gamma psi / 2 at point j.
  void add_decay(long double gamma, const Line<Dim, Real>& psi, Index j,
                 Strided<std::complex<Real>> out) const {
    const std::complex<Real> factor(0, static_cast<Real>(-this->kick().weight * gamma / 2));
    for (int c = 0; c < this->components(); ++c) out[c][j] += times(factor, psi.values(c)[j]);
  }
};

/// gamma depends on the total density.
template <int Dim, RealScalar Real, DensityLoss N>
class DensityLossTerm final : public LossTerm<Dim, Real> {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Wide = EvaluationScalar<N, Real>;

  static constexpr bool is_uniform = std::same_as<N, OneBodyLoss>;

 public:
  DensityLossTerm(N loss, const Setting<Dim, Real>& setting)
      : LossTerm<Dim, Real>(setting, false),
        loss_(std::move(loss)),
        work_(setting.template scratch<Real>(2)) {
    if (is_uniform) uniform_factors_.fill(Buffer<Real>(setting.sweeper.longest_line()));
  }

  void prepare_flow(Side side, const TurnedKick<Dim, T>& samples, int /*axis*/) override {
    durations_[side] = static_cast<Wide>(samples.weight);
    const Wide ratio = survival(durations_[side], positive_density<Wide>(Real(0)));
    require_small_gain(ratio, samples.weight);
    std::fill_n(uniform_factors_[side].data(), uniform_factors_[side].size(),
                static_cast<Real>(std::sqrt(ratio)));
  }

  void flow(Side side, const Lines<Dim, Real>& psi) const override {
    if (durations_[side] == 0) return;
    for (Index i = 0; i < psi.batch.count; ++i) {
      const Line<Dim, Real> line = psi[i];
      Real* factors = work_.of(line.thread)[1];
      if (!is_uniform) write_factors(durations_[side], line, factors);
      for (int c = 0; c < this->components(); ++c)
        kernel_.scale(line.values(c), 1, is_uniform ? uniform_factors_[side].data() : factors, line.size);
    }
  }

  void apply(const Line<Dim, Real>& psi, Strided<Complex> out) const override {
    const Real* density = total_density(psi, this->components(), work_.of(psi.thread));
    for (Index j = 0; j < psi.size; ++j)
      this->add_decay(rate(positive_density<Wide>(density[j])), psi, j, out);
  }

  void linearise(const Line<Dim, Real>& psi, const Line<Dim, Real>& change,
                 Strided<Complex> out) const override {
    const Wide step = std::sqrt(std::sqrt(std::numeric_limits<Wide>::epsilon()));  // rate() has fewer digits
    const Real* density = total_density(psi, this->components(), work_.of(psi.thread));
    for (Index j = 0; j < psi.size; ++j) {
      const Wide n = positive_density<Wide>(density[j]);
      const Wide share = relative_density_change(psi, change, this->components(), j, n);
      this->add_decay(rate(n), change, j, out);
      this->add_decay(share * (rate(n + step * n) - rate(n - step * n)) / (2 * step), psi, j, out);
    }
  }

 private:
  /// The root of the share of the density that survives.
  void write_factors(Wide duration, const Line<Dim, Real>& psi, Real* factors) const {
    const auto ratio_at = loss_.survival(duration);
    const Real* density = total_density(psi, this->components(), work_.of(psi.thread));
    if constexpr (std::same_as<N, ThreeBodyLoss>) {
      const auto root =
          static_cast<Real>(std::sqrt(2 * static_cast<Wide>(loss_.coefficient()) * std::abs(duration)));
      if (kernel_.three_body(factors, duration > 0 ? 1 : -1, root, density, psi.size)) return;
    }
    Wide largest = 0;
    for (Index j = 0; j < psi.size; ++j) {
      const auto ratio = static_cast<Wide>(ratio_at(positive_density<Wide>(density[j])));
      largest = std::max(largest, ratio);
      factors[j] = static_cast<Real>(std::sqrt(ratio));
    }
    require_small_gain(largest, duration);
  }

  [[nodiscard]] Wide survival(Wide duration, Wide density) const {
    return static_cast<Wide>(loss_.survival(duration)(density));
  }

  /// gamma, as a central difference of fourth order, over a power of two in which the loss clears round-off.
  [[nodiscard]] Wide rate(Wide density) const {
    const Wide visible = std::pow(std::numeric_limits<Wide>::epsilon(), Wide(0.2)) / 4;
    int shorter = std::numeric_limits<Real>::min_exponent / 2;
    int longer = -shorter;
    while (longer - shorter > 1) {
      const int middle = (shorter + longer) / 2;
      (std::abs(1 - survival(std::ldexp(Wide(1), middle), density)) < visible ? shorter : longer) = middle;
    }
    const Wide duration = std::ldexp(Wide(1), shorter);
    const auto fall = [&](Wide time) { return survival(-time, density) - survival(time, density); };
    return (8 * fall(duration) - fall(2 * duration)) / (12 * duration);
  }

  N loss_;
  Scratch<Real> work_;
  std::array<Wide, 2> durations_{};
  std::array<Buffer<Real>, 2> uniform_factors_;
  LossKernels<Real> kernel_;
};

/// gamma is a sum of one profile for each axis.
template <int Dim, RealScalar Real>
class EdgeLossTerm final : public LossTerm<Dim, Real> {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  template <EdgeLoss N>
  EdgeLossTerm(const N& loss, const Setting<Dim, Real>& setting) : LossTerm<Dim, Real>(setting, true) {
    using Wide = EvaluationScalar<N, Real>;
    std::optional<int> only;
    if constexpr (requires { loss.axis(); }) only = loss.axis();
    if (only && (*only < 0 || *only >= Dim)) {
      reject("the edge loss's axis is ", *only, ", but must be from 0 to ", Dim - 1);
    }
    for (int l = 0; l < Dim; ++l) {
      const Axis<Real> axis = setting.grid().axis(l);
      Buffer<Real>& rates = rates_[slot(l)];
      rates = factors_[before_phase][slot(l)] = factors_[after_phase][slot(l)] = Buffer<Real>(axis.points);
      if (only.value_or(l) != l) continue;
      for (Index j = 0; j < axis.points; ++j) {
        const auto rate =
            loss.rate(static_cast<Wide>(axis.coordinate(j)), static_cast<Wide>(axis.half_width));
        rates[j] = require_non_negative("the edge loss's rate", static_cast<Real>(rate));
      }
      peak_rate_ += *std::max_element(rates.data(), rates.data() + axis.points);
    }
  }

  void prepare_flow(Side side, const TurnedKick<Dim, T>& samples, int /*axis*/) override {
    require_small_gain(std::exp(-samples.weight * peak_rate_), samples.weight);
    for (std::size_t l = 0; l < slot(Dim); ++l) {
      for (Index j = 0; j < rates_[l].size(); ++j)
        factors_[side][l][j] =
            rates_[l][j] == 0 ? 1 : std::exp(-static_cast<Real>(samples.weight) * rates_[l][j] / 2);
    }
  }

  void flow(Side side, const Lines<Dim, Real>& psi) const override {
    for (Index i = 0; i < psi.batch.count; ++i) {
      const Line<Dim, Real> line = psi[i];
      Real across = 1;
      for (int l = 0; l < Dim; ++l) {
        if (l != line.axis) across *= factors_[side][slot(l)][line.index[slot(l)]];
      }
      const Real* along = factors_[side][slot(line.axis)].data();
      for (int c = 0; c < this->components(); ++c) kernel_.scale(line.values(c), across, along, line.size);
    }
  }

  void apply(const Line<Dim, Real>& psi, Strided<Complex> out) const override {
    for (Index j = 0; j < psi.size; ++j) {
      T gamma = 0;
      for (int l = 0; l < Dim; ++l) gamma += rates_[slot(l)][l == psi.axis ? j : psi.index[slot(l)]];
      this->add_decay(gamma, psi, j, out);
    }
  }

  void linearise(const Line<Dim, Real>& /*psi*/, const Line<Dim, Real>& change,
                 Strided<Complex> out) const override {
    apply(change, out);
  }

 private:
  using Profiles = std::array<Buffer<Real>, slot(Dim)>;

  Profiles rates_;
  std::array<Profiles, 2> factors_;
  Real peak_rate_ = 0;  // in a corner
  LossKernels<Real> kernel_;
};

}  // namespace rotgpe::detail
