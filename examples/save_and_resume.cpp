// A run that writes snapshots and checkpoints, and that goes on from the checkpoint if there is one.
#include <filesystem>
#include <iostream>
#include <rotgpe/hdf5.hpp>
#include <rotgpe/png.hpp>
#include <rotgpe/rotgpe.hpp>

int main() try {
  using namespace rotgpe;
  const Grid<2> grid({96, 96}, {10.0, 10.0});
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.8, 1.2}, Rotation(0.5)),
                          CubicNonlinearity(10.0));
  const auto vortex = [](const auto& x) {
    return std::complex(x[0], x[1]) * std::exp(-x.squaredNorm() / 2) / 2.0;
  };
  Solver solver(grid, equation);

  const bool resuming = std::filesystem::exists("checkpoint.h5");
  Checkpoint run =
      resuming ? read_checkpoint("checkpoint.h5", grid) : Checkpoint<2>{State(grid, 0.0, vortex)};
  solver.set_controller(run.controller);
  SnapshotSeries series("snapshots.h5", grid,
                        resuming ? SeriesOptions{.resume_at = run.state.time()}
                                 : SeriesOptions{.parameters = {{"theta", 10.0}}, .overwrite = true});
  const auto save = [&](const State<2>& now) {
    series.append(now);  // first, so that the checkpoint is never ahead of the snapshots
    write_checkpoint("checkpoint.h5", now, solver.controller());
  };
  if (!resuming) save(run.state);
  solver.advance(run.state, 2.0, Tolerance{1e-6}, at_times({0.5, 1.0, 1.5, 2.0}, save));

  write_npy("psi.npy", run.state);
  write_npy("density.npy", grid, density(run.state));
  const State again = read_npy_state("psi.npy", grid, run.state.time());

  write_density_png("density.png", again, {.half_widths = {{4.0, 4.0}}});
  write_phase_png("phase.png", again, {.half_widths = {{4.0, 4.0}}});

  for (const auto& found : find_vortices(again)) {
    std::cout << "charge " << found.charge << " at " << found.position.transpose() << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
