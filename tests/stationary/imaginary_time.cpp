#include "stationary/checks.hpp"

namespace rotgpe::testing::stationary::imaginary {

TEST_CASE("imaginary time reaches the ground state at the requested mass") {
  const auto equation = trapped<2>(10, 0.4, 1.3);
  const auto start = test_state(cube<2>(32, 6));
  const auto flowed = imaginary_time(start, equation, 0.02, {.mass = 2});
  const auto minimised = ground_state(start, equation, {.mass = 2});
  CHECK(flowed.residual < 1e-4);
  CHECK(std::abs(observables(equation, flowed.state).mass - 2) < 1e-13);
  CHECK(std::abs(flowed.energy - minimised.energy) < 1e-8);
  CHECK(flowed.transforms > 20 * minimised.transforms);
}

TEST_CASE("imaginary time settles at a residual of second order in the step") {
  const auto settled = [](double step) {
    double residual = 0;
    try {
      const auto grid = cube<1>(96, 10);
      const auto equation = trapped<1>(20);
      (void)imaginary_time(ground_state(grid, equation).state, equation, step,
                           {.tolerance = 1e-14, .max_iterations = 50});
    } catch (const NotConvergedError& error) {
      residual = error.residual();
    }
    return residual;
  };
  CHECK(std::abs(std::log2(settled(0.04) / settled(0.02)) - 2) < 0.3);
}

TEST_CASE("imaginary time recovers from a step that is far too long") {
  const auto grid = cube<1>(256, 14);
  const auto flowed = imaginary_time(test_state(grid), trapped<1>(400), 5);
  CHECK(std::abs(flowed.energy - ground_state(grid, trapped<1>(400)).energy) < 1e-7);
}

}  // namespace rotgpe::testing::stationary::imaginary
