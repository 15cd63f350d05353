#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <rotgpe/core/errors.hpp>
#include <tuple>

namespace rotgpe::detail {

/// The phase constant + linear xi + quadratic xi^2 + cubic |psi|^2 along one line.
template <RealScalar Real>
struct LinePolynomial {
  Real constant = 0;
  Real linear = 0;
  Real quadratic = 0;
  Real cubic = 0;
};

/// a b, without the call that std::complex makes to recover infinities.
template <RealScalar Real>
std::complex<Real> times(const std::complex<Real>& a, const std::complex<Real>& b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// |z|^2, without the detour of std::norm through std::abs.
template <RealScalar Real>
Real squared_modulus(const std::complex<Real>& z) {
  return z.real() * z.real() + z.imag() * z.imag();
}

/// Products of two fields are formed in at least double: those of floats may leave float's range.
template <RealScalar Real>
std::complex<Time<Real>> widened(const std::complex<Real>& z) {
  return {z.real(), z.imag()};
}

/// Re(conj(a) b).
template <RealScalar Real>
Real real_product(const std::complex<Real>& a, const std::complex<Real>& b) {
  return a.real() * b.real() + a.imag() * b.imag();
}

/// The sum of a b, in at least double and in four parts, whose additions overlap.
template <RealScalar Real>
Time<Real> dot(const Real* a, const Real* b, Index count) {
  std::array<Time<Real>, 4> sums{};
  Index i = 0;
  for (; i + 4 <= count; i += 4) {
#pragma GCC unroll 4
    for (Index part = 0; part < 4; ++part) sums[slot(part)] += Time<Real>{a[i + part]} * b[i + part];
  }
  for (; i < count; ++i) sums[0] += Time<Real>{a[i]} * b[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

template <RealScalar Real>
Time<Real> sum_of_squares(const std::complex<Real>* values, Index count) {
  const auto* parts = reinterpret_cast<const Real*>(values);
  return dot(parts, parts, 2 * count);
}

/// sums[j] += |z_j|^2 over `lines` adjacent lines of `length`, in at least double.
template <RealScalar Real>
void add_densities(Time<Real>* sums, const std::complex<Real>* values, Index length, Index lines) {
  constexpr Index block = 4;  // a fixed count, which compilers vectorise at -O2
  Index j = 0;
  for (; j + block <= length; j += block) {
    std::array<Time<Real>, 2 * block> squares{};
    for (Index line = 0; line < lines; ++line) {
      const auto* parts = reinterpret_cast<const Real*>(values + line * length + j);
#pragma GCC unroll 8
      for (std::size_t k = 0; k < squares.size(); ++k) squares[k] += Time<Real>{parts[k]} * parts[k];
    }
#pragma GCC unroll 4
    for (Index k = 0; k < block; ++k) sums[j + k] += squares[slot(2 * k)] + squares[slot(2 * k + 1)];
  }
  for (; j < length; ++j) {
    for (Index line = 0; line < lines; ++line) sums[j] += sum_of_squares(values + line * length + j, 1);
  }
}

/// What each kernel computes. long double runs these; the vector kernels use them for remainders.
template <RealScalar Real>
struct ScalarKernels {
  using Complex = std::complex<Real>;

  /// psi *= exp(-i phase). Returns false if a phase is not finite.
  [[gnu::noinline]] static bool rotate(Complex* psi, const Real* phase, Index count) {
    // At least double and through volatile pointers, so that -ffast-math keeps libm's exact range reduction.
    using Wide = Time<Real>;
    using Libm = std::tuple<double (*)(double), long double (*)(long double)>;
    const volatile auto cosine =
        std::get<Wide (*)(Wide)>(Libm(static_cast<double (*)(double)>(::cos), ::cosl));
    const volatile auto sine = std::get<Wide (*)(Wide)>(Libm(static_cast<double (*)(double)>(::sin), ::sinl));
    bool finite = true;
    for (Index i = 0; i < count; ++i) {
      finite = finite && is_finite(phase[i]);
      psi[i] =
          times(psi[i], Complex(static_cast<Real>(cosine(phase[i])), static_cast<Real>(-sine(phase[i]))));
    }
    return finite;
  }

  /// phase = polynomial(xi, psi), plus `offset` unless that is null. `offset` may be `phase`.
  static void polynomial(Real* phase, const Real* offset, const LinePolynomial<Real>* p, const Real* xi,
                         const Complex* psi, Index count) {
    for (Index i = 0; i < count; ++i) {
      phase[i] = (offset != nullptr ? offset[i] : 0) + p->constant +
                 xi[i] * (p->linear + p->quadratic * xi[i]) + p->cubic * squared_modulus(psi[i]);
    }
  }

  /// Multiplies `count` entries of each of `lines` lines, which lie `distance` apart, by `factors`.
  static void multiply(Complex* data, const Complex* factors, Index count, Index lines, Index distance) {
    for (Index line = 0; line < lines; ++line) {
      Complex* values = data + line * distance;
      for (Index i = 0; i < count; ++i) values[i] = times(values[i], factors[i]);
    }
  }

  /// out = |psi|^2.
  static void density(Real* out, const Complex* psi, Index count) {
    for (Index i = 0; i < count; ++i) out[i] = squared_modulus(psi[i]);
  }

  /// sum += weight * values.
  static void add_scaled(Real* sum, Real weight, const Real* values, Index count) {
    for (Index i = 0; i < count; ++i) sum[i] += weight * values[i];
  }

  /// to[column * to_stride + row] = from[row * from_stride + column].
  static void transpose(Complex* to, Index to_stride, const Complex* from, Index from_stride, Index rows,
                        Index columns) {
    for (Index row = 0; row < rows; ++row) {
      for (Index column = 0; column < columns; ++column) {
        to[column * to_stride + row] = from[row * from_stride + column];
      }
    }
  }
};

}  // namespace rotgpe::detail
