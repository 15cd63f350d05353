#pragma once

// Apart from the other kernels, so that only programs with a loss compile them.

#include <array>
#include <rotgpe/kernels/dispatch.hpp>

namespace rotgpe::detail {

/// The binomial series of (1 + x)^(-1/4), highest power first, to round-off for |x| up to `reach`.
template <RealScalar Real>
struct FourthRootSeries {
  static constexpr int bits_per_term = 6;
  static constexpr Real reach = Real(1) / (1U << bits_per_term);
  static constexpr std::array<Real, slot(divide_up(std::numeric_limits<Real>::digits, bits_per_term))>
      coefficients = [] {
        std::array<Real, slot(divide_up(std::numeric_limits<Real>::digits, bits_per_term))> result{};
        long double coefficient = 1;
        for (std::size_t k = 0; k < result.size(); ++k) {
          result[result.size() - 1 - k] = static_cast<Real>(coefficient);
          coefficient *= -(0.25L + static_cast<long double>(k)) / static_cast<long double>(k + 1);
        }
        return result;
      }();
};

template <RealScalar Real>
struct ScalarLossKernels {
  /// psi *= weight factors.
  static void scale(std::complex<Real>* psi, Real weight, const Real* factors, Index count) {
    for (Index i = 0; i < count; ++i) psi[i] *= weight * factors[i];
  }

  /// factors = (1 + sign (root n)^2)^(-1/4) for the densities n. Returns false if one is beyond the series'
  /// reach.
  static bool three_body(Real* factors, Real sign, Real root, const Real* densities, Index count) {
    bool within = true;
    for (Index i = 0; i < count; ++i) {
      const Real square = (root * densities[i]) * (root * densities[i]);
      within = within && square <= FourthRootSeries<Real>::reach;
      factors[i] = 0;
      for (const Real coefficient : FourthRootSeries<Real>::coefficients)
        factors[i] = factors[i] * (sign * square) + coefficient;
    }
    return within;
  }
};

template <VectorScalar Real, InstructionSet Set>
class VectorLossKernels {
  using S = Simd<Real, Set>;
  using Vector = typename S::Vector;

 public:
  [[gnu::always_inline]] static void scale(std::complex<Real>* psi, Real weight, const Real* factors,
                                           Index count) {
    Index i = 0;
    for (; i + S::lanes <= count; i += S::lanes) {
      Vector factor;
      S::load(factor, factors + i);
      S::scale_points(psi + i, weight * factor);
    }
    ScalarLossKernels<Real>::scale(psi + i, weight, factors + i, count - i);
  }

  [[gnu::always_inline]] static bool three_body(Real* factors, Real sign, Real root, const Real* densities,
                                                Index count) {
    using Series = FourthRootSeries<Real>;
    typename S::Bits borrows{};  // of bit patterns, which order like the magnitudes
    Index i = 0;
    for (; i + S::lanes <= count; i += S::lanes) {
      Vector x;
      S::load(x, densities + i);
      x *= root;
      x *= x;
      borrows |= std::bit_cast<typename S::Word>(Series::reach) - reinterpret_cast<typename S::Bits>(x);
      x *= sign;
      Vector sum = x * Series::coefficients[0] + Series::coefficients[1];
#pragma GCC unroll 16
      for (std::size_t k = 2; k < Series::coefficients.size(); ++k) sum = sum * x + Series::coefficients[k];
      S::store(factors + i, sum);
    }
    typename S::Word any = 0;
    for (int lane = 0; lane < S::lanes; ++lane) any |= borrows[lane];
    return ScalarLossKernels<Real>::three_body(factors + i, sign, root, densities + i, count - i) &&
           any >> (8 * sizeof any - 1) == 0;
  }
};

template <RealScalar Real>
struct LossKernels {
  decltype(&ScalarLossKernels<Real>::scale) scale = ScalarLossKernels<Real>::scale;
  decltype(&ScalarLossKernels<Real>::three_body) three_body = ScalarLossKernels<Real>::three_body;

  /// For the instruction set of these others.
  explicit LossKernels(const Kernels<Real>& others = kernels<Real>()) {
    with_set_of(others, [&]<InstructionSet Set>(Set /*set*/) {
      scale = Set::template run<&VectorLossKernels<Real, Set>::scale>;
      three_body = Set::template run<&VectorLossKernels<Real, Set>::three_body>;
    });
  }
};

}  // namespace rotgpe::detail
