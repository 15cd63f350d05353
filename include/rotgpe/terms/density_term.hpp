#pragma once

#include <limits>
#include <rotgpe/operators/interaction.hpp>
#include <rotgpe/terms/phase_term.hpp>

namespace rotgpe::detail {

/// Operators are never asked at a density of 0, where a formula such as n log n has only a limit. The least
/// that they see has a square, or in float is itself, within the range of its type.
template <RealScalar Wide, RealScalar Real>
Wide positive_density(Real density) {
  constexpr bool narrow = std::same_as<Real, float>;
  constexpr auto least = static_cast<Wide>(narrow ? std::numeric_limits<float>::min() : 1e-150);
  return density < least ? least : static_cast<Wide>(density);
}

/// The relative step of a central difference, which balances truncation and round-off. A user's function may
/// compute in float on a float grid, and in double on any other, whatever it is handed.
template <RealScalar Wide, RealScalar Real>
Wide relative_difference_step() {
  using Least = std::conditional_t<std::same_as<Real, float>, float, double>;
  return std::cbrt(static_cast<Wide>(std::numeric_limits<Least>::epsilon()));
}

/// Writes the total density of a line's components. `spare` has room for a line too.
template <RealScalar Real, std::invocable<int> LineOf>
void write_total_density(const LineOf& line_of, int components, Index size, Real* density, Real* spare) {
  kernels<Real>().density(density, line_of(0), size);
  for (int c = 1; c < components; ++c) {
    kernels<Real>().density(spare, line_of(c), size);
    kernels<Real>().add_scaled(density, 1, spare, size);
  }
}

/// The total density of a line, in work[0]. `work` has two lines.
template <int Dim, RealScalar Real>
Real* total_density(const Line<Dim, Real>& psi, int components, Strided<Real> work) {
  write_total_density([&](int c) { return psi.values(c); }, components, psi.size, work[0], work[1]);
  return work[0];
}

/// The change of the total density at point j, over that density n.
template <RealScalar Wide, int Dim, RealScalar Real>
Wide relative_density_change(const Line<Dim, Real>& psi, const Line<Dim, Real>& change, int components,
                             Index j, Wide n) {
  Wide share = 0;
  for (int c = 0; c < components; ++c) share += density_change(psi.values(c)[j], change.values(c)[j]) / n;
  return share;
}

/// Calls visit(weight, time) for the kick's samples, or visit(weight) once for what does not depend on time.
template <bool Steady, RealScalar Wide, int Dim, RealScalar T, std::copy_constructible Visit>
void for_samples(const TurnedKick<Dim, T>& kick, const Visit& visit) {
  if constexpr (Steady) {
    visit(kick.weight);
  } else {
    for (const auto& sample : kick.samples()) visit(sample.weight, static_cast<Wide>(sample.pose.time));
  }
}

/// phi = f(n, t) for every component, with the total density n.
template <int Dim, RealScalar Real, LocalNonlinearity N>
class DensityTerm final : public PhaseTerm<Dim, Real> {
  using T = Time<Real>;
  using Wide = EvaluationScalar<N, Real>;

 public:
  DensityTerm(N nonlinearity, const Setting<Dim, Real>& setting)
      : PhaseTerm<Dim, Real>(setting, {.between_points = true}),
        f_(std::move(nonlinearity)),
        work_(setting.template scratch<Real>(2)) {}

  void add_phase(const Line<Dim, Real>& psi, Strided<Real> phases) const override {
    const Strided<Real> work = work_.of(psi.thread);
    const Real* density = total_density(psi, this->components(), work);
    Real* phase = this->components() == 1 ? phases[0] : cleared<Real>({work[1]}, 1, psi.size)[0];
    for_samples<steady, Wide>(this->kick(), [&](T weight, auto... time) {
      for (Index j = 0; j < psi.size; ++j)
        phase[j] +=
            static_cast<Real>(weight) * static_cast<Real>(f_(positive_density<Wide>(density[j]), time...));
    });
    for (int c = 0; this->components() > 1 && c < this->components(); ++c)
      kernels<Real>().add_scaled(phases[c], 1, phase, psi.size);
  }

  [[nodiscard]] T energy(const Line<Dim, Real>& psi) const override {
    const Real* density = total_density(psi, this->components(), work_.of(psi.thread));
    T sum = 0;
    for_samples<steady, Wide>(this->kick(), [&](T weight, auto... time) {
      for (Index j = 0; j < psi.size; ++j) {
        if (density[j] != 0)
          sum += weight * static_cast<T>(f_.primitive(positive_density<Wide>(density[j]), time...));
      }
    });
    return sum;
  }

  /// By central differences in log n.
  void add_phase_change(const Line<Dim, Real>& psi, const Line<Dim, Real>& change,
                        Strided<Real> phases) const override {
    const Wide step = relative_difference_step<Wide, Real>();
    const Real* density = total_density(psi, this->components(), work_.of(psi.thread));
    for_samples<steady, Wide>(this->kick(), [&](T weight, auto... time) {
      for (Index j = 0; j < psi.size; ++j) {
        const Wide n = positive_density<Wide>(density[j]);
        const Wide share = relative_density_change(psi, change, this->components(), j, n);
        const auto slope =
            static_cast<Wide>(f_(n + step * n, time...) - f_(n - step * n, time...)) / (2 * step);
        for (int c = 0; c < this->components(); ++c)
          phases[c][j] += static_cast<Real>(weight * slope * share);
      }
    });
  }

 private:
  static constexpr bool steady = !TimeDependentNonlinearity<N>;

  N f_;
  Scratch<Real> work_;
};

}  // namespace rotgpe::detail
