#pragma once

// Complex arithmetic on several points at once. A formula is written once on `Lanes`, and runs on the vectors
// of the processor's instruction set, and on single points for the rest of a line and for long double.

#include <rotgpe/kernels/dispatch.hpp>

namespace rotgpe::detail {

template <class L>
concept Lanes = RealScalar<typename L::Real> &&(L::count > 0);

/// A complex number in each lane.
template <Lanes L>
struct Parts {
  using Value = typename L::Value;

  Value re;
  Value im;

  [[gnu::always_inline]] Parts operator+(const Parts& z) const { return {re + z.re, im + z.im}; }
  [[gnu::always_inline]] Parts operator-(const Parts& z) const { return {re - z.re, im - z.im}; }

  /// A real number, or one for each lane.
  template <std::copyable Factor>
  [[gnu::always_inline]] Parts operator*(const Factor& x) const {
    return {re * x, im * x};
  }

  [[nodiscard, gnu::always_inline]] Parts conj() const { return {re, -im}; }

  /// this + a b.
  [[nodiscard, gnu::always_inline]] Parts plus(const Parts& a, const Parts& b) const {
    return {re + a.re * b.re - a.im * b.im, im + a.re * b.im + a.im * b.re};
  }

  [[nodiscard, gnu::always_inline]] Parts times(const Parts& z) const {
    return {re * z.re - im * z.im, re * z.im + im * z.re};
  }

  /// this - i x z, for a real x.
  template <std::copyable Factor>
  [[nodiscard, gnu::always_inline]] Parts minus_i(const Factor& x, const Parts& z) const {
    return {re + x * z.im, im - x * z.re};
  }
};

template <RealScalar R>
struct OneLane {
  using Real = R;
  using Value = R;
  static constexpr int count = 1;

  [[gnu::always_inline]] static void load(Value& re, Value& im, const std::complex<R>* from) {
    re = from->real();
    im = from->imag();
  }
  [[gnu::always_inline]] static void load(Value& to, const R* from) { to = *from; }
  [[gnu::always_inline]] static void store(std::complex<R>* to, const Value& re, const Value& im) {
    *to = {re, im};
  }
  [[gnu::always_inline]] static bool any_above(const Value& x, R limit) { return x > limit; }
  [[gnu::always_inline]] static R largest(const Value& x) { return x; }
};

/// The lanes hold the points in the order of Simd::load_parts().
template <VectorScalar R, InstructionSet Set>
struct VectorLanes {
  using S = Simd<R, Set>;
  using Real = R;
  using Value = typename S::Vector;
  static constexpr int count = S::lanes;

  [[gnu::always_inline]] static void load(Value& re, Value& im, const std::complex<R>* from) {
    S::load_parts(re, im, from);
  }
  [[gnu::always_inline]] static void load(Value& to, const R* from) {
    S::load(to, from);
    S::template shuffle<S::point_in_lane>(to, to, to);
  }
  [[gnu::always_inline]] static void store(std::complex<R>* to, const Value& re, const Value& im) {
    S::store_parts(to, re, im);
  }

  /// By the sign bits of limit - x, since gcc compares wide vectors lane by lane once they are inlined.
  [[gnu::always_inline]] static bool any_above(const Value& x, R limit) {
    Value room = limit - x;
    gather_bits<count / 2>(room);
    return std::bit_cast<typename S::Word>(R{room[0]}) >> (8 * sizeof(R) - 1) != 0;
  }

  [[gnu::always_inline]] static R largest(const Value& x) {
    R most = x[0];
    for (int lane = 1; lane < count; ++lane) most = x[lane] > most ? x[lane] : most;
    return most;
  }

 private:
  template <int Distance>
  static constexpr int further(int lane) {
    return (lane + Distance) % count;
  }

  template <int Distance>
  [[gnu::always_inline]] static void gather_bits(Value& x) {
    using Bits = typename S::Bits;
    Value other;
    S::template shuffle<further<Distance>>(other, x, x);
    x = reinterpret_cast<Value>(reinterpret_cast<Bits>(x) | reinterpret_cast<Bits>(other));
    if constexpr (Distance > 1) gather_bits<Distance / 2>(x);
  }
};

/// The functions of an angle that exp(-i M) needs where M^2 is the angle's square. They are power series in
/// that square, so they take no root and no division, and an angle of 0 is no special case.
template <Lanes L>
struct AngleFunctions {
  using Real = typename L::Real;
  using Value = typename L::Value;

  Value cosine;
  Value sinc;     ///< sin / angle
  Value versine;  ///< (1 - cos) / angle^2

  /// Round-off may have made the square slightly negative.
  [[gnu::always_inline]] explicit AngleFunctions(const Value& square) {
    if constexpr (VectorScalar<Real>) {
      using Fit = SineCosineFit<Real>;
      constexpr int most_halvings = std::numeric_limits<Real>::max_exponent / 2;  // ends the loop on infinity
      Value z = square;
      int halvings = 0;
      for (; L::any_above(z, Fit::small_phase * Fit::small_phase) && halvings < most_halvings; ++halvings)
        z *= Real(0.25);
      sinc = z * Fit::short_sine[0];
      versine = z * -Fit::short_cosine[0];
      horner(sinc, z, Fit::short_sine, 1);
      horner(versine, z, Fit::short_cosine, -1);
      sinc = z * sinc + Real(1);
      cosine = Real(1) - z * versine;
      for (; halvings > 0; --halvings) {
        z *= Real(4);
        versine = sinc * sinc * Real(0.5);
        sinc *= cosine;
        cosine = Real(1) - z * versine;
      }
    } else {
      const Real half = std::sqrt(std::max(square, Real(0))) / 2;
      const Real half_sinc = half > 0 ? std::sin(half) / half : 1;
      sinc = half_sinc * std::cos(half);
      versine = half_sinc * half_sinc / 2;
      cosine = 1 - square * versine;
    }
  }

 private:
  /// `sum` starts as the leading term, over z^(Count - 2).
  template <std::size_t Count>
  [[gnu::always_inline]] static void horner(Value& sum, const Value& z, const std::array<Real, Count>& fit,
                                            Real sign) {
    sum += sign * fit[1];
#pragma GCC unroll 8
    for (std::size_t k = 2; k < Count; ++k) sum = sum * z + sign * fit[k];
  }
};

/// A formula for the points from j on that fill the lanes.
template <class F>
concept LaneFormula = requires(const F& formula, Index j) {
  formula.template at<OneLane<typename F::Real>>(j);
};

/// Runs a formula on the first points of a line, with the instruction set of kernels().
template <LaneFormula Formula>
class LaneLoop {
  using Real = typename Formula::Real;

 public:
  LaneLoop() {
    with_set_of(kernels<Real>(), [&]<InstructionSet Set>(Set /*set*/) {
      vectors_ = Set::template run<&run<VectorLanes<Real, Set>>>;
    });
  }

  void operator()(const Formula& formula, Index points) const {
    const Index done = vectors_ ? vectors_(&formula, 0, points) : 0;
    if (done < points) run<OneLane<Real>>(&formula, done, points);
  }

 private:
  /// Returns how far it got. The copy tells the compiler that no store changes the formula's parameters.
  template <Lanes L>
  [[gnu::always_inline]] static Index run(const Formula* given, Index j, Index end) {
    const Formula formula = *given;
    for (; j + L::count <= end; j += L::count) formula.template at<L>(j);
    return j;
  }

  Index (*vectors_)(const Formula*, Index, Index) = nullptr;
};

}  // namespace rotgpe::detail
