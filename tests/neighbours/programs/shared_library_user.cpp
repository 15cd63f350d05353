// A program and its shared library both hold rotgpe, and are compiled with -fvisibility=hidden.

#include "shared_library.hpp"

int main(int argc, char** argv) {
  using namespace rotgpe;
  using namespace neighbours;
  expect(library::planner_mutex() == &fftw_planner_mutex(), "there is one lock on FFTW's planner");

  const mpi::Environment environment(argc, argv);
  const Grid<2> theirs = library::grid_on(MPI_COMM_WORLD);
  const Grid<2> ours = mpi::Grid<2>(MPI_COMM_WORLD, theirs.points(), theirs.half_widths());
  expect(ours == theirs && theirs == ours, "grids on one communicator are equal");
  expect(ours != library::grid_on(MPI_COMM_SELF), "grids on different ranks differ");

  using library::Failure;
  const auto failing = [&](Failure failure) { return [&ours, failure] { library::fail(failure, ours); }; };
  expect(throws<NonFiniteError>(failing(Failure::non_finite)) &&
             throws<StepSizeError>(failing(Failure::step_size)) &&
             throws<AllocationError>(failing(Failure::allocation)) &&
             throws<FileError>(failing(Failure::file)) &&
             throws<NoGroundStateError>(failing(Failure::no_ground_state)),
         "exceptions keep their types");
  try {
    library::fail(Failure::not_converged, ours);
  } catch (const NotConvergedError& error) {
    expect(error.last_iterate(ours).time() == 2, "the last iterate arrives");
  }
}
