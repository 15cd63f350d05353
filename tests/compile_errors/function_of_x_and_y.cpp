// expect: an initial function takes one point
#include <rotgpe/space/state.hpp>

void run(const rotgpe::Grid<2>& grid) {
  const rotgpe::State state(grid, 0.0, [](double x, double y) { return x * y; });
}
