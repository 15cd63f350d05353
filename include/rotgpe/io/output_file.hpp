#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <rotgpe/io/file_error.hpp>
#include <span>
#include <system_error>

namespace rotgpe::detail {

/// Where a chain of symbolic links ends, even if nothing is there yet.
inline std::filesystem::path link_target(const std::filesystem::path& path) {
  constexpr int most_links = 40;  // as in Linux
  std::filesystem::path target = path;
  std::error_code missing;
  for (int links = 0; std::filesystem::is_symlink(target, missing); ++links) {
    if (links == most_links) reject_file(path, "is a symbolic link that leads in a circle");
    target = target.parent_path() / std::filesystem::read_symlink(target);
  }
  return target;
}

/// Renaming and deleting ignore a file's own permissions, so they are asked first. The file may be missing.
inline void require_replaceable(const std::filesystem::path& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return;
  if (!S_ISREG(status.st_mode)) reject_file(path, "cannot be written: it is not a regular file");
  if ((status.st_mode & 0222U) == 0 || ::access(path.c_str(), W_OK) != 0)
    reject_file(path, "cannot be written: it is read-only; allow writing, or choose another name");
}

/// If there is one. Of a symbolic link, it deletes only the link.
inline void remove_file(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::remove(path, error);
  if (error) reject_file(path, "cannot be deleted: ", error.message());
}

/// An open file whose failures are FileErrors.
class OutputFile {
 public:
  /// `flags` are those of open(2). Messages speak of `name`.
  OutputFile(const std::filesystem::path& path, int flags, std::filesystem::path name)
      : name_(std::move(name)), descriptor_(::open(path.c_str(), flags | O_RDWR | O_CLOEXEC, 0666)) {
    if (descriptor_ < 0) fail();
  }

  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile() { ::close(descriptor_); }

  [[nodiscard]] int descriptor() const { return descriptor_; }

  void write(Index offset, std::span<const char> bytes) const { write(offset, std::as_bytes(bytes)); }

  void write(Index offset, std::span<const std::byte> bytes) const {
    constexpr std::size_t most_at_once = std::size_t{1} << 30U;
    while (!bytes.empty()) {
      const auto written = ::pwrite(descriptor_, bytes.data(), std::min(bytes.size(), most_at_once), offset);
      if (written < 0 && errno == EINTR) continue;
      if (written <= 0) fail();
      offset += written;
      bytes = bytes.subspan(slot(written));
    }
  }

  void resize(Index bytes) const {
    if (::ftruncate(descriptor_, bytes) != 0) fail();
  }

  /// What has been written survives a power cut from here on.
  void sync() const {
#ifdef F_FULLFSYNC  // on macOS, fsync leaves the data in the drive's cache
    if (::fcntl(descriptor_, F_FULLFSYNC) == 0) return;
#endif
    if (::fsync(descriptor_) != 0 && errno != EINVAL) fail();
  }

  [[noreturn]] void fail(int cause = errno) const {
    reject_file(name_, "cannot be written: ", std::generic_category().message(cause));
  }

 private:
  std::filesystem::path name_;
  int descriptor_;
};

}  // namespace rotgpe::detail
