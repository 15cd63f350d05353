#pragma once

#include <rotgpe/damping/mass_keeper.hpp>
#include <rotgpe/damping/runge_kutta_kick.hpp>

namespace rotgpe::detail {

/// Splits the damped equation, which in Lagrangian coordinates is
///     dphi/dt = -(i + gamma) (A + B(t, phi) - mu) phi + gamma Omega L_z phi.
/// The kicks are here, and a derived class has the drifts. The drag gamma Omega L_z is part of a Laplacian's
/// drift, with which it commutes, and else of the kick.
template <int Dim, RealScalar Real>
class DampedEngine : public Engine<Dim, Real> {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  using Engine<Dim, Real>::components;
  using Engine<Dim, Real>::frame;
  using Engine<Dim, Real>::grid;
  using Engine<Dim, Real>::hamiltonian;
  using Engine<Dim, Real>::sweeper;

  [[gnu::cold]] DampedEngine(const Grid<Dim, Real>& on, const Model<Dim, Real>& model, int threads,
                             const Contact& contact)
      : Engine<Dim, Real>(on, model, threads),
        reservoir_(*this, contact),
        keeper_(*this, reservoir_),
        phases_(sweeper().threads(), components(), sweeper().largest_batch()) {
    const bool with_drag = !hamiltonian().kinetic().is_laplacian() && !frame().rotation.is_at_rest();
    if (with_drag || reservoir_.holds_mass() || components() > 1 || !hamiltonian().is_plain())
      general_kick_.emplace(*this, reservoir_, with_drag);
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

  void rehearse_step(T /*t*/, T h) override { reservoir_.require_forward(h); }

  /// A longer backward kick than before is also tried on the potential, if that disturbs no pending flow.
  void rehearse(const Kick<T>& kick) override {
    Engine<Dim, Real>::rehearse(kick);
    grid().distribution().collectively([&] {
      if (general_kick_) general_kick_->prepare(kick);
    });
    if (kick.weight() >= longest_rehearsed_ || !this->stage().is_empty()) return;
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

 protected:
  static constexpr int plane_axis = Dim > 1 ? 1 : 0;

  [[nodiscard]] const Reservoir<Dim, Real>& reservoir() const { return reservoir_; }
  [[nodiscard]] MassKeeper<Dim, Real>& keeper() { return keeper_; }
  [[nodiscard]] Strided<Real> phase_scratch(int thread) const { return phases_.of(thread); }

  /// Throws if a drift amplifies too much. `twist` is the weight of L_z in it.
  void require_small_drift_gain(T duration, T twist) {
    for (int c = 0; c < components(); ++c) {
      reservoir_.require_small_gain(-reservoir_.gamma() * duration * hamiltonian().kinetic().bandwidth(c) +
                                        std::abs(twist) * largest_angular_momentum(),
                                    duration);
    }
  }

  /// Takes the stage's kick. Returns whether a sweep of cubic_kick() along `plane_axis` is left to do.
  bool start_kick() {
    auto& now = this->stage();
    if (!std::exchange(now.has_kick, false)) return false;
    if (general_kick_) {
      this->count_transforms(general_kick_->run(now.kick));
      return false;
    }
    grid().distribution().collectively([&] { hamiltonian().prepare(now.kick, plane_axis); });
    return true;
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

 private:
  [[nodiscard]] T largest_angular_momentum() const {
    const Axis<Real> x = grid().axis(0);
    const Axis<Real> y = grid().axis(plane_axis);
    return x.half_width * y.highest_wavenumber() + y.half_width * x.highest_wavenumber();
  }

  [[nodiscard]] bool kicks_alone() const override { return general_kick_.has_value(); }

  [[nodiscard]] bool may_merge(const Kick<T>& first, const Kick<T>& second) const override {
    return !general_kick_ && are_simultaneous(first, second);
  }

  Reservoir<Dim, Real> reservoir_;
  MassKeeper<Dim, Real> keeper_;
  Scratch<Real> phases_;
  std::optional<RungeKuttaKick<Dim, Real>> general_kick_;
  T longest_rehearsed_ = 0;  // backward kick
};

}  // namespace rotgpe::detail
