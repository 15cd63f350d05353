#pragma once

#include <rotgpe/mpi.hpp>

#include "expect.hpp"

// All else in the library is hidden.
#pragma GCC visibility push(default)
namespace neighbours::library {

const std::mutex* planner_mutex();
rotgpe::Grid<2> grid_on(MPI_Comm ranks);

enum class Failure { non_finite, step_size, allocation, file, no_ground_state, not_converged };
void fail(Failure failure, const rotgpe::Grid<2>& grid);

}  // namespace neighbours::library
#pragma GCC visibility pop
