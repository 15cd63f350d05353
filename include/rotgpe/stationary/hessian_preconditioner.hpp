#pragma once

#include <rotgpe/stationary/kinetic_filter.hpp>
#include <rotgpe/stationary/linearisation.hpp>

namespace rotgpe::detail {

/// A symmetric and positive stand-in for alpha (alpha + A)^-1 of a Linearisation:
///     S (1 + K / alpha)^-1 S + a diagonal for the short waves that this damps twice.
/// S^-2 = 1 + (U + f - mu)_+ / alpha for a change of psi's phase, and 2 f / alpha more for one of its
/// modulus. That is the minimiser's form, but tabulated, since it serves many solves. It holds two fields.
template <int Dim, RealScalar Real>
class HessianPreconditioner {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  explicit HessianPreconditioner(Linearisation<Dim, Real>& linearisation)
      : linearisation_(linearisation),
        functional_(linearisation.functional()),
        filter_(functional_),
        of_phase_(functional_.template field<Real>()),
        diagonal_(functional_.template field<Real>()),
        modulus_axis_(functional_.template field<Complex>()) {}

  /// For the state that was last evaluated, and changes of about this frequency.
  void tabulate(T frequency = 0) {
    const auto& measures = linearisation_.measures();
    // Long waves of the phase would like the kinetic energy here, and those of the modulus the mean field.
    const T alpha = std::sqrt(measures.kinetic) * std::sqrt(measures.scale) + frequency;
    shifts_.assign(measures.mu.size(), alpha);
    const Complex* psi = linearisation_.psi();
    const Real* u = functional_.potential();
    const Real* f = linearisation_.mean_field();
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const auto mu = static_cast<T>(measures.mu[slot(c)]);
      const T shortest_wave = functional_.kinetic().bandwidth(c);
      for (Index i = begin; i < end; ++i) {
        const T stiffness = alpha + std::max<T>(T{u[i]} + f[i] - mu, 0);
        const T of_phase = std::sqrt(alpha / stiffness);
        const T of_modulus = std::sqrt(alpha / (stiffness + 2 * std::max<T>(f[i], 0)));
        const T density = squared_modulus(widened(psi[i]));
        of_phase_[i] = static_cast<Real>(of_phase);
        diagonal_[i] = static_cast<Real>(alpha / (stiffness + shortest_wave));
        modulus_axis_[i] =
            density > 0 ? Complex(std::sqrt(of_phase - of_modulus) / std::sqrt(density) * widened(psi[i]))
                        : 0;
      }
    });
  }

  void apply(const Complex* in, Complex* out) {
    functional_.for_ranges([&](int /*c*/, Index begin, Index end) { damp(in, 0, in, out, begin, end); });
    filter_.smooth(out, shifts_);
    functional_.for_ranges([&](int /*c*/, Index begin, Index end) { damp(out, 1, in, out, begin, end); });
  }

 private:
  /// out = S x + weight diagonal y.
  void damp(const Complex* x, Real weight, const Complex* y, Complex* out, Index begin, Index end) const {
    const Real* of_phase = of_phase_.data();
    const Real* diagonal = diagonal_.data();
    const Complex* axis = modulus_axis_.data();
    for (Index i = begin; i < end; ++i)
      out[i] = of_phase[i] * x[i] - real_product(axis[i], x[i]) * axis[i] + weight * diagonal[i] * y[i];
  }

  Linearisation<Dim, Real>& linearisation_;
  Functional<Dim, Real>& functional_;
  KineticFilter<Dim, Real> filter_;
  std::vector<T> shifts_;
  Buffer<Real> of_phase_;
  Buffer<Real> diagonal_;
  Buffer<Complex> modulus_axis_;  // along psi, with the square by which S is smaller for the modulus
};

}  // namespace rotgpe::detail
