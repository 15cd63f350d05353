#pragma once

#include <rotgpe/analysis/fields.hpp>
#include <rotgpe/io/hdf5/growing_index.hpp>
#include <rotgpe/io/hdf5/state_reader.hpp>
#include <rotgpe/io/hdf5/xdmf.hpp>

namespace rotgpe {

struct SeriesOptions {
  /// A resumed series keeps its own if there are none here.
  Parameters parameters{};
  /// Resampling needs about four more fields while it works; the Lagrangian values need none.
  Coordinates coordinates = Coordinates::original;
  /// In 2D and 3D, also write density and phase as ParaView needs them, at 8 bytes a point, and NAME.xmf.
  bool paraview = true;
  /// Delete a series of this name instead of refusing to start.
  bool overwrite = false;
  /// Go on with the existing series from a checkpoint's time. Later snapshots are deleted.
  std::optional<long double> resume_at{};
};

/// States at rising, or falling, times. NAME.h5 is a small index that links to one file for each snapshot in
/// NAME.data. The files are always valid, so a kill loses nothing, and others can read during the run.
template <int Dim, RealScalar Real = double>
class SnapshotSeries {
  using T = Time<Real>;

 public:
  /// Snapshots are stored on `grid`: the solver's, or in the original coordinates any other, such as a
  /// window.
  SnapshotSeries(const std::filesystem::path& path, const Grid<Dim, Real>& grid, SeriesOptions options = {})
      : files_(path), grid_(grid), options_(std::move(options)) {
    options_.paraview = options_.paraview && Dim > 1;
    grid_.distribution().collectively([&] {
      if (path.extension() == ".data" || path.extension() == ".xmf")
        detail::reject("the series is '", path.string(),
                       "', but its name must end differently, such as in .h5");
      if (options_.overwrite && options_.resume_at)
        detail::reject("overwrite and resume_at are both set, but at most one may be");
      if (options_.resume_at)
        resume(path, static_cast<T>(detail::require_finite("resume_at", *options_.resume_at)));
    });
    detail::on_first_rank(grid_.distribution(), [&] {
      if (!options_.resume_at) options_.overwrite ? require_not_shared() : require_unused();
      const std::vector<std::filesystem::path> stale = files_.snapshots_from(std::ssize(times()));
      for (const auto& file : stale) detail::require_replaceable(file);
      detail::require_replaceable(files_.xdmf());
      write_index(entries_, components_);
      options_.paraview ? write_xdmf() : detail::remove_file(detail::link_target(files_.xdmf()));
      for (const auto& file : stale) detail::remove_file(file);
    });
  }

  // Two objects for one series would overwrite each other's snapshots.
  SnapshotSeries(const SnapshotSeries&) = delete;
  SnapshotSeries& operator=(const SnapshotSeries&) = delete;
  SnapshotSeries(SnapshotSeries&&) noexcept = default;
  SnapshotSeries& operator=(SnapshotSeries&&) noexcept = default;
  ~SnapshotSeries() = default;

  [[nodiscard]] const std::vector<T>& times() const { return entries_.times; }

  /// A state at the last snapshot's time replaces it. After an exception the series is still valid.
  void append(const State<Dim, Real>& state) {
    const auto& processes = grid_.distribution();
    processes.collectively([&] { require_fits(state); });
    detail::on_first_rank(processes, [&] { prepare_directory(); });
    // A replacement takes over the identity, so that one rename does all.
    const bool replaces = !times().empty() && times().back() == state.time();
    const auto write = [&](const State<Dim, Real>& stored) {
      return detail::hdf5::StateWriter(stored).write(
          files_.snapshot(std::ssize(times()) - (replaces ? 1 : 0)),
          {.parameters = options_.parameters,
           .coordinates = options_.coordinates,
           .with_views = options_.paraview,
           .identity = replaces ? std::optional(entries_.identities.back()) : std::nullopt});
    };
    const std::int64_t identity = options_.coordinates == Coordinates::original
                                      ? write(*detail::InOriginalCoordinates(state, grid_))
                                      : write(state);
    if (!replaces) {
      detail::on_first_rank(processes, [&] { add_to_index(state, identity); });
      entries_.add(state.time(), identity);
      components_ = state.components();
    }
    if (options_.paraview) detail::on_first_rank(processes, [&] { update_xdmf(replaces); });
  }

