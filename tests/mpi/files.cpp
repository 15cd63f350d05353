#include <rotgpe/hdf5.hpp>
#include <rotgpe/png.hpp>

#include "io/scratch.hpp"
#include "mpi/twins.hpp"

namespace rotgpe::testing::files::on_several_ranks {

/// Each rank has a directory for its serial files; all use rank 0's for the distributed ones.
std::filesystem::path shared_directory(const Scratch& scratch) {
  std::array<char, 1024> name{};
  (scratch / "shared").string().copy(name.data(), name.size() - 1);
  if (world_rank() == 0) std::filesystem::create_directory(name.data());
  MPI_Bcast(name.data(), name.size(), MPI_CHAR, 0, MPI_COMM_WORLD);
  return name.data();
}

/// Keeps rank 0 from changing files that others still read.
void wait_for_all() { MPI_Barrier(MPI_COMM_WORLD); }

template <int Dim>
void check_same_files(const Twins<Dim>& twins) {
  const Scratch scratch;
  const std::filesystem::path shared = shared_directory(scratch);
  const auto write_all = [](const Grid<Dim>& grid, const std::filesystem::path& directory) {
    State state = lopsided_state(grid, 2);
    write_npy(directory / "psi.npy", state);
    write_npy(directory / "density.npy", grid, density(state));
    SnapshotSeries(directory / "s.h5", grid).append(state);
    SnapshotSeries(directory / "t.h5", grid).append(state);
    state.set_clock({1, 0.4});
    write_checkpoint(directory / "c.h5", state, {.next_step = 0.5}, {{"theta", 2.0}});
    SnapshotSeries(directory / "s.h5", grid, {.resume_at = 0.5}).append(state);
    write_density_png(directory / "above.png", state, {.pixels = 16});
    write_density_png(directory / "side.png", state, {.pixels = 16, .along = Dim == 3 ? 0 : 2});
    return state;
  };
  write_all(twins.distributed, shared);
  const State serial = write_all(twins.serial, scratch / "");
  // s.h5 holds the identity of a resampled snapshot, whose round-off depends on the ranks.
  for (const char* name :
       {"psi.npy", "density.npy", "c.h5", "t.h5", "s.xmf", "s.data/000000.h5", "above.png", "side.png"}) {
    CAPTURE(name);
    CHECK((contents(shared / name) == contents(scratch / name)));
  }
  const Checkpoint read = read_checkpoint(shared / "c.h5", twins.distributed);
  CHECK(slab_difference(read.state, serial) == 0);
  CHECK(read.state.clock() == serial.clock());
  CHECK(read.controller.next_step == 0.5);
  CHECK(slab_difference(read_npy_state(shared / "psi.npy", twins.distributed), serial) == 0);
  CHECK(slab_difference(read_snapshot(shared / "s.h5", 1, twins.distributed), resample(serial)) < agreement);

  // The same bytes, read as an array in Fortran order.
  std::string bytes = contents(scratch / "psi.npy");
  put(scratch / "fortran.npy", bytes.replace(bytes.find("False"), 5, "True "));
  check_same_state(twins,
                   [&](const Grid<Dim>& grid) { return read_npy_state(scratch / "fortran.npy", grid); });
  wait_for_all();
}

TEST_CASE("files are the same on any number of ranks") {
  check_same_files(Twins<2>({23, 20}, {5.0, 6.0}));
  check_same_files(Twins<3>({4, 7, 19}, {3.0, 4.0, 5.0}));
}

TEST_CASE("vortices and currents are the same on any number of ranks") {
  const Twins<3> twins({23, 24, 6}, {6.0, 6.0, 2.0});
  const auto vortex_on = [](const Grid<3>& grid) {
    State state(grid, 0.0, [](const Point<3>& x) {
      return std::complex(x[0] - 0.3, x[1]) * std::exp(-x.squaredNorm() / 2);
    });
    state.set_clock({0, 0.7});
    return state;
  };
  const auto found = find_vortices(vortex_on(twins.distributed), 0.2);
  REQUIRE(found.size() == 1);
  CHECK((found[0].position - find_vortices(vortex_on(twins.serial), 0.2).at(0).position).norm() < agreement);
  check_same_state(twins, [&](const Grid<3>& grid) {
    return State(grid, 0.0, current(vortex_on(grid)).reshaped().eval(), 3);
  });
}

TEST_CASE("an error in a file reaches all ranks") {
  const Scratch scratch;
  const std::filesystem::path shared = shared_directory(scratch);
  const Twins<2> twins({7, 64}, {5.0, 6.0});
  State state = lopsided_state(twins.distributed);
  CHECK_THROWS_WITH(write_npy(shared / "no/psi.npy", state), mentions("No such file"));
  CHECK_THROWS_WITH(write_density_png(shared / "no/psi.png", state, {.pixels = 4}), mentions("No such file"));
  CHECK_THROWS_WITH(read_checkpoint(shared / "c.h5", twins.distributed), mentions("No such file"));
  write_checkpoint(shared / "c.h5", state);
  CHECK_THROWS_WITH(SnapshotSeries(shared / "c.h5", twins.distributed), mentions("exist already"));
  const auto write_to_full_disk = [&] {
    const FullDisk full(3000);
    write_npy(shared / "psi.npy", state);
  };
  CHECK_THROWS_WITH(write_to_full_disk(), mentions("cannot be written"));
  if (world_rank() == world_size() - 1) state.values()[0] = std::numeric_limits<double>::infinity();
  CHECK_THROWS_WITH(write_checkpoint(shared / "c.h5", state), mentions("must be finite"));
  CHECK(slab_difference(read_checkpoint(shared / "c.h5", twins.distributed).state,
                        lopsided_state(twins.serial)) == 0);
  wait_for_all();
  if (world_rank() == 0) {
    std::string bytes = contents(shared / "c.h5");
    bytes[bytes.size() - 8] ^= 1;  // in the last rank's slab
    put(shared / "c.h5", bytes);
  }
  wait_for_all();
  CHECK_THROWS_WITH(read_checkpoint(shared / "c.h5", twins.distributed), mentions("checksum"));
  wait_for_all();
}

}  // namespace rotgpe::testing::files::on_several_ranks
