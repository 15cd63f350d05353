#pragma once

// The two loops in which Krylov methods spend their time outside of the operator.

#include <rotgpe/kernels/dispatch.hpp>

namespace rotgpe::detail {

template <RealScalar Real>
struct ScalarAlgebra {
  using Complex = std::complex<Real>;

  /// Re sum conj(a) b.
  static Time<Real> overlap(const Complex* a, const Complex* b, Index count) {
    return dot(reinterpret_cast<const Real*>(a), reinterpret_cast<const Real*>(b), 2 * count);
  }

  /// y = kept y + (real + i imag) x.
  static void blend(Complex* y, Real kept, Real real, Real imag, const Complex* x, Index count) {
    for (Index i = 0; i < count; ++i) y[i] = kept * y[i] + times(Complex(real, imag), x[i]);
  }
};

template <VectorScalar Real, InstructionSet Set>
class VectorAlgebra {
  using S = Simd<Real, Set>;
  using Vector = typename S::Vector;
  using Complex = std::complex<Real>;

 public:
  /// For double only: products of floats may leave float's range.
  [[gnu::always_inline]] static Time<Real> overlap(const Complex* a, const Complex* b, Index count) {
    Vector even{};
    Vector odd{};
    Index i = 0;
    for (; i + S::lanes <= count; i += S::lanes) {
      add_product(even, a + i, b + i);
      add_product(odd, a + i + S::complex_lanes, b + i + S::complex_lanes);
    }
    even += odd;
    Time<Real> sum = ScalarAlgebra<Real>::overlap(a + i, b + i, count - i);
    for (int lane = 0; lane < S::lanes; ++lane) sum += even[lane];
    return sum;
  }

  [[gnu::always_inline]] static void blend(Complex* y, Real kept, Real real, Real imag, const Complex* x,
                                           Index count) {
    Vector across;
    S::template shuffle<alternating_lane>(across, Vector{} - imag, Vector{} + imag);
    Index i = 0;
    for (; i + S::complex_lanes <= count; i += S::complex_lanes) {
      Vector old;
      Vector added;
      Vector swapped;
      S::load(old, y + i);
      S::load(added, x + i);
      S::template shuffle<other_part>(swapped, added, added);
      S::store(y + i, kept * old + real * added + across * swapped);
    }
    ScalarAlgebra<Real>::blend(y + i, kept, real, imag, x + i, count - i);
  }

 private:
  static constexpr int alternating_lane(int i) { return i % 2 * S::lanes; }
  static constexpr int other_part(int i) { return i % 2 == 0 ? i + 1 : i - 1; }

  [[gnu::always_inline]] static void add_product(Vector& sum, const Complex* a, const Complex* b) {
    Vector left;
    Vector right;
    S::load(left, a);
    S::load(right, b);
    sum += left * right;
  }
};

/// For the instruction set of kernels().
template <RealScalar Real>
struct AlgebraKernels {
  decltype(&ScalarAlgebra<Real>::overlap) overlap = ScalarAlgebra<Real>::overlap;
  decltype(&ScalarAlgebra<Real>::blend) blend = ScalarAlgebra<Real>::blend;

  AlgebraKernels() {
    with_set_of(kernels<Real>(), [&]<InstructionSet Set>(Set /*set*/) {
      using K = VectorAlgebra<Real, Set>;
      if constexpr (std::same_as<Real, double>) overlap = Set::template run<&K::overlap>;
      blend = Set::template run<&K::blend>;
    });
  }
};

}  // namespace rotgpe::detail
