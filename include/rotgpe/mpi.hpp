#pragma once

// Grids over several processes. Link rotgpe::mpi.

#include <rotgpe/mpi/environment.hpp>
#include <rotgpe/mpi/grid.hpp>

// For programs that also call FFTW-MPI. It comes after mpi.h, which the headers above configure.
#if __has_include(<fftw3-mpi.h>)
#include <fftw3-mpi.h>
#endif
