// expect: write Splitting<Table>{}
#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>

using namespace rotgpe;

void run(const Grid<2>& grid, const Equation<Laplacian<2>, ZeroPotential<2>>& equation) {
  Solver solver(grid, equation, Rkn6{});
}
