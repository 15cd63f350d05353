#pragma once

#include <rotgpe/core/constants.hpp>
#include <rotgpe/core/scalar.hpp>

namespace rotgpe {

enum class Basis {
  fourier,  ///< periodic, with points at -L + 2 L j / n
  sine      ///< hard walls at -L and L, with points at the cell centres -L + 2 L (j + 1/2) / n
};

/// One direction of a grid: n points on [-L, L) and their n modes.
template <RealScalar Real>
struct Axis {
  Index points = 0;
  Real half_width = 0;
  Basis basis = Basis::fourier;

  [[nodiscard]] Real spacing() const { return 2 * half_width / static_cast<Real>(points); }

  [[nodiscard]] Real coordinate(Index j) const {
    const Index half_cells = 2 * j - points + (basis == Basis::sine ? 1 : 0);
    return half_width * static_cast<Real>(half_cells) / static_cast<Real>(points);
  }

  /// Of mode j, in FFTW's order. Fourier: 0, 1, ..., then the negative ones, times pi / L.
  [[nodiscard]] Real wavenumber(Index j) const {
    const Real unit = detail::pi_v<Real> / half_width;
    if (basis == Basis::sine) return unit * static_cast<Real>(j + 1) / 2;
    return unit * static_cast<Real>(2 * j < points ? j : j - points);
  }

  [[nodiscard]] Real highest_wavenumber() const { return detail::pi_v<Real> / spacing(); }

  bool operator==(const Axis&) const = default;
};

}  // namespace rotgpe
