#pragma once

#include <cstdint>
#include <rotgpe/engine/axis_drift.hpp>
#include <rotgpe/engine/line_kick.hpp>
#include <vector>

namespace rotgpe::detail {

/// Runs any sequence of drifts and kicks on a field, in one sweep over memory per stage.
///
/// The drift is a product of commuting factors: F for the first axis and P for the others. So
///     D(a) kick D(b) kick D(c) = P(a) [F(a) kick F(b)] [P(b) kick P(c)] F(c),
/// and each bracket is one sweep. Flows are therefore held back until the next one is known, which also
/// merges adjacent kicks and adjacent drifts. The field is a solution only after finish().
template <int Dim, RealScalar Real>
class Engine {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  template <EquationIn<Dim> E>
  Engine(const Grid<Dim, Real>& grid, const E& equation, int threads)
      : sweeper_(grid, equation.components(), threads), kick_(equation, sweeper_) {
    grid.distribution().collectively([&] {
      if (!equation.rotation().is_at_rest()) hamiltonian().require_turnable();
      for (auto& drifts : drifts_) {
        for (int l = 0; l < Dim; ++l) {
          for (int c = 0; c < components(); ++c)
            drifts.emplace_back(grid.axis(l), hamiltonian().particle_mass(c));
        }
      }
    });
  }

  [[nodiscard]] Sweeper<Dim, Real>& sweeper() { return sweeper_; }
  [[nodiscard]] Hamiltonian<Dim, Real>& hamiltonian() { return kick_.hamiltonian(); }
  [[nodiscard]] const Grid<Dim, Real>& grid() const { return sweeper_.grid(); }
  [[nodiscard]] int components() const { return kick_.hamiltonian().components(); }
  [[nodiscard]] const Frame<T>& frame() const { return kick_.hamiltonian().frame(); }

  /// Forward and inverse d-dimensional transforms so far; all components count as one.
  [[nodiscard]] std::int64_t transforms() const { return transforms_; }

  /// The started field.
  [[nodiscard]] Complex* field() const { return field_; }

  /// Whether a further drift would merge with the last flow.
  [[nodiscard]] bool holds_a_drift() const { return stage_.after != 0; }

  /// Takes a field that holds at `clock`, and drops whatever an exception left pending.
  void start(Complex* field, const Clock<T>& clock) {
    hamiltonian().start(clock);
    field_ = field;
    sweeper_.bind(field);
    stage_ = {};
  }

  void drift(T duration) { stage_.after += duration; }

  void kick(const Kick<T>& kick) {
    const bool follows_kick = stage_.has_kick && stage_.after == 0;
    if (follows_kick && (!hamiltonian().has_flows() || stage_.kick.adjoins(kick)) && stage_.kick.absorb(kick))
      return;
    if (hamiltonian().is_nonlocal()) {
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
      kick_.prepare(kick, Dim - 1);
      hamiltonian().try_schedules(grid());
    });
  }

  /// Throws if the phase is not finite on the started field, or an operator throws. Leaves the field alone.
  void try_phase(T time) {
    prepare_kick(Kick<T>(time, 0), Dim - 1);
    hamiltonian().read_field(field_);
    sweeper_.read(field_, Dim - 1, [&](const Batch<Real>& batch) { kick_.try_phase(sweeper_, batch); });
  }

 private:
  enum Side { before_kick, after_kick };

  /// What the next sweep does on its axes. The other axes have had `before`, and will owe `after`.
  struct Stage {
    bool on_first_axis = false;
    T before = 0;
    bool has_kick = false;
    Kick<T> kick;
    T after = 0;
  };

  [[nodiscard]] T duration(Side side) const { return side == before_kick ? stage_.before : stage_.after; }

  [[nodiscard]] AxisDrift<Real>& axis_drift(Side side, int axis, int component) {
    return drifts_[side][slot(Index{axis} * components() + component)];
  }

  void prepare_kick(const Kick<T>& kick, int axis) {
    grid().distribution().collectively([&] { kick_.prepare(kick, axis); });
  }

  void prepare_drifts(int axis) {
    for (const Side side : {before_kick, after_kick}) {
      if (duration(side) == 0) continue;
      for (int c = 0; c < components(); ++c)
        axis_drift(side, axis, c).prepare(duration(side), sweeper_.transform(axis));
    }
  }

  void apply_drift(Side side, int axis, const Batch<Real>& batch) {
    if (duration(side) == 0) return;
    for (int c = 0; c < components(); ++c)
      axis_drift(side, axis, c).apply(sweeper_.transform(axis), batch, c);
  }

  void run_stage() {
    if (stage_.before == 0 && !stage_.has_kick && stage_.after == 0) return;
    // Copying lines is spread over two drifts if the kick sits on the strided axis of a plane.
    const bool nonlocal = hamiltonian().is_nonlocal();
    const int kick_axis = stage_.on_first_axis || Dim == 1 ? 0 : nonlocal ? Dim - 1 : 1;
    if (stage_.has_kick) prepare_kick(stage_.kick, kick_axis);
    if (stage_.has_kick && nonlocal) {
      if (hamiltonian().has_flows()) {
        sweeper_.sweep(kick_axis,
                       [&](const Batch<Real>& batch) { kick_.apply_leading_flows(sweeper_, batch); });
      }
      hamiltonian().read_field(field_);
    }
    sweep(kick_axis, [&](const Batch<Real>& batch) {
      apply_drift(before_kick, kick_axis, batch);
      if (stage_.has_kick && !nonlocal) kick_.apply_leading_flows(sweeper_, batch);
      if (stage_.has_kick) kick_.apply_rest(sweeper_, batch);
      apply_drift(after_kick, kick_axis, batch);
    });
    if (stage_.after != 0) transforms_ += 2;
    stage_.on_first_axis = Dim > 1 && !stage_.on_first_axis;
    stage_.before = Dim > 1 ? stage_.after : 0;
    stage_.has_kick = false;
    stage_.after = 0;
  }

  /// Runs `fused` on the kick's axis, and the drifts of the other axis of a plane around it.
  void sweep(int kick_axis, typename Sweeper<Dim, Real>::Visitor fused) {
    prepare_drifts(kick_axis);
    if constexpr (Dim == 3) {
      if (kick_axis > 0) {
        using Visitor = typename Sweeper<Dim, Real>::Visitor;
        const int other = 3 - kick_axis;
        prepare_drifts(other);
        const auto before = [&](const Batch<Real>& batch) { apply_drift(before_kick, other, batch); };
        const auto after = [&](const Batch<Real>& batch) { apply_drift(after_kick, other, batch); };
        if (kick_axis == 1) {
          sweeper_.sweep_planes(stage_.before != 0 ? before : Visitor{}, fused,
                                stage_.after != 0 ? after : Visitor{});
        } else {
          sweeper_.sweep_planes(fused, after, {});  // a nonlocal stage starts with all drifts complete
        }
        return;
      }
    }
    sweeper_.sweep(kick_axis, fused);
  }

  Sweeper<Dim, Real> sweeper_;
  LineKick<Dim, Real> kick_;
  std::array<std::vector<AxisDrift<Real>>, 2> drifts_;
  Complex* field_ = nullptr;
  Stage stage_;
  std::int64_t transforms_ = 0;
};

}  // namespace rotgpe::detail
