// expect: an equation with losses has no stationary state

#include <rotgpe/bogoliubov.hpp>
#include <rotgpe/operators/ready_made_potentials.hpp>

using namespace rotgpe;

using Lossy = Equation<Laplacian<1>, ZeroPotential<1>, OneBodyLoss>;

auto refused(const Lossy& equation, const State<1>& state) { return bogoliubov_modes(equation, state); }
