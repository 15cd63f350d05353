#pragma once

#include <cerrno>
#include <cstring>
#include <fstream>
#include <rotgpe/io/npy_header.hpp>

namespace rotgpe::detail {

/// IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
inline float float_from_half(std::uint16_t half) {
  const std::uint32_t exponent = (half >> 10U) & 31U;
  const std::uint32_t fraction = half & 1023U;
  const float size =
      exponent == 0 ? static_cast<float>(fraction) * 0x1p-24F
                    : std::bit_cast<float>((exponent == 31 ? 255 : exponent + 112) << 23U | fraction << 13U);
  return (half >> 15U) != 0 ? -size : size;
}

/// Reads one process's slab of a .npy file, a block at a time.
template <RealScalar Real>
class NpyReader {
 public:
  explicit NpyReader(const std::filesystem::path& path) : path_(path) {
    require_regular_file(path);
    in_.open(path, std::ios::binary);
    if (!in_) reject_file(path, "cannot be read: ", std::generic_category().message(errno));
    header_ = read_npy_header(in_, path);
  }

  [[nodiscard]] const NpyHeader& header() const { return header_; }

  /// `Value` is Real, or complex; the shape must be that of `components` on the grid.
  template <class Value, int Dim>
  void read(Value* out, const Grid<Dim, Real>& grid, int components) {
    if (header_.fortran_order) {
      read_fortran_order(out, grid, components);
    } else {
      const Index first = grid.slab().start * (grid.size() / grid.points()[0]);
      Value* next = out;
      for (int c = 0; c < components; ++c) {
        for_each_entry<Value>(c * grid.size() + first, grid.local_size(),
                              [&](Value value) { *next++ = value; });
      }
    }
    require_finite_entries(path_, out, grid, components);
  }

 private:
  template <class Stored>
  static Stored load(const char* bytes) {
    Stored value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
  }

  template <class Stored>
  static Real convert(const char* bytes) {
    return static_cast<Real>(load<Stored>(bytes));
  }

  [[nodiscard]] Index part_bytes() const { return header_.type.bytes / (header_.type.kind == 'c' ? 2 : 1); }

  /// For one real number, or one part of a complex one.
  [[nodiscard]] auto converter() const -> Real (*)(const char*) {
    const auto width = slot(std::countr_zero(slot(part_bytes())));
    switch (header_.type.kind) {
      case 'b':
        return [](const char* bytes) { return *bytes != 0 ? Real(1) : Real(0); };
      case 'i':
        return std::array{convert<std::int8_t>, convert<std::int16_t>, convert<std::int32_t>,
                          convert<std::int64_t>}[width];
      case 'u':
        return std::array{convert<std::uint8_t>, convert<std::uint16_t>, convert<std::uint32_t>,
                          convert<std::uint64_t>}[width];
      default:
        if (part_bytes() == 4) return convert<float>;
        if (part_bytes() == 8) return convert<double>;
        if (part_bytes() > 8) return convert<long double>;
        return
            [](const char* bytes) { return static_cast<Real>(float_from_half(load<std::uint16_t>(bytes))); };
    }
  }

  template <class Value, std::invocable<Value> Take>
  void for_each_entry(Index first, Index count, const Take& take) {
    constexpr Index block = 8192;
    const Index entry_bytes = header_.type.bytes;
    const Index part = part_bytes();
    const auto to_real = converter();
    std::vector<char> bytes(slot(std::min(count, block) * entry_bytes));
    in_.seekg(header_.data_start + first * entry_bytes);
    for (; count > 0; count -= block) {
      const Index size = std::min(count, block) * entry_bytes;
      if (!in_.read(bytes.data(), size)) reject_file(path_, "cannot be read to its end");
      for (Index i = 0; header_.type.swapped && i < size; i += part) {
        std::reverse(bytes.data() + i, bytes.data() + i + part);
      }
      for (const char* entry = bytes.data(); entry < bytes.data() + size; entry += entry_bytes) {
        if constexpr (std::same_as<Value, Real>) {
          take(to_real(entry));
        } else {
          take(Value(to_real(entry), part < entry_bytes ? to_real(entry + part) : 0));
        }
      }
    }
  }

  /// The components run fastest, then the first axis, so a slab is one run for each place on the others.
  template <class Value, int Dim>
  void read_fortran_order(Value* out, const Grid<Dim, Real>& grid, int components) {
    const Index rows = grid.points()[0];
    const Index places = grid.size() / rows;
    const Index middle = Dim == 3 ? grid.axis(1).points : 1;
    for (Index place = 0; place < places; ++place) {
      Value* column = out + place % middle * (places / middle) + place / middle;
      Index done = 0;
      for_each_entry<Value>(
          (place * rows + grid.slab().start) * components, grid.slab().count * components, [&](Value value) {
            column[done % components * grid.local_size() + done / components * places] = value;
            ++done;
          });
    }
  }

  std::filesystem::path path_;
  std::ifstream in_;
  NpyHeader header_;
};

}  // namespace rotgpe::detail
