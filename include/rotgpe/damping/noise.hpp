#pragma once

// Random numbers as a function of keys, with no generator to carry along.

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <rotgpe/core/hash.hpp>
#include <rotgpe/core/scalar.hpp>

namespace rotgpe::detail {

/// A key for both.
template <std::integral Number>
constexpr std::uint64_t keyed(std::uint64_t key, Number number) {
  return scrambled(scrambled(key) ^ static_cast<std::uint64_t>(number));
}

/// A complex Gaussian number with <|z|^2> = 1, by Box and Muller: its modulus and its phase.
inline std::array<double, 2> polar_gaussian(std::uint64_t key) {
  const auto uniform = [](std::uint64_t bits) { return (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52; };
  return {std::sqrt(-std::log(uniform(key))), std::numbers::pi * (2 * uniform(scrambled(key)) - 1)};
}

/// A key for the time from `start` over a positive `length`. Intervals that do not overlap get different
/// ones. Round-off in the times does not change it: the middle is rounded to a third to a sixth of the
/// length, and irrational offsets keep round numbers clear of the boundaries.
inline std::uint64_t interval_key(std::uint64_t seed, long double start, long double length) {
  constexpr long double offset = std::numbers::inv_pi;
  const int level = std::ilogb(offset * length);
  const long double cell = std::floor(std::ldexp(start + length / 2, -level) + offset);
  return keyed(keyed(seed, level), static_cast<std::int64_t>(std::fmod(cell, 0x1p62L)));
}

}  // namespace rotgpe::detail
