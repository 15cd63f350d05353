#include "stationary/dense_levels.hpp"

namespace rotgpe::testing::stationary::minorities {

using Reason = NoGroundStateError::Reason;

/// One atom in `well`, beside a condensate of `atoms` in a well of its own. The couplings are g N.
auto beside_condensate(double atoms, const Wells<1>& well, double own, double cross) {
  return Equation(
      Laplacian<1>{1, 1},
      per_component(rotating_potential<1>(Wells<1>{{{Point<1>(0), 60, 3}}}), rotating_potential<1>(well)),
      CoupledNonlinearity({{100 / atoms, cross / atoms}, {cross / atoms, own}}));
}

GroundState<1> solve(double atoms, const Wells<1>& well, double own, double cross) {
  return ground_state(cube<1>(256, 12), beside_condensate(atoms, well, own, cross),
                      {.component_masses = {atoms, 1}});
}

TEST_CASE("a minority converges as it would alone") {
  const auto grid = cube<1>(256, 12);
  const Wells<1> well{{{Point<1>(1), 40, 1.5}}};
  const auto alone = ground_state(grid, in_wells(well, 30));
  for (const double atoms : {1e3, 1e6, 1e12, 1e30}) {
    CAPTURE(atoms);
    const auto ground = solve(atoms, well, 30, 0);
    CHECK((ground.state.values(1) - alone.state.values()).abs().maxCoeff() < 1e-9);
    CHECK(ground.iterations < 800);
  }
  const auto bump = [](const auto& x) { return std::exp(-x.squaredNorm()); };
  const auto flowed = imaginary_time(State(grid, 0.0, bump, bump), beside_condensate(1e12, well, 30, 0), 0.3,
                                     {.component_masses = {1e12, 1}});
  CHECK((flowed.state.values(1) - alone.state.values()).abs().maxCoeff() < 1e-4);
}

TEST_CASE("a minority takes the lowest level in the field of the majority") {
  const Wells<1> well{{{Point<1>(0.05), 12, 3}}};  // which the condensate splits into two
  for (const double atoms : {1e6, 1e15}) {
    const auto ground = solve(atoms, well, 0, 150);
    const auto& grid = ground.state.grid();
    std::vector<double> diagonal(256);
    for (Index i = 0; i < grid.size(); ++i)
      diagonal[detail::slot(i)] =
          well(grid.lagrangian_point(i)) + 150 / atoms * std::norm(ground.state.values(0)[i]);
    CHECK(!has_level_below(grid, diagonal, ground.component_chemical_potentials[1] - 1e-9));
    CHECK(has_level_below(grid, diagonal, ground.component_chemical_potentials[1] + 1e-9));
  }
}

TEST_CASE("an attractive minority finds its best well") {
  const Wells<1> wells{{{Point<1>(-6), 30, 0.3}, {Point<1>(6), 25, 1}}};
  const double alone = ground_state(cube<1>(256, 12), in_wells(wells, -2)).chemical_potential;
  CHECK(std::abs(solve(1e12, wells, -2, 0).component_chemical_potentials[1] - alone) < 1e-8);
}

TEST_CASE("a minority gets its own verdict") {
  for (const double atoms : {1.0, 1e6, 1e15}) {
    CAPTURE(atoms);
    CHECK_THROWS_WITH(solve(atoms, {}, 0, 40), mentions("component 1 spreads"));
    CHECK_THROWS_WITH(solve(atoms, {}, -40, 0), mentions("component 1 collapses"));
    CHECK(!refusal([&] { return solve(atoms, {}, 0, -20); }));
    CHECK(std::abs(solve(atoms, {}, -3, 0).component_chemical_potentials[1] + 9.0 / 8) < 1e-9);
  }
}

TEST_CASE("a component that a Rabi coupling leaves empty raises no alarm") {
  const auto grid = cube<1>(128, 10);
  const auto trap_and_none = [](double rabi, double detuning) {
    return Equation(Laplacian<1>{1, 1},
                    per_component(rotating_potential<1>(Wells<1>{{{Point<1>(0), 10, 1}}}),
                                  rotating_potential<1>(Wells<1>{})),
                    CubicNonlinearity(1.0) + RabiCoupling(rabi, detuning));
  };
  for (const double rabi : {1e-3, 1e-9, 1e-14, 1e-30}) {
    CAPTURE(rabi);
    const auto ground = ground_state(grid, trap_and_none(rabi, 0));
    CHECK(ground.health.ok());
    const auto bump = [](const auto& x) { return std::exp(-x.squaredNorm()); };
    CHECK(imaginary_time(State(grid, 0.0, bump, bump), trap_and_none(rabi, 0), 0.02).health.ok());
    CHECK(ground_state(grid, trap_and_none(rabi, 0), {.tolerance = 1e-3}).health.ok());
  }
}

}  // namespace rotgpe::testing::stationary::minorities
