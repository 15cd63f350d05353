#pragma once

// Grids over several processes. Link rotgpe::mpi.

#include <rotgpe/mpi/environment.hpp>
#include <rotgpe/mpi/grid.hpp>
