#pragma once

#include <rotgpe/terms/phase_term.hpp>

namespace rotgpe::detail {

/// L_z = xi_1 p_2 - xi_2 p_1, the paper's (7b), is the sum of lever * momentum over the two axes of the
/// plane, and the lever is constant on a line.
template <int Dim, RealScalar Real>
Real lever(const Line<Dim, Real>& line) {
  if (Dim == 1 || line.axis == 2) return 0;
  return line.axis == 1 ? line.origin[0] : -line.origin[1 % Dim];
}

/// -speed L_z, on Fourier modes. Lagrangian coordinates remove it from time stepping; it remains for energies
/// and stationary states. Its flow along one axis is a shear.
template <int Dim, RealScalar Real>
class RotationTerm final : public PhaseTerm<Dim, Real> {
  using T = Time<Real>;

 public:
  /// With `masses`, one for each component and axis, it includes the centrifugal m speed^2 lever^2 / 2, which
  /// completes a Laplacian to the square (p - m speed lever)^2 / (2 m).
  RotationTerm(T speed, const Setting<Dim, Real>& setting, std::vector<T> masses = {})
      : PhaseTerm<Dim, Real>(setting,
                             {.domain = Domain::axis_modes, .energy = rotation_part, .linear = true}),
        speed_(speed),
        masses_(std::move(masses)) {
    for (int l = 0; l < std::min(Dim, 2); ++l) {
      const AxisTransform<Real>& transform = setting.sweeper.transform(l);
      momenta_[slot(l)] = Buffer<Real>(transform.axis().points);
      for (Index j = 0; j < transform.axis().points; ++j) momenta_[slot(l)][j] = transform.odd_wavenumber(j);
    }
  }

  void add_phase(const Line<Dim, Real>& psi, Strided<Real> phases) const override {
    if (psi.axis == 2) return;
    const T weight = this->kick().weight;
    const T velocity = speed_ * lever(psi);
    for (int c = 0; c < this->components(); ++c) {
      const T mass = masses_.empty() ? 0 : masses_[slot(Index{c} * Dim + psi.axis)];
      const auto centrifugal = static_cast<Real>(weight * mass * velocity * velocity / 2);
      Real* phase = phases[c];
      kernels<Real>().add_scaled(phase, static_cast<Real>(-weight * velocity),
                                 momenta_[slot(psi.axis)].data(), psi.size);
      for (Index j = 0; centrifugal != 0 && j < psi.size; ++j) phase[j] += centrifugal;
    }
  }

 private:
  T speed_;
  std::vector<T> masses_;
  std::array<Buffer<Real>, 2> momenta_;
};

}  // namespace rotgpe::detail
