#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <numbers>
#include <rotgpe/kernels/scalar_kernels.hpp>
#include <rotgpe/kernels/simd.hpp>

namespace rotgpe::detail {

/// Chebyshev fits in z = r^2, highest power first: sin r = r + r z S(z) and cos r = 1 + z C(z).
/// `pi` is split so that k times each part but the last is exact up to `largest_phase`.
/// Most phases of a kick are below `small_phase`, where shorter fits do.
template <VectorScalar Real>
struct SineCosineFit;

template <>
struct SineCosineFit<double> {
  static constexpr double small_phase = 0.75;
  static constexpr double largest_phase = 3e6;
  static constexpr std::array pi{0x1.921fb544p+1, 0x1.0b4611a626331p-33};
  // |r| <= pi / 2
  static constexpr std::array sine{2.7311288666722242e-15,  -7.64394491098891817e-13, 1.6058976515758236e-10,
                                   -2.50521076046834216e-8, 2.7557319219066356e-6,    -1.98412698412546144e-4,
                                   8.33333333333331538e-3,  -0.166666666666666666};
  static constexpr std::array cosine{
      4.62707754269526644e-14, -1.14646417942033678e-11, 2.08766293581022433e-9, -2.7557317743994211e-7,
      2.4801587292262676e-5,   -1.38888888888600289e-3,  4.16666666666663263e-2, -0.499999999999999993};
  // |r| <= small_phase
  static constexpr std::array short_sine{1.5930502609732093e-10, -2.505129602366182e-08,
                                         2.755731685614665e-06,  -0.00019841269838149404,
                                         0.00833333333333183,    -0.16666666666666666};
  static constexpr std::array short_cosine{2.0684045824303838e-09, -2.7556101530241103e-07,
                                           2.4801583752612917e-05, -0.0013888888884212146,
                                           0.04166666666664413,    -0.49999999999999983};
};

template <>
struct SineCosineFit<float> {
  static constexpr float small_phase = 0.75F;
  static constexpr float largest_phase = 1.2e4F;
  static constexpr std::array pi{0x1.92p+1F, 0x1.fb4p-11F, 1.50995799e-7F};
  static constexpr std::array sine{-2.40763731e-8F, 2.75362983e-6F, -1.98410844e-4F, 8.33333276e-3F,
                                   -0.166666667F};
  static constexpr std::array cosine{-2.62925841e-7F, 2.47743662e-5F, -1.38886488e-3F, 4.16666592e-2F, -0.5F};
  static constexpr std::array short_sine{-0.000196101368F, 0.00833284676F, -0.166666651F};
  static constexpr std::array short_cosine{2.44934183e-05F, -0.00138878076F, 0.0416666545F, -0.5F};
};

/// psi *= exp(-i phase), with an absolute error of a few ulp in the factor and no branch per point.
template <VectorScalar Real, InstructionSet Set>
class PhaseRotation {
  using S = Simd<Real, Set>;
  using Vector = typename S::Vector;
  using Bits = typename S::Bits;
  using Word = typename S::Word;
  using Complex = std::complex<Real>;
  using Fit = SineCosineFit<Real>;

 public:
  /// Returns false if a phase is not finite. Huge phases go to libm.
  [[gnu::always_inline]] static bool rotate(Complex* psi, const Real* phase, Index count) {
    const Index whole = count - count % S::lanes;
    std::array<Complex, slot(S::lanes)> last_psi;
    std::array<Real, slot(S::lanes)> last_phase;
    bool finite = true;
    // A loop, so that the rest takes no second copy of the code.
    for (bool is_rest = false;; is_rest = true) {
      finite = rotate_vectors(is_rest ? last_psi.data() : psi, is_rest ? last_phase.data() : phase,
                              is_rest ? S::lanes : whole) &&
               finite;
      if (is_rest || whole == count) break;
      last_phase.fill(0);
      std::copy(psi + whole, psi + count, last_psi.begin());
      std::copy(phase + whole, phase + count, last_phase.begin());
    }
    if (whole < count) std::copy_n(last_psi.begin(), count - whole, psi + whole);
    return finite;
  }

