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
}
