#pragma once

#include <vector>

namespace rotgpe::detail {

/// What health has to know of a thermal field.
struct ThermalCloud {
  double cutoff = 0;
  double largest_cutoff = 0;  ///< that the grid takes, if the cutoff is beyond it
  /// The sum of |psi|^2 that heat alone may put near the edge, for each component and within that each axis.
  std::vector<long double> at_edges{};
};

}  // namespace rotgpe::detail
