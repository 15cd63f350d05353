#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/core/scalar.hpp>

namespace rotgpe::detail {

/// The kernel w(u) = I_0(beta sqrt(1 - (2 u / width)^2)) / I_0(beta) of a nonuniform Fourier transform. Its
/// own transform falls exponentially up to 3 pi / 2, where the aliases of a twice refined line begin. They
/// are then smaller than the line's modes by about exp(-pi width / sqrt(2)).
template <RealScalar Real>
class KaiserBessel {
 public:
  /// Even. Each knot gains pi / (sqrt(2) log(2)) = 16 / 5 bits.
  static constexpr Index width = (std::numeric_limits<Real>::digits * 5 / 16 + 1) / 2 * 2;
  using Weights = std::array<Real, slot(width)>;

  static const KaiserBessel& shared() {
    static const KaiserBessel kernel;
    return kernel;
  }

  /// The integral of w(u) exp(-i omega u), for the modes of a twice refined line: |omega| <= pi / 2.
  static long double transform(long double omega) {
    const long double root = std::sqrt(beta * beta - omega * omega * width * width / 4);
    return width * std::sinh(root) / root / peak();
  }

  /// The weights of the knots 1 - width / 2, ..., width / 2 at a place from 0 to 1.
  [[nodiscard]] Weights weights(Real place) const {
    const Real t = 2 * place - 1;
    // w is even, so the far half of the weights is the near half at -t.
    Half even{};
    Half odd{};
    Real at_even = 1;  // Chebyshev's T_k(t) and T_(k+1)(t)
    Real at_odd = t;
    for (std::size_t k = 0; k < slot(width); k += 2) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < half; ++i) {
        even[i] += at_even * series_[k][i];
        odd[i] += at_odd * series_[k + 1][i];
      }
      at_even = 2 * t * at_odd - at_even;
      at_odd = 2 * t * at_even - at_odd;
    }
    Weights result;
    for (std::size_t i = 0; i < half; ++i) {
      result[i] = even[i] + odd[i];
      result[2 * half - 1 - i] = even[i] - odd[i];
    }
    return result;
  }

 private:
  static constexpr std::size_t half = slot(width / 2);
  using Half = std::array<Real, half>;

  static constexpr long double pi = pi_v<long double>;
  // The transform's first zero, at sqrt(beta^2 + pi^2) 2 / width, is 3 pi / 2 to first order in 1 / width^2.
  static constexpr long double beta = pi * (0.75L * width - 2 / (3.0L * width));

  /// Fits w on each cell by a Chebyshev series, for which `width` terms reach round-off.
  KaiserBessel() {
    std::array<std::array<long double, half>, slot(width)> series{};
    for (Index node = 0; node < width; ++node) {
      const long double angle = pi * (static_cast<long double>(node) + 0.5L) / width;
      for (Index i = 0; i < width / 2; ++i) {
        const long double z = (std::cos(angle) + static_cast<long double>(width - 1 - 2 * i)) / width;
        const long double value = bessel_i0(beta * std::sqrt(1 - z * z)) / peak();
        for (Index k = 0; k < width; ++k) {
          series[slot(k)][slot(i)] +=
              (k == 0 ? 1 : 2 * std::cos(angle * static_cast<long double>(k))) * value;
        }
      }
    }
    for (std::size_t k = 0; k < slot(width); ++k) {
      for (std::size_t i = 0; i < half; ++i) series_[k][i] = static_cast<Real>(series[k][i] / width);
    }
  }

  /// The power series; libc++ has no std::cyl_bessel_i.
  static long double bessel_i0(long double x) {
    long double sum = 1;
    long double term = 1;
    for (int k = 1; term > sum * std::numeric_limits<long double>::epsilon(); ++k) {
      term *= x * x / (4 * k * k);
      sum += term;
    }
    return sum;
  }

  static long double peak() {
    static const long double value = bessel_i0(beta);
    return value;
  }

  std::array<Half, slot(width)> series_{};
};

}  // namespace rotgpe::detail
