#pragma once

#include <algorithm>
#include <array>
#include <rotgpe/io/output_file.hpp>
#include <vector>

namespace rotgpe::detail::hdf5 {

/// The names in a series NAME.h5: its snapshots NAME.data/000000.h5, ..., and NAME.xmf for ParaView. If the
/// index is a symbolic link, the others lie beside its target.
class SeriesFiles {
 public:
  /// Any other ending is part of NAME, as in omega0.5.
  static constexpr std::array<std::string_view, 4> endings{".h5", ".hdf5", ".hdf", ""};

  explicit SeriesFiles(const std::filesystem::path& index)
      : index_(link_target(std::filesystem::absolute(index))), name_(index_) {
    if (std::count(endings.begin(), endings.end(), index_.extension().string()) > 0)
      name_.replace_extension();
    std::string folder = name_.filename().string() + ".data";
    // XDMF takes the first colon for the end of a file's name.
    for (std::size_t at = 0; (at = folder.find(':', at)) != folder.npos;) folder.replace(at, 1, "%3A");
    directory_ = index_.parent_path() / folder;
  }

  /// Wherever the snapshots of this index may be. Format version 1 replaced any ending, and put them beside a
  /// symbolic link.
  static std::vector<SeriesFiles> of_any_version(const std::filesystem::path& index) {
    const SeriesFiles current(index);
    const auto as_in_version_1 = [&](const std::filesystem::path& given) {
      SeriesFiles files = current;
      files.name_ = std::filesystem::path(given).replace_extension();
      files.directory_ = files.ending_in(".data");
      return files;
    };
    return {as_in_version_1(std::filesystem::absolute(index)), current, as_in_version_1(current.index_)};
  }

  [[nodiscard]] const std::filesystem::path& index() const { return index_; }
  [[nodiscard]] const std::filesystem::path& directory() const { return directory_; }
  [[nodiscard]] std::filesystem::path xdmf() const { return ending_in(".xmf"); }
  [[nodiscard]] std::filesystem::path snapshot(Index number) const {
    return directory_ / (key(number) + ".h5");
  }

  [[nodiscard]] std::filesystem::path ending_in(std::string_view ending) const {
    return std::filesystem::path(name_) += ending;
  }

  /// Relative to the index, so that the files can be moved together.
  [[nodiscard]] std::string link(Index number) const {
    const std::filesystem::path way = directory_.parent_path() == index_.parent_path()
                                          ? directory_.filename()
                                          : std::filesystem::relative(directory_, index_.parent_path());
    return way.string() + '/' + key(number) + ".h5";
  }

  static std::string key(Index number) {
    constexpr std::size_t least_digits = 6;
    const std::string digits = std::to_string(number);
    return std::string(least_digits - std::min(least_digits, digits.size()), '0') + digits;
  }

  /// The snapshots in the directory from number `first` on, half-written ones included.
  [[nodiscard]] std::vector<std::filesystem::path> snapshots_from(Index first) const {
    std::vector<std::filesystem::path> found;
    std::error_code missing;
    for (const auto& entry : std::filesystem::directory_iterator(directory_, missing)) {
      const std::string name = entry.path().filename().string();
      const Index number = std::strtoll(name.c_str(), nullptr, 10);
      if (number >= first && (name == key(number) + ".h5" || name == key(number) + ".h5.partial")) {
        found.push_back(entry.path());
      }
    }
    return found;
  }

  /// Those that exist, the index first.
  [[nodiscard]] std::vector<std::filesystem::path> all() const {
    std::vector<std::filesystem::path> found = snapshots_from(0);
    found.insert(found.begin(), {index_, xdmf()});
    std::error_code missing;
    std::erase_if(found, [&](const auto& path) { return !std::filesystem::exists(path, missing); });
    return found;
  }

 private:
  std::filesystem::path index_;
  std::filesystem::path name_;
  std::filesystem::path directory_;
};

}  // namespace rotgpe::detail::hdf5
