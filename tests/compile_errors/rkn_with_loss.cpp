// expect: loses its order under a loss or a Rabi coupling, a local term or a dispersion; use Splitting<Prk6>

#include <rotgpe/operators/losses.hpp>
#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>

using namespace rotgpe;

using Refused = Solver<Equation<Laplacian<2>, ZeroPotential<2>, ThreeBodyLoss>, double, Splitting<Rkn6>>;
static_assert(Refused::order == 6);
