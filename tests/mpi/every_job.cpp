// Every term in every job, on two ranks. The other files have the empty slabs.

#include "mpi/twins.hpp"
#include "terms/catalogue.hpp"

namespace rotgpe::testing::distributed_jobs {

TEST_CASE("Every term gives the serial result in every job") {
  if (world_size() != 2) return;
  const Twins<2> twins({21, 18}, {5.0, 4.5});
  for (const terms::Row& row : terms::catalogue()) {
    CAPTURE(row.name);
    check_same_state(twins, [&](const Grid<2>& grid) {
      auto state = lopsided_state(grid, row.components);
      row.fixed_steps(state, 0.1, Steps{1});
      row.tolerance(state, 0.2, Tolerance{1e-4});
      if (!row.damping) return state;
      row.damping(state, 0.3, Steps{1}, {.gamma = 0.1, .hold_total_mass = row.must_ask_for_total_mass()});
      row.heat(state, 0.35, Steps{2},
               {.gamma = 0.1, .chemical_potential = 1, .temperature = 0.01, .cutoff = 2});
      return state;
    });
    if (!row.ground_state) continue;
    const auto distributed = row.ground_state(twins.distributed);
    const auto serial = row.ground_state(twins.serial);
    CHECK(std::abs(distributed.energy - serial.energy) < 1e-10);
    CHECK(std::abs(row.modes(distributed.state).frequencies.at(0) -
                   row.modes(serial.state).frequencies.at(0)) < 1e-7);
  }
}

}  // namespace rotgpe::testing::distributed_jobs
