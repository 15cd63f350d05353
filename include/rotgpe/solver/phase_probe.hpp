#pragma once

#include <rotgpe/engine/engine.hpp>
#include <rotgpe/solver/null_rule.hpp>

namespace rotgpe::detail {

/// Measures the pointwise part B(t) = V + f(density) of the equation on a state, without taking a step. Each
/// measurement is one reading sweep, and collective. The engine must be started, with no flow pending.
template <int Dim, RealScalar Real>
class PhaseProbe {
  using T = Time<Real>;

 public:
  explicit PhaseProbe(Engine<Dim, Real>& engine)
      : stride_(round_up(engine.grid().points().back(), 16)),
        phases_(engine.sweeper().threads() * engine.components() * stride_),
        sums_(engine.sweeper().threads(), 3) {}

  /// |B(time) psi| / |psi|.
  [[nodiscard]] long double size(Engine<Dim, Real>& engine, const State<Dim, Real>& state, T time) {
    return measure(engine, state, Kick<T>(time, 1));
  }

  /// The same for what a null rule makes of t -> B(t) on [from, to].
  [[nodiscard]] long double roughness(Engine<Dim, Real>& engine, const State<Dim, Real>& state, T from, T to,
                                      const NullRule& rule) {
    Kick<T> sum;
    for (const auto& [node, weight] : rule.samples()) {
      const T time = node == 1 ? to : from + static_cast<T>(node) * (to - from);
      sum.add(typename Kick<T>::Sample{time, static_cast<T>(weight)});
    }
    return measure(engine, state, sum);
  }

 private:
  enum { mass, where_the_mass_is, everywhere };

  long double measure(Engine<Dim, Real>& engine, const State<Dim, Real>& state, const Kick<T>& kick) {
    auto& hamiltonian = engine.hamiltonian();
    auto& sweeper = engine.sweeper();
    const auto& processes = state.grid().distribution();
    processes.collectively([&] { hamiltonian.prepare(kick, Dim - 1); });
    hamiltonian.read_field(state.values().data());
    sums_.clear();
    sweeper.read(state.values().data(), Dim - 1, [&](const Batch<Real>& batch) {
      Real* phases = phases_.data() + batch.thread * state.components() * stride_;
      for (Index i = 0; i < batch.count; ++i) {
        hamiltonian.write_phases(sweeper.line(Dim - 1, batch, i), phases, stride_);
        for (int c = 0; c < state.components(); ++c) {
          add_line(batch.line(c, i), phases + c * stride_, batch.length, sums_.of(batch.thread));
        }
      }
    });
    const std::span<long double> total = sums_.total();
    processes.sum(total);
    if (total[mass] == 0) return 0;
    // The cloud may move during a block, so the empty part of the box counts a little.
    constexpr long double outskirts = 1e-6L;
    return std::sqrt(total[where_the_mass_is] / total[mass] +
                     outskirts * total[everywhere] / static_cast<long double>(state.grid().size()));
  }

  static void add_line(const std::complex<Real>* psi, const Real* phase, Index size, long double* sums) {
    T weighted = 0;
    for (Index j = 0; j < size; ++j) weighted += T{phase[j]} * phase[j] * squared_modulus(psi[j]);
    sums[mass] += sum_of_squares(psi, size);
    sums[where_the_mass_is] += weighted;
    sums[everywhere] += dot(phase, phase, size);
  }

  Index stride_;
  Buffer<Real> phases_;
  ThreadSums sums_;
};

}  // namespace rotgpe::detail
