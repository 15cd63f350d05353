// Ground states of spin-1 and spin-2 gases, with a free and with a fixed magnetisation.

#include "terms/spin_support.hpp"

namespace rotgpe::testing::terms::spin_phases {

using namespace operators;

constexpr double c0 = 10;

/// Of the length 1, so that a mass of 1 is a density of 1.
Grid<1> ring() { return {{8}, {0.5}}; }

template <int Dim>
auto spin_1(const RotatingQuadraticPotential<Dim>& trap, double exchange, double p, double q) {
  return Equation(equal_masses<Dim>(3), trap,
                  CubicNonlinearity(c0) + SpinExchange<1>(exchange) + Zeeman<1>(p, q));
}

GroundState<1> uniform_spin_1(double exchange, double p, double q, std::optional<long double> fixed = {}) {
  return ground_state(ring(),
                      Equation(equal_masses<1>(3), ZeroPotential<1>{},
                               CubicNonlinearity(c0) + SpinExchange<1>(exchange) + Zeeman<1>(p, q)),
                      {.health_limits = uniform_gas, .magnetisation = fixed});
}

GroundState<1> uniform_spin_2(double exchange, double pairing, std::optional<long double> fixed = {}) {
  return ground_state(ring(),
                      Equation(equal_masses<1>(5), ZeroPotential<1>{},
                               SpinExchange<2>(exchange, pairing) + CubicNonlinearity(c0)),
                      {.health_limits = uniform_gas, .magnetisation = fixed});
}

double share(const GroundState<1>& found, int c) { return std::norm(found.state.values(c)[0]); }

double spin_length(const GroundState<1>& found) {
  const auto spin = spin_density(found.state);
  return std::hypot(spin(0, 0), spin(0, 1), spin(0, 2));
}

TEST_CASE("a uniform spin-1 gas has its four phases") {
  const auto ferromagnetic = uniform_spin_1(-1, 0.3, 0);
  CHECK(std::abs(ferromagnetic.energy - ((c0 - 1) / 2 - 0.3)) < 1e-12);
  CHECK(std::abs(magnetisation(ferromagnetic.state) - 1) < 1e-9);

  const auto polar = uniform_spin_1(1, 0, 0.5);
  CHECK(std::abs(polar.energy - c0 / 2) < 1e-12);
  CHECK(std::abs(share(polar, 1) - 1) < 1e-8);

  const auto antiferromagnetic = uniform_spin_1(2, 0.6, -0.5);  // F_z = p / exchange
  CHECK(std::abs(antiferromagnetic.energy - (c0 / 2 - 0.5 - 0.6 * 0.6 / 4)) < 1e-12);
  CHECK(std::abs(magnetisation(antiferromagnetic.state) - 0.3) < 1e-8);

  const auto broken_axisymmetry = uniform_spin_1(-1, 0, 0.8);
  CHECK(std::abs(broken_axisymmetry.energy - (c0 / 2 - (2 - 0.8) * (2 - 0.8) / 8)) < 1e-12);
  CHECK(std::abs(share(broken_axisymmetry, 1) - (0.5 + 0.8 / 4)) < 1e-8);
}

TEST_CASE("a uniform spin-2 gas is ferromagnetic, nematic or cyclic") {
  const auto ferromagnetic = uniform_spin_2(-0.5, 1);
  CHECK(std::abs(ferromagnetic.energy - (c0 - 4 * 0.5) / 2) < 1e-12);
  CHECK(std::abs(spin_length(ferromagnetic) - 2) < 1e-8);

  const auto nematic = uniform_spin_2(0.5, -2);
  CHECK(std::abs(nematic.energy - (c0 - 2.0 / 5) / 2) < 1e-12);
  CHECK(spin_length(nematic) < 1e-8);

  const auto cyclic = uniform_spin_2(0.5, 2);
  const Spinor psi = spinor_at(cyclic.state, 0);
  CHECK(std::abs(cyclic.energy - c0 / 2) < 1e-12);
  CHECK(spin_length(cyclic) < 1e-8);
  CHECK(std::abs(2.0L * (psi[0] * psi[4] - psi[1] * psi[3]) + psi[2] * psi[2]) < 1e-8);
}

TEST_CASE("a uniform gas holds any magnetisation, up to saturation") {
  const double m = GENERATE(0.0, 1e-6, -0.4, 0.999, 1.0);
  CAPTURE(m);
  const auto tilted = uniform_spin_1(-1, 0.3, 0, m);
  CHECK(std::abs(tilted.energy - ((c0 - 1) / 2 - 0.3 * m)) < 1e-12);
  CHECK(std::abs(share(tilted, 1) - (1 - m * m) / 2) < 1e-8);
  CHECK(std::abs(magnetisation(tilted.state) - m) < 1e-14);

  const auto antiferromagnetic = uniform_spin_1(2, 0, -0.5, m);
  const auto& mu = antiferromagnetic.component_chemical_potentials;
  CHECK(std::abs(antiferromagnetic.energy - (c0 / 2 + m * m - 0.5)) < 1e-12);
  CHECK(std::abs(antiferromagnetic.chemical_potential - (c0 + 2 * m * m - 0.5)) < 1e-8);
  if (m < 1) CHECK(std::abs((mu[0] - mu[2]) / 2 - 2 * m) < 1e-7);  // dE / dM

  CHECK(std::abs(uniform_spin_2(0.5, 2, 2 * m).energy - (c0 / 2 + m * m)) < 1e-12);
}

TEST_CASE("a polar gas is found at the magnetisation 0, where the two constraints touch") {
  const auto polar = uniform_spin_1(1, 0.2, 0.5, 0);
  CHECK(std::abs(polar.energy - c0 / 2) < 1e-12);
  CHECK(std::abs(share(polar, 1) - 1) < 1e-8);
}

TEST_CASE("a trapped gas at a fixed magnetisation is the scalar gas or the mixture that it reduces to",
          "[slow]") {
  const Grid<1> grid({64}, {8.0});
  const RotatingQuadraticPotential<1> trap({1.0});
  const auto scalar = [&](double g) {
    return ground_state(grid, Equation(Laplacian<1>{}, trap, CubicNonlinearity(g)), {.mass = 3}).energy;
  };
  CHECK(std::abs(ground_state(grid, spin_1(trap, -1, 0, 0), {.mass = 3, .magnetisation = 1.2}).energy -
                 scalar(c0 - 1)) < 1e-10);
  CHECK(std::abs(ground_state(grid, spin_1(trap, 1, 0, 0.3), {.mass = 3, .magnetisation = 0}).energy -
                 scalar(c0)) < 1e-10);

  const Equation pair(Laplacian<1>{1, 1}, trap, CoupledNonlinearity({{c0 + 1, c0 - 1}, {c0 - 1, c0 + 1}}));
  const auto mixed = ground_state(grid, pair, {.component_masses = {2.1, 0.9}});
  const GroundStateOptions options{.mass = 3, .magnetisation = 1.2};
  const auto found = ground_state(grid, spin_1(trap, 1, 0, -0.2), options);
  CHECK(std::abs(found.energy - (mixed.energy - 0.2 * 3)) < 1e-10);
  CHECK(std::abs(found.component_chemical_potentials[2] - (mixed.component_chemical_potentials[1] - 0.2)) <
        1e-8);
  CHECK(std::abs(imaginary_time(moving_cloud(grid, 3), spin_1(trap, 1, 0, -0.2), 0.02, options).energy -
                 found.energy) < 1e-7);
  CHECK(std::abs(ground_state(grid, pair, {.mass = 3, .magnetisation = 0.6}).energy - mixed.energy) < 1e-10);
}

TEST_CASE("a rotating ground state at a fixed magnetisation only precesses in real time", "[slow]") {
  const auto equation = spin_1(RotatingQuadraticPotential<2>({0.9, 1.1}, Rotation(0.3)), -2, 0.1, 0.15);
  const auto found =
      ground_state(Grid<2>({40, 40}, {7.0, 7.0}), equation, {.starts = 2, .magnetisation = 0.35});
  CHECK(std::abs(magnetisation(found.state) - 0.35) < 1e-13);
  CHECK(std::abs(observables(equation, found.state).energy - found.energy) < 1e-11);
  CHECK(std::abs(observables(equation, found.state).chemical_potential - found.chemical_potential) < 1e-10);
  const State later = evolved(equation, found.state, 1.0, 20);
  for (int c = 0; c < 3; ++c) {
    const Complex before = value_at(found.state, {0.5, -0.7}, c);
    CHECK(std::abs(before) > 0.01);
    CHECK(std::abs(value_at(later, {0.5, -0.7}, c) -
                   std::polar(1.0, -found.component_chemical_potentials[detail::slot(c)]) * before) < 1e-6);
  }
}

TEST_CASE("a magnetisation that cannot be held is refused") {
  const auto gas = spin_1(RotatingQuadraticPotential<1>({1.0}), 1, 0, 0);
  CHECK_THROWS_WITH(ground_state(ring(), gas, {.mass = 2, .magnetisation = -2.1}),
                    mentions("at most spin times mass, 2"));
  CHECK_THROWS_WITH(ground_state(ring(), gas, {.magnetisation = std::nan("")}),
                    mentions("magnetisation is nan"));
  CHECK_THROWS_WITH(ground_state(ring(), gas, {.component_masses = {1, 1, 1}, .magnetisation = 0}),
                    mentions("fixes it already"));
  CHECK_THROWS_WITH(ground_state(ring(), gas, {.component_masses = {1, 1, 1}}),
                    mentions("fixes only the total"));
  CHECK_THROWS_WITH(ground_state(ring(), Equation(Laplacian<1>{}, gas.potential(), CubicNonlinearity(1.0)),
                                 {.magnetisation = 0}),
                    mentions("several components"));
  CHECK_THROWS_WITH(
      ground_state(ring(), Equation(gas.kinetic(), gas.potential(), RabiCoupling(spin_matrices(3)[0])),
                   {.magnetisation = 0}),
      mentions("must conserve it"));
  State<1> start(ring(), Clock<>{}, 3);
  start.values(1) = 1;
  CHECK_THROWS_WITH(ground_state(start, gas, {.magnetisation = 0.5}), mentions("all have an m below"));
}

}  // namespace rotgpe::testing::terms::spin_phases
