#pragma once

// Short vectors in the extension that gcc and clang share. A kernel is written once on these, and compiled
// for each instruction set by being inlined into that set's `run`.

#include <complex>
#include <cstdint>
#include <cstring>
#include <rotgpe/core/scalar.hpp>
#include <utility>

namespace rotgpe::detail {

template <class Real>
concept VectorScalar = std::same_as<Real, float> || std::same_as<Real, double>;

template <class T>
concept InstructionSet = requires {
  { T::vector_bytes } -> std::convertible_to<int>;
};

// In each set, `pin` hides a value from the optimiser, so that -ffast-math cannot regroup across it.

/// SSE2 on x86-64, NEON on aarch64.
struct BaselineSet {
  static constexpr const char* name = "baseline";
  static constexpr int vector_bytes = 16;

  template <class Vector>
  static void pin(Vector& value) {
#if defined(__x86_64__)
    asm("" : "+x"(value));
#elif defined(__aarch64__)
    asm("" : "+w"(value));
#else
    asm("" : "+m"(value));
#endif
  }

  template <auto Kernel, class Result, class... Args>
  [[gnu::flatten]] static Result run(Args... args) {
    return Kernel(args...);
  }
};

#if defined(__x86_64__)
/// Below -O2 gcc leaves the upper halves of the registers in use, which slows all later SSE code tenfold.
struct UpperHalvesGuard {
  [[gnu::target("avx")]] ~UpperHalvesGuard() { __builtin_ia32_vzeroupper(); }
};

struct Avx2Set {
  static constexpr const char* name = "avx2";
  static constexpr int vector_bytes = 32;

  template <class Vector>
  [[gnu::target("avx2,fma")]] static void pin(Vector& value) {
    asm("" : "+x"(value));
  }

  template <auto Kernel, class Result, class... Args>
  [[gnu::target("avx2,fma"), gnu::flatten]] static Result run(Args... args) {
    const UpperHalvesGuard guard;
    return Kernel(args...);
  }
};

struct Avx512Set {
  static constexpr const char* name = "avx512";
  static constexpr int vector_bytes = 64;

  template <class Vector>
  [[gnu::target("avx512f,avx512dq,fma")]] static void pin(Vector& value) {
    asm("" : "+v"(value));
  }

  template <auto Kernel, class Result, class... Args>
  [[gnu::target("avx512f,avx512dq,fma"), gnu::flatten]] static Result run(Args... args) {
    const UpperHalvesGuard guard;
    return Kernel(args...);
  }
};
#endif

/// Vectors pass by reference throughout: by value, their ABI depends on the instruction set.
template <VectorScalar Real, InstructionSet Set>
struct Simd {
  using Word = std::conditional_t<sizeof(Real) == 8, std::uint64_t, std::uint32_t>;
  using Vector [[gnu::vector_size(Set::vector_bytes)]] = Real;
  using Bits [[gnu::vector_size(Set::vector_bytes)]] = Word;

  static constexpr int lanes = Set::vector_bytes / int{sizeof(Real)};
  static constexpr int complex_lanes = lanes / 2;
  static constexpr int group = 16 / int{sizeof(Real)};

  [[gnu::always_inline]] static void load(Vector& to, const void* from) { std::memcpy(&to, from, sizeof to); }

  [[gnu::always_inline]] static void store(void* to, const Vector& from) {
    std::memcpy(to, &from, sizeof from);
  }

  /// Lane i of `out` is lane Source(i) of `a` followed by `b`.
  template <int (*Source)(int)>
  [[gnu::always_inline]] static void shuffle(Vector& out, const Vector& a, const Vector& b) {
    shuffle_lanes<Source>(out, a, b, std::make_integer_sequence<int, lanes>{});
  }

  /// The order in which load_parts() and store_parts() hold the numbers. It keeps each within its 16 bytes,
  /// since shuffles across those are slow.
  static constexpr int point_in_lane(int i) {
    return i / group * (group / 2) + i % (group / 2) + i % group / (group / 2) * complex_lanes;
  }
  static constexpr int lane_of_point(int point) {
    const int within = point % complex_lanes;
    return within / (group / 2) * group + within % (group / 2) + point / complex_lanes * (group / 2);
  }

  /// Splits `lanes` complex numbers into their real and imaginary parts.
  [[gnu::always_inline]] static void load_parts(Vector& real, Vector& imag, const std::complex<Real>* from) {
    Vector low;
    Vector high;
    load(low, from);
    load(high, from + complex_lanes);
    shuffle<even_lane>(real, low, high);
    shuffle<odd_lane>(imag, low, high);
  }

  [[gnu::always_inline]] static void store_parts(std::complex<Real>* to, const Vector& real,
                                                 const Vector& imag) {
    Vector pairs;
    shuffle<low_pairs>(pairs, real, imag);
    store(to, pairs);
    shuffle<high_pairs>(pairs, real, imag);
    store(to + complex_lanes, pairs);
  }

  /// Multiplies `lanes` complex numbers by as many real ones.
  [[gnu::always_inline]] static void scale_points(std::complex<Real>* points, const Vector& factors) {
    Vector twice;
    Vector values;
    shuffle<low_twice>(twice, factors, factors);
    load(values, points);
    store(points, values * twice);
    shuffle<high_twice>(twice, factors, factors);
    load(values, points + complex_lanes);
    store(points + complex_lanes, values * twice);
  }

 private:
  static constexpr int low_twice(int i) { return i / 2; }
  static constexpr int high_twice(int i) { return i / 2 + complex_lanes; }
  static constexpr int even_lane(int i) { return 2 * point_in_lane(i); }
  static constexpr int odd_lane(int i) { return even_lane(i) + 1; }
  static constexpr int low_pairs(int i) { return lane_of_point(i / 2) + i % 2 * lanes; }
  static constexpr int high_pairs(int i) { return low_pairs(i + lanes); }

  template <int (*Source)(int), int... Lane>
  [[gnu::always_inline]] static void shuffle_lanes(Vector& out, const Vector& a, const Vector& b,
                                                   std::integer_sequence<int, Lane...> /*lanes*/) {
#ifdef __clang__
    out = __builtin_shufflevector(a, b, Source(Lane)...);
#else
    constexpr Bits sources{static_cast<Word>(Source(Lane))...};
    out = __builtin_shuffle(a, b, sources);
#endif
  }
};

}  // namespace rotgpe::detail
