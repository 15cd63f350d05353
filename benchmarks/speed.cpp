// The measurements behind speed.py, which calls this as: speed TASK DIMENSION POINTS [TABLE STEPS FILE]
// The environment's ROTGPE_KERNELS may name a narrower instruction set than the widest.

#include <iostream>
#include <string>
#include <vector>

#include "support/peers.hpp"

namespace benchmark {

using namespace rotgpe;

/// Many short rounds where that is possible, because a shared machine's speed changes from second to second.
int rounds_for(Index points) { return static_cast<int>(std::clamp<Index>(14'000'000 / points, 3, 41)) | 1; }

/// Enough that the start and the end of a call do not count, where time allows.
Index steps_for(Index points) { return points < 500'000 || points > 10'000'000 ? 2 : 4; }

template <int Dim>
void stage_against_peers(Index n) {
  const Grid<Dim> grid = cube<Dim>(n);
  const auto equation = test_equation<Dim>();
  const Index steps = steps_for(grid.size());
  race({solver_stages("rotgpe", grid, equation, 1, steps),
        textbook_loop(grid, std::make_shared<TransformPair>(grid)), bare_pair(grid),
        in_cache_floor(Dim, static_cast<int>(n)), solver_stages("two_threads", grid, equation, 2, steps),
        solver_stages("float", cube<Dim, float>(n), equation, 1, steps)},
       rounds_for(grid.size()));
}

template <int Dim>
void operators_against_cubic(Index n) {
  const Grid<Dim> grid = cube<Dim>(n);
  const auto plain = test_equation<Dim>();
  const auto costly = [](const Point<Dim>& x) {
    return x.squaredNorm() / 2 + std::cyl_bessel_j(0.0, x.norm());
  };
  const TabulatedPotential table(grid, costly, Symmetry::about_axis, Rotation(0.5));
  const auto observe = every(10, [&](const State<Dim>& now) { static_cast<void>(observables(plain, now)); });
  std::vector<Contestant> contestants{
      solver_stages("rotgpe", grid, plain, 1, 10),
      solver_stages("tabulated", grid, Equation(Laplacian<Dim>{}, table, CubicNonlinearity(theta)), 1, 10),
      solver_stages("observer", grid, plain, 1, 10, observe)};
  const CubicNonlinearity cubic(theta);
  const auto add = [&](const char* name, const auto& potential, const auto& interaction) {
    contestants.push_back(solver_stages(name, grid, Equation(Laplacian<Dim>{}, potential, interaction)));
  };
  const auto circle = [](double t) { return std::array{2 * std::cos(t), 2 * std::sin(t)}; };
  const auto wave = [](const Point<Dim>& x, double t) { return std::cos(x[0] - t); };
  add("stirrer", trap<Dim>() + GaussianStirrer<Dim>(2.0, 0.8, circle), cubic);
  add("lattice", trap<Dim>() + OpticalLattice<Dim>(everywhere<Dim>(1.0), everywhere<Dim>(1.3)), cubic);
  add("quartic", trap<Dim>() + QuarticTrap<Dim>(0.01), cubic);
  add("lambda", trap<Dim>() + rotating_potential<Dim>(wave), cubic);
  add("lee_huang_yang", trap<Dim>(), cubic + LeeHuangYang(1.0));
  add("one_body", trap<Dim>(), cubic + OneBodyLoss(0.01));
  add("three_body", trap<Dim>(), cubic + ThreeBodyLoss(0.1));
  add("layer", trap<Dim>(), cubic + AbsorbingLayer(2.0, 3.0));
  const auto elliptic =
      dispersion<Dim>([](const Point<Dim>& k) { return (k.squaredNorm() + k[0] * k[0]) / 3; });
  contestants.push_back(solver_stages("dispersion", grid, Equation(elliptic, trap<Dim>(), cubic)));
  contestants.push_back(
      solver_stages("rabi", grid, Equation(Laplacian<Dim>{1, 1}, trap<Dim>(), cubic + RabiCoupling(1.0))));
  for (const int count : {2, 4}) {
    const Equation mixture(Laplacian<Dim>(std::vector(std::size_t(count), 1.0)), trap<Dim>(),
                           CoupledNonlinearity(Eigen::MatrixXd::Constant(count, count, theta / count)));
    contestants.push_back(solver_stages("components_" + std::to_string(count), grid, mixture));
  }
  for (const auto& [name, padding] :
       {std::pair("dipolar", Padding{}), std::pair("dipolar_unpadded", Padding{1}),
        std::pair("dipolar_padded", Padding{0})}) {
    const auto dipoles = [padding = padding] {
      if constexpr (Dim == 3) {
        return DipolarInteraction<3>(1.0, {0.6, 0.0, 0.8}, padding);
      } else {
        return DipolarInteraction<2>(1.0, {0.6, 0.0, 0.8}, 1.0, padding);
      }
    }();
    contestants.push_back(solver_stages(
        name, grid, Equation(Laplacian<Dim>{}, trap<Dim>(), CubicNonlinearity(theta) + dipoles)));
  }
  race(contestants, Dim == 3 ? 5 : 15);
}

/// With default options, as in a user's run.
template <int Dim>
void footprint(Index n) {
  const Grid<Dim> grid = cube<Dim>(n);
  auto state = initial_state(grid);
  std::optional<decltype(Solver(grid, test_equation<Dim>()))> solver;
  std::cout << "build_seconds " << seconds_of([&] { solver.emplace(grid, test_equation<Dim>()); }) << '\n';
  solver->advance(state, step_length, Steps{1});
  std::cout << "peak_fields "
            << memory_bytes("VmHWM") / static_cast<double>(grid.size() * Index{sizeof(Complex)}) << '\n';
}

template <int Dim>
void run(const std::vector<std::string>& arguments) {
  const std::string& task = arguments.at(0);
  const Index n = std::stol(arguments.at(2));
  if (task == "peers") return stage_against_peers<Dim>(n);
  if (task == "operators") return operators_against_cubic<Dim>(n);
  if (task == "footprint") return footprint<Dim>(n);
  const Grid<Dim> grid = cube<Dim>(n);
  if (task == "stage")
    return race({solver_stages("rotgpe", grid, test_equation<Dim>())}, n < 512 ? rounds_for(grid.size()) : 1);
  if (task != "solve") throw std::invalid_argument("there is no task " + task);
  auto state = initial_state(grid);
  const auto solve = [&](auto method) {
    Solver(grid, test_equation<Dim>(), method, {.threads = 1})
        .advance(state, 4.0, Steps{std::stol(arguments.at(4))});
  };
  arguments.at(3) == "Gpe4"   ? solve(Splitting<Gpe4>{})
  : arguments.at(3) == "Rkn4" ? solve(Splitting<Rkn4>{})
                              : solve(Splitting<Rkn6>{});
  std::ofstream(arguments.at(5), std::ios::binary)
      .write(reinterpret_cast<const char*>(state.values().data()), grid.size() * Index{sizeof(Complex)});
}

template <RealScalar Real>
void choose_kernels(std::string_view name) {
  for (const auto& set : detail::supported_kernels<Real>()) {
    if (set.name == name) detail::kernels<Real>() = set;
  }
  if (detail::kernels<Real>().name != name)
    throw std::invalid_argument(detail::text("this processor has no ", name));
}

}  // namespace benchmark

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (const char* name = std::getenv("ROTGPE_KERNELS")) {
    benchmark::choose_kernels<double>(name);
    benchmark::choose_kernels<float>(name);
  }
  arguments.at(1) == "2" ? benchmark::run<2>(arguments) : benchmark::run<3>(arguments);
} catch (const std::exception& error) {
  std::cerr << "speed: " << error.what() << '\n';
  return 1;
}
