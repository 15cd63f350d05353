#pragma once

#include <cstdint>
#include <rotgpe/core/hash.hpp>
#include <rotgpe/space/grid.hpp>

namespace rotgpe::detail {

/// Parts in [-1, 1) that look random.
inline std::complex<double> noise_at(std::uint64_t position) {
  const std::uint64_t bits = scrambled(position * golden_gamma);
  const auto part = [](std::uint64_t half) { return static_cast<double>(half & 0xffffffffU) / 0x1p31 - 1; };
  return {part(bits), part(bits >> 32U)};
}

/// White noise: the field with this `number` of an endless list, whatever the ranks and threads.
template <int Dim, RealScalar Real>
void write_noise(const Grid<Dim, Real>& grid, int components, std::uint64_t number,
                 std::complex<Real>* field) {
  for (int c = 0; c < components; ++c) {
    const std::uint64_t first = (number * slot(components) + slot(c)) * slot(grid.size()) +
                                slot(grid.slab().start * (grid.size() / grid.points()[0]));
    for (Index i = 0; i < grid.local_size(); ++i) *field++ = std::complex<Real>(noise_at(first + slot(i)));
  }
}

}  // namespace rotgpe::detail
