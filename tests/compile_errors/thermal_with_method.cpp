// expect: leave the method out

#include <rotgpe/damping/thermal.hpp>
#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>

using namespace rotgpe;

using Thermal = decltype(thermal(Equation(Laplacian<2>{}, ZeroPotential<2>()), {}));
static_assert(Solver<Thermal, double, Splitting<Strang>>::order == 2);
