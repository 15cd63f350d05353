#include <rotgpe/bogoliubov.hpp>

#include "mpi/twins.hpp"

namespace rotgpe::testing::mpi_modes {

template <EquationIn<2> E>
void check_same_modes(const Twins<2>& twins, const E& equation) {
  const auto solve = [&](const Grid<2>& grid) {
    const auto start =
        ground_state(lopsided_state(grid, equation.components()), equation, {.tolerance = 1e-2});
    State state = stationary_state(start.state, equation).state;
    return std::pair(state, bogoliubov_modes(equation, state, {.count = 2}));
  };
  const auto [state, modes] = solve(twins.distributed);
  const auto [serial_state, serial_modes] = solve(twins.serial);
  CHECK(slab_difference(state, serial_state) < 1e-7);
  CHECK(modes.zero_modes.size() == serial_modes.zero_modes.size());
  for (std::size_t k = 0; k < 2; ++k) {
    CHECK(std::abs(modes.frequencies[k] - serial_modes.frequencies[k]) < 1e-8);
    const auto modulus = [](State<2> u) {  // a mode's phase is arbitrary
      u.values() = u.values().abs().cast<std::complex<double>>();
      return u;
    };
    CHECK(slab_difference(modulus(modes.u[k]), modulus(serial_modes.u[k])) < 1e-5);
  }
}

TEST_CASE("distributed stationary states and modes equal the serial ones, also on empty slabs") {
  check_same_modes(Twins<2>({19, 16}, {5.5, 4.5}), test_equation<2>(5));
  const Equation mixture(Laplacian<2>{1, 2}, RotatingQuadraticPotential<2>({1.0, 1.3}),
                         CubicNonlinearity(3.0) + RabiCoupling(-1.0));
  check_same_modes(Twins<2>({3, 12}, {1.0, 3.0}, Basis::sine), mixture);
}

TEST_CASE("modes that fail do so on every rank") {
  const State start = lopsided_state(Twins<2>({12, 12}, {5.0, 5.0}).distributed);
  const auto equation = test_equation<2>(3);
  CHECK_THROWS_WITH(bogoliubov_modes(equation, start), mentions("not stationary"));
  BogoliubovOptions options;
  if (world_rank() == world_size() - 1)
    options.on_progress = [](const auto&) { throw std::runtime_error("stop"); };
  CHECK_THROWS_WITH(bogoliubov_modes(equation, stationary_state(start, equation).state, options),
                    mentions("stop"));
}

}  // namespace rotgpe::testing::mpi_modes
