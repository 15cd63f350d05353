#pragma once

#include <rotgpe/io/hdf5/node.hpp>

namespace rotgpe::detail::hdf5 {

/// A new HDF5 file in memory. libhdf5 cannot recover from a failed write, so it only lays the file out, and
/// the bytes go through an AtomicFile. Large datasets come last, and their values never pass through here.
/// The caller holds a Lock.
class Image {
 public:
  /// Structure beyond `structure_bytes` could land behind the large datasets, and pull them into memory.
  Image(const std::filesystem::path& path, Index structure_bytes) : check_{path, "cannot be written"} {
    const Handle access = check_.own(H5Pcreate(H5P_FILE_ACCESS));
    check_(H5Pset_fapl_core(access, 1024, false));
    check_(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
    check_(H5Pset_meta_block_size(access, slot(structure_bytes)));
    check_(H5Pset_small_data_block_size(access, 0));
    H5FD_file_image_callbacks_t memory{};
    memory.udata = &bytes_;
    memory.udata_copy = [](void* bytes) { return bytes; };
    memory.udata_free = [](void*) -> herr_t { return 0; };
    memory.image_free = [](void*, H5FD_file_image_op_t, void*) -> herr_t { return 0; };
    memory.image_realloc = [](void*, std::size_t size, H5FD_file_image_op_t, void* bytes) -> void* {
      try {
        static_cast<Bytes*>(bytes)->resize(size);
        return static_cast<Bytes*>(bytes)->data();
      } catch (const std::exception&) {
        return nullptr;
      }
    };
    check_(H5Pset_file_image_callbacks(access, &memory));
    const Handle creation = Node::creation_options(H5P_FILE_CREATE, check_);
    // libhdf5 would first load a file of this name, so it is one that cannot exist.
    file_ = check_.own(H5Fcreate((path / "image").c_str(), H5F_ACC_EXCL, creation, access));
  }

  Image(const Image&) = delete;
  Image& operator=(const Image&) = delete;
  ~Image() = default;

  /// Call it once.
  [[nodiscard]] Node root() const {
    Node group(check_.own(H5Gopen2(file_, "/", H5P_DEFAULT)), check_);
    static_cast<void>(group.add_group("checksums"));
    return std::move(group).as_root();
  }

  /// With the large datasets.
  [[nodiscard]] Index size() const {
    hsize_t bytes = 0;
    check_(H5Fget_filesize(file_, &bytes));
    return static_cast<Index>(bytes);
  }

  /// The file, which may end before its large datasets do. Call it once, when no Node of the image is left.
  [[nodiscard]] Bytes finish() {
    check_(H5Fclose(file_.release()));
    return std::move(bytes_);
  }

 private:
  Check check_;
  Bytes bytes_;
  Handle file_;
};

}  // namespace rotgpe::detail::hdf5
