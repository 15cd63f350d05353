#include "mpi/twins.hpp"

namespace rotgpe::testing::mpi_ground_states {

template <int Dim, class Work>
void check_same_ground_state(const Twins<Dim>& twins, const Work& work) {
  const auto distributed = work(twins.distributed);
  const auto serial = work(twins.serial);
  CHECK(std::abs(distributed.energy - serial.energy) < agreement);
  CHECK(distributed.starts == serial.starts);
  CHECK(slab_difference(distributed.state, serial.state) < 1e-7);
}

TEST_CASE("a distributed search, with its coarse stage, finds the serial ground state") {
  const auto search = [](const auto& grid) {
    return ground_state(grid, test_equation<2>(20), {.starts = 3});
  };
  check_same_ground_state(Twins<2>({62, 57}, {8.0, 7.0}), search);
}

TEST_CASE("distributed ground states of dipoles, and of mixtures on empty slabs, equal the serial ones") {
  const RotatingQuadraticPotential<3> trap({1.0, 1.2, 1.1}, Rotation(0.2));
  const Equation dipoles(Laplacian<3>{}, trap,
                         CubicNonlinearity(5.0) + DipolarInteraction<3>(0.5, {0.6, 0.0, 0.8}));
  check_same_ground_state(Twins<3>({17, 16, 14}, {5.0, 4.5, 4.5}),
                          [&](const auto& grid) { return ground_state(lopsided_state(grid), dipoles); });
  check_same_ground_state(Twins<2>({3, 16}, {1.0, 3.0}, Basis::sine), [](const auto& grid) {
    const TabulatedPotential slope(grid, [](const auto& x) { return x[0] + x[1] / 2; });
    const Equation mixture(Laplacian<2>{1, 2}, slope, CubicNonlinearity(3.0) + RabiCoupling(1.0));
    return ground_state(grid, mixture, {.starts = 2});
  });
}

TEST_CASE("ranks agree on the wells, and on the lower level in one of them") {
  const Twins<2> twins({47, 14}, {6.0, 2.5});
  const auto in_wells = [](const auto& grid, double g) {
    const TabulatedPotential wells(grid, [](const auto& x) {
      return -16 * std::exp(-3 * (x - Point<2>(-3, 0)).squaredNorm()) -
             13 * std::exp(-(x - Point<2>(3, 0)).squaredNorm());
    });
    return Equation(Laplacian<2>{}, wells, CubicNonlinearity(g));
  };
  for (const double g : {0.0, -0.5}) {
    check_same_ground_state(twins, [&](const auto& grid) {
      auto ground = ground_state(grid, in_wells(grid, g), {.tolerance = 1e-8});
      CHECK(observables(in_wells(grid, g), ground.state).centre[0] > 2.9);
      return ground;
    });
  }
  check_same_ground_state(twins, [&](const auto& grid) {
    const State moving(grid, 0.0, [](const auto& x) {
      return std::polar(std::exp(-(x - Point<2>(-3, 0)).squaredNorm()), x[0]);
    });
    return ground_state(moving, in_wells(grid, 0));
  });
}

TEST_CASE("distributed imaginary time equals the serial one") {
  check_same_ground_state(Twins<2>({25, 22}, {6.0, 5.0}), [](const auto& grid) {
    return imaginary_time(lopsided_state(grid), test_equation<2>(3), 0.05, {.tolerance = 0.01});
  });
}

TEST_CASE("a ground state that fails does so on every rank") {
  const auto grid = Twins<2>({24, 24}, {6.0, 6.0}).distributed;
  CHECK_THROWS_AS(ground_state(lopsided_state(grid), test_equation<2>(-20)), NoGroundStateError);
  CHECK_THROWS_AS(ground_state(grid, test_equation<2>(3), {.max_iterations = 1}), NotConvergedError);
  GroundStateOptions options;
  if (world_rank() == world_size() - 1)
    options.on_progress = [](const auto&) { throw std::runtime_error("enough"); };
  CHECK_THROWS_WITH(ground_state(grid, test_equation<2>(3), options), mentions("enough"));
}

}  // namespace rotgpe::testing::mpi_ground_states
