#pragma once

// Small states and series whose every value is known.

#include <rotgpe/hdf5.hpp>

#include "io/scratch.hpp"
#include "support/catch.hpp"

namespace rotgpe::testing::files {

using Times = std::vector<double>;

inline const Grid<2> small({3, 4}, {1.0, 2.0});

/// psi = x_1 + i (x_2 + t).
inline State<2> state_at(double time) {
  return {small, time, [&](const Point<2>& x) { return std::complex(x[0], x[1] + time); }};
}

/// 0, step, 2 step, ...
inline Times equal_times(std::size_t count, double step = 1) {
  Times times;
  while (times.size() < count) times.push_back(step * static_cast<double>(times.size()));
  return times;
}

inline void write_series(const std::filesystem::path& path, const Times& times, SeriesOptions options = {}) {
  SnapshotSeries series(path, small, std::move(options));
  for (const double time : times) series.append(state_at(time));
}

inline void check_snapshots(const std::filesystem::path& path, const Times& times) {
  REQUIRE(read_snapshot_times(path) == times);
  for (Index number = 0; number < std::ssize(times); ++number) {
    const State state = read_snapshot<2>(path, number);
    CHECK(state.time() == times[detail::slot(number)]);
    CHECK((state.values() == state_at(state.time()).values()).all());
  }
}

/// Also that no other snapshots are left.
inline void check_series(const std::filesystem::path& path, const Times& times) {
  check_snapshots(path, times);
  CHECK(detail::hdf5::SeriesFiles(path).snapshots_from(0).size() == times.size());
}

inline void copy_fixtures(const std::string& version, const Scratch& scratch) {
  std::filesystem::copy(ROTGPE_TESTS_DIR "/io/" + version, scratch / "",
                        std::filesystem::copy_options::recursive);
  for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch / ""))
    permissions(entry.path(), std::filesystem::perms::owner_write, std::filesystem::perm_options::add);
}

}  // namespace rotgpe::testing::files
