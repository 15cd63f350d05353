#pragma once

#include <Eigen/Core>
#include <array>
#include <rotgpe/core/eigen_alignment.hpp>
#include <rotgpe/core/errors.hpp>

namespace rotgpe {
namespace detail {

/// Entry (c, c + 1) of f_+ = f_x + i f_y, sqrt(F (F + 1) - m (m - 1)) for m = F - c.
template <RealScalar Real>
Real raising_entry(int components, int c) {
  return std::sqrt(static_cast<Real>((c + 1) * (components - 1 - c)));
}

}  // namespace detail

/// f_x, f_y and f_z for this many components, which are ordered m = F, ..., -F. For two, they are half of
/// Pauli's matrices.
template <RealScalar Real = double>
[[nodiscard]] auto spin_matrices(int components) {
  std::array<Eigen::Matrix<std::complex<Real>, Eigen::Dynamic, Eigen::Dynamic>, 3> f;
  detail::require_at_least("the number of components", components, 1);
  for (auto& matrix : f) matrix.setZero(components, components);
  for (int c = 0; c < components; ++c) f[2](c, c) = static_cast<Real>(components - 1 - 2 * c) / 2;
  for (int c = 0; c + 1 < components; ++c) {
    const Real half = detail::raising_entry<Real>(components, c) / 2;
    f[0](c, c + 1) = f[0](c + 1, c) = half;
    f[1](c, c + 1) = {0, -half};
    f[1](c + 1, c) = {0, half};
  }
  return f;
}

}  // namespace rotgpe
