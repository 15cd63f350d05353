#pragma once

#include <rotgpe/engine/engine.hpp>
#include <rotgpe/solver/null_rule.hpp>
#include <rotgpe/terms/energy.hpp>

namespace rotgpe::detail {

/// Measures on a state, without taking a step, the part B(t) of the equation that may depend on time: the
/// phase, and any other term that does. Each measurement is one reading sweep, and collective. The engine
/// must be started, with no flow pending.
template <int Dim, RealScalar Real>
class PhaseProbe {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  explicit PhaseProbe(Engine<Dim, Real>& engine)
      : phases_(engine.hamiltonian().setting().template scratch<Real>(engine.components())),
        images_(engine.hamiltonian().setting().template scratch<Complex>(engine.components())),
        sums_(engine.sweeper().threads(), 3) {}

  /// Call it first for each state. Returns whether it took a transform, which it keeps in the `spare` field.
  bool look_at(Engine<Dim, Real>& engine, Complex* spare) {
    modes_ = spare;
    if (!engine.has_unsteady_drift()) return false;
    visit_all_modes(engine.sweeper(), engine.components(), engine.field(), spare, {});
    return true;
  }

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
    sweeper.read_lines(state.values().data(), Dim - 1, [&](const Line<Dim, Real>& psi) {
      long double* sums = sums_.of(psi.thread);
      hamiltonian.write_phases(psi, phases_.of(psi.thread));
      add_phases(psi, state.components());
      for (int c = 0; c < state.components(); ++c) sums[mass] += sum_of_squares(psi.values(c), psi.size);
      if (!hamiltonian.has_flows()) return;
      const Strided<Complex> images = cleared(images_.of(psi.thread), state.components(), psi.size);
      hamiltonian.apply_others(Domain::points, psi, images, unsteady_terms);
      for (int c = 0; c < state.components(); ++c)
        sums[where_the_mass_is] += sum_of_squares(images[c], psi.size);
    });
    if (engine.has_unsteady_drift()) {
      sweeper.read_lines(modes_, 0, [&](const Line<Dim, Real>& modes) {
        hamiltonian.write_phases(Domain::modes, modes, phases_.of(modes.thread), all_terms);
        add_phases(modes, state.components());
      });
    }
    const std::span<long double> total = sums_.total();
    processes.sum(total);
    if (total[mass] == 0) return 0;
    // The cloud may move during a block, so the empty part of the box counts a little.
    constexpr long double outskirts = 1e-6L;
    return std::sqrt(total[where_the_mass_is] / total[mass] +
                     outskirts * total[everywhere] / static_cast<long double>(state.grid().size()));
  }

  void add_phases(const Line<Dim, Real>& psi, int components) {
    long double* sums = sums_.of(psi.thread);
    for (int c = 0; c < components; ++c) {
      const Real* phase = phases_.of(psi.thread)[c];
      const Complex* values = psi.values(c);
      T weighted = 0;
      for (Index j = 0; j < psi.size; ++j) weighted += T{phase[j]} * phase[j] * squared_modulus(values[j]);
      sums[where_the_mass_is] += weighted;
      sums[everywhere] += dot(phase, phase, psi.size);
    }
  }

  Scratch<Real> phases_;
  Scratch<Complex> images_;
  const Complex* modes_ = nullptr;
  ThreadSums sums_;
};

}  // namespace rotgpe::detail
