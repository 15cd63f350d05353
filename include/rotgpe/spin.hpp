#pragma once

// Spinors, spin-orbit coupling, driven couplings and nonlinearities of several densities. Include it beside
// rotgpe.hpp; docs/spinors.md describes them.

#include <rotgpe/analysis/spin_density.hpp>
#include <rotgpe/terms/driven_coupling.hpp>
#include <rotgpe/terms/mixture_nonlinearity.hpp>
#include <rotgpe/terms/spin_exchange.hpp>
#include <rotgpe/terms/spin_orbit_coupling.hpp>
#include <rotgpe/terms/zeeman.hpp>
