// expect: give the function a return type

#include <rotgpe/terms/driven_coupling.hpp>

const auto refused = rotgpe::driven_coupling<1>([](const rotgpe::Point<1>& x) {
  const Eigen::Matrix2cd half{{0.0, x[0]}, {0.0, 0.0}};
  return half + half.adjoint();
});
