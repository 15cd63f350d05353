// What a damped stage and a thermal step cost, in plain stages of the same table.

#include <iomanip>

#include "support/problem.hpp"

namespace benchmark {

using namespace rotgpe;

/// Steps from the same start, so that the cloud neither drains nor grows. `stages` are those of a step.
template <int Dim, class Equation, Method M>
Contestant steps_of(const Grid<Dim>& grid, const Equation& equation, M method, Index stages) {
  const auto solver = std::make_shared<Solver<Equation, double, M>>(
      grid, equation, method,
      SolverOptions{.threads = 1, .planning = Planning::measure, .check_health = false});
  const Index steps = repetitions(7 * grid.size(), 2);
  const double step = Equation::properties.conserves_mass || stages > 1 ? step_length : step_length / 4;
  return {"", static_cast<double>(steps * stages), [=, start = initial_state(grid)] {
            State state = start;
            solver->advance(state, static_cast<double>(steps) * step, Steps{steps});
          }};
}

template <int Dim>
void row(Index points) {
  constexpr int rounds = 21;
  const auto grid = cube<Dim>(points);
  const auto equation = test_equation<Dim>();
  const auto split = [&](const auto& which) { return steps_of(grid, which, Splitting<Gpe4>{}, 7); };
  const auto warm = thermal(equation, {.gamma = 0.03,
                                       .chemical_potential = 4,
                                       .temperature = 0.01,
                                       .cutoff = grid.axis(0).highest_wavenumber() / 2});
  const std::vector contestants{
      split(equation), split(damped(equation, {.gamma = 0.03, .chemical_potential = 4})),
      split(damped(equation, {.gamma = 0.2, .chemical_potential = 4})),
      split(damped(equation, {.gamma = 0.03})), steps_of(grid, warm, DefaultMethod<decltype(warm)>{}, 1)};
  std::cout << "| " << points << '^' << Dim;
  for (std::size_t k = 1; k < contestants.size(); ++k) {
    const auto cost = [&](std::size_t which) {
      return seconds_of(contestants[which].work) / contestants[which].units;
    };
    std::vector<double> ratios(rounds);
    for (double& ratio : ratios) ratio = cost(k) / cost(0);
    std::cout << " | " << median(ratios);
  }
  std::cout << " |" << std::endl;
}

}  // namespace benchmark

int main() {
  using namespace benchmark;
  std::cout << "| Grid | gamma = 0.03 | gamma = 0.2 | Mass held | A thermal step |\n|---|---|---|---|---|\n"
            << std::fixed << std::setprecision(2);
  row<2>(128);
  row<2>(256);
  row<3>(64);
}
