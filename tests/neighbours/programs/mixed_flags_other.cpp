#include "mixed_flags.hpp"

rotgpe::RealField<double> neighbours::density_after_other_run(const rotgpe::State<2>& state) {
  expect_sloshing(state.grid());
  return rotgpe::density(state);
}
