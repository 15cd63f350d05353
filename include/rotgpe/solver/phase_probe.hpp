#pragma once

#include <rotgpe/engine/engine.hpp>
#include <rotgpe/solver/null_rule.hpp>
#include <rotgpe/terms/energy.hpp>

namespace rotgpe::detail {

struct PhaseSizes {
  long double mean = 0;         ///< |B psi| / |psi|
  long double beyond_trap = 0;  ///< the largest |B| in the box, but for quadratic potentials
  long double frequency = 0;    ///< at which B changes
};

/// Measures on a state, without taking a step, the part B(t) of the equation that may depend on time: the
/// phase, and any other term that does. Each measurement is one reading sweep, and collective. The engine
/// must be started, with no flow pending.
template <int Dim, RealScalar Real>
class PhaseProbe {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  /// The roughness that round-off alone may cause, relative to the size.
  static constexpr long double noise = 8 * std::numeric_limits<Real>::epsilon();

  explicit PhaseProbe(Engine<Dim, Real>& engine)
      : phases_(engine.hamiltonian().setting().template scratch<Real>(engine.components())),
        images_(engine.hamiltonian().setting().template scratch<Complex>(engine.components())),
        sums_(engine.sweeper().threads(), 3),
        largest_(engine.sweeper().threads()) {}

  /// Call it first for each state. Returns whether it took a transform, which it keeps in the `spare` field.
  bool look_at(Engine<Dim, Real>& engine, Complex* spare) {
    modes_ = spare;
    if (!engine.has_unsteady_symbol()) return false;
    visit_all_modes(engine.sweeper(), engine.components(), engine.field(), spare, {});
    return true;
  }

  /// At `time`, and on the way there from `earlier`.
  [[nodiscard]] PhaseSizes sizes(Engine<Dim, Real>& engine, const State<Dim, Real>& state, T earlier,
                                 T time) {
    const PotentialTerm<Dim, Real>& potential = engine.hamiltonian().potential();
    std::fill_n(largest_.data(), largest_.size(), 0.0L);
    PhaseSizes found{measure(engine, state, Kick<T>(time, 1), [&](const Line<Dim, Real>& psi) {
      Real most = 0;
      for (int c = 0; c < state.components(); ++c) {
        const LinePolynomial<Real> trap = potential.of(c).polynomial(psi);
        const Real* phase = phases_.of(psi.thread)[c];
        for (Index j = 0; j < psi.size; ++j)
          most = std::max(most, std::abs(phase[j] - trap.constant -
                                         psi.xi[j] * (trap.linear + trap.quadratic * psi.xi[j])));
      }
      largest_[psi.thread] = std::max<long double>(largest_[psi.thread], most);
    })};
    if (!is_finite(found.mean)) throw NonFiniteError(static_cast<double>(time));
    found.beyond_trap = *std::max_element(largest_.data(), largest_.data() + largest_.size());
    state.grid().distribution().maximum({&found.beyond_trap, 1});
    // The phase does not show these terms.
    if (engine.hamiltonian().has_flows() || engine.needs_drift_times())
      found.beyond_trap = std::numeric_limits<double>::max();
    if (earlier == time || found.mean == 0) return found;
    // A rule of degree 4 makes 2 (w h / 4)^4 / 4! of cos(w t) over a time h.
    static const NullRule fourth(4, 0);
    const long double share = roughness(engine, state, earlier, time, fourth) / found.mean - noise;
    if (share > 0) found.frequency = 4 * std::pow(12 * share, 0.25L) / std::abs(time - earlier);
    return found;
  }

  /// |R psi| / |psi|, where R is what a null rule makes of t -> B(t) on [from, to].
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

  long double measure(Engine<Dim, Real>& engine, const State<Dim, Real>& state, const Kick<T>& kick,
                      FunctionRef<void(const Line<Dim, Real>&)> also = {}) {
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
      if (also) also(psi);
      for (int c = 0; c < state.components(); ++c) sums[mass] += sum_of_squares(psi.values(c), psi.size);
      if (hamiltonian.has_flows()) add_others(hamiltonian, Domain::points, psi);
    });
    if (engine.has_unsteady_symbol()) {
      sweeper.read_lines(modes_, 0, [&](const Line<Dim, Real>& modes) {
        hamiltonian.write_phases(Domain::modes, modes, phases_.of(modes.thread), all_terms);
        add_phases(modes, state.components());
        if (hamiltonian.kinetic_coupling()) add_others(hamiltonian, Domain::modes, modes);
      });
    }
    const std::span<long double> total = sums_.total();
    processes.sum(total);
    if (total[mass] == 0) return 0;
    // The cloud may move during a block, so the empty part of the box counts a little.
    constexpr long double outskirts = 1e-6L;
    return engine.size_beyond_terms(kick) +
           std::sqrt(total[where_the_mass_is] / total[mass] +
                     outskirts * total[everywhere] / static_cast<long double>(state.grid().size()));
  }

  void add_others(const Hamiltonian<Dim, Real>& hamiltonian, Domain domain, const Line<Dim, Real>& psi) {
    const Strided<Complex> images = cleared(images_.of(psi.thread), hamiltonian.components(), psi.size);
    hamiltonian.apply_others(domain, psi, images, unsteady_terms);
    for (int c = 0; c < hamiltonian.components(); ++c)
      sums_.of(psi.thread)[where_the_mass_is] += sum_of_squares(images[c], psi.size);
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
  Buffer<long double> largest_;  // for each thread
};

}  // namespace rotgpe::detail
