#pragma once

// A state's components count as m = F, ..., -F of one spin F, so two are a spin of 1/2.

#include <rotgpe/analysis/fields.hpp>
#include <rotgpe/operators/spin_matrices.hpp>

namespace rotgpe {

/// conj(psi) f psi, with a column for each of f_x, f_y and f_z and the points as in density(). The axes of
/// spin do not turn with the grid.
template <int Dim, RealScalar Real>
[[nodiscard]] Eigen::Array<Real, Eigen::Dynamic, 3> spin_density(const State<Dim, Real>& state) {
  Eigen::Array<Real, Eigen::Dynamic, 3> result;
  state.grid().distribution().collectively([&] {
    const detail::InOriginalCoordinates psi(state);
    const int components = state.components();
    result.setZero(state.grid().local_size(), 3);
    for (int c = 0; c < components; ++c) {
      const std::complex<Real>* own = psi->values(c).data();
      const Real m = static_cast<Real>(components - 1 - 2 * c) / 2;
      for (Index i = 0; i < result.rows(); ++i) result(i, 2) += m * detail::squared_modulus(own[i]);
      if (c + 1 == components) break;
      const std::complex<Real>* next = psi->values(c + 1).data();
      const Real entry = detail::raising_entry<Real>(components, c);
      for (Index i = 0; i < result.rows(); ++i) {
        const std::complex<Real> raised = entry * detail::times(std::conj(own[i]), next[i]);
        result(i, 0) += raised.real();
        result(i, 1) += raised.imag();
      }
    }
  });
  return result;
}

/// The integral of F_z: the sum of m times each component's mass. Collective.
template <int Dim, RealScalar Real>
[[nodiscard]] Real magnetisation(const State<Dim, Real>& state) {
  long double sum = 0;
  state.grid().distribution().collectively([&] {
    for (int c = 0; c < state.components(); ++c) {
      sum += ((state.components() - 1) / 2.0L - c) *
             detail::sum_of_squares(state.values(c).data(), state.grid().local_size());
    }
  });
  state.grid().distribution().sum({&sum, 1});
  return static_cast<Real>(sum * state.grid().cell_volume());
}

}  // namespace rotgpe
