// expect: damping needs an energy

#include <rotgpe/damping/damped.hpp>
#include <rotgpe/operators/ready_made_potentials.hpp>

using namespace rotgpe;

const auto refused = damped(Equation(Laplacian<2>{}, ZeroPotential<2>(), OneBodyLoss(0.1)), {});
