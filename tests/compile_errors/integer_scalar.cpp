// expect: RealScalar
#include <rotgpe/space/grid.hpp>

const rotgpe::Grid<2, int> grid({8, 8}, {1, 1});
