#include <vector>

#include "mpi/twins.hpp"

namespace rotgpe::testing::mpi_borrowed_states {

TEST_CASE("a loop of calls on borrowed slabs equals the serial one, and sees what one rank writes") {
  for (const Grid<2>::Indices& points : {Grid<2>::Indices{41, 40}, {1, 40}}) {
    check_same_state(Twins<2>(points, {7.0, 7.0}), [](const Grid<2>& grid) {
      const State start(grid, 0.0, [](const Point<2>& x) { return std::exp(-x.squaredNorm() / 2); });
      std::vector<std::complex<double>> psi(start.values().begin(), start.values().end());
      State state = borrow_state(grid, 0.0, psi);
      Solver solver(grid, test_equation<2>(1));
      for (int call = 1; call <= 3; ++call) {
        CHECK(solver.advance(state, 0.01 * call, Steps{1}).health.ok());
        for (auto& value : psi) value *= 0.999;
      }
      if (grid.slab().start == 0 && !psi.empty()) psi[0] = 1;
      const Health found = solver.advance(state, 0.04, Steps{1}).health;
      CHECK(found.box_too_small());
      CHECK(found.time == 0.01 * 3);
      return State(grid, state.clock(), psi);
    });
  }
}

}  // namespace rotgpe::testing::mpi_borrowed_states
