#pragma once

#include <rotgpe/io/hdf5/state_reader.hpp>
#include <rotgpe/io/hdf5/state_writer.hpp>

namespace rotgpe {

/// The solver's own values, bit for bit, with their grid, time and angle. An adaptive run passes
/// Solver::controller(). After a kill, a full disk or any exception, `path` is still the last checkpoint.
template <int Dim, RealScalar Real>
void write_checkpoint(const std::filesystem::path& path, const State<Dim, Real>& state,
                      const StepController& controller = {}, const Parameters& parameters = {}) {
  detail::hdf5::StateWriter(state).write(path, {.parameters = parameters, .controller = controller});
}

/// On the file's grid and on one process. `Real` may be wider than the file's precision, but not narrower.
template <int Dim, RealScalar Real = double>
[[nodiscard]] Checkpoint<Dim, Real> read_checkpoint(const std::filesystem::path& path) {
  return detail::hdf5::read_state<Dim, Real>(
      [&] { return detail::hdf5::open_file(path, detail::hdf5::state_format); }, std::nullopt);
}

/// The same on a grid that must match the file's. An mpi::Grid may have any number of ranks.
template <int Dim, RealScalar Real>
[[nodiscard]] Checkpoint<Dim, Real> read_checkpoint(const std::filesystem::path& path,
                                                    const Grid<Dim, Real>& grid) {
  return detail::hdf5::read_state<Dim, Real>(
      [&] { return detail::hdf5::open_file(path, detail::hdf5::state_format); }, grid);
}

/// Of a checkpoint or a series, without the field. Not collective.
[[nodiscard]] inline Parameters read_parameters(const std::filesystem::path& path) {
  const detail::hdf5::Lock lock;
  return detail::hdf5::parameters_of(detail::hdf5::open_file(path, {}));
}

}  // namespace rotgpe
