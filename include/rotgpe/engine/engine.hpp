#pragma once

#include <cstdint>
#include <rotgpe/engine/line_kick.hpp>
#include <rotgpe/space/modes.hpp>

namespace rotgpe::detail {

/// Runs any sequence of drifts and kicks of the paper's (17) on a field, in one sweep over memory per stage.
///
/// A Laplacian's drift is a product of commuting factors: F for the first axis and P for the others. So
///     D(a) kick D(b) kick D(c) = P(a) [F(a) kick F(b)] [P(b) kick P(c)] F(c),
/// and each bracket is one sweep. Any other symbol needs all modes at once, and two sweeps: with the
/// transform U along the other axes,
///     D(a) kick D(b) = U [F(a)] [U^-1 kick U] [F(b)] U^-1.
/// Flows are therefore held back until the next one is known, which also merges adjacent kicks and adjacent
/// drifts. The field is a solution only after finish().
template <int Dim, RealScalar Real>
class Engine {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  [[gnu::cold]] Engine(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model, int threads)
      : sweeper_(grid, model.components(), threads),
        hamiltonian_(model, sweeper_),
        kick_(hamiltonian_),
        kinetic_(hamiltonian_.kinetic()),
        factorises_(kinetic_.is_laplacian()),
        nonlocal_(hamiltonian_.any(&TermTraits::nonlocal)) {
    grid.distribution().collectively([&] {
      if (!model.rotation().is_at_rest()) hamiltonian_.potential().require_turnable();
      // Takes the tables' memory.
      for (int l = 0; l < Dim && factorises_; ++l) {
        for (const Side side : {before_phase, after_phase}) kinetic_.prepare_flow(side, turned_drift_, l);
      }
    });
  }

  [[nodiscard]] Sweeper<Dim, Real>& sweeper() { return sweeper_; }
  [[nodiscard]] Hamiltonian<Dim, Real>& hamiltonian() { return hamiltonian_; }
  [[nodiscard]] const Grid<Dim, Real>& grid() const { return sweeper_.grid(); }
  [[nodiscard]] int components() const { return hamiltonian_.components(); }
  [[nodiscard]] const Frame<T>& frame() const { return hamiltonian_.frame(); }

  /// Whether drifts come with their times, through drift_at().
  [[nodiscard]] bool needs_drift_times() const { return !factorises_; }

  /// Whether those times matter.
  [[nodiscard]] bool has_unsteady_drift() const {
    return !factorises_ && !(kinetic_.traits().steady && frame().rotation.is_at_rest());
  }

  /// Forward and inverse d-dimensional transforms so far; all components count as one.
  [[nodiscard]] std::int64_t transforms() const { return transforms_; }

  /// The started field.
  [[nodiscard]] Complex* field() const { return field_; }

  /// Whether a further drift would merge with the last flow.
  [[nodiscard]] bool holds_a_drift() const { return stage_.drifts[after_phase].is_due(); }

  /// Takes a field that holds at `clock`, and drops whatever an exception left pending.
  void start(Complex* field, const Clock<T>& clock) {
    hamiltonian_.start(clock);
    field_ = field;
    sweeper_.bind(field);
    stage_ = {};
  }

  void drift(T duration) { stage_.drifts[after_phase].duration += duration; }

  /// The flow of the sum of weight A(time) over the samples.
  void drift_at(const Kick<T>& samples) {
    if (holds_a_drift() && drift_samples_.absorb(samples)) return;
    if (holds_a_drift()) run_stage();
    drift_samples_ = samples;
    stage_.drifts[after_phase].has_samples = true;
  }

  void kick(const Kick<T>& kick) {
    if (stage_.has_kick && !holds_a_drift() && kick_.may_merge(stage_.kick, kick) && stage_.kick.absorb(kick))
      return;
    if (nonlocal_) {
      finish();
    } else {
      run_stage();
    }
    stage_.kick = kick;
    stage_.has_kick = true;
  }

  /// Completes all flows. More may follow.
  void finish() {
    run_stage();
    run_stage();
    stage_.on_first_axis = false;
    sweeper_.release();
  }

  /// Throws what preparing this kick would, such as a step too long for a loss. Leaves the field alone.
  void rehearse(const Kick<T>& kick) {
    grid().distribution().collectively([&] {
      kick_.prepare(kick, no_axis);
      for (const auto& term : hamiltonian_.terms()) term->rehearse();
    });
  }

  /// The same for drift_at().
  void rehearse_drift(const Kick<T>& samples) { prepare_symbol(samples); }

