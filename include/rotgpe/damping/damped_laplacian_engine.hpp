#pragma once

#include <rotgpe/damping/damped_engine.hpp>
#include <rotgpe/damping/shear.hpp>

namespace rotgpe::detail {

/// The flow of a damped Laplacian and the drag over tau is exactly three Shears. With a = gamma Omega tau,
///     Y(tau / (1 + cosh a), tanh(a / 2))  X(tau cosh a, sinh a)  Y(tau / (1 + cosh a), tanh(a / 2)).
/// So a stage is two sweeps, [Y kick Y] and [X].
template <int Dim, RealScalar Real>
class DampedLaplacianEngine final : public DampedEngine<Dim, Real> {
  using T = Time<Real>;
  using Base = DampedEngine<Dim, Real>;
  using Base::keeper;
  using Base::plane_axis;
  using Base::reservoir;

 public:
  using Base::frame;
  using Base::grid;
  using Base::sweeper;

  [[gnu::cold]] DampedLaplacianEngine(const Grid<Dim, Real>& on, const Model<Dim, Real>& model, int threads,
                                      const Contact& contact)
      : Base(on, model, threads, contact) {
    on.distribution().collectively([&] {
      for (int l = 0; l < Dim; ++l) shears_.emplace_back(*this, reservoir(), l);
      if (Dim > 1) shears_.emplace_back(*this, reservoir(), plane_axis);
    });
  }

  [[nodiscard]] bool needs_drift_times() const override { return has_unsteady_drift(); }
  [[nodiscard]] bool has_unsteady_drift() const override { return !frame().rotation.is_steady(); }

  void rehearse_drift(const Kick<T>& samples) override {
    grid().distribution().collectively([&] { checked_twist(samples); });
  }

 private:
  /// Positions in `shears_`, which the keeper uses too, are the axes and then this: Y of the drift before.
  static constexpr int owed = Dim;

  /// Returns a.
  T checked_twist(const Kick<T>& samples) {
    const T twist = reservoir().gamma() * turn_of(samples, frame().rotation);
    this->require_small_drift_gain(samples.weight(), twist);
    return twist;
  }

  /// Returns whether Y will be owed.
  bool prepare_shears(T duration, T a) {
    shears_[0].prepare(duration * std::cosh(a), std::sinh(a));
    if constexpr (Dim > 1)
      shears_[1].prepare(a == 0 ? duration : duration / (1 + std::cosh(a)), std::tanh(a / 2));
    if constexpr (Dim > 2) shears_[2].prepare(duration, 0);
    return a != 0;
  }

  void run_stage() override {
    auto& now = this->stage();
    if (now.is_empty()) return;
    const bool kicks = this->start_kick();
    const bool drifts = this->holds_a_drift();
    const bool owes = now.drifts[before_phase].is_due();
    bool will_owe = false;
    if (owes) std::swap(shears_[plane_axis], shears_.back());
    if (drifts) {
      const Kick<T> samples = now.drifts[after_phase].has_samples
                                  ? now.drift_samples
                                  : Kick<T>(frame().start.time, now.drifts[after_phase].duration);
      grid().distribution().collectively(
          [&] { will_owe = prepare_shears(samples.weight(), checked_twist(samples)); });
    }
    sweep_shears(owes, kicks, drifts);
    this->count_transforms((drifts ? 2 * Dim : 0) + (owes ? 2 : 0));
    if (drifts || owes) keeper().book();
    if ((drifts || owes) && !will_owe) keeper().restore();
    now.drifts = {};
    now.drifts[before_phase].has_samples = will_owe;
  }

  void sweep_shears(bool owes, bool kicks, bool drifts) {
    const auto shear = [&](int which) {
      return [this, which](const Batch<Real>& batch) { shears_[slot(which)].apply(batch, keeper(), which); };
    };
    const auto fused = [&](const Batch<Real>& batch) {
      if (owes) shear(owed)(batch);
      if (kicks) this->cubic_kick(batch);
      if (drifts) shear(plane_axis)(batch);
    };
    if (Dim == 3 && drifts) {
      if constexpr (Dim == 3) sweeper().sweep_planes({}, fused, shear(2));
    } else if (owes || kicks || drifts) {
      sweeper().sweep(plane_axis, fused);
    }
    if (Dim > 1 && drifts) sweeper().sweep(0, shear(0));
  }

  std::vector<Shear<Dim, Real>> shears_;
};

}  // namespace rotgpe::detail
