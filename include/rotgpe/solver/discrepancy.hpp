#pragma once

#include <rotgpe/solver/stepper.hpp>

namespace rotgpe::detail {

/// How two results of the same block differ.
struct Discrepancy {
  long double distance = 0;   ///< in L2, relative to the state's norm
  long double frequency = 0;  ///< the mean kinetic energy of the modes in which they differ
  long double height = 0;     ///< the same for (k / highest k)^2, summed over the axes

  /// Whether those modes reach the highest wavenumber.
  [[nodiscard]] bool is_aliased() const { return height > 0.15L; }
};

/// Overwrites `other` with the difference. Costs one forward transform, and is collective.
template <int Dim, RealScalar Real>
Discrepancy measure_discrepancy(Stepper<Dim, Real>& stepper, const State<Dim, Real>& state,
                                std::complex<Real>* other, Marginals<Dim, Real>& marginals) {
  using T = Time<Real>;
  auto& engine = stepper.engine();
  const auto values = state.values();
  ThreadSums sums(engine.sweeper().threads(), 1);
  parallel_for(values.size(), engine.sweeper().threads(), [&](Index begin, Index end, int thread) {
    for (Index i = begin; i < end; ++i) other[i] -= values[i];
    *sums.of(thread) = sum_of_squares(values.data() + begin, end - begin);
  });
  const std::span<long double> mass = sums.total();
  state.grid().distribution().sum(mass);
  marginals.measure(engine.sweeper(), other);
  stepper.count_transform();

  const KineticTerm<Dim, Real>& kinetic = engine.hamiltonian().kinetic();
  const Pose<Dim, T> pose = engine.frame().template pose<Dim>(state.time());
  Discrepancy sum;
  for (int c = 0; c < state.components(); ++c) {
    sum.distance += marginals.mass(c);
    const T at_rest = kinetic.symbol(c, {}, pose);
    for (int l = 0; l < Dim; ++l) {
      const Marginal<Real> marginal = marginals.along(l, c);
      std::array<T, slot(Dim)> k{};
      for (Index j = 0; j < marginal.axis.points; ++j) {
        k[slot(l)] = marginal.axis.wavenumber(j);
        const T share = k[slot(l)] / marginal.axis.highest_wavenumber();
        const T energy = std::abs(kinetic.symbol(c, k, pose) - at_rest);
        if (is_finite(energy)) sum.frequency += marginal.in_mode[slot(j)] * energy;
        sum.height += marginal.in_mode[slot(j)] * share * share;
      }
    }
  }
  if (!is_finite(mass[0] + sum.distance)) throw NonFiniteError(static_cast<double>(state.time()));
  if (mass[0] == 0 || sum.distance == 0) return {};
  return {std::sqrt(sum.distance / mass[0]), sum.frequency / sum.distance, sum.height / sum.distance};
}

}  // namespace rotgpe::detail
