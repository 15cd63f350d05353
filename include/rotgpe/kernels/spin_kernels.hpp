#pragma once

// The algebra of spin 1 and spin 2 at a point. Components are ordered m = F, ..., -F.

#include <numbers>
#include <rotgpe/kernels/lanes.hpp>

namespace rotgpe::detail {

template <int Spin, Lanes L>
requires(Spin == 1 || Spin == 2) struct Spinor {
  using Real = typename L::Real;
  using Value = typename L::Value;
  static constexpr int size = 2 * Spin + 1;

  Parts<L> of[slot(size)];  // NOLINT(*-avoid-c-arrays): std::array is slow without optimisation

  /// A vector B, as the matrix B.f holds it.
  struct Field {
    Value z;
    Parts<L> below;  ///< entry (1, 0)

    /// |B|^2.
    [[gnu::always_inline]] void write_square(Value& square) const {
      square = z * z + (below.re * below.re + below.im * below.im) * (Real(2) / Spin);
    }
  };

  [[gnu::always_inline]] void load(std::complex<Real>* const* lines, Index j) {
#pragma GCC unroll 5
    for (int c = 0; c < size; ++c) L::load(of[c].re, of[c].im, lines[c] + j);
  }

  [[gnu::always_inline]] void store(std::complex<Real>* const* lines, Index j) const {
#pragma GCC unroll 5
    for (int c = 0; c < size; ++c) L::store(lines[c] + j, of[c].re, of[c].im);
  }

  /// `scale` times the spin density F, if `other` is this spinor; else its bilinear form.
  [[nodiscard, gnu::always_inline]] Field spin(const Spinor& other, Real scale) const {
    Field field{real_product(other, 0).re * Real(Spin), of[0].conj().times(other.of[1])};
#pragma GCC unroll 5
    for (int c = 1; c < size; ++c) {
      if (c != Spin) field.z += real_product(other, c).re * Real(Spin - c);
      if (c + 1 < size) field.below = field.below.plus(of[c].conj() * ladder(c), other.of[c + 1]);
    }
    return {field.z * scale, field.below * (scale * Real(Spin))};
  }

  /// B.f times this.
  [[nodiscard, gnu::always_inline]] Spinor under(const Field& field) const {
    Spinor image;
#pragma GCC unroll 5
    for (int c = 0; c < size; ++c) {
      Parts<L>& sum = image.of[c];
      sum = c > 0 ? (field.below * ladder(c - 1)).times(of[c - 1]) : field.below.conj().times(of[1]);
      if (c > 0 && c + 1 < size) sum = sum.plus(field.below.conj() * ladder(c), of[c + 1]);
      if (c != Spin) sum = sum + of[c] * (field.z * Real(Spin - c));
    }
    return image;
  }

  /// (-1)^m conj(psi_-m), a component of the time-reversed spinor.
  [[nodiscard, gnu::always_inline]] Parts<L> reversed(int c) const {
    return of[size - 1 - c].conj() * Real((Spin - c) % 2 == 0 ? 1 : -1);
  }

  /// The sum of (-1)^m psi_-m other_m: sqrt(2 F + 1) times the singlet amplitude, if `other` is this spinor.
  [[nodiscard, gnu::always_inline]] Parts<L> singlet(const Spinor& other) const {
    Parts<L> sum = reversed(0).conj().times(other.of[0]);
#pragma GCC unroll 5
    for (int c = 1; c < size; ++c) sum = sum.plus(reversed(c).conj(), other.of[c]);
    return sum;
  }

  /// Only its real part is meant.
  [[nodiscard, gnu::always_inline]] Parts<L> real_product(const Spinor& other, int c) const {
    return of[c].conj().times(other.of[c]);
  }

 private:
  /// Entry (c, c + 1) of f_+, over entry (0, 1), which is sqrt(2 F).
  [[gnu::always_inline]] static constexpr Real ladder(int c) {
    constexpr auto middle =
        static_cast<Real>(std::numbers::sqrt3_v<long double> / std::numbers::sqrt2_v<long double>);
    return c == 0 || c == size - 2 ? 1 : middle;
  }
};

/// The exact flow of the energy density c |F|^2 / 2 + g |a|^2 / 2, where a is Spinor::singlet(). Both parts
/// keep n, F and |a|, so they commute.
template <int Spin, RealScalar R>
struct SpinExchangeFlow {
  using Real = R;

