#pragma once

// The CRC-32 of zlib, so that Python's zlib.crc32 can check the files. A word is a polynomial over GF(2) with
// x^0 in its highest bit.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace rotgpe::detail {

/// Modulo the generator polynomial.
inline std::uint32_t crc_times_x(std::uint32_t word) {
  constexpr std::uint32_t generator = 0xedb88320;
  return (word >> 1U) ^ ((word & 1U) != 0 ? generator : 0);
}

inline std::uint32_t crc_product(std::uint32_t a, std::uint32_t b) {
  std::uint32_t product = 0;
  for (; a != 0; a <<= 1U, b = crc_times_x(b)) product ^= (a >> 31U) * b;
  return product;
}

/// The share of a piece in the CRC of a whole, which is the exclusive or of all shares.
inline std::uint32_t crc_share(std::uint32_t crc_of_piece, std::uint64_t bytes_after_it) {
  constexpr std::uint32_t x_to_the_8 = 1U << 23U;
  for (std::uint32_t power = x_to_the_8; bytes_after_it != 0; bytes_after_it >>= 1U) {
    if ((bytes_after_it & 1U) != 0) crc_of_piece = crc_product(crc_of_piece, power);
    power = crc_product(power, power);
  }
  return crc_of_piece;
}

/// `before` is the CRC of the bytes that precede these.
inline std::uint32_t crc32_of(std::span<const std::byte> bytes, std::uint32_t before = 0) {
  // The look-ups for the bytes of a stride do not wait for each other.
  constexpr std::size_t stride = 16;
  static const auto tables = [] {
    std::array<std::array<std::uint32_t, 256>, stride> shares{};  // of a byte that k others follow
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
      for (std::size_t k = 0; k < stride; ++k) shares[k][byte] = crc_share(byte, k + 1);
    }
    return shares;
  }();
  const auto* next = reinterpret_cast<const unsigned char*>(bytes.data());
  const auto* const end = next + bytes.size();
  std::uint32_t crc = ~before;
  for (; end - next >= std::ptrdiff_t{stride}; next += stride) {
    std::uint32_t sum = 0;
#pragma GCC unroll 16
    for (std::size_t k = stride; k-- > 0;)
      sum ^= tables[stride - 1 - k][next[k] ^ (k < 4 ? (crc >> (8 * k)) & 255U : 0)];
    crc = sum;
  }
  for (; next < end; ++next) crc = (crc >> 8U) ^ tables[0][(crc & 255U) ^ *next];
  return ~crc;
}

inline std::uint32_t crc32_of(std::span<const char> letters, std::uint32_t before = 0) {
  return crc32_of(std::as_bytes(letters), before);
}

}  // namespace rotgpe::detail
