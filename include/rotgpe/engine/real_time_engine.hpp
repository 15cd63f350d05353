#pragma once

#include <rotgpe/engine/engine.hpp>
#include <rotgpe/engine/line_kick.hpp>

namespace rotgpe::detail {

/// The engine of every equation without damping: one sweep over memory per stage.
///
/// A Laplacian's drift is a product of commuting factors: F for the first axis and P for the others. So
///     D(a) kick D(b) kick D(c) = P(a) [F(a) kick F(b)] [P(b) kick P(c)] F(c),
/// and each bracket is one sweep. Any other symbol, or a KineticCoupling, needs all modes at once, and two
/// sweeps: with the transform U along the other axes,
///     D(a) kick D(b) = U [F(a)] [U^-1 kick U] [F(b)] U^-1.
template <int Dim, RealScalar Real>
class RealTimeEngine final : public Engine<Dim, Real> {
  using T = Time<Real>;
  using Engine<Dim, Real>::stage;

 public:
  using Engine<Dim, Real>::components;
  using Engine<Dim, Real>::grid;
  using Engine<Dim, Real>::hamiltonian;
  using Engine<Dim, Real>::holds_a_drift;
  using Engine<Dim, Real>::sweeper;

  [[gnu::cold]] RealTimeEngine(const Grid<Dim, Real>& on, const Model<Dim, Real>& model, int threads)
      : Engine<Dim, Real>(on, model, threads),
        kick_(hamiltonian()),
        kinetic_(hamiltonian().kinetic()),
        coupling_(hamiltonian().kinetic_coupling()),
        factorises_(!hamiltonian().acts_on(Domain::modes)),
        nonlocal_(hamiltonian().any(&TermTraits::nonlocal)) {
    on.distribution().collectively([&] {
      // Takes the tables' memory.
      for (int l = 0; l < Dim && factorises_; ++l) {
        for (const Side side : {before_phase, after_phase}) kinetic_.prepare_flow(side, turned_drift_, l);
      }
    });
  }

  void rehearse_drift(const Kick<T>& samples) override {
    if (!factorises_) prepare_symbol(samples);
  }

 private:
  void prepare_kick(const Kick<T>& kick, int axis) override { kick_.prepare(kick, axis); }

  [[nodiscard]] bool may_merge(const Kick<T>& first, const Kick<T>& second) const override {
    return kick_.may_merge(first, second);
  }

  /// Matrices that turn commute only at the same time.
  [[nodiscard]] bool drifts_commute(const Kick<T>& first, const Kick<T>& second) const override {
    return !coupling_ || coupling_->traits().steady || are_simultaneous(first, second);
  }

  [[nodiscard]] bool kicks_alone() const override { return nonlocal_; }

  void prepare_symbol(const Kick<T>& samples) {
    grid().distribution().collectively([&] {
      turned_drift_.assign(samples, this->frame());
      coupling_ ? coupling_->prepare_drift(turned_drift_)
                : kinetic_.prepare_flow(after_phase, turned_drift_, 0);
    });
  }

  void prepare_factors(int axis) {
    for (const Side side : {before_phase, after_phase}) {
      turned_drift_.weight = stage().drifts[side].duration;
      if (turned_drift_.weight != 0) kinetic_.prepare_flow(side, turned_drift_, axis);
    }
  }

  void flow_in_modes(Side side, const Lines<Dim, Real>& psi) const {
    const Lines<Dim, Real> modes = modes_of(psi, components());
    coupling_ ? coupling_->drift(modes) : kinetic_.flow(side, modes);
    restore_from_modes(psi, components());
  }

  /// What a drift does to lines in the kick's sweep.
  void apply_drift(Side side, const Lines<Dim, Real>& psi) {
    if (!stage().drifts[side].is_due()) return;
    if (factorises_) return flow_in_modes(side, psi);
    if (Dim > 1)
      transform_lines(psi, components(), side == before_phase ? Transform::backward : Transform::forward);
  }

  /// The sweep's axes owe the first drift. The others have had it, and will owe the second.
  void run_stage() override {
    auto& now = stage();
    if (now.is_empty()) return;
    const bool reads_field = now.has_kick && nonlocal_;
    // Copying lines is spread over two drifts if the kick sits on the strided axis of a plane.
    const int axis = now.on_first_axis || Dim == 1 ? 0 : reads_field ? Dim - 1 : 1;
    if (now.has_kick) grid().distribution().collectively([&] { kick_.prepare(now.kick, axis); });
    if (reads_field) {
      if (hamiltonian().has_flows())
        sweeper().sweep(axis, [&](const Batch<Real>& batch) {
          kick_.apply_leading_flows({sweeper(), axis, batch});
        });
      hamiltonian().read_field(this->field());
    }
    sweep(axis, [&](const Batch<Real>& batch) {
      const Lines<Dim, Real> psi{sweeper(), axis, batch};
      apply_drift(before_phase, psi);
      if (now.has_kick && !nonlocal_) kick_.apply_leading_flows(psi);
      if (now.has_kick) kick_.apply_rest(psi);
      apply_drift(after_phase, psi);
    });
    if (holds_a_drift()) this->count_transforms(2 * Dim);
    if (holds_a_drift() && !factorises_) {
      prepare_symbol(now.drift_samples);
      sweeper().sweep(0, [&](const Batch<Real>& batch) {
        flow_in_modes(after_phase, {sweeper(), 0, batch});
      });
    }
    now.on_first_axis = factorises_ && Dim > 1 && !now.on_first_axis;
    now.drifts[before_phase] = std::exchange(now.drifts[after_phase], {});
    if (Dim == 1) now.drifts[before_phase] = {};
    now.has_kick = false;
  }

  /// Runs `fused` on the kick's axis, and the drifts of the other axis of a plane around it.
  void sweep(int kick_axis, typename Sweeper<Dim, Real>::Visitor fused) {
    prepare_factors(kick_axis);
    if constexpr (Dim == 3) {
      if (kick_axis > 0) {
        using Visitor = typename Sweeper<Dim, Real>::Visitor;
        const int other = 3 - kick_axis;
        prepare_factors(other);
        const auto before = [&](const Batch<Real>& batch) {
          apply_drift(before_phase, {sweeper(), other, batch});
        };
        const auto after = [&](const Batch<Real>& batch) {
          apply_drift(after_phase, {sweeper(), other, batch});
        };
        if (kick_axis == 1) {
          sweeper().sweep_planes(stage().drifts[before_phase].is_due() ? before : Visitor{}, fused,
                                 holds_a_drift() ? after : Visitor{});
        } else {
          sweeper().sweep_planes(fused, after, {});  // a nonlocal stage starts with all drifts complete
        }
        return;
      }
    }
    sweeper().sweep(kick_axis, fused);
  }

  LineKick<Dim, Real> kick_;
  KineticTerm<Dim, Real>& kinetic_;
  KineticCoupling<Dim, Real>* coupling_;
  bool factorises_;
  bool nonlocal_;
  TurnedKick<Dim, T> turned_drift_;
};

}  // namespace rotgpe::detail