  /// Throws if the phase is not finite on the started field, or an operator throws. Leaves the field alone.
  [[gnu::cold]] void try_phase(T time) {
    prepare_kick(Kick<T>(time, 0), Dim - 1);
    hamiltonian_.read_field(field_);
    sweeper_.read(field_, Dim - 1, [&](const Batch<Real>& batch) {
      kick_.try_phase({sweeper_, Dim - 1, batch});
    });
  }

 private:
  struct Drift {
    T duration = 0;
    bool has_samples = false;

    [[nodiscard]] bool is_due() const { return duration != 0 || has_samples; }
  };

  /// What the next sweep does on its axes. The other axes have had the first drift, and will owe the second.
  struct Stage {
    bool on_first_axis = false;
    std::array<Drift, 2> drifts{};
    bool has_kick = false;
    Kick<T> kick;
  };

  void prepare_kick(const Kick<T>& kick, int axis) {
    grid().distribution().collectively([&] { kick_.prepare(kick, axis); });
  }

  void prepare_symbol(const Kick<T>& samples) {
    grid().distribution().collectively([&] {
      turned_drift_.assign(samples, frame());
      kinetic_.prepare_flow(after_phase, turned_drift_, 0);
    });
  }

  void prepare_factors(int axis) {
    for (const Side side : {before_phase, after_phase}) {
      turned_drift_.weight = stage_.drifts[side].duration;
      if (turned_drift_.weight != 0) kinetic_.prepare_flow(side, turned_drift_, axis);
    }
  }

  void flow_in_modes(Side side, const Lines<Dim, Real>& psi) const {
    kinetic_.flow(side, modes_of(psi, components()));
    restore_from_modes(psi, components());
  }

  /// What a drift does to lines in the kick's sweep.
  void apply_drift(Side side, const Lines<Dim, Real>& psi) const {
    if (!stage_.drifts[side].is_due()) return;
    if (factorises_) return flow_in_modes(side, psi);
    if (Dim > 1)
      transform_lines(psi, components(), side == before_phase ? Transform::backward : Transform::forward);
  }

  void run_stage() {
    if (!stage_.drifts[before_phase].is_due() && !stage_.has_kick && !holds_a_drift()) return;
    const bool reads_field = stage_.has_kick && nonlocal_;
    // Copying lines is spread over two drifts if the kick sits on the strided axis of a plane.
    const int axis = stage_.on_first_axis || Dim == 1 ? 0 : reads_field ? Dim - 1 : 1;
    if (stage_.has_kick) prepare_kick(stage_.kick, axis);
    if (reads_field) {
      if (hamiltonian_.has_flows())
        sweeper_.sweep(axis, [&](const Batch<Real>& batch) {
          kick_.apply_leading_flows({sweeper_, axis, batch});
        });
      hamiltonian_.read_field(field_);
    }
    sweep(axis, [&](const Batch<Real>& batch) {
      const Lines<Dim, Real> psi{sweeper_, axis, batch};
      apply_drift(before_phase, psi);
      if (stage_.has_kick && !nonlocal_) kick_.apply_leading_flows(psi);
      if (stage_.has_kick) kick_.apply_rest(psi);
      apply_drift(after_phase, psi);
    });
    if (holds_a_drift()) transforms_ += 2;
    if (holds_a_drift() && !factorises_) {
      prepare_symbol(drift_samples_);
      sweeper_.sweep(0, [&](const Batch<Real>& batch) { flow_in_modes(after_phase, {sweeper_, 0, batch}); });
    }
    stage_.on_first_axis = factorises_ && Dim > 1 && !stage_.on_first_axis;
    stage_.drifts = {Dim > 1 ? stage_.drifts[after_phase] : Drift{}, Drift{}};
    stage_.has_kick = false;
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
          apply_drift(before_phase, {sweeper_, other, batch});
        };
        const auto after = [&](const Batch<Real>& batch) {
          apply_drift(after_phase, {sweeper_, other, batch});
        };
        if (kick_axis == 1) {
          sweeper_.sweep_planes(stage_.drifts[before_phase].is_due() ? before : Visitor{}, fused,
                                holds_a_drift() ? after : Visitor{});
        } else {
          sweeper_.sweep_planes(fused, after, {});  // a nonlocal stage starts with all drifts complete
        }
        return;
      }
    }
    sweeper_.sweep(kick_axis, fused);
  }

  Sweeper<Dim, Real> sweeper_;
  Hamiltonian<Dim, Real> hamiltonian_;
  LineKick<Dim, Real> kick_;
  KineticTerm<Dim, Real>& kinetic_;
  bool factorises_;
  bool nonlocal_;
  Complex* field_ = nullptr;
  Stage stage_;
  Kick<T> drift_samples_;
  TurnedKick<Dim, T> turned_drift_;
  std::int64_t transforms_ = 0;
};

}  // namespace rotgpe::detail
