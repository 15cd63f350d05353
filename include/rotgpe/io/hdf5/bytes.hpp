#pragma once

// Numbers and checksums as the HDF5 File Format Specification encodes them.

#include <array>
#include <cstring>
#include <limits>
#include <rotgpe/core/scalar.hpp>
#include <string>
#include <string_view>

namespace rotgpe::detail::hdf5 {

using Bytes = std::string;

/// The lowest byte comes first.
inline Bytes encoded(std::uint64_t number, std::size_t width) {
  Bytes bytes;
  for (; bytes.size() < width; number >>= 8U) bytes += static_cast<char>(number & 255U);
  return bytes;
}

inline std::uint64_t decoded(std::string_view bytes) {
  std::uint64_t number = 0;
  for (std::size_t i = bytes.size(); i-- > 0;) number = number << 8U | static_cast<unsigned char>(bytes[i]);
  return number;
}

/// As in memory. An x87 long double fills 10 bytes, and its undefined padding becomes 0.
template <class Number>
requires std::is_arithmetic_v<Number> Bytes native_bytes(Number value) {
  Bytes bytes(sizeof value, '\0');
  const bool padded = std::floating_point<Number> && std::numeric_limits<Number>::digits == 64;
  std::memcpy(bytes.data(), &value, padded ? 10 : sizeof value);
  return bytes;
}

/// Bob Jenkins's lookup3 hash, which HDF5 takes of its structures and of the names of links. `bytes` must
/// not be empty.
inline std::uint32_t lookup3(std::string_view bytes) {
  std::array<std::uint32_t, 3> words{};
  words.fill(0xdeadbeef + static_cast<std::uint32_t>(bytes.size()));
  const auto word = [&](std::size_t i) -> std::uint32_t& { return words[i % 3]; };
  const auto rotated = [](std::uint32_t bits, unsigned turn) { return bits << turn | bits >> (32 - turn); };
  for (;; bytes.remove_prefix(12)) {
    for (std::size_t i = 0; i < 3 && 4 * i < bytes.size(); ++i)
      words[i] += static_cast<std::uint32_t>(decoded(bytes.substr(4 * i, 4)));
    if (bytes.size() <= 12) break;
    for (std::size_t i = 0; const unsigned turn : {4U, 6U, 8U, 16U, 19U, 4U}) {
      word(i) = (word(i) - word(i + 2)) ^ rotated(word(i + 2), turn);
      word(i + 2) += word(i + 1);
      ++i;
    }
  }
  for (std::size_t i = 0; const unsigned turn : {14U, 11U, 25U, 16U, 4U, 14U, 24U}) {
    word(i + 2) = (word(i + 2) ^ word(i + 1)) - rotated(word(i + 1), turn);
    ++i;
  }
  return words[2];
}

inline Bytes with_checksum(const Bytes& structure) { return structure + encoded(lookup3(structure), 4); }

}  // namespace rotgpe::detail::hdf5
