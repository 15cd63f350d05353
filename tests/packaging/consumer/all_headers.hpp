#pragma once

// Two translation units include this, so a definition that is not inline fails to link.

#include <rotgpe/bogoliubov.hpp>
#include <rotgpe/hdf5.hpp>
#include <rotgpe/mpi.hpp>
#include <rotgpe/png.hpp>
#include <rotgpe/rotgpe.hpp>
#include <rotgpe/spin.hpp>

const std::mutex* planner_mutex_of_second_unit();
