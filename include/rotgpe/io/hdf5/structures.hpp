#pragma once

// The few structures of the HDF5 File Format Specification that a GrowingIndex writes itself, all in the
// versions of HDF5 1.8, with addresses and sizes of 8 bytes.

#include <bit>
#include <rotgpe/io/hdf5/bytes.hpp>
#include <rotgpe/io/hdf5/handle.hpp>
#include <vector>

namespace rotgpe::detail::hdf5 {

using Address = std::uint64_t;
inline constexpr Address no_address = ~Address{0};

enum class Message : char {
  nil = 0x00,
  dataspace = 0x01,
  link_info = 0x02,
  datatype = 0x03,
  fill_value = 0x05,
  link = 0x06,
  layout = 0x08,
  group_info = 0x0a,
  attribute = 0x0c,
  continuation = 0x10,
  attribute_info = 0x15
};

inline Bytes message(Message type, const Bytes& body) {
  constexpr char flags = 0;
  return static_cast<char>(type) + encoded(body.size(), 2) + flags + body;
}

inline Bytes object_header(const Bytes& messages) {
  constexpr char version = 2;
  constexpr char size_has_4_bytes = 2;
  return with_checksum("OHDR" + Bytes{version, size_has_4_bytes} + encoded(messages.size(), 4) + messages);
}

/// The superblock of the file, with another end and another root group.
inline Bytes superblock(const Bytes& file, Address end, Address root) {
  constexpr std::size_t place_of_end = 28;
  return with_checksum(file.substr(0, place_of_end) + encoded(end, 8) + encoded(root, 8));
}

/// The attributes and links of the root group of an Image, from all chunks of its header.
inline Bytes root_messages(std::string_view file) {
  constexpr std::size_t place_of_root = 36;
  const std::string_view header = file.substr(decoded(file.substr(place_of_root, 8)));
  const std::uint64_t flags = decoded(header.substr(5, 1));
  const std::size_t times = (flags & 0x20U) != 0 ? 16 : 0;
  const std::size_t phase_change = (flags & 0x10U) != 0 ? 4 : 0;
  const std::size_t width = std::size_t{1} << (flags & 3U);
  const std::string_view sized = header.substr(6 + times + phase_change);
  std::vector chunks{sized.substr(width, decoded(sized.substr(0, width)))};
  Bytes messages;
  for (std::size_t i = 0; i < chunks.size(); ++i) {
    for (std::string_view rest = chunks[i]; rest.size() >= 4;) {
      const std::string_view next = rest.substr(0, 4 + decoded(rest.substr(1, 2)));
      rest.remove_prefix(next.size());
      if (Message{next[0]} == Message::continuation) {  // without its signature and checksum
        chunks.push_back(file.substr(decoded(next.substr(4, 8)) + 4, decoded(next.substr(12, 8)) - 8));
      } else if (Message{next[0]} != Message::nil) {
        messages += next;
      }
    }
  }
  return messages;
}

inline Bytes hard_link(const std::string& name, Address object) {
  constexpr char version = 1;
  constexpr char flags = 0;
  return Bytes{version, flags} + encoded(name.size(), 1) + name + encoded(object, 8);
}

/// To the root group of the file.
inline Bytes external_link(const std::string& name, const std::string& file) {
  constexpr char version = 1;
  constexpr char has_type = 8;
  constexpr char external = 64;
  const Bytes target = '\0' + file + '\0' + '/' + '\0';
  return Bytes{version, has_type, external} + encoded(name.size(), 1) + name + encoded(target.size(), 2) +
         target;
}

/// A group whose links lie in a fractal heap, with a B-tree of their names.
inline Bytes group_header(Address heap, Address tree) {
  const Bytes version_and_flags{0, 0};
  return object_header(message(Message::link_info, version_and_flags + encoded(heap, 8) + encoded(tree, 8)) +
                       message(Message::group_info, version_and_flags));
}

/// The body of a datatype message. The caller holds a Lock.
inline Bytes datatype_of(hid_t type, const Check& check) {
  std::size_t size = 0;
  check(H5Tencode(type, nullptr, &size));
  Bytes bytes(size, '\0');
  check(H5Tencode(type, bytes.data(), &size));
  return bytes.substr(2);  // H5Tencode puts the message's type and a version in front
}

/// A scalar, in the messages that an object's only attribute needs.
inline Bytes sole_attribute(const std::string& name, const Bytes& datatype, const Bytes& value) {
  const Bytes scalar{2, 0, 0, 0};  // version, rank, flags, class
  const Bytes sizes = encoded(name.size() + 1, 2) + encoded(datatype.size(), 2) + encoded(scalar.size(), 2);
  constexpr char ascii = 0;
  return message(Message::attribute_info, Bytes{0, 0} + encoded(no_address, 8) + encoded(no_address, 8)) +
         message(Message::attribute, Bytes{3, 0} + sizes + ascii + name + '\0' + datatype + scalar + value);
}

/// The messages of a contiguous dataset with one axis.
inline Bytes list_messages(const Bytes& datatype, std::size_t count, Address values, std::size_t bytes) {
  const Bytes one_axis{2, 1, 0, 1};  // version, rank, flags, class
  const Bytes never_filled{3, 5};    // version, flags
  const Bytes contiguous{3, 1};      // version, class
  return message(Message::dataspace, one_axis + encoded(count, 8)) + message(Message::datatype, datatype) +
         message(Message::fill_value, never_filled) +
         message(Message::layout,
                 contiguous + encoded(count > 0 ? values : no_address, 8) + encoded(bytes, 8));
}

/// A fractal heap that is one direct block.
class FractalHeap {
 public:
  static constexpr std::size_t id_bytes = 7;

