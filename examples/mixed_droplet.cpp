// A self-bound droplet of two unequal components. Their attraction slightly outweighs their own repulsions,
// and the Lee-Huang-Yang energy stops the collapse. For equal particle masses, and g_01^2 close to g_0 g_1,
// it has the density 8 (g_0 n_0 + g_1 n_1)^(5/2) / (15 pi^2).
#include <iostream>
#include <numbers>
#include <rotgpe/rotgpe.hpp>
#include <rotgpe/spin.hpp>

int main() try {
  using namespace rotgpe;
  constexpr double g0 = 1;
  constexpr double g1 = 2.25;
  constexpr double g01 = -1.8;
  constexpr double lhy = 8 / (15 * std::numbers::pi * std::numbers::pi);
  const auto fluctuations = mixture_nonlinearity<2>(
      [=](const std::array<double, 2>& n) {
        const double sum = g0 * n[0] + g1 * n[1];
        const double slope = 2.5 * lhy * sum * std::sqrt(sum);
        return std::array{g0 * slope, g1 * slope};
      },
      [=](const std::array<double, 2>& n) { return lhy * std::pow(g0 * n[0] + g1 * n[1], 2.5); });
  const Equation equation(Laplacian<3>{1.0, 1.0}, ZeroPotential<3>{},
                          CoupledNonlinearity({{g0, g01}, {g01, g1}}) + fluctuations);

  // The mean-field energy is least at n_0 / n_1 = sqrt(g_1 / g_0).
  const auto cloud = [](const Point<3>& x) { return std::exp(-x.squaredNorm() / 2000); };
  const State start(Grid<3>({48, 48, 48}, {150.0, 150.0, 150.0}), 0.0, cloud, cloud);
  const auto droplet = ground_state(start, equation, {.component_masses = {30000, 20000}, .tolerance = 1e-9});

  std::cout << "energy per particle " << droplet.energy / 50000 << '\n';
  for (const int c : {0, 1}) {
    std::cout << "component " << c << ": mu "
              << droplet.component_chemical_potentials[static_cast<std::size_t>(c)] << ", central density "
              << std::norm(value_at(droplet.state, {0.0, 0.0, 0.0}, c)) << '\n';
  }
  if (!droplet.health.ok()) std::cout << droplet.health.advice() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
