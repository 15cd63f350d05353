// expect: loses its order under damping; use the default method

#include <rotgpe/damping/damped.hpp>
#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>

using namespace rotgpe;

using Damped = decltype(damped(Equation(Laplacian<2>{}, ZeroPotential<2>()), {}));
static_assert(Solver<Damped, double, Splitting<Rkn6>>::order == 4);
