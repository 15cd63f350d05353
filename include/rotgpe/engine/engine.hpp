#pragma once

#include <cstdint>
#include <optional>
#include <rotgpe/engine/thermal_cloud.hpp>
#include <rotgpe/space/modes.hpp>
#include <rotgpe/terms/hamiltonian.hpp>

namespace rotgpe::detail {

/// Runs any sequence of drifts and kicks of the paper's (17) on a field. It holds flows back until the next
/// one is known, which merges adjacent kicks and adjacent drifts, and lets a derived class run a whole stage
/// in one sweep over memory. The field is a solution only after finish().
template <int Dim, RealScalar Real>
class Engine {
 public:
  using T = Time<Real>;
  using Complex = std::complex<Real>;

  [[gnu::cold]] Engine(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model, int threads)
      : sweeper_(grid, model.components(), threads), hamiltonian_(model, sweeper_) {
    // Only a run turns the grid. At the angle 0 any potential has its observables and stationary states.
    grid.distribution().collectively([&] {
      if (!model.rotation().is_at_rest()) hamiltonian_.potential().require_turnable();
    });
  }

  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  [[nodiscard]] Sweeper<Dim, Real>& sweeper() { return sweeper_; }
  [[nodiscard]] Hamiltonian<Dim, Real>& hamiltonian() { return hamiltonian_; }
  [[nodiscard]] const Grid<Dim, Real>& grid() const { return sweeper_.grid(); }
  [[nodiscard]] int components() const { return hamiltonian_.components(); }
  [[nodiscard]] const Frame<T>& frame() const { return hamiltonian_.frame(); }

  /// Whether drifts come with their times, through drift_at().
  [[nodiscard]] virtual bool needs_drift_times() const { return hamiltonian_.acts_on(Domain::modes); }

  /// Whether those times matter.
  [[nodiscard]] virtual bool has_unsteady_drift() const { return has_unsteady_symbol(); }

  /// Whether a term on all modes depends on time, or turns.
  [[nodiscard]] bool has_unsteady_symbol() const {
    for (const auto& term : hamiltonian_.terms()) {
      if (term->traits().domain == Domain::modes && !(term->traits().steady && frame().rotation.is_at_rest()))
        return true;
    }
    return false;
  }

  /// The size, over these samples, of what depends on time but is no term of the Hamiltonian.
  [[nodiscard]] virtual T size_beyond_terms(const Kick<T>& /*samples*/) const { return 0; }

  /// For the prepared kick's pose. Collective.
  [[nodiscard]] virtual std::optional<ThermalCloud> thermal_cloud() { return {}; }

  /// The terms beside the potentials whose aliasing health looks for, and the field on which. Collective.
  [[nodiscard]] virtual TermChoice probed_terms() const { return terms_between_points; }
  [[nodiscard]] virtual const Complex* probed_field() { return field_; }

  /// Forward and inverse d-dimensional transforms so far; all components count as one.
  [[nodiscard]] std::int64_t transforms() const { return axis_transforms_ / Dim; }

  /// The started field.
  [[nodiscard]] Complex* field() const { return field_; }

  /// Whether a further drift would merge with the last flow.
  [[nodiscard]] bool holds_a_drift() const { return stage_.drifts[after_phase].is_due(); }

  /// Takes a field that holds at `clock`, and drops whatever an exception left pending.
  virtual void start(Complex* field, const Clock<T>& clock) {
    hamiltonian_.start(clock);
    field_ = field;
    sweeper_.bind(field);
    stage_ = {};
  }

  void drift(T duration) { stage_.drifts[after_phase].duration += duration; }

  /// The flow of the sum of weight A(time) over the samples.
  void drift_at(const Kick<T>& samples) {
    if (holds_a_drift() && drifts_commute(stage_.drift_samples, samples) &&
        stage_.drift_samples.absorb(samples))
      return;
    if (holds_a_drift()) run_stage();
    stage_.drift_samples = samples;
    stage_.drifts[after_phase].has_samples = true;
  }

