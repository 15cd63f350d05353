// Every term in every job, against small Runge-Kutta steps of the unsplit equation.

#include "damping/unsplit.hpp"
#include "terms/catalogue.hpp"

namespace rotgpe::testing::terms::jobs {

using damping::Bath;

const Grid<2> grid({32, 30}, {6.0, 5.8});

State<2> oracle(const Row& row, const State<2>& start, const Bath& bath, double end) {
  return damping::unsplit<2>(row.model(), start, bath, end, 40);
}

Bath at_rest(const Row& row, double gamma = 0) {
  return {gamma, std::vector(detail::slot(row.components), 0.0)};
}

void check_steps(const Row& row, const State<2>& start) {
  const State exact = oracle(row, start, at_rest(row), 0.4);
  State state = start;
  row.fixed_steps(state, 0.4, Steps{2});
  CHECK(largest_difference(state, exact) < 1e-6);
  state = start;
  row.tolerance(state, 0.4, Tolerance{1e-7});
  CHECK(largest_difference(state, exact) < 1e-6);
}

void check_damping(const Row& row, const State<2>& start) {
  for (const Bath& bath : {at_rest(row, 0.2), Bath{0.2, {}, row.exchanges_mass}}) {
    State state = start;
    DampingOptions options = damping::options_of(bath);
    options.hold_total_mass = bath.pooled && row.must_ask_for_total_mass();
    row.damping(state, 0.4, Steps{3}, options);
    CHECK(largest_difference(state, oracle(row, start, bath, 0.4)) < 1e-6);
  }
  Bath projected = at_rest(row, 0.2);
  projected.cutoff = 4;
  State state = start;
  row.heat(state, 0.4, Steps{20}, {.gamma = 0.2, .chemical_potential = 0, .cutoff = 4});
  CHECK(largest_difference(state, oracle(row, start, projected, 0.4)) < 1e-5);
}

/// The ground state stands still, and its lowest mode turns at its frequency.
void check_stationary(const Row& row) {
  constexpr double duration = 0.2;
  constexpr double amplitude = 1e-3;
  const auto ground = row.ground_state(grid);
  const auto modes = row.modes(ground.state);
  const auto excited = [&](std::complex<double> size) {
    State state = ground.state;
    add_mode(state, modes, 0, size);
    return state;
  };
  const auto later = [&](const State<2>& state) {
    return resample(oracle(row, state, {0, ground.component_chemical_potentials}, duration));
  };
  const State still = later(ground.state);
  CHECK(largest_difference(still, ground.state) < 1e-5);
  State response = later(excited(amplitude));
  response.values() += ground.state.values() - still.values();
  const std::complex<double> frequency = modes.frequencies.at(0);
  CAPTURE(frequency);
  CHECK(largest_difference(response, excited(amplitude * std::polar(1.0, -frequency.real() * duration))) <
        1e-3 * amplitude);
  CHECK_FALSE(modes.energetically_unstable);
}

TEST_CASE("every term works in every job", "[slow]") {
  for (const Row& row : catalogue()) {
    CAPTURE(row.name);
    const State start = operators::moving_cloud(grid, row.components);
    check_steps(row, start);
    if (!row.ground_state) continue;
    check_damping(row, start);
    check_stationary(row);
  }
}

}  // namespace rotgpe::testing::terms::jobs
