#include "stationary/checks.hpp"

namespace rotgpe::testing::stationary::failures {

using Reason = NoGroundStateError::Reason;

TEST_CASE("no ground state exists from the weakest in-plane frequency on") {
  const auto grid = cube<2>(32, 8);
  CHECK(refusal([&] { return ground_state(grid, trapped<2>(10, 0.8, 0.8)); }) == Reason::rotation_too_fast);
  CHECK(refusal([&] { return ground_state(test_state(grid), trapped<2>(10, -1.05, 1.3)); }) ==
        Reason::rotation_too_fast);
  CHECK_THROWS_WITH(ground_state(grid, trapped<2>(10, 0.9, 0.8)),
                    mentions("is 0.9") && mentions("frequency, 0.8"));
  const Equation heavy(Laplacian<2>{1, 4}, RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.6)));
  CHECK_THROWS_WITH(ground_state(grid, heavy), mentions("0.5 for component 1"));

  // The axial frequency does not matter.
  const Equation cigar(Laplacian<3>{}, RotatingQuadraticPotential<3>({1.0, 1.0, 0.4}, Rotation(0.5)));
  CHECK(std::abs(ground_state(Grid<3>({20, 20, 20}, {5.5, 5.5, 9.0}), cigar, {.starts = 1}).energy - 1.2) <
        1e-8);
}

TEST_CASE("a cloud that only the box holds is no ground state") {
  const auto grid = cube<2>(32, 6);
  const auto as_function =
      rotating_potential<2>([](const auto& x) { return x.squaredNorm() / 2; }, Rotation(1.1));
  CHECK(refusal([&] {
          return ground_state(grid, Equation(Laplacian<2>{}, as_function, CubicNonlinearity(10.0)));
        }) == Reason::not_confined);
  CHECK_THROWS_WITH(ground_state(grid, Equation(Laplacian<2>{}, ZeroPotential<2>{}, CubicNonlinearity(10.0))),
                    mentions("edge_mass = 1"));
  CHECK_THROWS_WITH(ground_state(Grid<2>({24, 24}, {3.0, 3.0}, Basis::sine), trapped<2>(10, 0.3)),
                    mentions("keep clear"));
}

TEST_CASE("a box too small for an array of droplets is reported long before any start converges") {
  const Equation dysprosium(
      Laplacian<3>{}, RotatingQuadraticPotential<3>({0.35, 1.0, 1.8}),
      CubicNonlinearity(3525.0) + DipolarInteraction<3>(1251.0, {0.0, 0.0, 1.0}) + LeeHuangYang(8590.0));
  std::int64_t iterations = 0;
  const GroundStateOptions options{.on_progress = [&](const auto& now) { iterations = now.iterations; }};
  CHECK_THROWS_WITH(ground_state(Grid<3>({32, 12, 12}, {8.0, 3.5, 5.0}), dysprosium, options),
                    mentions("box is too small"));
  CHECK(iterations < 800);
}

TEST_CASE("along an axis without a trap, only attraction confines a cloud") {
  const auto guide = [](double g, double speed) {
    const auto tube = [](const auto& x) { return (x[0] * x[0] + x[1] * x[1]) / 2; };
    return Equation(Laplacian<3>{}, rotating_potential<3>(tube, Rotation(speed)), CubicNonlinearity(g));
  };
  const Grid<3> grid({20, 20, 64}, {4.0, 4.0, 14.0});
  CHECK(refusal([&] { return ground_state(grid, guide(5, 0)); }) == Reason::not_confined);
  const double soliton = ground_state(grid, guide(-5, 0), {.tolerance = 1e-4, .starts = 2}).energy;
  CHECK(soliton < 1 - std::pow(5 / (2 * pi), 2) / 24);  // that of a Gaussian across the tube
  CHECK(std::abs(ground_state(grid, guide(-5, 0.2), {.tolerance = 1e-4, .starts = 2}).energy - soliton) <
        1e-5);
}

