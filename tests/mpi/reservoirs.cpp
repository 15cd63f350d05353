// Damping and heat on several ranks.

#include "mpi/twins.hpp"

namespace rotgpe::testing::distributed_damping {

template <int Dim>
void check_twins(const Twins<Dim>& twins) {
  const auto equation = test_equation<Dim>(2);
  for (const auto& mu : {std::optional<long double>(2), std::optional<long double>()}) {
    check_same_state(twins, [&](const Grid<Dim>& grid) {
      auto state = lopsided_state(grid);
      Solver solver(grid, damped(equation, {.gamma = 0.1, .chemical_potential = mu}));
      solver.advance(state, 0.1, Steps{2});
      solver.advance(state, 0.2, Tolerance{1e-4});
      return state;
    });
  }
  const auto warm =
      thermal(equation, {.gamma = 0.1, .chemical_potential = 2, .temperature = 0.01, .cutoff = 2, .seed = 3});
  std::vector<double> edges;
  check_same_state(twins, [&](const Grid<Dim>& grid) {
    auto state = lopsided_state(grid);
    add_wigner_noise(state, {.cutoff = 2, .seed = 1, .atoms_per_mass = 10});
    edges.push_back(Solver(grid, warm).advance(state, 0.1, Steps{3}).health.edge_mass);
    return state;
  });
  CHECK(std::abs(edges[0] - edges[1]) < agreement);
}

TEST_CASE("Damping and noise agree with the serial result, with uneven and empty slabs") {
  check_twins(Twins<2>({23, 18}, {5.0, 4.5}));
  check_twins(Twins<2>({3, 2}, {2.0, 1.0}));
  check_twins(Twins<3>({7, 9, 6}, {3.0, 3.5, 2.5}));
}

TEST_CASE("A damped dispersion agrees with the serial result, and a gain on one rank is an error on all") {
  const Twins<2> twins({23, 18}, {5.0, 4.5});
  const auto kinetic = dispersion<2>([](const Point<2>& k) { return k[0] * k[0] / 2 + k[1] * k[1] / 3; });
  check_same_state(twins, [&](const Grid<2>& grid) {
    auto state = lopsided_state(grid);
    Solver(grid, damped(Equation(kinetic, test_equation<2>(0).potential()), {.gamma = 0.1}))
        .advance(state, 0.1, Steps{2});
    return state;
  });
  auto state = lopsided_state(twins.distributed);
  const Equation walled(Laplacian<2>{}, GaussianStirrer<2>(1e4, 0.3, {4.0, 0.0}));
  CHECK_THROWS_AS(Solver(twins.distributed, damped(walled, {.gamma = 0.1})).advance(state, 0.1, Steps{1}),
                  StepSizeError);
}

}  // namespace rotgpe::testing::distributed_damping
