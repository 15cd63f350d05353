// expect: Bbk loses its order under a dispersion

#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>
#include <rotgpe/terms/dispersion.hpp>

using namespace rotgpe;

using Kinetic = decltype(dispersion<2>([](const Point<2>& k) { return k[0]; }));

using Refused = Solver<Equation<Kinetic, ZeroPotential<2>>, double, Bbk<Rkn4>>;
nstatic_assert(Refused::order == 4);
