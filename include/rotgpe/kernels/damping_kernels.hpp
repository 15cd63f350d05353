#pragma once

// Apart from the other kernels, so that only programs with damping compile them. A factor near 1 is kept as
// its growth g = factor - 1, which shows the mass that it takes without cancellation.

#include <algorithm>
#include <array>
#include <cmath>
#include <rotgpe/kernels/dispatch.hpp>

namespace rotgpe::detail {

/// The sums of |psi|^2, and of its change times a weight.
struct MassChange {
  long double mass = 0;
  long double change = 0;
};

/// The flow of psi' = -(i + gamma) (phase - shift + cubic |psi|^2) psi over unit time.
template <RealScalar Real>
struct CubicDamping {
  Real gamma;
  Real shift;
  Real cubic;
};

/// Stands for the exponent of a density that has become infinite.
template <RealScalar Real>
inline constexpr Real blown_up = 1000;

template <RealScalar Real>
struct ScalarDampingKernels {
  using Complex = std::complex<Real>;

  /// growth = exp(scale in) - 1. Returns the largest exponent, or 0.
  static Real exponential(Real* growth, Real scale, const Real* in, Index count) {
    Real largest = 0;
    for (Index i = 0; i < count; ++i) {
      largest = std::max(largest, scale * in[i]);
      growth[i] = std::expm1(scale * in[i]);
    }
    return largest;
  }

  /// psi *= (1 + first) (1 + second).
  static void grow(Complex* psi, const Real* first, const Real* second, Index count) {
    for (Index i = 0; i < count; ++i) psi[i] *= (1 + first[i]) * (1 + second[i]);
  }

  /// What grow() would do to the mass.
  static MassChange weigh(const Complex* psi, const Real* first, const Real* second, Real weight,
                          Index count) {
    MassChange sums;
    for (Index i = 0; i < count; ++i) {
      const Real growth = first[i] + second[i] + first[i] * second[i];
      sums.mass += squared_modulus(psi[i]);
      sums.change += weight * growth * (2 + growth) * squared_modulus(psi[i]);
    }
    return sums;
  }

  /// Solves that flow, in which the density is logistic: psi gains the factor exp(-(i + gamma) S), with
  ///     S = P + log(1 + u) / (2 gamma),  P = phase - shift,  u = cubic |psi|^2 (1 - exp(-2 gamma P)) / P.
  /// Multiplies psi by exp(-gamma S), and leaves S in `phase`. Returns the largest -gamma S, or about that.
  static Real logistic(Complex* psi, Real* phase, const CubicDamping<Real>* flow, Index count) {
    Real largest = 0;
    for (Index i = 0; i < count; ++i) {
      const Real linear = phase[i] - flow->shift;
      const Real x = -2 * flow->gamma * linear;
      const Real mean_field = flow->cubic * squared_modulus(psi[i]) * (x == 0 ? 1 : std::expm1(x) / x);
      const Real u = 2 * flow->gamma * mean_field;
      if (u <= -1) return blown_up<Real>;
      phase[i] = linear + mean_field * (u == 0 ? 1 : std::log1p(u) / u);
      largest = std::max(largest, -flow->gamma * phase[i]);
      psi[i] *= std::exp(-flow->gamma * phase[i]);
    }
    return largest;
  }
};

template <VectorScalar Real, InstructionSet Set>
class VectorDampingKernels {
  using S = Simd<Real, Set>;
  using Vector = typename S::Vector;
  using Complex = std::complex<Real>;
  using Remainder = ScalarDampingKernels<Real>;

 public:
  [[gnu::always_inline]] static Real exponential(Real* growth, Real scale, const Real* in, Index count) {
    const Index whole = count - count % S::lanes;
    const Range range = range_of(in, scale, 0, whole);
    for (Index i = 0; i < whole; i += S::lanes) {
      Vector x;
      Vector ratio;
      S::load(x, in + i);
      exponentiate(x, ratio, scale, range);
      S::store(growth + i, x);
    }
    return std::max(range.largest, Remainder::exponential(growth + whole, scale, in + whole, count - whole));
  }

