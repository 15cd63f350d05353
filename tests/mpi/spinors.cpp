// The terms of spin.hpp on several ranks.

#include <rotgpe/spin.hpp>

#include "mpi/twins.hpp"

namespace rotgpe::testing::distributed_spinors {

template <int Dim>
auto coupled_laplacian() {
  const auto f = spin_matrices(3);
  if constexpr (Dim == 2) return Laplacian<2>{1, 1.5, 1} + SpinOrbitCoupling<2>({f[0], f[1]});
  if constexpr (Dim == 3) return Laplacian<3>{1, 1.5, 1} + SpinOrbitCoupling<3>({f[0], f[1], f[2]});
}

/// It is not Hermitian beyond x_1 = `faulty_from`.
template <int Dim>
auto beam(double faulty_from = HUGE_VAL) {
  return driven_coupling<Dim>([=](const Point<Dim>& x, double t) {
    const std::complex<double> entry = std::polar(1 + t, x[0] - x[1] / 2);
    return Eigen::Matrix3cd{
        {x[0] / 4, entry, 0.0}, {std::conj(entry), 0.0, 0.0}, {x[0] > faulty_from ? 1.0 : 0.0, 0.0, 0.0}};
  });
}

template <int Dim>
void check_twins(const Twins<Dim>& twins) {
  const Equation equation(coupled_laplacian<Dim>(), test_equation<Dim>(0).potential(),
                          SpinExchange<1>(-0.5) + Zeeman<1>(0.2, 0.5) + beam<Dim>());
  check_same_state(twins, [&](const Grid<Dim>& grid) {
    auto state = lopsided_state(grid, 3);
    Solver solver(grid, equation);
    solver.advance(state, 0.1, Steps{1});
    solver.advance(state, 0.2, Tolerance{1e-4});
    return state;
  });
  const auto distributed = lopsided_state(twins.distributed, 3);
  const auto serial = lopsided_state(twins.serial, 3);
  CHECK(std::abs(observables(equation, distributed).energy - observables(equation, serial).energy) <
        agreement);
  CHECK(std::abs(magnetisation(distributed) - magnetisation(serial)) < agreement);
}

TEST_CASE("Spin terms and couplings agree with the serial result, with uneven and empty slabs") {
  check_twins(Twins<2>({23, 18}, {5.0, 4.5}));
  check_twins(Twins<2>({3, 2}, {2.0, 1.0}));
  check_twins(Twins<3>({7, 9, 6}, {3.0, 3.5, 2.5}));
}

TEST_CASE("Ground states of spinors, and their errors, are the same on all ranks") {
  const Twins<2> twins({22, 21}, {5.0, 5.0});
  const RotatingQuadraticPotential<2> trap({1.0, 1.2});
  const auto check_energy = [&](const auto& equation, const GroundStateOptions& options) {
    CHECK(std::abs(ground_state(twins.distributed, equation, options).energy -
                   ground_state(twins.serial, equation, options).energy) < 1e-10);
  };
  const Equation gas(Laplacian<2>{1, 1, 1}, trap, CubicNonlinearity(5.0) + SpinExchange<1>(1.0));
  check_energy(gas, {.starts = 1, .magnetisation = 0.4});
  const auto coupled = [&](double faulty_from) {
    return Equation(coupled_laplacian<2>(), trap,
                    SpinExchange<1>(-0.5) + Zeeman<1>(0.2, 0.5) + beam<2>(faulty_from));
  };
  check_energy(coupled(HUGE_VAL), {.starts = 1});

  // Only the last rank has such points.
  CHECK_THROWS_WITH(ground_state(twins.distributed, coupled(4.4)), mentions("conjugate"));
  auto state = lopsided_state(twins.distributed, 3);
  CHECK_THROWS_WITH(Solver(twins.distributed, coupled(4.4)).advance(state, 0.1, Steps{1}),
                    mentions("conjugate"));
  if (world_size() > 1) {
    CHECK_THROWS_WITH(ground_state(twins.distributed, gas, {.magnetisation = 0.01 * world_rank()}),
                      mentions("same on all ranks"));
  }
}

}  // namespace rotgpe::testing::distributed_spinors
