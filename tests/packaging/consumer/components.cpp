// Calls each library that the optional targets must bring along.

#include <fftw3-mpi.h>
#include <hdf5.h>
#include <png.h>

#include "all_headers.hpp"

int main() {
  int initialised = 1;
  MPI_Initialized(&initialised);
  fftw_mpi_cleanup();
  const bool linked = initialised == 0 && H5open() >= 0 && png_access_version_number() > 0;
  return linked && planner_mutex_of_second_unit() == &rotgpe::fftw_planner_mutex() ? 0 : 1;
}