  [[gnu::always_inline]] static void grow(Complex* psi, const Real* first, const Real* second, Index count) {
    Index i = 0;
    for (; i + S::lanes <= count; i += S::lanes) {
      Vector factor;
      load_growth(factor, first + i, second + i);
      S::scale_points(psi + i, factor + Real(1));
    }
    Remainder::grow(psi + i, first + i, second + i, count - i);
  }

  [[gnu::always_inline]] static MassChange weigh(const Complex* psi, const Real* first, const Real* second,
                                                 Real weight, Index count) {
    Vector mass{};
    Vector change{};
    Index i = 0;
    for (; i + S::lanes <= count; i += S::lanes) {
      Vector growth;
      Vector real;
      Vector imag;
      load_growth(growth, first + i, second + i);
      S::template shuffle<S::point_in_lane>(growth, growth, growth);
      S::load_parts(real, imag, psi + i);
      const Vector density = real * real + imag * imag;
      mass += density;
      change += weight * growth * (Real(2) + growth) * density;
    }
    MassChange sums = Remainder::weigh(psi + i, first + i, second + i, weight, count - i);
    Time<Real> all_mass = 0;
    Time<Real> all_change = 0;
    for (int lane = 0; lane < S::lanes; ++lane) {
      all_mass += mass[lane];
      all_change += change[lane];
    }
    return {sums.mass + all_mass, sums.change + all_change};
  }

  /// With s = u / (2 + u), log(1 + u) = 2 artanh(s) and 1 / sqrt(1 + u) = (1 - s) / sqrt(1 - s^2).
  [[gnu::always_inline]] static Real logistic(Complex* psi, Real* phase, const CubicDamping<Real>* flow,
                                              Index count) {
    const Index whole = count - count % S::lanes;
    const Range range = range_of(phase, -flow->gamma, flow->shift, whole);
    const Real gain = range.largest < 1 ? 1 + 7 * range.largest : std::exp(2 * range.largest);  // >= exp(2 x)
    const Real most_u = 2 * flow->gamma * std::abs(flow->cubic) * peak_density(psi, whole) * gain;
    if (most_u <= short_reach) {
      logistic_vectors<terms_for(short_reach)>(psi, phase, *flow, range, whole);
    } else if (most_u <= long_reach) {
      logistic_vectors<terms_for(long_reach)>(psi, phase, *flow, range, whole);
    } else {
      return Remainder::logistic(psi, phase, flow, count);
    }
    return std::max(range.largest, Remainder::logistic(psi + whole, phase + whole, flow, count - whole));
  }

 private:
  /// Exponents are halved until they lie within this, where `exponential_terms` of Taylor's series are exact.
  static constexpr Real exponential_reach = Real(0.125);
  static constexpr int exponential_terms = std::same_as<Real, float> ? 5 : 10;

  /// Of |u|. Most lines are within the first, and the densest of a long step within the second.
  static constexpr Real short_reach = Real(0.003);
  static constexpr Real long_reach = Real(0.25);

  /// Of the series in s^2.
  static constexpr int terms_for(Real reach) {
    const Real s = reach / (2 - reach);
    int terms = 1;
    for (Real power = s * s; power > std::numeric_limits<Real>::epsilon(); power *= s * s) ++terms;
    return terms;
  }

  /// Of some exponents.
  struct Range {
    Real largest = 0;
    int halvings = 0;
    Real share = 1;  // 2^-halvings
  };

  [[gnu::always_inline]] static Real largest_of(const Vector& values) {
    Real largest = 0;
#pragma GCC unroll 16
    for (int lane = 0; lane < S::lanes; ++lane) largest = std::max<Real>(largest, values[lane]);
    return largest;
  }

  [[gnu::always_inline]] static void raise(Vector& most, const Vector& values) {
    most = most > values ? most : values;
  }

  /// Of scale (in - shift).
  [[gnu::always_inline]] static Range range_of(const Real* in, Real scale, Real shift, Index count) {
    Vector most{};
    Vector least{};
    for (Index i = 0; i < count; i += S::lanes) {
      Vector x;
      S::load(x, in + i);
      x = scale * (x - shift);
      raise(most, x);
      raise(least, -x);
    }
    Range range{largest_of(most)};
    const Real size = std::max(range.largest, largest_of(least));
    for (; size * range.share > exponential_reach && range.halvings < std::numeric_limits<Real>::max_exponent;
         ++range.halvings)
      range.share /= 2;
    return range;
  }

