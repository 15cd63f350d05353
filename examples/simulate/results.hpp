#pragma once

#include <optional>
#include <rotgpe/hdf5.hpp>
#include <rotgpe/png.hpp>

#include "observables_table.hpp"
#include "schedule.hpp"
#include "settings.hpp"

namespace simulate {

/// The files that grow during a run, continued from the state's time or begun there.
template <int Dim>
class Results {
 public:
  /// The series comes first, since it can be refused.
  Results(const Settings& settings, const rotgpe::State<Dim>& state, const rotgpe::Observables<Dim>& now)
      : folder_(settings.folder()),
        snapshots_(open_series(settings, state)),
        table_(settings, state.time(), now) {
    if (state.time() == 0) add_snapshot(state);
    if (!snapshots_) return;
    Schedule(settings, "snapshot-interval")
        .report_gap(folder_.series(), "snapshots", snapshots_->times(), state.time());
  }

  [[nodiscard]] ObservablesTable<Dim>& table() { return table_; }

  void add_snapshot(const rotgpe::State<Dim>& state) {
    if (snapshots_) snapshots_->append(state);
  }

  /// Returns the density that has the lightest colour. In 1D the pictures are bands.
  double draw(const rotgpe::State<Dim>& state, double window) const {
    if constexpr (Dim == 1) {
      const rotgpe::Axis<double> axis = state.grid().axis(0);
      const rotgpe::Grid<2> band({axis.points, 1}, {axis.half_width, window});
      return draw_plane(rotgpe::State(band, state.time(), state.values()), {window, window / 8});
    } else {
      return draw_plane(state, {window, window});
    }
  }

 private:
  using Series = rotgpe::SnapshotSeries<Dim>;

  static std::optional<Series> open_series(const Settings& settings, const rotgpe::State<Dim>& state) {
    if (!settings.has("snapshot-interval")) return std::nullopt;
    const std::filesystem::path path = settings.folder().series();
    if (settings.folder().series_files().all().empty())
      return Series(path, state.grid(), {.parameters = settings.values()});
    try {
      if (!settings.is_same_run(rotgpe::read_parameters(path)))
        rotgpe::detail::reject_file(path, "belongs to another run than the checkpoint");
      const std::vector<double> times = rotgpe::read_snapshot_times(path);
      if (!times.empty() && times.back() > settings.number("time")) {
        throw UsageError("--time is ", settings.number("time"), ", but must be at least ",
                         digits(times.back()), ", or the last snapshots in ", path, " would be lost");
      }
      return Series(path, state.grid(), {.parameters = settings.values(), .resume_at = state.time()});
    } catch (const rotgpe::FileError& error) {
      throw rotgpe::FileError(std::string(error.what()) +
                              "\nTo go on with a new series, move snapshots.h5, snapshots.xmf and "
                              "snapshots.data away.");
    }
  }

  template <int Shown>
  double draw_plane(const rotgpe::State<Shown>& state, std::array<double, 2> window) const {
    rotgpe::write_phase_png(folder_.phase(), state, {.half_widths = window});
    return rotgpe::write_density_png(folder_.density(), state, {.half_widths = window});
  }

  const Folder& folder_;
  std::optional<Series> snapshots_;
  ObservablesTable<Dim> table_;
};

}  // namespace simulate