  /// Returns the object's heap ID.
  Bytes add(const Bytes& object) {
    constexpr char managed = 0;
    Bytes id = managed + encoded(block_header_bytes + objects_.size(), 4) + encoded(object.size(), 2);
    objects_ += object;
    ++count_;
    return id;
  }

  /// The header and then the block, for a heap that starts at `address`.
  [[nodiscard]] Bytes at(Address address) const {
    constexpr std::size_t header_bytes = 146;
    // As in the heaps that libhdf5 makes for links:
    constexpr std::size_t largest_object = 4096;
    constexpr std::size_t least_block = 512;
    constexpr std::size_t largest_block = 65536;
    constexpr std::size_t table_width = 4;
    constexpr std::size_t offset_bits = 32;
    constexpr char version = 0;
    constexpr char blocks_have_checksums = 2;
    const std::size_t size = std::bit_ceil(std::max(block_header_bytes + objects_.size(), least_block));
    Bytes header = "FRHP" + Bytes{version} + encoded(id_bytes, 2) + encoded(0, 2);  // no filters
    header += blocks_have_checksums + encoded(largest_object, 4);
    header += encoded(0, 8) + encoded(no_address, 8);                                    // no huge objects
    header += encoded(0, 8) + encoded(no_address, 8);                                    // no free space
    header += encoded(size, 8) + encoded(size, 8) + encoded(0, 8) + encoded(count_, 8);  // managed objects
    header += encoded(0, 32);  // sizes and numbers of huge and tiny objects
    header += encoded(table_width, 2) + encoded(size, 8) + encoded(std::max(size, largest_block), 8);
    header += encoded(offset_bits, 2) + encoded(1, 2);             // rows of a first indirect block
    header += encoded(address + header_bytes, 8) + encoded(0, 2);  // the root, which has no rows
    Bytes block = "FHDB" + Bytes{version} + encoded(address, 8) + encoded(0, 4) + encoded(0, 4) + objects_;
    block.resize(size);
    return with_checksum(header) + block.replace(block_header_bytes - 4, 4, encoded(lookup3(block), 4));
  }

 private:
  static constexpr std::size_t block_header_bytes = 21;

  Bytes objects_;
  std::size_t count_ = 0;
};

}  // namespace rotgpe::detail::hdf5
