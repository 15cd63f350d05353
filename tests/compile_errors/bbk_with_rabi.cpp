// expect: Bbk loses its sixth order under a Rabi coupling

#include <rotgpe/operators/mixtures.hpp>
#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>

using namespace rotgpe;

using Refused = Solver<Equation<Laplacian<2>, ZeroPotential<2>, RabiCoupling>, double, Bbk<Prk6>>;
static_assert(Refused::order == 6);
