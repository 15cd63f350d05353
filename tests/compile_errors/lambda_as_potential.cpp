// expect: rotating_potential<Dim>(function
#include <rotgpe/operators/equation.hpp>

using namespace rotgpe;

const Equation equation(Laplacian<2>{}, [](const Point<2>& x, double /*t*/) { return x[0] * x[0]; });
