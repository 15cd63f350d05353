#pragma once

// Bogoliubov spectra. Apart from rotgpe.hpp, because Eigen's eigensolvers take seconds to compile.

#include <rotgpe/modes/bogoliubov_modes.hpp>
#include <rotgpe/stationary/stationary_state.hpp>
