// The measurements behind mpi_speed.py, which starts this on two ranks as: mpi_speed POINTS

#include <rotgpe/mpi.hpp>
#include <sstream>
#include <thread>

#include "support/peers.hpp"

namespace benchmark {

using namespace rotgpe;

/// A barrier that leaves the core idle while it waits.
void sleep_until_all_arrive() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

/// FFTW-MPI's own 3D transform, with transposed output.
std::shared_ptr<TransformPair> distributed_pair(const Grid<3>& grid) {
  const Index n = grid.points()[0];
  Index rows = 0;
  Index first_row = 0;
  Field field(fftw_mpi_local_size_3d(n, n, n, MPI_COMM_WORLD, &rows, &first_row));
  const auto plan = [&](int sign, unsigned order) {
    return owned(
        fftw_mpi_plan_dft_3d(n, n, n, raw(field), raw(field), MPI_COMM_WORLD, sign, FFTW_MEASURE | order));
  };
  const Plan forward = plan(FFTW_FORWARD, FFTW_MPI_TRANSPOSED_OUT);
  const Plan backward = plan(FFTW_BACKWARD, FFTW_MPI_TRANSPOSED_IN);
  return std::make_shared<TransformPair>(std::move(field), forward, backward);
}

/// The largest growth of a rank's memory in a run with an observer, in units of its slab.
double peak_shares(const Grid<3>& grid) {
  const double before = memory_bytes("VmRSS");
  auto state = initial_state(grid);
  Solver(grid, test_equation<3>()).advance(state, step_length, Steps{1}, [](const State<3>& now) {
    static_cast<void>(observables(test_equation<3>(), now));
  });
  double shares =
      (memory_bytes("VmHWM") - before) / static_cast<double>(grid.local_size() * Index{sizeof(Complex)});
  MPI_Allreduce(MPI_IN_PLACE, &shares, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return shares;
}

void run(const mpi::Environment& environment, Index n) {
  if (n % environment.ranks() != 0) throw std::invalid_argument("the textbook loop needs equal slabs");
  const Grid<3> grid = mpi::Grid<3>(MPI_COMM_WORLD, everywhere<3>(n), everywhere<3>(half_width));
  std::ostringstream results;
  results << "peak_shares " << peak_shares(grid) << '\n';

  Contestant alone{"one_rank", 1, [] {}};
  if (environment.rank() == 0) alone = solver_stages("one_rank", cube<3>(n), test_equation<3>());
  const auto alone_then_wait = [&] {
    alone.work();
    sleep_until_all_arrive();
  };
  fftw_mpi_init();
  race({{alone.name, alone.units, alone_then_wait},
        solver_stages("all_ranks", grid, test_equation<3>()),
        textbook_loop(grid, distributed_pair(grid))},
       n > 128 ? 3 : 9, results);
  if (environment.rank() == 0) std::cout << results.str();
}

}  // namespace benchmark

int main(int argc, char** argv) try {
  const rotgpe::mpi::Environment environment(argc, argv);
  benchmark::run(environment, argc > 1 ? std::stol(argv[1]) : 128);
} catch (const std::exception& error) {
  std::cerr << "mpi_speed: " << error.what() << '\n';
  return 1;
}
