// The user's own calls of MPI and FFTW around a distributed run. tests/neighbours has what needs a process of
// its own.

#include <cstdlib>

#include "mpi/twins.hpp"

namespace rotgpe::testing::mpi_neighbours {

State<2> evolved(const Grid<2>& grid) {
  auto state = lopsided_state(grid);
  Solver(grid, test_equation<2>(1)).advance(state, 0.25, Steps{2});
  return state;
}

TEST_CASE("a grid outlives fftw_cleanup, and wisdom from either side of a run imports on the other") {
  const Twins<2> twins({20, 18}, {6.0, 6.0});
  const auto wisdom = [] {
    const std::unique_ptr<char, void (*)(void*)> words(fftw_export_wisdom_to_string(), std::free);
    return std::string(words.get());
  };
  fftw_cleanup();
  const std::string before = wisdom();
  check_same_state(twins, evolved);
  const std::string after = wisdom();
  CHECK(fftw_import_wisdom_from_string(before.c_str()) == 1);

  fftw_cleanup();
  CHECK(fftw_import_wisdom_from_string(after.c_str()) == 1);
  check_same_state(twins, evolved);
}

TEST_CASE("a run leaves the user's pending receive alone, and outlives the user's communicator") {
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &own);
  Twins<2> twins({20, 18}, {6.0, 6.0});
  twins.distributed = mpi::Grid<2>(own, {20, 18}, {6.0, 6.0});
  int received = -1;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, own, &request);
  check_same_state(twins, evolved);
  const int rank = world_rank();
  MPI_Send(&rank, 1, MPI_INT, rank, 0, own);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  CHECK(received == rank);

  MPI_Comm_free(&own);
  check_same_state(twins, evolved);
}

TEST_CASE("an intercommunicator is refused") {
  if (world_size() == 1) return;
  const int parity = world_rank() % 2;
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm both = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, parity, 0, &half);
  MPI_Intercomm_create(half, 0, MPI_COMM_WORLD, 1 - parity, 0, &both);
  CHECK_THROWS_WITH(mpi::Grid<2>(both, {8, 8}, {1.0, 1.0}), mentions("intracommunicator"));
  MPI_Comm_free(&both);
  MPI_Comm_free(&half);
}

}  // namespace rotgpe::testing::mpi_neighbours
