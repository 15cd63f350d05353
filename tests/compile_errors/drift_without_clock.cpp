// expect: write drift(values, clock, duration)

#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/solver/solver.hpp>
#include <rotgpe/terms/dispersion.hpp>

using namespace rotgpe;

using Kinetic = decltype(dispersion<2>([](const Point<2>& k) { return k[0]; }));

void drift(Solver<Equation<Kinetic, ZeroPotential<2>>>& solver, std::vector<std::complex<double>>& values) {
  solver.drift(values, 0.1);
}
