#pragma once

#include <sys/stat.h>

#include <filesystem>

namespace rotgpe::detail {

/// Changes when someone else writes to a file, replaces it, or gives it another hard link.
class FileStamp {
 public:
  FileStamp() = default;

  explicit FileStamp(const std::filesystem::path& path) {
    struct stat status {};
    if (::stat(path.c_str(), &status) != 0) return;
    std::error_code ignored;
    written_ = std::filesystem::last_write_time(path, ignored);
    inode_ = status.st_ino;
    size_ = status.st_size;
    links_ = status.st_nlink;
  }

  bool operator==(const FileStamp&) const = default;

 private:
  std::filesystem::file_time_type written_{};
  ino_t inode_ = 0;
  off_t size_ = 0;
  nlink_t links_ = 0;
};

}  // namespace rotgpe::detail