 private:
  using Entries = detail::hdf5::SeriesEntries<T>;

  [[nodiscard]] bool is_falling() const { return times().size() > 1 && times().back() < times().front(); }

  [[nodiscard]] bool ends_beyond(T time) const {
    return times().size() > 1 && (is_falling() ? times().back() < time : times().back() > time);
  }

  void require_fits(const State<Dim, Real>& state) const {
    if (options_.coordinates == Coordinates::lagrangian)
      detail::require_same_grid("the state", state.grid(), grid_);
    if (!times().empty() && state.components() != components_) {
      detail::reject("the state has ", state.components(), " components, but must have the series' ",
                     components_);
    }
    if (ends_beyond(state.time())) {
      detail::reject("the state's time is ", state.time(), ", but must be at ",
                     is_falling() ? "most " : "least ", times().back(), ", that of the last snapshot");
    }
  }

  void require_unused() const {
    if (files_.all().empty()) return;
    detail::reject_file(files_.index(), "or files of its series exist already; set overwrite or resume_at");
  }

  /// run.h5 and run.hdf5 would have the same directory.
  void require_not_shared() const {
    const detail::hdf5::Lock lock;
    for (const std::string_view ending : detail::hdf5::SeriesFiles::endings) {
      const std::filesystem::path other = files_.ending_in(ending);
      std::error_code missing;
      if (std::filesystem::equivalent(other, files_.index(), missing) || !detail::hdf5::is_series(other))
        continue;
      detail::reject_file(files_.index(), "would replace the snapshots of '", other.string(),
                          "'; choose another name");
    }
  }

  void resume(const std::filesystem::path& path, T time) {
    namespace hdf5 = detail::hdf5;
    const hdf5::Lock lock;
    const hdf5::Node index = hdf5::open_file(path, hdf5::series_format);
    hdf5::require_grid(index, grid_);
    const auto require_setting = [&](const char* name, const auto& stored, const auto& given) {
      if (stored != given)
        detail::reject_file(files_.index(), "has ", name, " = ", stored, ", but is resumed with ", given);
    };
    require_setting("precision", index.string("precision"), hdf5::precision_name(sizeof(Real)));
    require_setting("coordinates", index.string("coordinates"), hdf5::name_of(options_.coordinates));
    require_setting("paraview", index.number<std::int64_t>("paraview") != 0, options_.paraview);
    if (options_.parameters.empty()) options_.parameters = hdf5::parameters_of(index);
    components_ = static_cast<int>(index.number<std::int64_t>("components"));
    entries_ = hdf5::entries_of<T>(index);
    if (times().empty()) return;
    const bool falling = is_falling();
    if (ends_beyond(time)) std::erase_if(entries_.times, [&](T t) { return falling ? t < time : t > time; });
    entries_.identities.resize(times().size());
    files_ = hdf5::SnapshotEntry(index, std::max<Index>(std::ssize(times()) - 1, 0)).home();
    for (Index number = 0; number < std::ssize(times()); ++number)
      detail::require_regular_file(files_.snapshot(number));
  }

  /// Refuses to write among the snapshots of a series that has taken this one's name.
  void prepare_directory() {
    namespace hdf5 = detail::hdf5;
    if (index_ && !index_->is_as_written()) index_.reset();
    std::error_code error;
    if (!index_ && std::filesystem::exists(files_.index(), error)) {
      const hdf5::Lock lock;
      if (hdf5::entries_of<T>(hdf5::open_file(files_.index(), hdf5::series_format)) != entries_)
        detail::reject_file(files_.index(), "has been changed by another writer; give each run its own name");
    }
    std::filesystem::create_directory(detail::link_target(files_.directory()), error);
    if (error) detail::reject_file(files_.directory(), "cannot be made: ", error.message());
  }

