// expect: So it does under spin exchange, spin-orbit coupling and a driven coupling

#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>
#include <rotgpe/terms/spin_exchange.hpp>

using namespace rotgpe;

using Gas = Equation<Laplacian<2>, ZeroPotential<2>, SpinExchange<1>>;

static_assert(Solver<Gas, double, Splitting<Rkn6>>::order == 6);
