#pragma once

#include <rotgpe/terms/kinetic_term.hpp>

namespace rotgpe::detail {

/// E = k^2 / (2 m). It is a sum over the axes, so its flow is a product of tables of n numbers.
template <int Dim, RealScalar Real>
class LaplacianTerm final : public KineticTerm<Dim, Real> {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using PerAxis = typename KineticTerm<Dim, Real>::PerAxis;

 public:
  [[gnu::cold]] LaplacianTerm(const std::vector<T>& masses, const Setting<Dim, Real>& setting,
                              const PerAxis& coupling_speeds = {})
      : KineticTerm<Dim, Real>(setting, Domain::axis_modes, true), sweeper_(setting.sweeper) {
    for (int l = 0; l < Dim; ++l)
      axes_[slot(l)].energies = Buffer<Real>(setting.components * setting.grid().points()[slot(l)]);
    for (int c = 0; c < setting.components; ++c) {
      typename KineticTerm<Dim, Real>::Scales scales{.mass = masses[slot(c)],
                                                     .coupling_speeds = coupling_speeds};
      const auto energy_of = [&](T k) { return k * k / (2 * scales.mass); };
      for (int l = 0; l < Dim; ++l) {
        const Axis<Real> axis = sweeper_.transform(l).axis();
        for (Index j = 0; j < axis.points; ++j)
          axes_[slot(l)].energies[c * axis.points + j] = static_cast<Real>(energy_of(axis.wavenumber(j)));
        scales.masses[slot(l)] = scales.mass;
        scales.bandwidths[slot(l)] =
            energy_of(axis.highest_wavenumber()) + coupling_speeds[slot(l)] * axis.highest_wavenumber();
      }
      this->set_scales(c, scales);
    }
  }

  void add_phase(const Line<Dim, Real>& psi, Strided<Real> phases) const override {
    for (int c = 0; c < this->components(); ++c) {
      kernel_->add_scaled(phases[c], static_cast<Real>(this->kick().weight),
                          axes_[slot(psi.axis)].energies.data() + c * psi.size, psi.size);
    }
  }

  void prepare_flow(Side side, const TurnedKick<Dim, T>& samples, int axis) override {
    AxisTables& tables = axes_[slot(axis)];
    if (std::exchange(tables.durations[side], samples.weight) == samples.weight &&
        tables.factors[side].size() > 0)
      return;
    const Index size = tables.energies.size();
    if (tables.factors[side].size() == 0) tables.factors[side] = Buffer<Complex>(size);
    if (tables.phases.size() == 0) tables.phases = Buffer<Real>(size);
    std::fill_n(tables.phases.data(), size, Real(0));
    std::fill_n(tables.factors[side].data(), size, Complex(sweeper_.transform(axis).normalisation()));
    kernel_->add_scaled(tables.phases.data(), static_cast<Real>(samples.weight), tables.energies.data(),
                        size);
    kernel_->rotate(tables.factors[side].data(), tables.phases.data(), size);
  }

  void flow(Side side, const Lines<Dim, Real>& psi) const override {
    const Index n = psi.batch.length;
    const Complex* factors = axes_[slot(psi.axis)].factors[side].data();
    for (int c = 0; c < this->components(); ++c)
      kernel_->multiply(psi.fields[c], factors + c * n, n, psi.batch.count, n);
  }

  [[nodiscard]] T symbol(int component, const PerAxis& k, const Pose<Dim, T>& /*pose*/) const override {
    T square = 0;
    for (const T part : k) square += part * part;
    return square / (2 * this->mass(component));
  }

  [[nodiscard]] PerAxis velocity(int component, const PerAxis& k,
                                 const Pose<Dim, T>& /*pose*/) const override {
    PerAxis result = k;
    for (T& part : result) part /= this->mass(component);
    return result;
  }

  [[nodiscard]] PerAxis top_speed(int component, const PerAxis& band,
                                  const Pose<Dim, T>& pose) const override {
    PerAxis speed = velocity(component, band, pose);
    for (std::size_t l = 0; l < speed.size(); ++l) speed[l] += this->scales(component).coupling_speeds[l];
    return speed;
  }

 private:
  /// Each holds one component after the other.
  struct AxisTables {
    Buffer<Real> energies;
    Buffer<Real> phases;
    std::array<Buffer<Complex>, 2> factors;  // with the transform's normalisation
    std::array<T, 2> durations{};
  };

  const Sweeper<Dim, Real>& sweeper_;
  std::array<AxisTables, slot(Dim)> axes_;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
