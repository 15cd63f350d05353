// expect: an Equation holds no damping

#include <rotgpe/damping/damped.hpp>
#include <rotgpe/operators/ready_made_potentials.hpp>

using namespace rotgpe;

const Equation refused = damped(Equation(Laplacian<2>{}, ZeroPotential<2>()), {.gamma = 0.1});
