// One of two files that each run a solver, and are compiled with different flags.

#include "mixed_flags.hpp"

int main() {
  using namespace rotgpe;
  const Grid<2> grid({128, 128}, {8.0, 8.0});  // large enough for threads
  neighbours::expect_sloshing(grid);
  const State state(grid, 0.0, [](const auto& /*x*/) { return 2.0; });
  const RealField<double> own = density(state);
  neighbours::expect(own.isApprox(neighbours::density_after_other_run(state)), "both files give one density");
}
