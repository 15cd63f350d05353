#pragma once

// The CODATA 2022 recommended values, in SI units. The measured ones are uncertain by 3e-10 or less.

#include <numbers>

namespace rotgpe::codata {

inline constexpr double planck = 6.62607015e-34;                 ///< J s, exact
inline constexpr double hbar = planck / (2 * std::numbers::pi);  ///< J s
inline constexpr double boltzmann = 1.380649e-23;                ///< J / K, exact
inline constexpr double atomic_mass_unit = 1.66053906892e-27;    ///< kg
inline constexpr double bohr_radius = 5.29177210544e-11;         ///< m
inline constexpr double bohr_magneton = 9.2740100657e-24;        ///< J / T
inline constexpr double vacuum_permeability = 1.25663706127e-6;  ///< N / A^2

}  // namespace rotgpe::codata
