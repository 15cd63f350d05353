#pragma once

#include "expect.hpp"

namespace neighbours {

/// From the file with other flags. It runs a solver too, and returns arrays that this file must free.
rotgpe::RealField<double> density_after_other_run(const rotgpe::State<2>& state);

}  // namespace neighbours