  /// For how many more snapshots a new index or XDMF file has room. A fixed fraction keeps the total cost
  /// linear. There is none while writing them whole costs little beside a snapshot, as in most runs.
  [[nodiscard]] std::size_t room(std::size_t snapshots) const {
    constexpr std::size_t always_cheap = 32;
    constexpr std::size_t points_per_entry = 256;  // whose 4 kB take about as long to write as an entry
    constexpr std::size_t fraction = 6;
    const bool cheap = snapshots < std::max(always_cheap, detail::slot(grid_.size()) / points_per_entry);
    return cheap ? 0 : snapshots / fraction;
  }

  void write_index(const Entries& entries, int components) {
    namespace hdf5 = detail::hdf5;
    const auto head = [&] {
      const hdf5::Lock lock;
      hdf5::Image image(files_.index(), 2048);
      {
        const hdf5::Node root = image.root();
        hdf5::describe(root, hdf5::series_format, grid_, components, options_.coordinates,
                       options_.parameters);
        root.set("paraview", options_.paraview ? 1 : 0);
      }
      return image.finish();
    };
    index_.emplace(files_, head(), entries, room(entries.times.size()));
  }

  void add_to_index(const State<Dim, Real>& state, std::int64_t identity) {
    auto index = std::exchange(index_, std::nullopt);  // of no use after an exception
    if (index && index->append(state.time(), identity)) {
      index_ = std::move(index);
      return;
    }
    Entries entries = entries_;
    entries.add(state.time(), identity);
    write_index(entries, state.components());
  }

  void write_xdmf() {
    xdmf_.emplace(files_.xdmf(), detail::hdf5::XdmfGrids(files_, grid_, components_), times(),
                  room(times().size()));
  }

  void update_xdmf(bool has_last_time) {
    auto xdmf = std::exchange(xdmf_, std::nullopt);
    if (xdmf && (has_last_time || xdmf->append(times().back()))) {
      xdmf_ = std::move(xdmf);
    } else {
      write_xdmf();
    }
  }

  detail::hdf5::SeriesFiles files_;
  Grid<Dim, Real> grid_;
  SeriesOptions options_;
  Entries entries_;
  int components_ = 0;
  std::optional<detail::hdf5::GrowingIndex<T>> index_;  // on rank 0, like the next
  std::optional<detail::hdf5::GrowingXdmf> xdmf_;
};

/// The time of each snapshot in a series. Not collective.
template <RealScalar Real = double>
[[nodiscard]] std::vector<Time<Real>> read_snapshot_times(const std::filesystem::path& path) {
  const detail::hdf5::Lock lock;
  return detail::hdf5::entries_of<Time<Real>>(detail::hdf5::open_file(path, detail::hdf5::series_format))
      .times;
}

/// Snapshots are numbered from 0. Grids and precisions are as in read_checkpoint().
template <int Dim, RealScalar Real = double>
[[nodiscard]] State<Dim, Real> read_snapshot(const std::filesystem::path& path, Index number) {
  return detail::hdf5::read_state<Dim, Real>([&] { return detail::hdf5::open_snapshot(path, number); },
                                             std::nullopt)
      .state;
}

template <int Dim, RealScalar Real>
[[nodiscard]] State<Dim, Real> read_snapshot(const std::filesystem::path& path, Index number,
                                             const Grid<Dim, Real>& grid) {
  return detail::hdf5::read_state<Dim, Real>([&] { return detail::hdf5::open_snapshot(path, number); }, grid)
      .state;
}

}  // namespace rotgpe