 private:
  enum class Range { small, quarter_turn, any };

  static constexpr int sign_position = 8 * sizeof(Word) - 1;
  static constexpr Word sign_bit = Word{1} << sign_position;

  [[gnu::always_inline]] static bool rotate_vectors(Complex* psi, const Real* phase, Index count) {
    if (all_within(phase, count, Fit::small_phase)) {
      for (Index i = 0; i < count; i += S::lanes) rotate_vector<Range::small>(psi + i, phase + i);
    } else if (all_within(phase, count, std::numbers::pi_v<Real> / 2)) {
      for (Index i = 0; i < count; i += S::lanes) rotate_vector<Range::quarter_turn>(psi + i, phase + i);
    } else if (all_within(phase, count, Fit::largest_phase)) {
      for (Index i = 0; i < count; i += S::lanes) rotate_vector<Range::any>(psi + i, phase + i);
    } else {
      return ScalarKernels<Real>::rotate(psi, phase, count);
    }
    return true;
  }

  /// Compares bit patterns, which order like the magnitudes and put infinity and NaN last.
  [[gnu::always_inline]] static bool all_within(const Real* phase, Index count, Real limit) {
    Bits borrows{};
#pragma GCC unroll 2
    for (Index i = 0; i < count; i += S::lanes) {
      Bits bits;
      std::memcpy(&bits, phase + i, sizeof bits);
      borrows |= std::bit_cast<Word>(limit) - (bits & ~sign_bit);
    }
    Word any = 0;
#pragma GCC unroll 16
    for (int lane = 0; lane < S::lanes; ++lane) any |= borrows[lane];
    return (any & sign_bit) == 0;
  }

  /// r -= k pi for the nearest integer k; `flip` gets the sign bit where k is odd.
  [[gnu::always_inline]] static void reduce(Vector& r, Bits& flip) {
    // Adding this leaves no fraction bits: the sum is rounded, and its last bit is that of k.
    constexpr Real rounder = Real(3) * Real(Word{1} << (std::numeric_limits<Real>::digits - 2));
    Vector k = r * std::numbers::inv_pi_v<Real> + rounder;
    Set::pin(k);
    flip = reinterpret_cast<Bits>(k) << sign_position;
    k -= rounder;
    Set::pin(k);
#pragma GCC unroll 4
    for (const Real part : Fit::pi) {
      r -= k * part;
      Set::pin(r);
    }
  }

  template <std::size_t Count>
  [[gnu::always_inline]] static void horner(Vector& sum, const Vector& z,
                                            const std::array<Real, Count>& fit) {
    sum = z * fit[0] + fit[1];
#pragma GCC unroll 8
    for (std::size_t i = 2; i < Count; ++i) sum = sum * z + fit[i];
  }

  template <Range Within>
  [[gnu::always_inline]] static void rotate_vector(Complex* psi, const Real* phase) {
    Vector r;
    [[maybe_unused]] Bits flip;
    S::load(r, phase);
    S::template shuffle<S::point_in_lane>(r, r, r);
    if constexpr (Within == Range::any) reduce(r, flip);
    const Vector z = r * r;
    Vector sine;
    Vector cosine;
    if constexpr (Within == Range::small) {
      horner(sine, z, Fit::short_sine);
      horner(cosine, z, Fit::short_cosine);
    } else {
      horner(sine, z, Fit::sine);
      horner(cosine, z, Fit::cosine);
    }
    sine = r * z * sine + r;
    cosine = z * cosine + Real(1);
    if constexpr (Within == Range::any) {
      sine = reinterpret_cast<Vector>(reinterpret_cast<Bits>(sine) ^ flip);
      cosine = reinterpret_cast<Vector>(reinterpret_cast<Bits>(cosine) ^ flip);
    }
    Vector real;
    Vector imag;
    S::load_parts(real, imag, psi);
    S::store_parts(psi, real * cosine + imag * sine, imag * cosine - real * sine);
  }
};

}  // namespace rotgpe::detail
