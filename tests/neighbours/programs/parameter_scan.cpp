// A scan over the interaction's strength, one thread for each value, for ThreadSanitizer. The runs share a
// grid, a start, a stored potential and the dipoles' cached kernel. They plan and write files at the same
// time.

#include <future>
#include <rotgpe/hdf5.hpp>

#include "expect.hpp"

int main() {
  using namespace rotgpe;
  const Grid<2> grid({24, 24}, {6.0, 6.0});
  const State start(grid, 0.0, [](const auto& x) { return std::exp(-x.squaredNorm() / 2); });
  const auto bump = [](const auto& x) { return std::exp(-x.squaredNorm()); };
  const auto potential = RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.3)) +
                         TabulatedPotential(grid, bump, Symmetry::about_axis);
  const DipolarInteraction<2> dipoles(0.1, {0.0, 0.0, 1.0}, 1.0);

  const auto energy_at = [&](int strength) {
    const Equation equation(Laplacian<2>{}, potential, CubicNonlinearity(1.0 * strength) + dipoles);
    State state = ground_state(start, equation, {.tolerance = 1e-4}).state;
    const std::string name = "run" + std::to_string(strength);
    SnapshotSeries series(name + "_series.h5", grid, {.overwrite = true});
    Solver(grid, equation).advance(state, 0.1, Tolerance{1e-4}, [&](const State<2>& now) {
      series.append(now);
    });
    write_checkpoint(name + ".h5", state);
    write_npy(name + ".npy", read_checkpoint(name + ".h5", grid).state);

    // This grid is large enough for two OpenMP threads within each run.
    const Grid<2> fine = grid.resized({128, 128}, grid.half_widths());
    const Equation smooth(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.3)),
                          CubicNonlinearity(1.0 * strength));
    state = regrid(read_npy_state(name + ".npy", grid, state.time()), fine);
    Solver(fine, smooth, Splitting<Strang>{}, {.threads = 2}).advance(state, 0.2, Steps{2});
    return observables(smooth, state).energy;
  };

  constexpr int runs = 4;
  std::vector<std::future<double>> running;
  running.reserve(runs);
  for (int strength = 1; strength <= runs; ++strength) {
    running.push_back(std::async(std::launch::async, energy_at, strength));
  }
  for (const auto& run : running) run.wait();
  int strength = 0;
  for (auto& run : running) {
    neighbours::expect(std::abs(run.get() - energy_at(++strength)) < 1e-10, "a run gives the same alone");
  }
}