TEST_CASE("a collapse onto one cell is no ground state") {
  // The Townes soliton puts the threshold in two dimensions at g = -5.85.
  CHECK(refusal([] { return ground_state(cube<2>(64, 5), trapped<2>(-5.9)); }) == Reason::collapse);
  CHECK(ground_state(cube<2>(64, 5), trapped<2>(-5.3)).energy > 0);
  CHECK(refusal([] { return ground_state(cube<2>(48, 6), trapped<2>(-8, 0.4)); }) == Reason::collapse);
  CHECK(refusal([] { return ground_state(cube<3>(24, 4), trapped<3>(-9)); }) == Reason::collapse);
  CHECK(refusal([] {
          return imaginary_time(test_state(cube<2>(32, 5)), trapped<2>(-8), 0.01, {.tolerance = 0.1});
        }) == Reason::collapse);
}

TEST_CASE("a ground state on a poor grid says so in its health") {
  CHECK(ground_state(cube<1>(64, 4.5), trapped<1>(10)).health.box_too_small());
  CHECK(ground_state(cube<1>(24, 10), trapped<1>(50)).health.grid_too_coarse());
}

TEST_CASE("an unconverged state is thrown, and can be taken further") {
  const auto grid = cube<1>(512, 16);
  const auto equation = trapped<1>(400);
  try {
    (void)ground_state(grid, equation, {.max_iterations = 2});
    FAIL("it converged");
  } catch (const NotConvergedError& error) {
    CHECK_THAT(error.what(), mentions("max_iterations = 2"));
    CHECK(error.residual() > 1e-6);
    CHECK(std::abs(ground_state(error.last_iterate(grid), equation).energy - 21.360069696) < 1e-9);
    CHECK_THROWS_AS(error.last_iterate(cube<2>(8, 1)), std::invalid_argument);
  }
  CHECK_THROWS_WITH(ground_state(grid, equation, {.tolerance = 1e-20}), mentions("round-off"));
  CHECK_THROWS_AS(imaginary_time(test_state(grid), equation, 0.001, {.max_iterations = 70}),
                  NotConvergedError);
}

TEST_CASE("bad input to a ground state is refused by name") {
  const auto grid = cube<1>(32, 6);
  const auto equation = trapped<1>(1);
  const double nan = std::numeric_limits<double>::quiet_NaN();
  const auto refused = [&](const GroundStateOptions& options, const std::string& part) {
    CHECK_THROWS_WITH(ground_state(grid, equation, options), mentions(part));
  };
  refused({.mass = 0}, "mass is 0");
  refused({.mass = nan}, "mass is nan");
  refused({.component_masses = {1, 1}}, "component_masses has 2");
  refused({.component_masses = {-1}}, "component_masses[0] is -1");
  refused({.mass = 3, .component_masses = {2}}, "sum of component_masses, 2");
  refused({.tolerance = 0}, "tolerance is 0");
  refused({.max_iterations = 0}, "max_iterations is 0");
  refused({.starts = -1}, "starts is -1");
  refused({.time = nan}, "time is nan");
  refused({.threads = -1}, "threads is -1");
  CHECK_THROWS_WITH(imaginary_time(test_state(grid), equation, -0.1), mentions("step is -0.1"));

  State empty(grid, Clock<>{});
  CHECK_THROWS_WITH(ground_state(empty, equation), mentions("has mass 0"));
  empty.values()[3] = nan;
  CHECK_THROWS_WITH(ground_state(empty, equation), mentions("the start"));
  CHECK_THROWS_WITH(ground_state(State(grid, Clock<>{}, 2), equation), mentions("2 component(s)"));
}

TEST_CASE("faulty operators and callbacks stop a ground state") {
  const auto grid = cube<1>(64, 8);
  const RotatingQuadraticPotential<1> trap({1.0});
  const auto singular = rotating_potential<1>([](const auto& x) { return 1 / x.squaredNorm(); });
  CHECK_THROWS_AS(ground_state(grid, Equation(Laplacian<1>{}, singular)), NonFiniteError);
  const auto f = [](double n) { return 50 * n; };
  CHECK_THROWS_WITH(ground_state(grid, Equation(Laplacian<1>{}, trap, DensityNonlinearity(f))),
                    mentions("primitive"));
  const DensityNonlinearity mismatched(f, [](double n) { return -25 * n * n; });
  CHECK_THROWS_WITH(ground_state(test_state(grid), Equation(Laplacian<1>{}, trap, mismatched)),
                    mentions("primitive"));
  CHECK_THROWS_AS(ground_state(grid, trapped<1>(1),
                               {.on_progress = [](const auto&) { throw std::range_error("enough"); }}),
                  std::range_error);
}

}  // namespace rotgpe::testing::stationary::failures
