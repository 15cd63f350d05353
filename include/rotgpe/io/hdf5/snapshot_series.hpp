#pragma once

#include <rotgpe/analysis/fields.hpp>
#include <rotgpe/io/hdf5/series_files.hpp>
#include <rotgpe/io/hdf5/state_reader.hpp>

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
/// NAME.data. No file is changed in place, so a kill loses nothing, and others can read during the run.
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
      if (options_.overwrite && options_.resume_at)
        detail::reject("overwrite and resume_at are both set, but at most one may be");
      if (options_.resume_at)
        resume(static_cast<T>(detail::require_finite("resume_at", *options_.resume_at)));
    });
    detail::on_first_rank(grid_.distribution(), [&] {
      if (!options_.overwrite && !options_.resume_at) require_unused();
      publish(times_, components_);
      std::error_code ignored;  // nothing refers to these files any more
      if (!options_.paraview) std::filesystem::remove(files_.xdmf(), ignored);
      for (const auto& stale : files_.snapshots_from(std::ssize(times_)))
        std::filesystem::remove(stale, ignored);
    });
  }

  // Two objects for one series would overwrite each other's snapshots.
  SnapshotSeries(const SnapshotSeries&) = delete;
  SnapshotSeries& operator=(const SnapshotSeries&) = delete;
  SnapshotSeries(SnapshotSeries&&) noexcept = default;
  SnapshotSeries& operator=(SnapshotSeries&&) noexcept = default;
  ~SnapshotSeries() = default;

  [[nodiscard]] const std::vector<T>& times() const { return times_; }

  /// A state at the last snapshot's time replaces it. After an exception the series is still valid.
  void append(const State<Dim, Real>& state) {
    std::vector<T> times = times_;
    grid_.distribution().collectively([&] {
      require_fits(state);
      if (times.empty() || times.back() != state.time()) times.push_back(state.time());
    });
    detail::on_first_rank(grid_.distribution(), [&] {
      std::error_code error;
      std::filesystem::create_directory(files_.directory(), error);
      if (error) detail::reject_file(files_.directory(), "cannot be made: ", error.message());
    });
    const auto write = [&](const State<Dim, Real>& stored) {
      detail::hdf5::StateWriter(stored).write(files_.snapshot(std::ssize(times) - 1),
                                              {.parameters = options_.parameters,
                                               .coordinates = options_.coordinates,
                                               .with_views = options_.paraview});
    };
    options_.coordinates == Coordinates::original ? write(*detail::InOriginalCoordinates(state, grid_))
                                                  : write(state);
    detail::on_first_rank(grid_.distribution(), [&] { publish(times, state.components()); });
    times_ = std::move(times);
    components_ = state.components();
  }

 private:
  [[nodiscard]] bool is_falling() const { return times_.size() > 1 && times_.back() < times_.front(); }

  [[nodiscard]] bool ends_beyond(T time) const {
    return times_.size() > 1 && (is_falling() ? times_.back() < time : times_.back() > time);
  }

  void require_fits(const State<Dim, Real>& state) const {
    if (options_.coordinates == Coordinates::lagrangian)
      detail::require_same_grid("the state", state.grid(), grid_);
    if (!times_.empty() && state.components() != components_) {
      detail::reject("the state has ", state.components(), " components, but must have the series' ",
                     components_);
    }
    if (ends_beyond(state.time())) {
      detail::reject("the state's time is ", state.time(), ", but must be at ",
                     is_falling() ? "most " : "least ", times_.back(), ", that of the last snapshot");
    }
  }

  void require_unused() const {
    std::error_code ignored;
    if (std::filesystem::exists(files_.index(), ignored) || std::filesystem::exists(files_.xdmf(), ignored) ||
        !files_.snapshots_from(0).empty()) {
      detail::reject_file(files_.index(), "or files of its series exist already; set overwrite or resume_at");
    }
  }

  void resume(T time) {
    namespace hdf5 = detail::hdf5;
    const hdf5::Lock lock;
    const hdf5::Node index = hdf5::open_file(files_.index(), hdf5::series_format);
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
    times_ = hdf5::times_of<T>(index);
    const bool falling = is_falling();
    if (ends_beyond(time)) std::erase_if(times_, [&](T t) { return falling ? t < time : t > time; });
    for (Index number = 0; number < std::ssize(times_); ++number)
      detail::require_regular_file(files_.snapshot(number));
  }

  void publish(const std::vector<T>& times, int components) const {
    namespace hdf5 = detail::hdf5;
    detail::AtomicFile file(files_.index());
    {
      const hdf5::Lock lock;
      hdf5::Image image(files_.index(), 2048);
      lay_out_index(image.root(), times, components);
      image.write_to(file);
    }
    file.commit();
    if (!options_.paraview) return;
    const std::string xml = hdf5::xdmf_of(files_, grid_, components, times);
    detail::write_whole_file(files_.xdmf(), std::as_bytes(std::span(xml)));
  }

  void lay_out_index(const detail::hdf5::Node& root, const std::vector<T>& times, int components) const {
    detail::hdf5::describe(root, detail::hdf5::series_format, grid_, components, options_.coordinates,
                           options_.parameters);
    root.set("paraview", options_.paraview ? 1 : 0);
    root.add_list("time", times);
    const detail::hdf5::Node links = root.add_group("snapshots");
    for (Index number = 0; number < std::ssize(times); ++number) {
      root.check(H5Lcreate_external(files_.link(number).c_str(), "/", links.id(),
                                    detail::hdf5::SeriesFiles::key(number).c_str(), H5P_DEFAULT,
                                    H5P_DEFAULT));
    }
  }

  detail::hdf5::SeriesFiles files_;
  Grid<Dim, Real> grid_;
  SeriesOptions options_;
  std::vector<T> times_;
  int components_ = 0;
};

/// The time of each snapshot in a series. Not collective.
template <RealScalar Real = double>
[[nodiscard]] std::vector<Time<Real>> read_snapshot_times(const std::filesystem::path& path) {
  const detail::hdf5::Lock lock;
  return detail::hdf5::times_of<Time<Real>>(detail::hdf5::open_file(path, detail::hdf5::series_format));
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
