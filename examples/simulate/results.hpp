#pragma once

#include <optional>
#include <rotgpe/hdf5.hpp>
#include <rotgpe/png.hpp>

#include "observables_table.hpp"
#include "settings.hpp"

namespace simulate {

/// The files that grow during a run. At time 0 they replace all earlier results; later, they are continued.
template <int Dim>
class Results {
 public:
  Results(const Settings& settings, const rotgpe::State<Dim>& state)
      : directory_(settings.directory()), table_(directory_ / "observables.csv", state.time()) {
    const bool fresh = state.time() == 0;
    if (fresh) remove_earlier_results(state.grid());
    if (!settings.has("snapshot-interval")) return;
    snapshots_.emplace(
        directory_ / "snapshots.h5", state.grid(),
        rotgpe::SeriesOptions{.parameters = settings.values(),
                              .resume_at = fresh ? std::nullopt : std::optional<long double>(state.time())});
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
  template <int Shown>
  double draw_plane(const rotgpe::State<Shown>& state, std::array<double, 2> window) const {
    rotgpe::write_phase_png(directory_ / "phase.png", state, {.half_widths = window});
    return rotgpe::write_density_png(directory_ / "density.png", state, {.half_widths = window});
  }

  void remove_earlier_results(const rotgpe::Grid<Dim>& grid) const {
    if (std::filesystem::exists(directory_ / "snapshots.data")) {
      const rotgpe::SnapshotSeries emptied(directory_ / "snapshots.h5", grid, {.overwrite = true});
    }
    std::error_code ignored;  // the snapshots' directory stays if it holds something of the user's
    for (const char* name : {"density.png", "phase.png", "snapshots.h5", "snapshots.xmf", "snapshots.data"}) {
      std::filesystem::remove(directory_ / name, ignored);
    }
  }

  std::filesystem::path directory_;
  ObservablesTable<Dim> table_;
  std::optional<rotgpe::SnapshotSeries<Dim>> snapshots_;
};

}  // namespace simulate
