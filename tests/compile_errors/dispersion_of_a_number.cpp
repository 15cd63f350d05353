// expect: k[0] is the wavenumber

#include <rotgpe/terms/dispersion.hpp>

const auto refused = rotgpe::dispersion<1>([](double k) { return k * k; });
