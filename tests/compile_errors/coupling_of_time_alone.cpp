// expect: also if it is the same everywhere

#include <rotgpe/terms/driven_coupling.hpp>

const auto refused = rotgpe::driven_coupling<1>([](double t) { return Eigen::Matrix2d{{0, t}, {t, 0}}; });
