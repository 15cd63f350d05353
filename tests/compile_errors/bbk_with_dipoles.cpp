// expect: Bbk loses its sixth order

#include <rotgpe/operators/dipolar.hpp>
#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>

using namespace rotgpe;

using Refused = Solver<Equation<Laplacian<2>, ZeroPotential<2>, DipolarInteraction<2>>, double, Bbk<Rkn6>>;
static_assert(Refused::order == 6);
