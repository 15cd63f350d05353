#pragma once

#include <rotgpe/solver/stepper.hpp>

namespace rotgpe::detail {

/// How two results of the same block differ.
struct Discrepancy {
  long double distance = 0;   ///< in L2, relative to the state's norm
  long double frequency = 0;  ///< the mean of k^2 / (2 m) over the modes in which they differ
  long double height = 0;     ///< the same for (k / highest k)^2, summed over the axes

  /// Whether those modes reach the highest wavenumber.
  [[nodiscard]] bool is_aliased() const { return height > 0.15L; }
};

/// Overwrites `other` with the difference. Costs one forward transform, and is collective.
template <int Dim, RealScalar Real>
Discrepancy measure_discrepancy(Stepper<Dim, Real>& stepper, const State<Dim, Real>& state,
                                std::complex<Real>* other, ThreadSums& sums) {
  enum { norm, distance, energy, height };
  using T = Time<Real>;
  auto& sweeper = stepper.engine().sweeper();
  const auto values = state.values();
  sums.clear();
  parallel_for(values.size(), sweeper.threads(), [&](Index begin, Index end, int thread) {
    for (Index i = begin; i < end; ++i) other[i] -= values[i];
    sums.of(thread)[norm] = sum_of_squares(values.data() + begin, end - begin);
    sums.of(thread)[distance] = sum_of_squares(other + begin, end - begin);
  });
  for (int l = 0; l < Dim; ++l) {
    const AxisTransform<Real>& transform = sweeper.transform(l);
    const T highest = transform.axis().highest_wavenumber();
    sweeper.read(other, l, [&](const Batch<Real>& batch) {
      for (int c = 0; c < state.components(); ++c) {
        transform.forward(batch.lines(c), batch.scratch);
        T sum = 0;
        for (Index j = 0; j < batch.length; ++j) {
          const T k = transform.axis().wavenumber(j);
          T power = 0;
          for (Index i = 0; i < batch.count; ++i)
            power += squared_modulus(batch.scratch[i * batch.length + j]);
          sum += k * k * power;
        }
        sum *= transform.normalisation();
        sums.of(batch.thread)[energy] += sum / (2 * stepper.engine().hamiltonian().particle_mass(c));
        sums.of(batch.thread)[height] += sum / (highest * highest);
      }
    });
  }
  stepper.count_transform();
  const std::span<long double> total = sums.total();
  state.grid().distribution().sum(total);
  if (!is_finite(total[norm] + total[distance])) throw NonFiniteError(static_cast<double>(state.time()));
  if (total[norm] == 0 || total[distance] == 0) return {};
  return {std::sqrt(total[distance] / total[norm]), total[energy] / total[distance],
          total[height] / total[distance]};
}

inline constexpr Index discrepancy_sums = 4;

}  // namespace rotgpe::detail
