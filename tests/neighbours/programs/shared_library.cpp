#include "shared_library.hpp"

namespace neighbours::library {

const std::mutex* planner_mutex() { return &rotgpe::fftw_planner_mutex(); }

rotgpe::Grid<2> grid_on(MPI_Comm ranks) { return rotgpe::mpi::Grid<2>(ranks, {32, 32}, {8.0, 8.0}); }

void fail(Failure failure, const rotgpe::Grid<2>& grid) {
  using namespace rotgpe;
  if (failure == Failure::non_finite) throw NonFiniteError(1);
  if (failure == Failure::step_size) throw StepSizeError("step");
  if (failure == Failure::allocation) throw AllocationError("memory");
  if (failure == Failure::file) throw FileError("file");
  if (failure == Failure::no_ground_state) throw NoGroundStateError(NoGroundStateError::Reason::collapse, "");
  throw NotConvergedError("", State(grid, Clock<>{2, 0}), 1);
}

}  // namespace neighbours::library
