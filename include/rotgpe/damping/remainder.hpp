#pragma once

#include <rotgpe/damping/reservoir.hpp>
#include <rotgpe/space/fourier_multiplier.hpp>
#include <rotgpe/terms/rotation_term.hpp>

namespace rotgpe::detail {

/// What is neither the kinetic operator nor a phase at the points: R in dphi/dt = ... - (i + gamma) R(phi).
/// That is each other term G, and if asked the drag gamma Omega L_z that Lagrangian coordinates leave behind:
///     R = G - Omega L_z gamma / (i + gamma).
template <int Dim, RealScalar Real>
class Remainder {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  Remainder(Engine<Dim, Real>& engine, Real gamma, bool with_drag)
      : engine_(engine),
        hamiltonian_(engine.hamiltonian()),
        gamma_(gamma),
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
        hamiltonian_.apply_others(Domain::points, line, {out + line.number * line.size, size}, all_terms);
      });
    }
    return multiplier_ ? multiplier_->take_count() : 0;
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

  /// A FourierMultiplier::Change.
  void replace(Domain domain, const Lines<Dim, Real>& modes) {
    const int components = engine_.components();
    const Real norm = 1 + gamma_ * gamma_;
    const Complex share(gamma_ * gamma_ / norm, -gamma_ / norm);
    for (Index i = 0; i < modes.batch.count; ++i) {
      const Line<Dim, Real> line = modes[i];
      const Strided<Complex> images = cleared(images_.of(line.thread), components, line.size);
      if (drag_ && domain == Domain::axis_modes) {
        drag_->apply(line, images);
        for (int c = 0; c < components; ++c) {
          Complex* image = images[c];
          sums_.of(line.thread)[c] +=
              modes.scale / norm * dot(fftw_reals(line.values(c)), fftw_reals(image), 2 * line.size);
          for (Index j = 0; j < line.size; ++j) image[j] = times(share, image[j]);
        }
      }
      hamiltonian_.apply_others(domain, line, images, all_terms);
      for (int c = 0; c < components; ++c)
        std::transform(images[c], images[c] + line.size, line.values(c),
                       [&](Complex z) { return modes.scale * z; });
    }
  }

  Engine<Dim, Real>& engine_;
  Hamiltonian<Dim, Real>& hamiltonian_;
  Real gamma_;
  std::optional<RotationTerm<Dim, Real>> drag_;
  TurnedKick<Dim, T> turn_;  // its weight includes the speed
  std::optional<FourierMultiplier<Dim, Real>> multiplier_;
  Scratch<Complex> images_;
  ThreadSums sums_;
};

/// The classical Runge-Kutta method.
struct RungeKutta4 {
  static constexpr std::size_t stages = 4;
  static constexpr std::array<long double, stages> weights{1.0L / 6, 1.0L / 3, 1.0L / 3, 1.0L / 6};
  /// Where each stage's slope takes the next.
  static constexpr std::array<long double, stages> reaches{0.5L, 0.5L, 1, 1};

  /// Throws unless a step times `what`, `size`, is within the half-disc in which the method is stable.
  static void require_stable(long double size, std::string_view what) {
    constexpr long double radius = 2.6L;
    if (size <= radius) return;
    throw StepSizeError(text("rotgpe: the step times ", what, " is ", std::setprecision(3), size,
                             ", but at most ", radius, " is stable; take more steps"));
  }
};

}  // namespace rotgpe::detail
