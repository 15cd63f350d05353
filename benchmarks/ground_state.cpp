// For g = 500 and Omega = 0.5 on one thread: the peak memory, the time of the default search, and the
// transforms that conjugate gradients and imaginary time need from one start to an energy error of 1e-8.
#include <iostream>
#include <rotgpe/rotgpe.hpp>

#include "support/peers.hpp"

namespace {

using namespace rotgpe;

constexpr Index points = 128;
constexpr double energy_error = 1e-8;

auto problem() {
  return Equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.5)),
                  CubicNonlinearity(500.0));
}

double median_seconds(const std::function<void()>& work) {
  return benchmark::median(
      {benchmark::seconds_of(work), benchmark::seconds_of(work), benchmark::seconds_of(work)});
}

double peak_bytes() { return benchmark::memory_bytes("VmHWM"); }

/// A few iterations of every stage reach the peak. A table keeps the search on the full grid.
void report_memory() {
  const Grid<2> grid = benchmark::cube<2>(1536);
  const double before = peak_bytes();
  const auto report = [&](const char* name, const auto& equation) {
    try {
      (void)ground_state(grid, equation, {.max_iterations = 1, .starts = 2, .threads = 1});
    } catch (const NotConvergedError&) {
      std::cout << "Peak memory at 1536^2, " << name << ": "
                << (peak_bytes() - before) / (16 * static_cast<double>(grid.size())) << " fields\n";
    }
  };
  report("quadratic trap", problem());
  const TabulatedPotential table(
      grid, [](const auto& x) { return x.squaredNorm() / 2; }, Symmetry::about_axis, Rotation(0.5));
  report("tabulated trap, with the table", Equation(Laplacian<2>{}, table, CubicNonlinearity(500.0)));
}

void report_search() {
  std::optional<GroundState<2>> ground;
  const double seconds =
      median_seconds([&] { ground = ground_state(benchmark::cube<2>(points), problem(), {.threads = 1}); });
  const benchmark::Contestant pairs = benchmark::bare_pair(benchmark::cube<2>(points));
  const double pair = median_seconds(pairs.work) / pairs.units * points * points;
  std::cout << "Default search at 128^2: energy " << detail::text(ground->energy) << " from "
            << ground->starts << " starts, " << ground->iterations << " iterations, " << ground->transforms
            << " transforms\n  " << seconds << " s, the time of " << std::llround(seconds / pair)
            << " bare FFTW pairs of " << pair * 1e6 << " us\n";
}

/// Empty if the method needs more than `budget`.
std::optional<std::int64_t> transforms_to(double energy, std::int64_t budget,
                                          const std::function<void(const GroundStateOptions&)>& minimise) {
  struct Ended : std::exception {};
  std::optional<std::int64_t> transforms;
  const auto watch = [&](const GroundStateProgress& now) {
    if (std::abs(now.energy - energy) < energy_error) transforms = now.transforms;
    if (transforms || now.transforms > budget) throw Ended{};
  };
  try {
    minimise({.tolerance = 1e-12, .threads = 1, .on_progress = watch});
  } catch (const Ended&) {
    return transforms;
  }
  return std::nullopt;
}

/// A centred hexagon is the easiest start for imaginary time, because it excites no soft mode of the lattice.
/// Imaginary time is given up at `largest_ratio` times the transforms of the conjugate gradients.
void report_transforms(double displacement, const std::vector<double>& steps, int largest_ratio) {
  std::vector<Point<2>> sites = triangular_lattice(7, 2.7);
  for (Point<2>& site : sites) site[0] += displacement;
  State start = thomas_fermi(benchmark::cube<2>(points), problem());
  imprint_vortices(start, sites, 0.3);
  const double energy = ground_state(start, problem(), {.threads = 1}).energy;
  const auto minimise = [&](const auto& options) { (void)ground_state(start, problem(), options); };
  const std::int64_t gradients = transforms_to(energy, 100'000, minimise).value();
  std::cout << "Transforms from a hexagon of 7 vortices, " << displacement << " off centre, to the energy "
            << detail::text(energy) << "\n  conjugate gradients: " << gradients << '\n';
  std::int64_t fewest = largest_ratio * gradients;
  bool arrived = false;
  for (const double step : steps) {
    const auto transforms = transforms_to(
        energy, fewest, [&](const auto& options) { (void)imaginary_time(start, problem(), step, options); });
    std::cout << "  imaginary time from a step of " << step << ": " << (transforms ? "" : "more than ")
              << transforms.value_or(fewest) << std::endl;
    fewest = std::min(fewest, transforms.value_or(fewest));
    arrived = arrived || transforms;
  }
  std::cout << "  ratio at the best step: " << (arrived ? "" : "more than ")
            << static_cast<double>(fewest) / static_cast<double>(gradients) << '\n';
}

}  // namespace

int main() try {
  std::cout.precision(3);
  report_memory();
  report_search();
  report_transforms(0, {0.03, 0.02, 0.033, 0.04, 0.05, 0.06, 0.066, 0.1}, 60);
  report_transforms(0.3, {0.03, 0.06}, 25);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
