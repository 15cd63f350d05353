#pragma once

// Finds the snapshots that an index lists. The caller holds a Lock.

#include <optional>
#include <rotgpe/io/hdf5/format.hpp>
#include <rotgpe/io/hdf5/series_files.hpp>

namespace rotgpe::detail::hdf5 {

template <RealScalar T>
struct SeriesEntries {
  std::vector<T> times;
  std::vector<std::int64_t> identities;  ///< 0 for a snapshot of format version 1

  void add(T time, std::int64_t identity) {
    times.push_back(time);
    identities.push_back(identity);
  }

  bool operator==(const SeriesEntries&) const = default;
};

inline bool is_series(const std::filesystem::path& path) {
  try {
    open_file(path, series_format);
    return true;
  } catch (const FileError&) {
    return false;
  }
}

template <RealScalar T>
SeriesEntries<T> entries_of(const Node& index) {
  H5G_info_t links{};
  index.check(H5Gget_info(index.child("snapshots").id(), &links));
  const auto read = [&]<class Number>(const char* name, std::vector<Number>& values) {
    const Node list = index.child(name);
    if (list.shape() != ArrayShape{static_cast<Index>(links.nlinks)}) {
      reject_file(index.check.path, "is damaged: it has ", links.nlinks, " snapshots, and '", name,
                  "' has the shape ", shape_text(list.shape()));
    }
    values = list.list<Number>();
  };
  SeriesEntries<T> entries;
  read("time", entries.times);
  entries.identities.resize(entries.times.size());
  if (index.has_child("identities")) read("identities", entries.identities);
  return entries;
}

/// One snapshot, as the index describes it.
class SnapshotEntry {
 public:
  SnapshotEntry(const Node& index, Index number) : index_(index), number_(number) {
    const auto entries = entries_of<long double>(index);
    if (number < 0 || number >= std::ssize(entries.times)) {
      reject("the snapshot's number is ", number, ", but must be at least 0 and below ", entries.times.size(),
             " in '", index.check.path.string(), '\'');
    }
    time_ = entries.times[slot(number)];
    identity_ = entries.identities[slot(number)];
  }

  /// The names under which the snapshot is found, for a series that is to go on there.
  [[nodiscard]] SeriesFiles home() {
    for (const SeriesFiles& files : SeriesFiles::of_any_version(index_.check.path)) {
      if (open_if_right(files.snapshot(number_))) return files;
    }
    fail();
  }

  /// libhdf5 does not follow the link: it would also search HDF5_EXT_PREFIX and the working directory.
  [[nodiscard]] Node open() {
    const Node links = index_.child("snapshots");
    const std::string key = SeriesFiles::key(number_);
    const std::optional<std::string> link = links.external_file(key);
    if (!link) {  // a copy that holds its snapshots itself
      Node snapshot = links.child(key).as_root();
      require_format(snapshot, state_format);
      if (is_right(snapshot)) return snapshot;
      stranger_ = "snapshots/" + key;
      fail();
    }
    std::vector<std::filesystem::path> places;
    for (const SeriesFiles& files : SeriesFiles::of_any_version(index_.check.path))
      places.push_back(files.snapshot(number_));
    places.push_back(link_target(index_.check.path).parent_path() / *link);
    for (const std::filesystem::path& place : places) {
      if (std::optional<Node> snapshot = open_if_right(place)) return std::move(*snapshot);
    }
    fail();
  }

 private:
  [[nodiscard]] bool is_right(const Node& snapshot) const {
    return snapshot.number<long double>("time") == time_ &&
           (snapshot.has("identity") ? snapshot.number<std::int64_t>("identity") : 0) == identity_;
  }

  std::optional<Node> open_if_right(const std::filesystem::path& place) {
    std::error_code error;
    if (!std::filesystem::exists(place, error) && !error) return std::nullopt;
    Node snapshot = open_file(place, state_format);
    if (is_right(snapshot)) return snapshot;
    stranger_ = place;
    return std::nullopt;
  }

  [[noreturn]] void fail() const {
    const std::filesystem::path& path = index_.check.path;
    const std::filesystem::path place = stranger_.empty() ? SeriesFiles(path).snapshot(number_) : stranger_;
    reject_file(path, "has a snapshot ", number_, " that cannot be read: '", place.string(), "' ",
                stranger_.empty() ? "is missing" : "belongs to another run",
                "; an index must stay together with its own directory of snapshots");
  }

  const Node& index_;
  Index number_;
  long double time_ = 0;
  std::int64_t identity_ = 0;
  std::filesystem::path stranger_;
};

inline Node open_snapshot(const std::filesystem::path& path, Index number) {
  const Node index = open_file(path, series_format);
  return SnapshotEntry(index, number).open();
}

}  // namespace rotgpe::detail::hdf5
