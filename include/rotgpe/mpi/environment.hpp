#pragma once

#include <rotgpe/mpi/communicator.hpp>

namespace rotgpe::mpi {

/// Starts MPI, unless the program has done so, and ends what it started. Make it first in main().
/// If a rank ends early, the library's next collective call throws on the others instead of waiting for ever.
class Environment {
 public:
  Environment(int& argc, char**& argv) : owns_mpi_(!detail::mpi_has_started()) {
    int provided = 0;
    if (owns_mpi_) MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    world_ = detail::Communicator::of(MPI_COMM_WORLD);
  }

  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;

  ~Environment() {
    if (!owns_mpi_ || detail::mpi_has_ended()) return;
    world_->leave();
    MPI_Finalize();
  }

  /// In MPI_COMM_WORLD.
  [[nodiscard]] int rank() const { return world_->rank(); }
  [[nodiscard]] int ranks() const { return world_->size(); }

 private:
  bool owns_mpi_;
  std::shared_ptr<detail::Communicator> world_;
};

}  // namespace rotgpe::mpi
