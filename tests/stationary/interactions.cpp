#include "stationary/checks.hpp"

namespace rotgpe::testing::stationary::interactions {

TEST_CASE("attraction without a trap gives the bright soliton") {
  const auto ground =
      ground_state(cube<1>(256, 20), Equation(Laplacian<1>{}, ZeroPotential<1>{}, CubicNonlinearity(-2.0)));
  CHECK(std::abs(ground.energy + 1.0 / 6) < 1e-12);
  CHECK(std::abs(ground.chemical_potential + 0.5) < 1e-9);
}

TEST_CASE("the metastable attractive cloud in three dimensions is a ground state") {
  const auto equation = trapped<3>(-5);
  const auto ground = ground_state(cube<3>(36, 4.5), equation);
  const auto parts = observables(equation, ground.state);
  CHECK(ground.energy > 1.2);
  CHECK(std::abs(2 * parts.kinetic_energy - 2 * parts.potential_energy + 3 * parts.interaction_energy) <
        1e-5);
}

TEST_CASE("a Lee-Huang-Yang droplet binds itself, if it is heavy enough", "[slow]") {
  const auto grid = cube<3>(48, 14);
  const Equation equation(Laplacian<3>{}, ZeroPotential<3>{}, CubicNonlinearity(-3.0) + LeeHuangYang(2.5));
  const auto ground = ground_state(grid, equation, {.mass = 200});
  check_consistent(equation, ground, 200);
  CHECK(ground.energy < 0);
  // The energy is stationary under a dilation.
  const auto parts = observables(equation, ground.state);
  const double cubic = -1.5 * grid.cell_volume() * ground.state.values().abs2().square().sum();
  const double virial = 2 * parts.kinetic_energy + 3 * cubic + 4.5 * (parts.interaction_energy - cubic);
  CHECK(std::abs(virial) < 1e-3 * parts.kinetic_energy);
  CHECK(refusal([&] { return ground_state(cube<3>(32, 12), equation, {.mass = 10}); }) ==
        NoGroundStateError::Reason::not_confined);
}

TEST_CASE("the dipolar ground state is that of the Belgrade programs", "[slow]") {
  // The sample output of DBEC-GP, which is good to a few 1e-3.
  const Equation equation(Laplacian<3>{}, RotatingQuadraticPotential<3>({0.5, 1.0, 1.5}),
                          CubicNonlinearity(332.4918) + DipolarInteraction<3>(105.33272, {0.0, 0.0, 1.0}));
  const auto ground = ground_state(Grid<3>({40, 32, 28}, {10.5, 6.5, 5.0}), equation);
  CAPTURE(ground.energy, ground.chemical_potential);
  CHECK(std::abs(ground.energy - 4.33909) < 3e-3);
  CHECK(std::abs(ground.chemical_potential - 5.81621) < 3e-3);
  check_consistent(equation, ground);
}

TEST_CASE("a rotating ground state of tilted dipoles is stationary") {
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.1}, Rotation(0.3)),
                          CubicNonlinearity(15.0) + DipolarInteraction<2>(2.0, {0.6, 0.0, 0.8}, 0.5));
  const auto ground = ground_state(cube<2>(64, 7), equation, {.starts = 2});
  check_consistent(equation, ground);
  CHECK(drift_in_time(equation, ground, 0.5, 25) < 1e-7);
}

TEST_CASE("two components separate beyond the miscibility threshold") {
  // On a ring, mixing is stable until g12 = g + k^2 / (4 density), with k its least wavenumber.
  const double threshold = 100 + 0.5 * pi * pi / 2 / 0.25;
  const auto contrast = [](double g12) {
    const Equation equation(Laplacian<1>{1, 1}, ZeroPotential<1>{},
                            CoupledNonlinearity({{100, g12}, {g12, 100}}));
    const auto ground =
        ground_state(Grid<1>({48}, {1.0}), equation, {.tolerance = 1e-10, .health_limits = {.edge_mass = 1}});
    check_consistent(equation, ground);
    return (ground.state.values(0).abs2() - ground.state.values(1).abs2()).abs().maxCoeff();
  };
  CHECK(contrast(threshold - 0.2) < 1e-7);
  CHECK(contrast(threshold + 0.2) > 0.02);
}

TEST_CASE("each component keeps its mass, particle mass and trap") {
  const Equation equation(Laplacian<2>{1, 2.5},
                          per_component(RotatingQuadraticPotential<2>({1.0, 1.2}, Rotation(0.3)),
                                        RotatingQuadraticPotential<2>({1.5, 1.1})),
                          CoupledNonlinearity({{10, 4}, {4, 3}}));
  const auto ground = ground_state(cube<2>(64, 6.5), equation, {.component_masses = {0.5, 1.5}, .starts = 3});
  check_consistent(equation, ground, 2);
  CHECK(std::abs(observables(equation, ground.state).component_masses[0] - 0.5) < 1e-14);
  CHECK(drift_in_time(equation, ground, 0.5, 25) < 1e-7);
}

TEST_CASE("equal components have the scalar ground state") {
  const Equation equation(Laplacian<1>{1, 1, 1}, RotatingQuadraticPotential<1>({1.0}),
                          CubicNonlinearity(400.0));
  CHECK(std::abs(ground_state(cube<1>(512, 16), equation).energy - 21.360069696) < 1e-9);
}

TEST_CASE("under a Rabi coupling the components share the total mass") {
  // With equal couplings, all of the cloud is in the lower eigenvector of the Rabi matrix.
  const auto grid = cube<1>(128, 10);
  const Equation equation(Laplacian<1>{1, 1}, RotatingQuadraticPotential<1>({1.0}),
                          CubicNonlinearity(10.0) + RabiCoupling(0.8, 0.6));
  const double energy = ground_state(grid, trapped<1>(10), {.mass = 2}).energy - 2 * 0.5;
  const auto ground = ground_state(grid, equation, {.mass = 2});
  CHECK(std::abs(ground.energy - energy) < 1e-12);
  CHECK(std::abs(observables(equation, ground.state).component_masses[0] - 0.4) < 1e-9);
  check_consistent(equation, ground, 2);

  const auto bump = [](const auto& x) { return std::exp(-x.squaredNorm()); };
  const State start(grid, 0.0, bump, [](const auto& /*x*/) { return 0.0; });
  CHECK(std::abs(ground_state(start, equation, {.mass = 2}).energy - energy) < 1e-12);
  CHECK(std::abs(imaginary_time(start, equation, 0.02, {.mass = 2}).energy - energy) < 1e-8);
  CHECK_THROWS_WITH(ground_state(grid, equation, {.component_masses = {1, 1}}), mentions("only the total"));
}

}  // namespace rotgpe::testing::stationary::interactions
