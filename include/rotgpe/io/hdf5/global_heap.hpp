#pragma once

// Texts of variable length, which h5py reads as str, lie in HDF5's global heap. That has no checksum, and
// libhdf5 trusts the sizes in it, so one flipped bit can crash or hang it. They are therefore read here.

#include <cstdio>
#include <memory>
#include <optional>
#include <rotgpe/io/hdf5/bytes.hpp>
#include <rotgpe/io/hdf5/handle.hpp>

namespace rotgpe::detail::hdf5 {

/// What the attribute itself holds: a length, the address of a collection, and an index in that. libhdf5
/// hands these bytes to a conversion, so one that does nothing reveals them.
inline Bytes heap_reference(hid_t attribute, hid_t text_type, const Check& check) {
  static constexpr const char* tag = "rotgpe heap reference";
  const H5T_conv_t keep_bytes = [](hid_t, hid_t target, H5T_cdata_t* call, std::size_t, std::size_t,
                                   std::size_t, void*, void*, hid_t) -> herr_t {
    if (call->command != H5T_CONV_INIT) return 0;
    const std::unique_ptr<char, herr_t (*)(void*)> found(H5Tget_tag(target), H5free_memory);
    return found && std::string_view(found.get()) == tag ? 0 : -1;
  };
  Bytes reference(4 + sizeof(haddr_t) + 4, '\0');
  const Handle opaque = check.own(H5Tcreate(H5T_OPAQUE, reference.size()));
  check(H5Tset_tag(opaque, tag));
  check(H5Tregister(H5T_PERS_SOFT, tag, text_type, opaque, keep_bytes));
  const herr_t result = H5Aread(attribute, opaque, reference.data());
  H5Tunregister(H5T_PERS_SOFT, tag, -1, -1, keep_bytes);
  check(result);
  return reference;
}

/// Empty if the heap is damaged. The file must be open with the stdio driver.
inline std::optional<std::string> text_in_heap(hid_t attribute, hid_t text_type, const Check& check) {
  const Handle file = check.own(H5Iget_file_id(attribute));
  const Handle creation = check.own(H5Fget_create_plist(file));
  hsize_t user_block = 0;
  hsize_t file_bytes = 0;
  std::size_t address_width = 0;
  std::size_t size_width = 0;
  void* stream = nullptr;
  check(H5Pget_userblock(creation, &user_block));
  check(H5Pget_sizes(creation, &address_width, &size_width));
  check(H5Fget_filesize(file, &file_bytes));
  check(H5Fget_vfd_handle(file, H5P_DEFAULT, &stream));
  const auto bytes_at = [&](std::uint64_t address, std::uint64_t count) {
    Bytes bytes(count, '\0');
    const auto got = ::pread(::fileno(*static_cast<std::FILE**>(stream)), bytes.data(), count,
                             static_cast<off_t>(user_block + address));
    return got == std::ssize(bytes) ? bytes : Bytes();
  };

  const Bytes reference = heap_reference(attribute, text_type, check);
  const std::uint64_t length = decoded(reference.substr(0, 4));
  const std::uint64_t collection = decoded(reference.substr(4, address_width));
  const std::uint64_t wanted = decoded(reference.substr(4 + address_width, 4));
  if (length == 0) return "";
  // The collection and each object in it start with 8 bytes and a size; an object's first two are its index.
  constexpr std::uint64_t header_bytes = 16;
  if (!bytes_at(collection, 4).starts_with("GCOL")) return std::nullopt;
  for (std::uint64_t address = collection + header_bytes;;) {
    const Bytes header = bytes_at(address, header_bytes);
    if (header.empty()) return std::nullopt;
    const std::uint64_t index = decoded(header.substr(0, 2));
    const std::uint64_t size = decoded(header.substr(8, size_width));
    if (index == 0 || size > file_bytes) return std::nullopt;
    address += header_bytes;
    if (index == wanted) {
      const Bytes letters = bytes_at(address, length == size ? length : 0);
      return letters.empty() ? std::nullopt : std::optional(letters);
    }
    address += (size + 7) / 8 * 8;
  }
}

}  // namespace rotgpe::detail::hdf5
