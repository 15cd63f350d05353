#pragma once

// Checkpoints and series of snapshots. Links rotgpe::hdf5. Under MPI, all that takes a grid or a state is
// collective, and the files are the same as in serial.

#include <rotgpe/io/hdf5/checkpoint.hpp>
#include <rotgpe/io/hdf5/snapshot_series.hpp>
