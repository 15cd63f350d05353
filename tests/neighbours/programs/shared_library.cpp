#include "shared_library.hpp"

namespace neighbours::library {

const std::mutex* planner_mutex() { return &rotgpe::fftw_planner_mutex(); }

rotgpe::Grid<2> grid_on(MPI_Comm ranks) { return rotgpe::mpi::Grid<2>(ranks, {32, 32}, {8.0, 8.0}); }

}  // namespace neighbours::library
