// Dispersions and local terms on several ranks.

#include "mpi/twins.hpp"
#include "terms/sample_terms.hpp"

namespace rotgpe::testing::distributed_terms {

template <int Dim>
void check_twins(const Twins<Dim>& twins) {
  const auto kinetic =
      dispersion<Dim>([](const Point<Dim>& k, double t) { return (1 + t) * k[0] * k[0] / 2 + k.sum() / 3; },
                      [](const Point<Dim>& k) { return std::sqrt(1 + k.squaredNorm()); });
  const Equation equation(kinetic, test_equation<Dim>(0).potential(),
                          CubicNonlinearity(1.0) + terms::Raman<Dim>{});
  check_same_state(twins, [&](const Grid<Dim>& grid) {
    auto state = lopsided_state(grid, 2);
    Solver solver(grid, equation);
    solver.advance(state, 0.1, Steps{1});
    solver.advance(state, 0.2, Tolerance{1e-4});
    return state;
  });
  const auto energy = [&](const Grid<Dim>& grid) {
    return observables(equation, lopsided_state(grid, 2)).energy;
  };
  CHECK(std::abs(energy(twins.distributed) - energy(twins.serial)) < agreement);
}

TEST_CASE("A dispersion and a local term agree with the serial result, with uneven and empty slabs") {
  check_twins(Twins<2>({23, 18}, {5.0, 4.5}));
  check_twins(Twins<2>({3, 2}, {2.0, 1.0}));
  check_twins(Twins<3>({7, 9, 6}, {3.0, 3.5, 2.5}));
}

TEST_CASE("A dispersion's ground state and its errors are the same on all ranks") {
  const Twins<2> twins({30, 27}, {6.0, 5.5});
  double pole = 100;
  const auto kinetic = dispersion<2>([&](const Point<2>& k) {
    return k[1] > pole ? HUGE_VAL : ((k[0] - 1) * (k[0] - 1) + (k[1] + 2) * (k[1] + 2) / 2) / 2;
  });
  const Equation equation(kinetic, RotatingQuadraticPotential<2>({1.0, 1.0}));
  CHECK(std::abs(ground_state(twins.distributed, equation).energy - (1 + std::sqrt(0.5)) / 2) < 1e-8);
  pole = 7;  // only one rank has such modes
  CHECK_THROWS_WITH(observables(equation, lopsided_state(twins.distributed)), mentions("must be finite"));
}

}  // namespace rotgpe::testing::distributed_terms
