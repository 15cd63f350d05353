#pragma once

#include <rotgpe/damping/runge_kutta_kick.hpp>
#include <rotgpe/damping/shear.hpp>

namespace rotgpe::detail {

/// Splits the damped equation, which in Lagrangian coordinates is
///     dphi/dt = -(i + gamma) (A + B(t, phi) - mu) phi + gamma Omega L_z phi.
/// L_z commutes with a Laplacian, and their flow over tau is exactly three Shears. With a = gamma Omega tau,
///     Y(tau / (1 + cosh a), tanh(a / 2))  X(tau cosh a, sinh a)  Y(tau / (1 + cosh a), tanh(a / 2)).
/// So a stage is two sweeps, [Y kick Y] and [X]. With any other symbol, L_z is part of the kick.
template <int Dim, RealScalar Real>
class DampedEngine final : public Engine<Dim, Real> {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Engine<Dim, Real>::stage;

 public:
  using Engine<Dim, Real>::components;
  using Engine<Dim, Real>::frame;
  using Engine<Dim, Real>::grid;
  using Engine<Dim, Real>::hamiltonian;
  using Engine<Dim, Real>::holds_a_drift;
  using Engine<Dim, Real>::sweeper;

  /// Without chemical potentials the mass is held.
  [[gnu::cold]] DampedEngine(const Grid<Dim, Real>& on, const Model<Dim, Real>& model, int threads,
                             long double gamma, std::vector<long double> chemical_potentials)
      : Engine<Dim, Real>(on, model, threads),
        gamma_(gamma),
        reservoir_(*this, gamma, std::move(chemical_potentials)),
        keeper_(*this, reservoir_),
        kinetic_(hamiltonian().kinetic()),
        phases_(sweeper().threads(), components(), sweeper().largest_batch()) {
    const std::size_t kinetic_potential_and_cubic = 3;
    if (reservoir_.holds_mass() || components() > 1 ||
        hamiltonian().terms().size() > kinetic_potential_and_cubic ||
        (!kinetic_.is_laplacian() && !frame().rotation.is_at_rest()))
      general_kick_.emplace(*this, reservoir_, !kinetic_.is_laplacian());
    on.distribution().collectively([&] {
      for (int l = 0; l < Dim && kinetic_.is_laplacian(); ++l) shears_.emplace_back(*this, reservoir_, l);
      if (Dim > 1 && kinetic_.is_laplacian()) shears_.emplace_back(*this, reservoir_, 1);
    });
  }

  [[nodiscard]] bool needs_drift_times() const override {
    return !kinetic_.is_laplacian() || has_unsteady_drift();
  }

  [[nodiscard]] bool has_unsteady_drift() const override {
    return kinetic_.is_laplacian() ? !frame().rotation.is_steady()
                                   : !(kinetic_.traits().steady && frame().rotation.is_at_rest());
  }

  /// The drag, on a cloud that has a tenth of the box's size and of its wavenumbers.
  [[nodiscard]] T size_beyond_terms(const Kick<T>& samples) const override {
    if (frame().rotation.is_steady()) return 0;
    return reservoir_.gamma() * std::abs(turn_of(samples, frame().rotation)) *
           std::max<T>(1, largest_angular_momentum() / 100);
  }

  void start(Complex* field, const Clock<T>& clock) override {
    Engine<Dim, Real>::start(field, clock);
    keeper_.clear();
  }

  void rehearse_step(T /*t*/, T h) override { require_forward(gamma_, h); }

  void rehearse_drift(const Kick<T>& samples) override {
    grid().distribution().collectively([&] { prepare_drift(samples); });
  }

  /// A longer backward kick than before is also tried on the potential, if that disturbs no pending flow.
  void rehearse(const Kick<T>& kick) override {
    Engine<Dim, Real>::rehearse(kick);
    grid().distribution().collectively([&] {
      if (general_kick_) general_kick_->prepare(kick);
    });
    if (kick.weight() >= longest_rehearsed_ || !stage().is_empty()) return;
    grid().distribution().collectively([&] { hamiltonian().prepare(kick, Dim - 1); });
    sweeper().read_lines(this->field(), Dim - 1, [&](const Line<Dim, Real>& psi) {
      const Strided<Real> phases = phases_.of(psi.thread);
      hamiltonian().write_phases(Domain::points, psi, phases, linear_terms);
      for (int c = 0; c < components(); ++c) {
        const T mu = reservoir_.holds_mass() ? 0 : reservoir_.chemical_potential(c);
        const auto [least, most] = std::minmax_element(phases[c], phases[c] + psi.size);
        const T level = reservoir_.holds_mass() ? *most : kick.weight() * mu;
        reservoir_.require_small_gain(reservoir_.gamma() * (level - *least), kick.weight());
      }
    });
    longest_rehearsed_ = kick.weight();
  }

 private:
  /// Positions in `shears_`, which the keeper uses too. The last is Y of the drift before.
  static constexpr int plane_axis = Dim > 1 ? 1 : 0;
  static constexpr int owed = Dim;

  [[nodiscard]] T largest_angular_momentum() const {
    const Axis<Real> x = grid().axis(0);
    const Axis<Real> y = grid().axis(plane_axis);
    return x.half_width * y.highest_wavenumber() + y.half_width * x.highest_wavenumber();
  }

  [[nodiscard]] bool kicks_alone() const override { return general_kick_.has_value(); }

  [[nodiscard]] bool may_merge(const Kick<T>& first, const Kick<T>& second) const override {
    Kick<T> sum = first;
    return !general_kick_ && sum.absorb(second) && sum.samples().size() == 1;
  }