  void kick(const Kick<T>& kick) {
    if (stage_.has_kick && !holds_a_drift() && may_merge(stage_.kick, kick) && stage_.kick.absorb(kick))
      return;
    kicks_alone() ? finish() : run_stage();
    stage_.kick = kick;
    stage_.has_kick = true;
  }

  /// For an equation that is not split, in place of all flows of a step.
  virtual void whole_step(T /*t*/, T /*h*/) {}

  /// Completes all flows. More may follow.
  virtual void finish() {
    run_stage();
    run_stage();
    stage_.on_first_axis = false;
    sweeper_.release();
  }

  // These throw what the flows would, such as a step too long for a loss, and leave the field alone.

  virtual void rehearse_step(T /*t*/, T /*h*/) {}
  virtual void rehearse_drift(const Kick<T>& /*samples*/) {}

  virtual void rehearse(const Kick<T>& kick) {
    grid().distribution().collectively([&] {
      prepare_kick(kick, no_axis);
      for (const auto& term : hamiltonian_.terms()) term->rehearse();
    });
  }

  /// Throws if the phase is not finite on the started field, or an operator throws. Leaves the field alone.
  [[gnu::cold]] void try_phase(T time) {
    grid().distribution().collectively([&] { prepare_kick(Kick<T>(time, 0), Dim - 1); });
    hamiltonian_.read_field(field_);
    const Scratch<Real> scratch = hamiltonian_.setting().template scratch<Real>(components());
    sweeper_.read_lines(field_, Dim - 1, [&](const Line<Dim, Real>& psi) {
      const Strided<Real> phases = scratch.of(psi.thread);
      hamiltonian_.write_phases(psi, phases);
      for (int c = 0; c < components(); ++c) {
        if (find_non_finite(phases[c], psi.size) < psi.size) throw NonFiniteError(static_cast<double>(time));
      }
    });
  }

 protected:
  struct Drift {
    T duration = 0;
    bool has_samples = false;

    [[nodiscard]] bool is_due() const { return duration != 0 || has_samples; }
  };

  /// The flows that are held back: what is left of one drift, a kick, and the next drift.
  struct Stage {
    bool on_first_axis = false;
    std::array<Drift, 2> drifts{};
    bool has_kick = false;
    Kick<T> kick;
    Kick<T> drift_samples;  ///< of the second drift

    [[nodiscard]] bool is_empty() const {
      return !drifts[before_phase].is_due() && !has_kick && !drifts[after_phase].is_due();
    }
  };

  [[nodiscard]] Stage& stage() { return stage_; }

  /// Of all components along one axis.
  void count_transforms(int count) { axis_transforms_ += count; }

 private:
  /// Runs the stage, but may leave part of its second drift as the first of the next.
  virtual void run_stage() {}

  virtual void prepare_kick(const Kick<T>& kick, int axis) { hamiltonian_.prepare(kick, axis); }

  /// Whether two kicks in a row are the same flow as their sum.
  [[nodiscard]] virtual bool may_merge(const Kick<T>& /*first*/, const Kick<T>& /*second*/) const {
    return false;
  }

  [[nodiscard]] virtual bool drifts_commute(const Kick<T>& /*first*/, const Kick<T>& /*second*/) const {
    return true;
  }

  /// Whether a kick needs the whole field, with all earlier flows complete.
  [[nodiscard]] virtual bool kicks_alone() const { return true; }

  Sweeper<Dim, Real> sweeper_;
  Hamiltonian<Dim, Real> hamiltonian_;
  Complex* field_ = nullptr;
  Stage stage_;
  std::int64_t axis_transforms_ = 0;
};

/// Returns a new engine for a number of threads.
template <int Dim, RealScalar Real>
using EngineMaker = FunctionRef<Engine<Dim, Real>*(const Grid<Dim, Real>&, const Model<Dim, Real>&, int)>;

}  // namespace rotgpe::detail
