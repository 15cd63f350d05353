// Nonlocal interactions on several ranks.

#include "mpi/twins.hpp"

namespace rotgpe::testing::distributed_nonlocal {

template <int Dim, class N>
void check_twins(const Twins<Dim>& twins, const N& interaction) {
  const Equation equation(Laplacian<Dim>{1, 2}, test_equation<Dim>(0).potential(), interaction);
  check_same_state(twins, [&](const Grid<Dim>& grid) {
    auto state = lopsided_state(grid, 2);
    Solver(grid, equation, Splitting<Strang>{}).advance(state, 0.2, Steps{2});
    return state;
  });
  const auto energy = [&](const Grid<Dim>& grid) {
    return observables(equation, lopsided_state(grid, 2)).interaction_energy;
  };
  CHECK(std::abs(energy(twins.distributed) - energy(twins.serial)) < agreement);
}

TEST_CASE("Dipoles agree with the serial result for every padding, with uneven and empty slabs") {
  const Padding padding{GENERATE(0.0, 1e-3, 1.0)};
  const DipolarInteraction<3> dipoles(0.5, {1, -2, 1.5}, padding);
  check_twins(Twins<3>({19, 18, 21}, {4.5, 6.5, 3.0}), dipoles + ThreeBodyLoss(0.1));
  check_twins(Twins<3>({2, 7, 3}, {1.0, 3.0, 2.0}), dipoles + ThreeBodyLoss(0.1));
  const DipolarInteraction<2> in_plane(0.5, {1, -2, 1.5}, 0.6, padding);
  check_twins(Twins<2>({23, 30}, {4.5, 7.0}), in_plane);
  check_twins(Twins<2>({3, 2}, {2.0, 1.0}), in_plane);
}

}  // namespace rotgpe::testing::distributed_nonlocal
