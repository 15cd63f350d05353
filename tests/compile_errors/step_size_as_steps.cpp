// expect: write Steps{n} for n equal steps
#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>

using namespace rotgpe;

void run(Solver<Equation<Laplacian<2>, ZeroPotential<2>>>& solver, State<2>& state) {
  solver.advance(state, 1.0, 0.01);
}
