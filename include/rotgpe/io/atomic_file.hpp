#pragma once

#include <sys/file.h>

#include <optional>
#include <rotgpe/io/output_file.hpp>
#include <rotgpe/space/distribution.hpp>

namespace rotgpe::detail {

/// Writes to PATH.partial, which commit() puts in the place of PATH. Whenever the process dies, PATH is the
/// old file or the whole new one. The fixed name means that killed jobs leave at most one scrap. Symbolic
/// links are followed, and the new file has the permissions of the old.
class AtomicFile {
 public:
  explicit AtomicFile(const std::filesystem::path& path)
      : path_(link_target(path)), partial_(std::filesystem::path(path_) += ".partial") {
    require_replaceable(path);
    if (!path_.has_filename()) reject_file(path, "cannot be written: it is not the name of a file");
    while (!open_alone(path)) continue;
    file_->resize(0);
    take_over_permissions();
  }

  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  ~AtomicFile() {
    if (file_) ::unlink(partial_.c_str());
  }

  void write(Index offset, std::span<const std::byte> bytes) { file_->write(offset, bytes); }
  void resize(Index bytes) { file_->resize(bytes); }

  void commit() {
    file_->sync();
    ::flock(file_->descriptor(), LOCK_SH | LOCK_NB);  // admits libhdf5's readers, but still no writer
    if (::rename(partial_.c_str(), path_.c_str()) != 0) file_->fail();
    file_.reset();
    // Makes the new name survive a power cut. Not every file system can, and the file is in place anyway.
    const int directory =
        ::open(path_.has_parent_path() ? path_.parent_path().c_str() : ".", O_RDONLY | O_CLOEXEC);
    if (directory < 0) return;
    ::fsync(directory);
    ::close(directory);
  }

 private:
  /// Waits for any other writer of the same path. False if that one took the partial file with it.
  bool open_alone(const std::filesystem::path& name) {
    const int descriptor = file_.emplace(partial_, O_CREAT | O_NOFOLLOW, name).descriptor();
    while (::flock(descriptor, LOCK_EX) != 0 && errno == EINTR) continue;
    struct stat opened {};
    struct stat named {};
    if (::fstat(descriptor, &opened) != 0) file_->fail();
    return ::stat(partial_.c_str(), &named) == 0 && named.st_ino == opened.st_ino;
  }

  /// As far as the file system and this user's rights allow.
  void take_over_permissions() const {
    struct stat old {};
    if (::stat(path_.c_str(), &old) != 0) return;
    const int descriptor = file_->descriptor();
    const bool same_group = ::fchown(descriptor, old.st_uid, old.st_gid) == 0 ||
                            ::fchown(descriptor, static_cast<uid_t>(-1), old.st_gid) == 0;
    const unsigned rights = old.st_mode & 0777U;
    const unsigned as_for_others = (rights & 0707U) | (rights & 07U) << 3U;
    ::fchmod(descriptor, static_cast<mode_t>(same_group ? rights : as_for_others));
  }

  std::filesystem::path path_;
  std::filesystem::path partial_;
  std::optional<OutputFile> file_;
};

inline void write_whole_file(const std::filesystem::path& path, std::span<const std::byte> bytes) {
  AtomicFile file(path);
  file.write(0, bytes);
  file.commit();
}

/// Runs the work on rank 0, and raises its error on all.
template <RealScalar Real>
void on_first_rank(const Distribution<Real>& processes, FunctionRef<void()> work) {
  processes.collectively([&] {
    if (processes.rank() == 0) work();
  });
}

/// Writes all processes' shares of a field one after the other. Only rank 0 has the file. Collective.
template <RealScalar Real>
void write_slabs(const Distribution<Real>& processes, std::optional<AtomicFile>& file, Index& offset,
                 std::span<const std::byte> share) {
  processes.collect(share, [&](int /*rank*/, std::span<const std::byte> bytes) {
    file->write(offset, bytes);
    offset += std::ssize(bytes);
  });
}

}  // namespace rotgpe::detail
