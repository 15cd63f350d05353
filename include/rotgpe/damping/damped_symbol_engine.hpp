#pragma once

#include <rotgpe/damping/damped_engine.hpp>

namespace rotgpe::detail {

/// A damped dispersion's drift is the factor exp(-(i + gamma) tau E(k)) on all modes.
template <int Dim, RealScalar Real>
class DampedSymbolEngine final : public DampedEngine<Dim, Real> {
  using T = Time<Real>;
  using Base = DampedEngine<Dim, Real>;
  using Base::keeper;
  using Base::reservoir;

 public:
  using Base::Base;
  using Base::components;
  using Base::hamiltonian;
  using Base::sweeper;

  void rehearse_drift(const Kick<T>& samples) override { prepare_drift(samples); }

 private:
  void prepare_drift(const Kick<T>& samples) {
    this->grid().distribution().collectively([&] {
      this->require_small_drift_gain(samples.weight(), 0);
      turned_drift_.assign(samples, this->frame());
      hamiltonian().kinetic().prepare_flow(after_phase, turned_drift_, 0);
    });
  }

  void run_stage() override {
    if (this->start_kick())
      sweeper().sweep(Base::plane_axis, [&](const Batch<Real>& batch) { this->cubic_kick(batch); });
    if (!this->holds_a_drift()) return;
    prepare_drift(this->stage().drift_samples);
    transform_axes(sweeper(), components(), 1, Transform::forward);
    sweeper().sweep(0, [&](const Batch<Real>& batch) { drift_lines({sweeper(), 0, batch}); });
    transform_axes(sweeper(), components(), 1, Transform::backward);
    this->count_transforms(2 * Dim);
    keeper().book();
    keeper().restore();
    this->stage().drifts = {};
  }

  /// The other axes are transformed already.
  void drift_lines(const Lines<Dim, Real>& psi) {
    const Lines<Dim, Real> modes = modes_of(psi, components());
    for (Index i = 0; i < psi.batch.count; ++i) {
      const Line<Dim, Real> line = modes[i];
      const Strided<Real> phases = cleared(this->phase_scratch(line.thread), components(), line.size);
      hamiltonian().kinetic().add_phase(line, phases);
      for (int c = 0; c < components(); ++c) {
        keeper().grow(0, line, c, reservoir().growth(phases[c], line.size, line.thread),
                      reservoir().no_growth());
        reservoir().rotate(line.values(c), phases[c], line.size, turned_drift_.pose().time);
        for (Index j = 0; j < line.size; ++j) line.values(c)[j] *= modes.scale;
      }
    }
    restore_from_modes(psi, components());
  }

  TurnedKick<Dim, T> turned_drift_;
};

}  // namespace rotgpe::detail
