#pragma once

// Take constants in double from <numbers>, and wider ones from here: libc++ gives its long double constants
// only the digits of a double.

#include <numbers>
#include <rotgpe/core/scalar.hpp>

namespace rotgpe::detail {

template <RealScalar Real>
inline constexpr Real pi_v = static_cast<Real>(3.14159265358979323846264338327950288L);

inline constexpr long double inv_sqrt_pi = 0.564189583547756286948079451560772586L;

}  // namespace rotgpe::detail
