// A program that starts and ends MPI itself, and gives each of its two ranks a run of its own.
// It prints the threads that a rank uses. Its arguments may be
//   funneled     MPI allows threads,
//   environment  there also is an mpi::Environment, and
//   bound        the ranks have different cores.

#include <optional>
#include <rotgpe/mpi.hpp>
#include <set>

#include "expect.hpp"

// Whatever the machine, the linker's --wrap gives each rank eight cores.
constexpr int own_cores = 8;
int first_core = 0;

extern "C" int __wrap_omp_get_num_procs() { return own_cores; }
extern "C" int __wrap_omp_get_max_threads() { return own_cores; }
extern "C" int __wrap_sched_getaffinity(pid_t /*process*/, std::size_t /*bytes*/, cpu_set_t* cores) {
  for (int core = first_core; core < first_core + own_cores; ++core)
    CPU_SET(rotgpe::detail::slot(core), cores);
  return 0;
}

int main(int argc, char** argv) {
  using namespace rotgpe;
  using neighbours::expect;
  const auto refused = [](const auto& work, std::string_view part) {
    return neighbours::throws<std::invalid_argument>(work, part);
  };
  const auto grid_on = [](MPI_Comm ranks) { return mpi::Grid<2>(ranks, {256, 256}, {8.0, 8.0}); };
  const std::set<std::string> wishes(argv + 1, argv + argc);
  expect(refused([&] { grid_on(MPI_COMM_WORLD); }, "Environment first"), "a grid needs MPI");

  int provided = 0;
  MPI_Init_thread(&argc, &argv, wishes.contains("funneled") ? MPI_THREAD_FUNNELED : MPI_THREAD_SINGLE,
                  &provided);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (wishes.contains("bound")) first_core = rank * own_cores;
  std::optional<mpi::Environment> environment;
  if (wishes.contains("environment")) environment.emplace(argc, argv);

  MPI_Comm alone = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank, 0, &alone);
  const int threads = detail::Sweeper<2, double>(grid_on(alone), 1).threads();
  if (rank == 0) std::cout << "threads: " << threads << '\n';

  const Grid<2> grid = grid_on(MPI_COMM_WORLD);
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.5)),
                          CubicNonlinearity(0.0));
  State state(grid, 0.0, [](const auto& x) { return std::exp(-x.squaredNorm() / 2); });
  Solver solver(grid, equation);
  const auto finalize = [](const State<2>& /*now*/) { MPI_Finalize(); };
  const auto too_late = [&](const auto& work) { return refused(work, "before MPI_Finalize"); };
  expect(too_late([&] { solver.advance(state, 0.1, Steps{1}, finalize); }), "a run stops with MPI");
  expect(too_late([&] { solver.advance(state, 0.2, Steps{1}); }), "a solver needs MPI");
  expect(too_late([&] { (void)observables(equation, state); }), "observables need MPI");
  expect(too_late([&] { grid_on(MPI_COMM_WORLD); }), "a new grid needs MPI");
  expect(too_late([&] { environment.emplace(argc, argv); }), "MPI cannot start again");
}