  /// Returns a.
  T prepare_drift(const Kick<T>& samples) {
    const T twist = kinetic_.is_laplacian() ? reservoir_.gamma() * turn_of(samples, frame().rotation) : 0;
    for (int c = 0; c < components(); ++c) {
      reservoir_.require_small_gain(-reservoir_.gamma() * samples.weight() * kinetic_.bandwidth(c) +
                                        std::abs(twist) * largest_angular_momentum(),
                                    samples.weight());
    }
    if (kinetic_.is_laplacian()) return twist;
    turned_drift_.assign(samples, frame());
    kinetic_.prepare_flow(after_phase, turned_drift_, 0);
    return 0;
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
    auto& now = stage();
    if (now.is_empty()) return;
    if (now.has_kick && general_kick_) this->count_transforms(general_kick_->run(now.kick));
    const bool kicks = now.has_kick && !general_kick_;
    const bool drifts = holds_a_drift();
    const bool owes = now.drifts[before_phase].is_due();
    bool will_owe = false;
    if (owes) std::swap(shears_[plane_axis], shears_.back());
    grid().distribution().collectively([&] {
      if (kicks) hamiltonian().prepare(now.kick, plane_axis);
      if (!drifts || !kinetic_.is_laplacian()) return;
      const Kick<T> samples = now.drifts[after_phase].has_samples
                                  ? now.drift_samples
                                  : Kick<T>(frame().start.time, now.drifts[after_phase].duration);
      will_owe = prepare_shears(samples.weight(), prepare_drift(samples));
    });
    if (kinetic_.is_laplacian()) {
      sweep_shears(owes, kicks, drifts);
    } else {
      if (kicks) sweeper().sweep(plane_axis, [&](const Batch<Real>& batch) { cubic_kick(batch); });
      if (drifts) sweep_symbol(now.drift_samples);
    }
    this->count_transforms((drifts ? 2 * Dim : 0) + (owes ? 2 : 0));
    if (drifts || owes) keeper_.book();
    if ((drifts || owes) && !will_owe) keeper_.restore();
    now.drifts = {};
    now.drifts[before_phase].has_samples = will_owe;
    now.has_kick = false;
  }

  void sweep_shears(bool owes, bool kicks, bool drifts) {
    const auto shear = [&](int which) {
      return [this, which](const Batch<Real>& batch) { shears_[slot(which)].apply(batch, keeper_, which); };
    };
    const auto fused = [&](const Batch<Real>& batch) {
      if (owes) shear(owed)(batch);
      if (kicks) cubic_kick(batch);
      if (drifts) shear(plane_axis)(batch);
    };
    if (Dim == 3 && drifts) {
      if constexpr (Dim == 3) sweeper().sweep_planes({}, fused, shear(2));
    } else if (owes || kicks || drifts) {
      sweeper().sweep(plane_axis, fused);
    }
    if (Dim > 1 && drifts) sweeper().sweep(0, shear(0));
  }

  void sweep_symbol(const Kick<T>& samples) {
    grid().distribution().collectively([&] { prepare_drift(samples); });
    transform_axes(sweeper(), components(), 1, Transform::forward);
    sweeper().sweep(0, [&](const Batch<Real>& batch) {
      const Lines<Dim, Real> psi{sweeper(), 0, batch};
      const Lines<Dim, Real> modes = modes_of(psi, components());
      for (Index i = 0; i < batch.count; ++i) {
        const Line<Dim, Real> line = modes[i];
        const Strided<Real> phases = cleared(phases_.of(line.thread), components(), line.size);
        kinetic_.add_phase(line, phases);
        for (int c = 0; c < components(); ++c) {
          keeper_.grow(0, line, c, reservoir_.growth(phases[c], line.size, line.thread),
                       reservoir_.no_growth());
          reservoir_.rotate(line.values(c), phases[c], line.size, turned_drift_.pose().time);
          for (Index j = 0; j < line.size; ++j) line.values(c)[j] *= modes.scale;
        }
      }
      restore_from_modes(psi, components());
    });
    transform_axes(sweeper(), components(), 1, Transform::backward);
  }

  /// One component in a potential, with the cubic term and a given mu, has an exact flow.
  void cubic_kick(const Batch<Real>& batch) {
    const TurnedKick<Dim, T>& kick = hamiltonian().kick();
    const CubicDamping<Real> flow{reservoir_.gamma(),
                                  static_cast<Real>(kick.weight * reservoir_.chemical_potential(0)),
                                  hamiltonian().cubic().coupling(0, 0)};
    const Index size = batch.count * batch.length;
    Real* phases = phases_.of(batch.thread)[0];
    for (Index i = 0; i < batch.count; ++i)
      hamiltonian().potential().write_phase(sweeper().line(plane_axis, batch, i), 0, 0,
                                            phases + i * batch.length, false);
    const Real exponent = reservoir_.kernel().logistic(batch.lines(0), phases, &flow, size);
    if (exponent >= blown_up<Real>)
      throw StepSizeError(text("rotgpe: damping takes the density to infinity within a sub-step at t = ",
                               kick.pose().time, "; take more steps, unless the cloud collapses"));
    reservoir_.require_small_gain(exponent, kick.weight);
    reservoir_.rotate(batch.lines(0), phases, size, kick.pose().time);
  }

  long double gamma_;  // as given
  Reservoir<Dim, Real> reservoir_;
  MassKeeper<Dim, Real> keeper_;
  KineticTerm<Dim, Real>& kinetic_;
  Scratch<Real> phases_;
  std::optional<RungeKuttaKick<Dim, Real>> general_kick_;
  std::vector<Shear<Dim, Real>> shears_;
  TurnedKick<Dim, T> turned_drift_;
  T longest_rehearsed_ = 0;  // backward kick
};

}  // namespace rotgpe::detail
