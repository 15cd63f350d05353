#include <limits>
#include <vector>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::order_measurement {

double step_of(Steps steps) { return 1 / static_cast<double>(steps.count); }

TEST_CASE("measure_order gives the order and the differences of three runs", "[schemes]") {
  std::vector<std::int64_t> counts;
  const auto run = [&](Steps steps) {
    counts.push_back(steps.count);
    return 2 + std::pow(step_of(steps), 3);
  };
  const OrderMeasurement measured = measure_order(run, Steps{5});
  CHECK(counts == std::vector<std::int64_t>{5, 10, 20});
  CHECK(std::abs(measured.order - 3) < 1e-10);
  CHECK(std::abs(measured.differences[0] - 0.007 / 2.000125) < 1e-14);
  CHECK(std::abs(measured.differences[1] - 0.000875 / 2.000125) < 1e-14);
}

TEST_CASE("measure_order takes complex numbers and Eigen arrays", "[schemes]") {
  const auto number = [](Steps steps) { return std::complex<long double>(1, step_of(steps)); };
  const auto matrix = [](Steps steps) {
    return Eigen::Matrix2f{{1, 2}, {3, static_cast<float>(std::pow(step_of(steps), 2))}};
  };
  CHECK(std::abs(measure_order(number, Steps{4}).order - 1) < 1e-10);
  CHECK(std::abs(measure_order(matrix, Steps{2}).order - 2) < 1e-5);
}

TEST_CASE("measure_order starts from the state's clock and leaves the state alone", "[schemes]") {
  State initial = test_state(cube<2>(24, 6));
  initial.set_clock({1.0, 0.7});
  const State before = initial;
  const auto run = [&](Steps steps) {
    State state = initial;
    Solver(state.grid(), test_equation<2>(1), Splitting<Strang>{}).advance(state, 0, steps);
    return state;
  };
  const OrderMeasurement measured = measure_order(test_equation<2>(1), initial, 0, Splitting<Strang>{}, {10});
  CHECK(std::abs(measured.order - 2) < 0.05);
  CHECK(std::abs(measured.differences[1] - measure_order(run, Steps{10}).differences[1]) < 1e-13);
  CHECK(identical(initial, before));
}

TEST_CASE("measure_order refuses a number that round-off decides", "[schemes]") {
  const State initial = test_state(cube<1>(48, 8));
  CHECK_THROWS_WITH(measure_order(test_equation<1>(1), initial, 1, Splitting<Rkn6>{}, {GENERATE(64, 512)}),
                    mentions("steps is") && mentions("round-off") && mentions("fewer steps"));

  const Equation free(Laplacian<1>{}, rotating_potential<1>([](const auto& /*x*/) { return 0.0; }));
  CHECK_THROWS_WITH(measure_order(free, initial, 1, Splitting<Strang>{}, {4}), mentions("exact"));

  const auto in_float = [](Steps steps) { return static_cast<float>(1 + std::pow(step_of(steps), 4)); };
  CHECK_THROWS_WITH(measure_order(in_float, Steps{10}), mentions("round-off"));
}

TEST_CASE("measure_order refuses runs that cannot be compared", "[schemes]") {
  CHECK_THROWS_WITH(measure_order(step_of, Steps{0}), mentions("steps is 0"));
  CHECK_THROWS_WITH(measure_order(step_of, Steps{std::numeric_limits<std::int64_t>::max()}),
                    mentions("must be from 1 to"));
  CHECK_THROWS_WITH(measure_order([](Steps steps) { return std::log(step_of(steps) - 0.3); }, Steps{1}),
                    mentions("non-finite"));
  CHECK_THROWS_WITH(measure_order([](Steps /*steps*/) { return 0.0; }, Steps{1}), mentions("gave zero"));
  CHECK_THROWS_WITH(
      measure_order([](Steps steps) { return Eigen::VectorXd::Ones(steps.count).eval(); }, Steps{2}),
      mentions("2 x 1 and then 4 x 1"));
  CHECK_THROWS_WITH(measure_order([](Steps steps) { return test_state(cube<1>(steps.count, 8)); }, Steps{8}),
                    mentions("8 points") && mentions("16 points"));
}

}  // namespace rotgpe::testing::order_measurement
