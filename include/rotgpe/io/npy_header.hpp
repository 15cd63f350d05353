#pragma once

// The header of NumPy's .npy format, versions 1 to 3 (numpy.lib.format).

#include <array>
#include <bit>
#include <charconv>
#include <istream>
#include <optional>
#include <rotgpe/io/field_shape.hpp>
#include <string>
#include <string_view>

namespace rotgpe::detail {

inline constexpr std::string_view npy_magic = "\x93NUMPY";
inline constexpr char native_byte_order = std::endian::native == std::endian::little ? '<' : '>';

struct NpyType {
  char kind = 'f';  ///< b(ool), i(nt), u(nsigned), f(loat) or c(omplex)
  Index bytes = 0;
  bool swapped = false;  ///< the byte order is not this machine's
};

struct NpyTypeNames {
  char kind;
  Index bytes;
  std::string_view aliases;  ///< what numpy.dtype takes besides the kind and the bytes, between spaces
};

inline constexpr std::array<NpyTypeNames, 18> npy_types{{
    {'b', 1, " ? bool bool_ "},
    {'i', 1, " b int8 byte "},
    {'i', 2, " h int16 short "},
    {'i', 4, " i int32 intc "},
    {'i', 8, " q int64 longlong "},
    {'i', sizeof(long), " l p int int_ intp long "},
    {'u', 1, " B uint8 ubyte "},
    {'u', 2, " H uint16 ushort "},
    {'u', 4, " I uint32 uintc "},
    {'u', 8, " Q uint64 ulonglong "},
    {'u', sizeof(long), " L P uint uintp ulong "},
    {'f', 2, " e half "},
    {'f', 4, " f single "},
    {'f', 8, " d double float "},
    {'f', sizeof(long double), " g longdouble "},
    {'c', 8, " F csingle "},
    {'c', 16, " D cdouble complex "},
    {'c', 2 * sizeof(long double), " G clongdouble "},
}};

struct NpyHeader {
  NpyType type;
  bool fortran_order = false;
  ArrayShape shape;
  Index data_start = 0;
  Index data_bytes = 0;
};

/// Reads a Python literal such as {'descr': '<c16', 'fortran_order': False, 'shape': (64, 32), }.
class NpyDictionary {
 public:
  NpyDictionary(std::string_view source, const std::filesystem::path& path) : rest_(source), path_(path) {}

  NpyHeader parse() {
    std::optional<NpyType> type;
    std::optional<bool> fortran_order;
    std::optional<ArrayShape> shape;
    expect("{");
    read_list("}", [&] {
      const std::string_view key = read_string();
      expect(":");
      if (key == "descr" && !type) {
        type = read_type();
      } else if (key == "fortran_order" && !fortran_order) {
        fortran_order = accept("True");
        if (!*fortran_order) expect("False");
      } else if (key == "shape" && !shape) {
        shape = read_shape();
      } else {
        reject_file(path_, "has a damaged header: the key '", printable(key), "' is unknown or repeated");
      }
    });
    skip_spaces();
    if (!rest_.empty()) fail("its end");
    if (!type || !fortran_order || !shape) {
      reject_file(path_, "has a damaged header: it must have the keys descr, fortran_order and shape");
    }
    return {*type, *fortran_order, *shape};
  }

 private:
  static std::string printable(std::string_view part) {
    std::string shown(part.substr(0, 24));
    for (char& letter : shown) letter = letter >= ' ' && letter <= '~' ? letter : '?';
    return shown;
  }

  [[noreturn]] void fail(std::string_view expected) const {
    reject_file(path_, "has a damaged header: expected ", expected, " at \"", printable(rest_), '"');
  }

  void skip_spaces() { rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size())); }

  bool accept(std::string_view token) {
    skip_spaces();
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) fail(token);
  }

  void read_list(std::string_view closing, FunctionRef<void()> read_item) {
    while (!accept(closing)) {
      read_item();
      if (!accept(",")) return expect(closing);
    }
  }

  std::string_view read_string() {
    const std::size_t end = accept("'") ? rest_.find('\'') : accept("\"") ? rest_.find('"') : rest_.npos;
    if (end == rest_.npos) fail("a string");
    const std::string_view content = rest_.substr(0, end);
    rest_.remove_prefix(end + 1);
    return content;
  }

  ArrayShape read_shape() {
    constexpr std::size_t most_axes = 64;
    ArrayShape shape;
    expect("(");
    read_list(")", [&] {
      Index extent = 0;
      const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), extent);
      if (error == std::errc::result_out_of_range || shape.size() == most_axes) {
        reject_file(path_, "claims an absurd size: its shape goes on with \"", printable(rest_), '"');
      }
      if (error != std::errc{} || extent < 0) fail("a number of points");
      rest_.remove_prefix(slot(end - rest_.data()));
      accept("L");  // written by Python 2
      shape.push_back(extent);
    });
    return shape;
  }

  NpyType read_type() {
    if (accept("[")) reject_file(path_, "holds a structured array, but must hold plain numbers");
    const std::string_view name = read_string();
    const std::string_view plain = name.substr(name.find_first_of("<>|=") == 0 ? 1 : 0);
    const std::string word = text(' ', plain, ' ');
    for (const auto& [kind, bytes, aliases] : npy_types) {
      const bool is_alias = plain.find(' ') == plain.npos && aliases.find(word) != aliases.npos;
      const bool in_bits = plain == (kind == 'c' ? "complex" : "float") + std::to_string(8 * bytes);
      if (is_alias || plain == kind + std::to_string(bytes) || (in_bits && (kind == 'f' || kind == 'c')))
        return {kind, bytes, name.front() == (native_byte_order == '<' ? '>' : '<')};
    }
    reject_file(path_, "holds the type '", printable(name),
                "', but must hold booleans, integers, or real or complex numbers that this machine has");
  }

  std::string_view rest_;
  const std::filesystem::path& path_;
};

