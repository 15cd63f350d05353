// A start on a user's memory is only read, however it is passed.

#include <vector>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::borrowed_starts {

TEST_CASE("a ground state neither changes nor keeps a borrowed start") {
  const auto grid = cube<2>(32, 6);
  const auto equation = test_equation<2>(1);
  const State start = test_state(grid);
  Eigen::ArrayXcd psi = start.values();
  const auto borrowed = [&] { return borrow_state(grid, 0.0, psi); };

  CHECK_FALSE(ground_state(borrowed(), equation).state.is_borrowed());
  CHECK_FALSE(imaginary_time(borrowed(), equation, 0.05).state.is_borrowed());
  CHECK_THROWS_AS(ground_state(borrowed(), equation, {.max_iterations = 1}), NotConvergedError);
  CHECK((psi == start.values()).all());

  State state = borrowed();
  state = ground_state(state, equation).state;
  CHECK(l2_distance(State(grid, 0.0, psi), ground_state(start, equation).state) < 1e-12);
}

}  // namespace rotgpe::testing::borrowed_starts
