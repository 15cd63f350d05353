#pragma once

#include <functional>
#include <rotgpe/terms/phase_term.hpp>
#include <vector>

namespace rotgpe::detail {

/// phi_c = sum_d g(c, d) |psi_d|^2, for all of an equation's cubic interactions together.
template <int Dim, RealScalar Real>
class CubicTerm final : public PhaseTerm<Dim, Real> {
  using T = Time<Real>;

 public:
  /// (c, d, t) -> g.
  using Coupling = std::function<T(int, int, T)>;

  CubicTerm(std::vector<Coupling> couplings, const Setting<Dim, Real>& setting)
      : PhaseTerm<Dim, Real>(setting, {.between_points = !couplings.empty()}),
        couplings_(std::move(couplings)),
        matrix_(Index{setting.components} * setting.components),
        densities_(setting.template scratch<Real>(1)) {}

  /// g in the prepared kick.
  [[nodiscard]] Real coupling(int c, int d) const { return matrix_[Index{c} * this->components() + d]; }

  void prepare(const TurnedKick<Dim, T>& kick, int axis) override {
    PhaseTerm<Dim, Real>::prepare(kick, axis);
    for (int c = 0; c < this->components(); ++c) {
      for (int d = 0; d < this->components(); ++d) {
        T sum = 0;
        for (const Coupling& part : couplings_) {
          for (const auto& sample : kick.samples()) sum += sample.weight * part(c, d, sample.pose.time);
        }
        matrix_[Index{c} * this->components() + d] = static_cast<Real>(sum);
      }
    }
  }

  void add_phase(const Line<Dim, Real>& psi, Strided<Real> phases) const override {
    add_phase(psi, phases, true);
  }

  /// The kick leaves out each component's own part, which it has in its polynomial.
  void add_phase(const Line<Dim, Real>& psi, Strided<Real> phases, bool with_own) const {
    Real* density = densities_.of(psi.thread)[0];
    for (int d = 0; d < this->components(); ++d) {
      kernel_->density(density, psi.values(d), psi.size);
      for (int c = 0; c < this->components(); ++c) {
        if (with_own || c != d) kernel_->add_scaled(phases[c], coupling(c, d), density, psi.size);
      }
    }
  }

  void add_phase_change(const Line<Dim, Real>& psi, const Line<Dim, Real>& change,
                        Strided<Real> phases) const override {
    Real* density = densities_.of(psi.thread)[0];
    for (int d = 0; d < this->components(); ++d) {
      for (Index j = 0; j < psi.size; ++j) density[j] = density_change(psi.values(d)[j], change.values(d)[j]);
      for (int c = 0; c < this->components(); ++c)
        kernel_->add_scaled(phases[c], coupling(c, d), density, psi.size);
    }
  }

 private:
  std::vector<Coupling> couplings_;
  Buffer<Real> matrix_;
  Scratch<Real> densities_;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
