#pragma once

// Only MPI's C interface is used, so its obsolete C++ bindings need not be linked.
#ifndef OMPI_SKIP_MPICXX
#define OMPI_SKIP_MPICXX 1
#endif
#ifndef MPICH_SKIP_MPICXX
#define MPICH_SKIP_MPICXX 1
#endif
#include <mpi.h>

#include <rotgpe/core/errors.hpp>

namespace rotgpe::detail {

inline bool mpi_has_started() {
  int started = 0;
  MPI_Initialized(&started);
  return started != 0;
}

inline bool mpi_has_ended() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

/// At other times, nearly every call of MPI aborts the program.
inline void require_running_mpi() {
  if (!mpi_has_started()) reject("MPI is not running, but must be: make an mpi::Environment first");
  if (mpi_has_ended()) {
    reject("MPI is not running any more, but must be: use an mpi::Grid, and all that lives on it, ",
           "before MPI_Finalize and while the mpi::Environment exists");
  }
}

}  // namespace rotgpe::detail
