// expect: Potential
#include <rotgpe/operators/equation.hpp>

struct Trap {
  double operator()(const rotgpe::Point<2>& x, double /*t*/) const { return x.squaredNorm() / 2; }
};

const rotgpe::Equation equation(rotgpe::Laplacian<2>{}, Trap{});
