// expect: Bbk loses its order under a dispersion or spin-orbit coupling

#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>
#include <rotgpe/terms/spin_orbit_coupling.hpp>

using namespace rotgpe;

using Kinetic = decltype(Laplacian<2>{} + std::declval<SpinOrbitCoupling<2>>());

static_assert(Solver<Equation<Kinetic, ZeroPotential<2>>, double, Bbk<Rkn4>>::order == 4);
