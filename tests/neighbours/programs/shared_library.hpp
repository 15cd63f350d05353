#pragma once

#include <rotgpe/mpi.hpp>

#include "expect.hpp"

// All else in the library is hidden.
#pragma GCC visibility push(default)
namespace neighbours::library {

const std::mutex* planner_mutex();
rotgpe::Grid<2> grid_on(MPI_Comm ranks);

}  // namespace neighbours::library
#pragma GCC visibility pop
