#pragma once

#include <rotgpe/io/crc32.hpp>
#include <rotgpe/space/grid.hpp>

namespace rotgpe::detail::hdf5 {

/// The CRC-32 of a whole field, from the slabs of all processes.
template <int Dim, RealScalar Real>
class FieldChecksum {
 public:
  FieldChecksum(const Grid<Dim, Real>& grid, int components) : grid_(grid), components_(components) {}

  /// This process's share of one component, as it lies in the file.
  void add(int component, std::span<const std::byte> bytes) {
    if (bytes.empty()) return;
    const Slab slab = grid_.slab();
    const Index rows_after = (components_ - component) * grid_.points()[0] - slab.start - slab.count;
    share_ ^= crc_share(crc32_of(bytes), slot(rows_after) * (bytes.size() / slot(slab.count)));
  }

  /// Collective.
  [[nodiscard]] std::uint32_t total() const {
    std::array<long double, 32> ones{};  // an exclusive or is the parity of a sum
    for (std::size_t bit = 0; bit < ones.size(); ++bit) ones[bit] = (share_ >> bit) & 1U;
    grid_.distribution().sum(ones);
    std::uint32_t crc = 0;
    for (std::size_t bit = 0; bit < ones.size(); ++bit)
      crc |= static_cast<std::uint32_t>(ones[bit]) % 2 << bit;
    return crc;
  }

 private:
  const Grid<Dim, Real>& grid_;
  int components_;
  std::uint32_t share_ = 0;
};

}  // namespace rotgpe::detail::hdf5
