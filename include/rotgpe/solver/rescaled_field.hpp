#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <rotgpe/analysis/marginals.hpp>

namespace rotgpe::detail {

/// The real c that brings c * field closest to `earlier` on a sample of the points; 0 if all those are empty.
/// Collective.
template <RealScalar Real>
long double fitted_factor(const std::complex<Real>* field, const std::complex<Real>* earlier, Index size,
                          const Distribution<Real>& processes) {
  constexpr Index samples = 64;  // one that is not empty would do
  std::array<long double, 2> sums{};
  for (Index i = 0; i < size; i += (size / samples) | 1) {
    const std::complex<long double> now = field[i];
    sums[0] += now.real() * earlier[i].real() + now.imag() * earlier[i].imag();
    sums[1] += now.real() * now.real() + now.imag() * now.imag();
  }
  processes.sum(sums);
  return sums[1] > 0 ? sums[0] / sums[1] : 0;
}

/// Whether `field` is finite, and in each component equals `earlier` up to round-off and one real factor
/// near 1. The marginals are those of `earlier`, which is overwritten. Collective.
template <int Dim, RealScalar Real>
bool is_rescaled(const std::complex<Real>* field, std::complex<Real>* earlier,
                 const Marginals<Dim, Real>& marginals) {
  constexpr long double widest_factor = 2;  // within which the marginals still tell where the field is empty
  constexpr long double round_off =
      4 * std::numeric_limits<Real>::epsilon();  // of the factor and two products
  constexpr Index block = 512;                   // values that stay in the first-level cache
  const auto& processes = marginals.grid().distribution();
  const Index size = marginals.grid().local_size();
  const long double factor = fitted_factor(field, earlier, marginals.components() * size, processes);
  if (!is_finite(factor) || factor > widest_factor || factor < 1 / widest_factor) return false;

  bool differs = false;
  for (int c = 0; c < marginals.components(); ++c) {
    const long double allowed = round_off * round_off * marginals.mass(c);
    long double distance = 0;
    for (Index done = 0; done < size && !differs; done += block) {
      const Index count = std::min(block, size - done);
      std::complex<Real>* difference = earlier + c * size + done;
      kernels<Real>().add_scaled(reinterpret_cast<Real*>(difference), static_cast<Real>(-factor),
                                 reinterpret_cast<const Real*>(field + c * size + done), 2 * count);
      distance += sum_of_squares(difference, count);
      differs = !is_finite(distance) || distance > allowed;
    }
  }
  return !processes.any(differs);
}

}  // namespace rotgpe::detail
