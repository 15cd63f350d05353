#pragma once

#include <rotgpe/terms/term.hpp>

namespace rotgpe::detail {

/// A term H psi = phi psi, where phi is real and depends on psi only through the densities. Its flow
/// exp(-i phi) keeps those, so it is exact, and the flows of such terms add up to one phase.
template <int Dim, RealScalar Real>
class PhaseTerm : public Term<Dim, Real> {
 public:
  using T = Time<Real>;
  using Complex = std::complex<Real>;

  PhaseTerm(const Setting<Dim, Real>& setting, const TermTraits& traits)
      : Term<Dim, Real>(setting, traits), work_(setting.template scratch<Real>(setting.components + 1)) {}

  /// phases[c] += phi of component c.
  virtual void add_phase(const Line<Dim, Real>& psi, Strided<Real> phases) const = 0;

  /// phases[c] += the derivative of that along `change`.
  virtual void add_phase_change(const Line<Dim, Real>& /*psi*/, const Line<Dim, Real>& /*change*/,
                                Strided<Real> /*phases*/) const {}

  /// Only one side can be ready at a time.
  void prepare_flow(Side /*side*/, const TurnedKick<Dim, T>& samples, int axis) override {
    this->prepare(samples, axis);
  }

  void flow(Side /*side*/, const Lines<Dim, Real>& psi) const override {
    for (Index i = 0; i < psi.batch.count; ++i) {
      const Line<Dim, Real> line = psi[i];
      const Strided<Real> phases = phases_of(line);
      for (int c = 0; c < this->components(); ++c) {
        if (!kernels<Real>().rotate(line.values(c), phases[c], line.size))
          throw NonFiniteError(static_cast<double>(this->kick().pose().time));
        for (Index j = 0; j < line.size; ++j) line.values(c)[j] *= psi.scale;
      }
    }
  }

  void apply(const Line<Dim, Real>& psi, Strided<Complex> out) const final {
    add_products(phases_of(psi), psi, this->components(), out);
  }

  /// For a phi that is constant, or else linear in the densities.
  [[nodiscard]] T energy(const Line<Dim, Real>& psi) const override {
    const Strided<Real> phases = phases_of(psi);
    Real* density = phases[this->components()];
    T sum = 0;
    for (int c = 0; c < this->components(); ++c) {
      kernels<Real>().density(density, psi.values(c), psi.size);
      sum += dot(density, phases[c], psi.size);
    }
    return this->traits().linear ? sum : sum / 2;
  }

  void linearise(const Line<Dim, Real>& psi, const Line<Dim, Real>& change,
                 Strided<Complex> out) const final {
    const Strided<Real> phases = phases_of(psi);
    add_products(phases, change, this->components(), out);
    add_phase_change(psi, change, cleared(phases, this->components(), psi.size));
    add_products(phases, psi, this->components(), out);
  }

  [[nodiscard]] const PhaseTerm* as_phase() const final { return this; }

  /// out += phases psi.
  [[gnu::noinline]] static void add_products(Strided<Real> phases, const Line<Dim, Real>& psi, int components,
                                             Strided<Complex> out) {
    for (int c = 0; c < components; ++c) {
      const Complex* values = psi.values(c);
      const Real* phase = phases[c];
      Complex* sum = out[c];
      for (Index j = 0; j < psi.size; ++j) sum[j] += phase[j] * values[j];
    }
  }

 private:
  [[nodiscard, gnu::noinline]] Strided<Real> phases_of(const Line<Dim, Real>& psi) const {
    const Strided<Real> phases = cleared(work_.of(psi.thread), this->components(), psi.size);
    add_phase(psi, phases);
    return phases;
  }

  Scratch<Real> work_;
};

/// The change of |psi|^2, 2 Re(conj(psi) change).
template <RealScalar Real>
Real density_change(const std::complex<Real>& psi, const std::complex<Real>& change) {
  return 2 * real_product(psi, change);
}

}  // namespace rotgpe::detail
