#include <future>
#include <vector>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::threaded_runs {

/// Has every kind of term that needs work space in a kick.
template <int Dim>
State<Dim> evolved(const Grid<Dim>& grid, SolverOptions options) {
  const auto stirrer = [](const auto& x, double t) { return t * x[0] * x[1] * x[Dim - 1] / 10; };
  const TabulatedPotential ring(
      grid, [](const auto& x) { return x.norm(); }, Symmetry::about_axis);
  const Equation equation(Laplacian<Dim>{},
                          test_equation<Dim>(0).potential() + rotating_potential<Dim>(stirrer) + ring,
                          CubicNonlinearity(1.0) + DensityNonlinearity([](double n) { return n * n; }));
  State state = noise(grid);
  Solver(grid, equation, Bbk<Strang>{}, std::move(options)).advance(state, 0.05, Steps{2});
  return state;
}

template <int Dim>
void check_thread_counts(const Grid<Dim>& grid) {
  const State alone = evolved(grid, {.threads = 1});
  for (const int threads : {2, 3, 5}) {
    CAPTURE(grid, threads);
    CHECK(largest_difference(evolved(grid, {.threads = threads}), alone) < 1e-13);
  }
}

// The grids are just large enough to be given five threads.
TEST_CASE("Thread counts agree to round-off", "[space]") {
  check_thread_counts(Grid<2>({210, 198}, {6.0, 7.0}));
  check_thread_counts(Grid<3>({35, 33, 36}, {5.0, 6.0, 7.0}));
  check_thread_counts(Grid<3>({3, 120, 117}, {1.0, 6.0, 7.0}));
}

TEST_CASE("Measured plans give the same result as guessed ones", "[space]") {
  const Grid<2> grid({10, 14}, {3.0, 4.0});
  const State measured = evolved(grid, {.planning = Planning::measure});
  CHECK(largest_difference(measured, evolved(grid, {.planning = Planning::estimate})) < 1e-13);
}

TEST_CASE("Solvers are built, run and destroyed in several threads at once", "[space]") {
  const auto job = [](Index points) {
    State state = test_state(cube<2>(points, 5));
    double energy = 0;
    for (int call = 1; call <= 10; ++call) {
      Solver(state.grid(), test_equation<2>(1), Splitting<Strang>{}).advance(state, 0.1 * call, Steps{2});
      energy += observables(test_equation<2>(1), resample(state)).energy;
    }
    return energy;
  };
  const std::vector<Index> sizes{15, 16, 16, 17, 22, 26};
  std::vector<std::future<double>> running;
  running.reserve(sizes.size());
  for (const Index points : sizes) running.push_back(std::async(std::launch::async, job, points));
  for (std::size_t i = 0; i < sizes.size(); ++i) CHECK(std::abs(running[i].get() - job(sizes[i])) < 1e-11);
}

}  // namespace rotgpe::testing::threaded_runs