/// Reads the header, and checks that the file holds the data that it claims.
inline NpyHeader read_npy_header(std::istream& in, const std::filesystem::path& path) {
  const Index file_bytes = in.seekg(0, std::ios::end).tellg();
  const auto part = [&](Index start, Index count) {
    std::string bytes(slot(std::clamp<Index>(file_bytes - start, 0, count)), '\0');
    if (!bytes.empty() && !in.seekg(start).read(bytes.data(), std::ssize(bytes))) {
      reject_file(path, "cannot be read");
    }
    return bytes;
  };
  const std::string lead = part(0, 12);
  if (lead.starts_with("PK")) reject_file(path, "is an .npz archive, but must be one array from numpy.save");
  if (!npy_magic.starts_with(std::string_view(lead).substr(0, npy_magic.size()))) {
    reject_file(path, "is not a .npy file: it does not start with \\x93NUMPY");
  }
  if (lead.size() < 12) reject_file(path, "is cut short: its ", lead.size(), " bytes do not hold a header");
  const auto byte = [&](std::size_t i) { return Index{static_cast<unsigned char>(lead[i])}; };
  if (byte(6) < 1 || byte(6) > 3 || byte(7) != 0) {
    reject_file(path, "has .npy version ", byte(6), '.', byte(7), ", but must have 1.0, 2.0 or 3.0");
  }
  const Index start = byte(6) == 1 ? 10 : 12;
  const Index length = byte(8) + 256 * (byte(9) + (byte(6) == 1 ? 0 : 256 * (byte(10) + 256 * byte(11))));
  constexpr Index longest_header = 1 << 20;
  if (length > longest_header) reject_file(path, "claims an absurd size: a header of ", length, " bytes");
  if (start + length > file_bytes) reject_file(path, "is cut short: it ends inside its header");

  NpyHeader header = NpyDictionary(part(start, length), path).parse();
  header.data_start = start + length;
  header.data_bytes = header.type.bytes;
  for (const Index extent : header.shape) {
    constexpr Index most_bytes = Index{1} << 50U;
    if (extent > 0 && header.data_bytes > most_bytes / extent) {
      reject_file(path, "claims an absurd size: the shape ", shape_text(header.shape));
    }
    header.data_bytes *= extent;
  }
  const Index held = file_bytes - header.data_start;
  // NumPy ignores what follows the array. Here that may be padding, or the next array of several calls of
  // numpy.save; anything else suggests a wrong type in the header.
  constexpr Index most_padding = 1 << 20;
  const std::string rest = part(header.data_start + header.data_bytes, most_padding);
  const bool is_padding = rest.find_first_not_of(std::string_view("\0 \t\r\n", 5)) == rest.npos;
  if (held < header.data_bytes || !(is_padding || rest.starts_with(npy_magic))) {
    reject_file(path, held < header.data_bytes ? "is cut short" : "is damaged", ": it holds ", held,
                " bytes of data, but the shape ", shape_text(header.shape), " needs ", header.data_bytes,
                held < header.data_bytes ? "" : "; if numpy.load gives the right array, save that again");
  }
  return header;
}

/// Version 1, in C order and this machine's byte order.
inline std::string make_npy_header(char kind, Index bytes, const ArrayShape& shape) {
  std::string dictionary = text("{'descr': '", native_byte_order, kind, bytes,
                                "', 'fortran_order': False, 'shape': ", shape_text(shape), ", }");
  constexpr Index lead = 10;
  dictionary.resize(slot(round_up(lead + std::ssize(dictionary) + 1, 64) - lead - 1), ' ');
  dictionary += '\n';
  return text(npy_magic, '\1', '\0', static_cast<char>(dictionary.size() % 256),
              static_cast<char>(dictionary.size() / 256), dictionary);
}

}  // namespace rotgpe::detail