  std::array<std::complex<R>*, slot(2 * Spin + 1)> lines;
  R exchange;  ///< c times the duration
  R pairing;   ///< g times the duration; spin 1 has none

  template <Lanes L>
  [[gnu::always_inline]] void at(Index j) const {
    Spinor<Spin, L> psi;
    psi.load(lines.data(), j);
    precess(psi);
    if constexpr (Spin == 2) pair(psi);
    psi.store(lines.data(), j);
  }

 private:
  /// exp(-i M) for M = exchange F.f, whose eigenvalues are the multiples of theta = exchange |F|. A spin-1
  /// state has no part with m = 0 along its own F, so M^2 psi = theta^2 psi. Spin 2 takes the polynomial
  /// that matches at 0, +-theta and +-2 theta: with s = sinc, v = versine and u = (M^2 - theta^2) psi / 3,
  ///     exp(-i M) psi = psi - v M^2 (psi - v u / 2) - i s M (psi - v u).
  template <Lanes L>
  [[gnu::always_inline]] void precess(Spinor<Spin, L>& psi) const {
    const auto field = psi.spin(psi, exchange);
    typename L::Value square;
    field.write_square(square);
    const AngleFunctions<L> angle(square);
    const Spinor<Spin, L> once = psi.under(field);
    if constexpr (Spin == 1) {
#pragma GCC unroll 3
      for (int c = 0; c < psi.size; ++c)
        psi.of[c] = (psi.of[c] * angle.cosine).minus_i(angle.sinc, once.of[c]);
    } else {
      Spinor<Spin, L> part = once.under(field);  // v u, and then what M is applied to last
#pragma GCC unroll 5
      for (int c = 0; c < psi.size; ++c)
        part.of[c] = (part.of[c] - psi.of[c] * square) * (angle.versine * (R(1) / 3));
      const Spinor<Spin, L> turned = part.under(field);
#pragma GCC unroll 5
      for (int c = 0; c < psi.size; ++c)
        part.of[c] = ((turned.of[c] * R(0.5) - once.of[c]) * angle.versine)
                         .minus_i(angle.sinc, psi.of[c] - part.of[c]);
      part = part.under(field);
#pragma GCC unroll 5
      for (int c = 0; c < psi.size; ++c) psi.of[c] = psi.of[c] + part.of[c];
    }
  }

  /// H psi = g a T psi, with the time reversal T, is g n psi + M psi for M psi = g (a T psi - n psi). The
  /// flow of M keeps a, and its second derivative is -g^2 (n^2 - |a|^2) psi.
  template <Lanes L>
  [[gnu::always_inline]] void pair(Spinor<Spin, L>& psi) const {
    const Parts<L> a = psi.singlet(psi) * pairing;
    typename L::Value n = psi.real_product(psi, 0).re;
#pragma GCC unroll 5
    for (int c = 1; c < psi.size; ++c) n += psi.real_product(psi, c).re;
    n *= pairing;
    const AngleFunctions<L> common(n * n);
    const AngleFunctions<L> angle(n * n - a.re * a.re - a.im * a.im);
    const Parts<L> phase{common.cosine, -n * common.sinc};
    const Parts<L> kept = phase.times({angle.cosine, n * angle.sinc});
    const Parts<L> mixed = phase.times({a.im * angle.sinc, -a.re * angle.sinc});
    const Spinor<Spin, L> old = psi;
#pragma GCC unroll 5
    for (int c = 0; c < psi.size; ++c) psi.of[c] = kept.times(old.of[c]).plus(mixed, old.reversed(c));
  }
};

}  // namespace rotgpe::detail
