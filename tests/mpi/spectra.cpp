#include <rotgpe/analysis/kinetic_spectra.hpp>
#include <rotgpe/analysis/momentum_distribution.hpp>
#include <rotgpe/analysis/vortex_tracker.hpp>
#include <rotgpe/stationary/periodic_vortices.hpp>

#include "twins.hpp"

namespace rotgpe::testing::mpi_spectra {

template <int Dim>
void check_spectra(const Twins<Dim>& twins) {
  CAPTURE(twins.serial);
  const auto turned = [](const Grid<Dim>& grid) {
    State state = lopsided_state(grid, 2);
    state.set_clock({0, 0.6});
    return state;
  };
  check_same_state(twins, [&](const Grid<Dim>& grid) {
    const auto n = momentum_distribution(turned(grid));
    return State(n.grid, 0.0, n.density);
  });
  const auto found = kinetic_spectra(Laplacian<Dim>{1, 2}, turned(twins.distributed));
  const auto expected = kinetic_spectra(Laplacian<Dim>{1, 2}, turned(twins.serial));
  REQUIRE(found.wavenumbers.size() == expected.wavenumbers.size());
  for (Index i = 0; i < found.wavenumbers.size(); ++i) {
    CHECK(std::abs(found.incompressible[i] - expected.incompressible[i]) < agreement);
    CHECK(std::abs(found.compressible[i] - expected.compressible[i]) < agreement);
    CHECK(std::abs(found.quantum_pressure[i] - expected.quantum_pressure[i]) < agreement);
  }
}

TEST_CASE("momentum distributions and kinetic spectra are the same on any number of ranks") {
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  check_spectra(Twins<2>({12, 7}, {3.0, 2.0}, basis));
  check_spectra(Twins<2>({2, 3}, {1.0, 2.0}, basis));
  check_spectra(Twins<3>({7, 4, 6}, {3.0, 2.0, 2.0}, basis));
}

TEST_CASE("a value that is not finite on one rank stops the spectra on all") {
  State state = lopsided_state(Twins<2>({6, 6}, {2.0, 2.0}).distributed);
  if (world_rank() == 0) state.values()[0] = HUGE_VAL;
  CHECK_THROWS_WITH(kinetic_spectra(Laplacian<2>{}, state), mentions("must be finite"));
  CHECK_THROWS_WITH(momentum_distribution(state), mentions("must be finite"));
}

TEST_CASE("periodic vortices are imprinted and tracked on any number of ranks") {
  const Twins<2> twins({23, 16}, {3.0, 2.0});
  VortexTracker tracker(0.5);
  for (const double t : {0.0, 0.4}) {
    check_same_state(twins, [&](const Grid<2>& grid) {
      State state(grid, t, [](const Point<2>& /*x*/) { return 1.0; });
      imprint_periodic_vortices(state, {{{2.8 + t, 1.0}, 1}, {{0.0, -0.5}, -1}}, 1);
      if (&grid == &twins.distributed) tracker.add(state);
      return state;
    });
  }
  REQUIRE(tracker.tracks().size() == 2);
  CHECK(std::abs(tracker.tracks()[1].unwrapped.at(1)[0] - 3.2) < 1e-4);
}

}  // namespace rotgpe::testing::mpi_spectra
