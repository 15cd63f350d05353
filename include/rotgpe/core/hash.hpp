#pragma once

#include <cstdint>

namespace rotgpe::detail {

/// What the generator SplitMix64 adds to its state for each number.
inline constexpr std::uint64_t golden_gamma = 0x9e3779b97f4a7c15U;

/// The number that SplitMix64 makes of a state (G. L. Steele, D. Lea, C. H. Flood, OOPSLA 2014).
constexpr std::uint64_t scrambled(std::uint64_t bits) {
  bits += golden_gamma;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

}  // namespace rotgpe::detail