  [[gnu::always_inline]] static Real peak_density(const Complex* psi, Index count) {
    Vector most{};
    for (Index i = 0; i < count; i += S::lanes) {
      Vector real;
      Vector imag;
      S::load_parts(real, imag, psi + i);
      raise(most, real * real + imag * imag);
    }
    return largest_of(most);
  }

  /// Replaces x by exp(scale x) - 1, and writes that over its exponent to `ratio`.
  [[gnu::always_inline]] static void exponentiate(Vector& x, Vector& ratio, Real scale, const Range& range) {
    x *= scale * range.share;
    sum_series<exponential_terms, taylor>(ratio, x);
    x *= ratio;
    for (int k = 0; k < range.halvings; ++k) {
      ratio += Real(0.5) * x * ratio;
      x *= Real(2) + x;
    }
  }

  // The coefficients of z^k in (exp(z) - 1) / z, artanh(sqrt(z)) / sqrt(z) and 1 / sqrt(1 - z).
  static constexpr long double taylor(int k) { return k == 0 ? 1 : taylor(k - 1) / (k + 1); }
  static constexpr long double artanh(int k) { return 1.0L / (2 * k + 1); }
  static constexpr long double binomial(int k) {
    return k == 0 ? 1 : binomial(k - 1) * (2 * k - 1) / (2 * k);
  }

  /// From the power `First` on, and divided by that.
  template <int Terms, long double (*Coefficient)(int), int First = 0>
  [[gnu::always_inline]] static void sum_series(Vector& sum, [[maybe_unused]] const Vector& z) {
    constexpr auto coefficient = static_cast<Real>(Coefficient(First));
    if constexpr (First + 1 < Terms) {
      sum_series<Terms, Coefficient, First + 1>(sum, z);
      sum = sum * z + coefficient;
    } else {
      sum = Vector{} + coefficient;
    }
  }

  template <int Terms>
  [[gnu::always_inline]] static void logistic_vectors(Complex* psi, Real* phase, CubicDamping<Real> flow,
                                                      Range range, Index count) {
    for (Index i = 0; i < count; i += S::lanes) {
      Vector linear;
      Vector real;
      Vector imag;
      S::load(linear, phase + i);
      S::template shuffle<S::point_in_lane>(linear, linear, linear);
      S::load_parts(real, imag, psi + i);
      linear -= flow.shift;
      Vector growth = linear;
      Vector ratio;
      exponentiate(growth, ratio, -flow.gamma, range);
      const Vector mean_field =
          flow.cubic * (real * real + imag * imag) * (ratio + Real(0.5) * growth * ratio);
      const Vector reduced = mean_field / (Real(1) + flow.gamma * mean_field);
      const Vector s = flow.gamma * reduced;
      Vector series;
      sum_series<Terms, artanh>(series, s * s);
      linear += reduced * series;
      S::template shuffle<S::lane_of_point>(linear, linear, linear);
      S::store(phase + i, linear);
      sum_series<Terms, binomial>(series, s * s);
      series *= (Real(1) - s) * (Real(1) + growth);
      S::store_parts(psi + i, real * series, imag * series);
    }
  }

  [[gnu::always_inline]] static void load_growth(Vector& growth, const Real* first, const Real* second) {
    Vector other;
    S::load(growth, first);
    S::load(other, second);
    growth += other + growth * other;
  }
};

template <RealScalar Real>
struct DampingKernels {
  using Scalar = ScalarDampingKernels<Real>;

  decltype(&Scalar::exponential) exponential = Scalar::exponential;
  decltype(&Scalar::grow) grow = Scalar::grow;
  decltype(&Scalar::weigh) weigh = Scalar::weigh;
  decltype(&Scalar::logistic) logistic = Scalar::logistic;

  /// For the instruction set of these others.
  explicit DampingKernels(const Kernels<Real>& others = kernels<Real>()) {
    with_set_of(others, [&]<InstructionSet Set>(Set /*set*/) {
      using K = VectorDampingKernels<Real, Set>;
      exponential = Set::template run<&K::exponential>;
      grow = Set::template run<&K::grow>;
      weigh = Set::template run<&K::weigh>;
      logistic = Set::template run<&K::logistic>;
    });
  }
};

}  // namespace rotgpe::detail
