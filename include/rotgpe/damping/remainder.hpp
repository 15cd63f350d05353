#pragma once

#include <rotgpe/damping/reservoir.hpp>
#include <rotgpe/damping/runge_kutta.hpp>
#include <rotgpe/terms/field_operator.hpp>
#include <rotgpe/terms/rotation_term.hpp>

namespace rotgpe::detail {

/// What is neither the kinetic operator nor a phase at the points: R in dphi/dt = ... - (i + gamma) R(phi).
/// Where the flow of a term G runs elsewhere, only its damping is left, and R has gamma G / (i + gamma). So
/// it is with -Omega L_z, of which Lagrangian coordinates leave the drag gamma Omega L_z.
template <int Dim, RealScalar Real>
class Remainder {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  /// `flows_elsewhere` is of the terms at the points.
  Remainder(Engine<Dim, Real>& engine, Real gamma, bool with_drag, bool flows_elsewhere)
      : engine_(engine),
        hamiltonian_(engine.hamiltonian()),
        gamma_(gamma),
        flows_elsewhere_(flows_elsewhere),
        images_(hamiltonian_.setting().template scratch<Complex>(engine.components())),
        sums_(engine.sweeper().threads(), engine.components()) {
    if (with_drag && Dim > 1 && !engine.frame().rotation.is_at_rest()) {
      drag_.emplace(1, hamiltonian_.setting());
      drag_->prepare(turn_, 0);
    }
    if (drag_ || has_terms(Domain::axis_modes) || has_terms(Domain::modes))
      multiplier_.emplace(engine.grid(), engine.components(), engine.sweeper().threads());
  }

  [[nodiscard]] bool exists() const { return multiplier_ || has_terms(Domain::points); }

  /// The Hamiltonian is prepared for this kick too. Returns a bound on the drag's rate for waves up to `k`.
  T prepare(const Kick<T>& kick, T k) {
    if (!drag_) return 0;
    turn_.weight = turn_of(kick, engine_.frame().rotation);
    const auto& widths = engine_.grid().half_widths();
    return gamma_ * std::abs(turn_.weight) * std::hypot(widths[0], widths[1 % Dim]) * k;
  }

  /// out = R(psi). The Hamiltonian has read psi. Returns the transforms along one axis. Collective.
  int write(const Complex* psi, Complex* out) {
    const Index size = engine_.grid().local_size();
    sums_.clear();
    if (has_terms(Domain::modes)) {
      std::copy_n(psi, engine_.components() * size, out);
      multiplier_->across(out, [&](const Lines<Dim, Real>& modes) { replace(Domain::modes, modes); });
    } else {
      std::fill_n(out, engine_.components() * size, Complex{});
    }
    for (int l = 0; l < (has_terms(Domain::axis_modes) ? Dim : drag_ ? 2 : 0); ++l)
      multiplier_->add_along(psi, out, l,
                             [&](const Lines<Dim, Real>& modes) { replace(Domain::axis_modes, modes); });
    if (has_terms(Domain::points)) {
      engine_.sweeper().read_lines(psi, Dim - 1, [&](const Line<Dim, Real>& line) {
        const Strided<Complex> images = cleared(images_.of(line.thread), engine_.components(), line.size);
        hamiltonian_.apply_others(Domain::points, line, images, all_terms);
        if (flows_elsewhere_) keep_damping(line, images, 1);
        for (int c = 0; c < engine_.components(); ++c)
          kernels<Real>().add_scaled(fftw_reals(out + c * size + line.number * line.size), 1,
                                     fftw_reals(images[c]), 2 * line.size);
      });
    }
    return multiplier_ ? multiplier_->take_count() : 0;
  }

  /// |R(psi)| / |psi|, from what write() made. Throws if that is too much for a Runge-Kutta step. Collective.
  T checked_size(const Complex* psi, const Complex* image) const {
    if (!exists()) return 0;
    const Index size = engine_.components() * engine_.grid().local_size();
    std::array<long double, 2> squares{sum_of_squares(psi, size), sum_of_squares(image, size)};
    engine_.grid().distribution().sum(squares);
    if (!is_finite(squares[1])) throw NonFiniteError(static_cast<double>(hamiltonian_.kick().pose().time));
    const T ratio = squares[0] > 0 ? static_cast<T>(std::sqrt(squares[1] / squares[0])) : 0;
    RungeKutta4::require_within(RungeKutta4::faithful, std::hypot(T(1), gamma_) * ratio,
                                "the rate of the couplings and local terms");
    return ratio;
  }

  /// For each component, what Re <psi, R(psi)> lacks of <G - Omega L_z> on this process.
  [[nodiscard]] std::span<long double> missing_energies() { return sums_.total(); }

 private:
  [[nodiscard]] bool has_terms(Domain domain) const {
    for (const auto& term : hamiltonian_.terms()) {
      if (term->traits().domain == domain && !term->as_phase()) return true;
    }
    return false;
  }

  /// Multiplies G psi by gamma / (i + gamma).
  void keep_damping(const Line<Dim, Real>& psi, Strided<Complex> images, Real scale) {
    const Real norm = 1 + gamma_ * gamma_;
    const Complex share(gamma_ * gamma_ / norm, -gamma_ / norm);
    for (int c = 0; c < engine_.components(); ++c) {
      Complex* image = images[c];
      sums_.of(psi.thread)[c] +=
          scale / norm * dot(fftw_reals(psi.values(c)), fftw_reals(image), 2 * psi.size);
      for (Index j = 0; j < psi.size; ++j) image[j] = times(share, image[j]);
    }
  }

  /// A FourierMultiplier::Change.
  void replace(Domain domain, const Lines<Dim, Real>& modes) {
    replace_lines(modes, engine_.components(), images_,
                  [&](const Line<Dim, Real>& line, Strided<Complex> images) {
                    if (drag_ && domain == Domain::axis_modes) {
                      drag_->apply(line, images);
                      keep_damping(line, images, modes.scale);
                    }
                    hamiltonian_.apply_others(domain, line, images, all_terms);
                  });
  }

  Engine<Dim, Real>& engine_;
  Hamiltonian<Dim, Real>& hamiltonian_;
  Real gamma_;
  bool flows_elsewhere_;
  std::optional<RotationTerm<Dim, Real>> drag_;
  TurnedKick<Dim, T> turn_;  // its weight includes the speed
  std::optional<FourierMultiplier<Dim, Real>> multiplier_;
  Scratch<Complex> images_;
  ThreadSums sums_;
};

}  // namespace rotgpe::detail
