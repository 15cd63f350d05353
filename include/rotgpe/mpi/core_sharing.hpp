#pragma once

#include <sched.h>

#include <algorithm>
#include <rotgpe/mpi/runtime.hpp>
#include <vector>

namespace rotgpe::detail {

/// The ranks that may run on one of this rank's cores, itself included. Collective.
/// A launcher or a batch system can bind ranks to parts of a node; only Linux tells which.
inline int count_ranks_on_own_cores(MPI_Comm communicator) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  int ranks = 1;
  MPI_Comm_size(node, &ranks);
#ifdef __linux__
  cpu_set_t own{};
  if (sched_getaffinity(0, sizeof own, &own) != 0) CPU_SET(0, &own);  // more cores than a set holds
  std::vector<cpu_set_t> all(slot(ranks));
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, node);
  ranks = static_cast<int>(std::count_if(all.begin(), all.end(), [&](cpu_set_t shared) {
    CPU_AND(&shared, &shared, &own);
    return CPU_COUNT(&shared) > 0;
  }));
#endif
  MPI_Comm_free(&node);
  return ranks;
}

}  // namespace rotgpe::detail
