#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <optional>
#include <rotgpe/io/file_error.hpp>
#include <rotgpe/space/distribution.hpp>
#include <span>
#include <system_error>

namespace rotgpe::detail {

/// Writes to PATH.partial, which commit() puts in the place of PATH. Whenever the process dies, PATH is the
/// old file or the whole new one. The fixed name means that killed jobs leave at most one scrap.
class AtomicFile {
 public:
  explicit AtomicFile(const std::filesystem::path& path) : path_(path) {
    namespace fs = std::filesystem;
    std::error_code error;
    if (fs::exists(path, error)) {
      if (!fs::is_regular_file(path, error)) reject_file(path, "cannot be written: it is not a regular file");
      if (fs::is_symlink(path, error)) path_ = fs::canonical(path);
    }
    if (!path_.has_filename()) reject_file(path, "cannot be written: it is not the name of a file");
    partial_ = fs::path(path_) += ".partial";
    while (!open_alone()) ::close(descriptor_);
  }

  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  ~AtomicFile() {
    if (!committed_) ::unlink(partial_.c_str());
    ::close(descriptor_);
  }

  void write(Index offset, std::span<const std::byte> bytes) {
    constexpr std::size_t most_at_once = std::size_t{1} << 30U;
    while (!bytes.empty()) {
      const auto written = ::pwrite(descriptor_, bytes.data(), std::min(bytes.size(), most_at_once), offset);
      if (written < 0 && errno == EINTR) continue;
      if (written <= 0) fail();
      offset += written;
      bytes = bytes.subspan(slot(written));
    }
  }

  void resize(Index bytes) {
    if (::ftruncate(descriptor_, bytes) != 0) fail();
  }

  void commit() {
    if (::fsync(descriptor_) != 0 && errno != EINVAL) fail();
    if (::rename(partial_.c_str(), path_.c_str()) != 0) fail();
    committed_ = true;
    // Makes the new name survive a power cut. Not every file system can, and the file is in place anyway.
    const int directory =
        ::open(path_.has_parent_path() ? path_.parent_path().c_str() : ".", O_RDONLY | O_CLOEXEC);
    if (directory < 0) return;
    ::fsync(directory);
    ::close(directory);
  }

 private:
  /// Waits for any other writer of the same path. False if that one took the partial file with it.
  bool open_alone() {
    descriptor_ = ::open(partial_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (descriptor_ < 0) fail();
    while (::flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) continue;
    struct stat opened {};
    struct stat named {};
    if (::fstat(descriptor_, &opened) == 0) {
      if (::stat(partial_.c_str(), &named) != 0 || named.st_ino != opened.st_ino) return false;
      if (::ftruncate(descriptor_, 0) == 0) return true;
    }
    const int cause = errno;
    ::close(descriptor_);
    fail(cause);
  }

  [[noreturn]] void fail(int cause = errno) const {
    reject_file(path_, "cannot be written: ", std::generic_category().message(cause));
  }

  std::filesystem::path path_;
  std::filesystem::path partial_;
  int descriptor_ = -1;
  bool committed_ = false;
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
