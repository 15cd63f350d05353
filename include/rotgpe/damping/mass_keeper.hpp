#pragma once

#include <rotgpe/damping/reservoir.hpp>

namespace rotgpe::detail {

/// Holds the mass during linear flows. If those multiply it by r, the chemical potential that would have held
/// it has the integral -log(r) / (2 gamma), and its flow is a number that can be applied afterwards.
template <int Dim, RealScalar Real>
class MassKeeper {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  /// Between two calls of book(), each factor on the field has a number below this.
  static constexpr int most_factors = 4;

  MassKeeper(Engine<Dim, Real>& engine, const Reservoir<Dim, Real>& reservoir)
      : engine_(engine),
        reservoir_(reservoir),
        on_all_modes_(!engine.hamiltonian().kinetic().is_laplacian()),
        sums_(engine.sweeper().threads(), Index{2} * most_factors * engine.components()),
        integrals_(slot(engine.components())) {}

  void clear() {
    sums_.clear();
    std::fill(integrals_.begin(), integrals_.end(), 0);
  }

  /// Multiplies one component's modes by (1 + first) (1 + second), and notes what that does to the mass.
  void grow(int factor, const Line<Dim, Real>& modes, int component, const Real* first, const Real* second) {
    Complex* values = modes.values(component);
    if (reservoir_.holds_mass()) {
      // Parseval gives the last sine mode half the weight.
      T weight = 1;
      for (int l = 0; l < Dim; ++l) {
        if (l != modes.axis && on_all_modes_ && is_last_sine(l, modes.index[slot(l)])) weight /= 2;
      }
      long double* sums = sums_.of(modes.thread) + 2 * (factor * engine_.components() + component);
      const auto add = [&](T share, Index start) {
        const MassChange part = reservoir_.kernel().weigh(values + start, first + start, second + start,
                                                          1 / reservoir_.gamma(), modes.size - start);
        sums[0] += share * part.mass;
        sums[1] += share * part.change;
      };
      add(weight, 0);
      if (is_last_sine(modes.axis, modes.size - 1)) add(-weight / 2, modes.size - 1);
    }
    reservoir_.kernel().grow(values, first, second, modes.size);
  }

  /// After the sweeps. Collective.
  void book() {
    if (!reservoir_.holds_mass()) return;
    const std::span<long double> total = sums_.total();
    engine_.grid().distribution().sum(total);
    const long double gamma = reservoir_.gamma();
    for (int factor = 0; factor < most_factors; ++factor) {
      for (int c = 0; c < engine_.components(); ++c) {
        const long double change =
            reservoir_.ratio(&total[slot(Index{2} * factor * engine_.components())], c);
        integrals_[slot(c)] -= std::log1p(gamma * change) / (2 * gamma);
      }
    }
    sums_.clear();
  }

  /// Applies the flow of all that was booked. Collective.
  void restore() {
    if (!reservoir_.holds_mass()) return;
    factors_.resize(integrals_.size());
    for (std::size_t c = 0; c < integrals_.size(); ++c) {
      const long double integral = std::exchange(integrals_[c], 0);
      const long double size = std::exp(reservoir_.gamma() * integral);
      if (!(size * std::sqrt(std::numeric_limits<Real>::epsilon()) < 1))
        throw StepSizeError(
            "rotgpe: one drift damps nearly all of the mass away, so it cannot be held; take more steps");
      factors_[c].assign(slot(engine_.grid().points().back()), Complex(std::polar(size, integral)));
    }
    engine_.sweeper().sweep(Dim - 1, [&](const Batch<Real>& batch) {
      for (int c = 0; c < engine_.components(); ++c)
        kernels<Real>().multiply(batch.lines(c), factors_[slot(c)].data(), batch.length, batch.count,
                                 batch.length);
    });
  }

 private:
  [[nodiscard]] bool is_last_sine(int l, Index j) const {
    return engine_.grid().bases()[slot(l)] == Basis::sine && j + 1 == engine_.grid().points()[slot(l)];
  }

  Engine<Dim, Real>& engine_;
  const Reservoir<Dim, Real>& reservoir_;
  bool on_all_modes_;  // rather than on those of one axis
  ThreadSums sums_;
  std::vector<long double> integrals_;
  std::vector<std::vector<Complex>> factors_;
};

}  // namespace rotgpe::detail
