// What a loop of one-step calls of advance() costs, relative to one call with all the steps.

#include <iomanip>

#include "support/problem.hpp"

namespace benchmark {

using namespace rotgpe;

constexpr std::int64_t steps = 50;
constexpr double step = 0.01;

/// The median ratio at 128^2. `change` runs between the calls, and is not timed.
template <class Solver>
double loop_cost(Solver& solver, void (*change)(State<2>&)) {
  constexpr int rounds = 31;
  const State start = initial_state(solver.grid());
  std::vector<double> ratios(rounds);
  for (double& ratio : ratios) {
    State state = start;
    const double whole = seconds_of([&] { solver.advance(state, steps * step, Steps{steps}); });
    state = start;
    double loop = 0;
    for (int i = 1; i <= steps; ++i) {
      loop += seconds_of([&] { solver.advance(state, i * step, Steps{1}); });
      change(state);
    }
    ratio = loop / whole;
  }
  return median(ratios);
}

template <Method M>
void row(const char* name) {
  const auto keep = [](State<2>& /*state*/) {};
  const auto damp = [](State<2>& state) { state.values() *= 0.999; };
  const auto reshape = [](State<2>& state) { state.values() *= 1 - 1e-3 * state.values().abs2(); };
  Solver solver(cube<2>(128), test_equation<2>(), M{}, {.threads = 1});
  Solver unchecked(cube<2>(128), test_equation<2>(), M{}, {.threads = 1, .check_health = false});
  std::cout << "| `" << name << "` | " << loop_cost(solver, keep) << " | " << loop_cost(solver, damp) << " | "
            << loop_cost(solver, reshape) << " | " << loop_cost(unchecked, reshape) << " |\n";
}

}  // namespace benchmark

int main() {
  using namespace benchmark;
  std::cout << "| Method | Unchanged | Rescaled | Changed otherwise | Without health checks |\n"
            << "|---|---|---|---|---|\n"
            << std::fixed << std::setprecision(2);
  row<Splitting<Rkn6>>("Splitting<Rkn6>");
  row<Cfqm<Cf4_2, Rkn4>>("Cfqm<Cf4_2, Rkn4>");
  row<Splitting<Strang>>("Splitting<Strang>");
}
