#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <map>
#include <rotgpe/hdf5.hpp>

#include "flags.hpp"

namespace simulate {

/// The directory of a run's results. Symbolic links in it stay, and the files go where they point.
class Folder {
  using Path = std::filesystem::path;

 public:
  /// If it exists, other runs are kept out from now on.
  explicit Folder(Path path) : path_(std::move(path)) { lock(); }

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] Path checkpoint() const { return path_ / "checkpoint.h5"; }
  [[nodiscard]] Path table() const { return path_ / "observables.csv"; }
  [[nodiscard]] Path density() const { return path_ / "density.png"; }
  [[nodiscard]] Path phase() const { return path_ / "phase.png"; }
  [[nodiscard]] Path series() const { return path_ / "snapshots.h5"; }
  [[nodiscard]] rotgpe::detail::hdf5::SeriesFiles series_files() const {
    return rotgpe::detail::hdf5::SeriesFiles(series());
  }

  /// The files of an earlier run.
  [[nodiscard]] std::vector<Path> results() const {
    std::vector<Path> found{checkpoint(), table(), density(), phase()};
    std::erase_if(found, [](const Path& file) { return !std::filesystem::exists(file); });
    for (const Path& file : series_files().all()) found.push_back(file);
    return found;
  }

  void require_no_results() const {
    const std::vector<Path> found = results();
    if (found.empty()) return;
    throw UsageError("", found.front(), " exists already; pass --overwrite, --resume or another --output");
  }

  /// Makes the directory, and keeps other runs out.
  void claim() {
    std::error_code error;
    std::filesystem::create_directories(rotgpe::detail::link_target(path_), error);
    if (error) throw UsageError("--output is ", path_, ", which cannot be made: ", error.message());
    lock();
  }

  /// Finds out now what would otherwise fail after the earlier results are gone, or at the end of the run.
  void require_writable(bool with_snapshots) const {
    const auto require_directory = [](const Path& directory) {
      if (::access((directory / ".").c_str(), W_OK) == 0) return;
      rotgpe::detail::reject_file(directory,
                                  "cannot be written to: ", std::generic_category().message(errno));
    };
    std::vector<Path> files{checkpoint(), table(), density(), phase()};
    const auto snapshots = series_files();
    if (with_snapshots) files.insert(files.end(), {series(), snapshots.xdmf()});
    for (const Path& file : files) {
      rotgpe::detail::require_replaceable(file);
      require_directory(rotgpe::detail::link_target(file).parent_path());
    }
    if (!with_snapshots) return;
    const Path directory = rotgpe::detail::link_target(snapshots.directory());
    require_directory(std::filesystem::exists(directory) ? directory
                                                         : (directory / "").parent_path().parent_path());
  }

  /// All but the checkpoint, which the new one replaces.
  void remove_results() {
    const std::vector<Path> found = results();
    for (const Path& file : found) rotgpe::detail::require_replaceable(file);
    const Path snapshots = series_files().directory();
    for (const Path& file : found) {
      if (file == checkpoint()) continue;
      if (file.parent_path() == snapshots) {
        rotgpe::detail::remove_file(file);  // if it is a link, its target may be another run's
      } else {
        permissions_[file] = std::filesystem::status(file).permissions();
        rotgpe::detail::remove_file(rotgpe::detail::link_target(file));
      }
    }
    ::rmdir(snapshots.c_str());  // fails on a link, and if something of the user's is inside
  }

  /// Gives the files that have been written anew the permissions of the removed ones.
  void restore_permissions() {
    std::erase_if(permissions_, [](const auto& entry) {
      std::error_code missing;
      std::filesystem::permissions(entry.first, entry.second, missing);
      return !missing;
    });
  }

 private:
  /// Until the process ends, where the file system has locks.
  void lock() {
    if (descriptor_ < 0) descriptor_ = ::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor_ >= 0 && ::flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw UsageError("another run is writing to ", path_, "; stop it, or pass another --output");
  }

  Path path_;
  int descriptor_ = -1;
  std::map<Path, std::filesystem::perms> permissions_;
};

}  // namespace simulate
