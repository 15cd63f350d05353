// What health checks add to a run, and the strengths of the resonances that limit a step.

#include <iomanip>

#include "support/problem.hpp"

namespace benchmark {

using namespace rotgpe;

/// The median ratio of the times with and without checks, for a healthy run of `steps` up to `final_time`.
template <Method M, class E, int Dim>
void cost(const char* name, const E& equation, const State<Dim>& start, double final_time,
          std::int64_t steps) {
  constexpr int rounds = 21;
  const auto seconds = [&](bool check) {
    Solver solver(start.grid(), equation, M{},
                  {.threads = 1, .planning = Planning::measure, .check_health = check});
    State state = start;
    return seconds_of([&] {
      const Health health = solver.advance(state, final_time, Steps{steps}).health;
      if (!health.ok()) throw std::runtime_error(name + (": " + health.advice()));
    });
  };
  std::vector<double> ratios(rounds);
  for (double& ratio : ratios) ratio = seconds(true) / seconds(false);
  std::cout << "| " << name << " | " << steps << " | " << std::setprecision(1) << 100 * (median(ratios) - 1)
            << "% |\n";
}

template <Method M>
void resonances(const char* name) {
  const detail::MethodOutline outline = detail::outline_of<M>();
  std::cout << "| `" << name << "` |";
  for (int j = 1; j <= 4; ++j)
    std::cout << ' ' << std::setprecision(1) << detail::resonance_strength(outline, j) << " |";
  std::cout << '\n';
}

}  // namespace benchmark

int main() {
  using namespace benchmark;
  std::cout << "| Method | S_1 | S_2 | S_3 | S_4 |\n|---|---|---|---|---|\n";
  resonances<Splitting<Strang>>("Splitting<Strang>");
  resonances<Splitting<Yoshida4>>("Splitting<Yoshida4>");
  resonances<Splitting<Gpe4>>("Splitting<Gpe4>");
  resonances<Splitting<Rkn4>>("Splitting<Rkn4>");
  resonances<Splitting<Rkn6>>("Splitting<Rkn6>");
  resonances<Splitting<Prk6>>("Splitting<Prk6>");
  resonances<Bbk<Rkn6>>("Bbk<Rkn6>");

  std::cout << "\n| Run | Steps | Health adds |\n|---|---|---|\n" << std::fixed;
  using Default = Splitting<Rkn6>;
  const auto weak = [](auto potential) {
    return Equation(Laplacian<decltype(potential)::dimension>{}, potential, CubicNonlinearity(1.0));
  };
  const RotatingQuadraticPotential<1> line({1.0});
  cost<Default>("1024 points", weak(line), initial_state(cube<1>(1024)), 0.4, 400);
  cost<Default>("64^2", weak(trap<2>()), initial_state(cube<2>(64)), 4, 40);
  cost<Default>("128^2", test_equation<2>(), initial_state(cube<2>(128)), 4, 100);
  cost<Splitting<Strang>>("128^2, `Strang`", test_equation<2>(), initial_state(cube<2>(128)), 4, 1000);
  cost<Default>("128^2, with a stirrer", weak(trap<2>() + GaussianStirrer<2>(1.0, 1.0, {1.0, 0.0})),
                initial_state(cube<2>(128)), 4, 100);
  cost<Default>("256^2", test_equation<2>(), initial_state(cube<2>(256)), 1, 50);
  cost<Default>("64^3", weak(trap<3>()), initial_state(cube<3>(64)), 2, 20);
}
