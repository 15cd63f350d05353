#pragma once

#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <rotgpe/core/errors.hpp>

namespace rotgpe::detail {

template <Printable... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void reject_file(const std::filesystem::path& path,
                                                        const Parts&... parts) {
  throw FileError(text("rotgpe: '", path.string(), "' ", parts...));
}

/// Tells a missing file from a directory, before a reader can only say that it failed.
inline void require_regular_file(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (error) reject_file(path, "cannot be read: ", error.message());
  if (!std::filesystem::is_regular_file(status))
    reject_file(path, "cannot be read: it is not a regular file");
  if (::access(path.c_str(), R_OK) != 0)
    reject_file(path, "cannot be read: ", std::generic_category().message(errno));
}

}  // namespace rotgpe::detail
