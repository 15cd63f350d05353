// What a stage costs with each term of spin.hpp, as a multiple of the scalar stage on the same grid.

#include <iomanip>
#include <rotgpe/spin.hpp>

#include "support/problem.hpp"

namespace benchmark {

using namespace rotgpe;

template <int Dim>
std::vector<Contestant> contestants(Index points) {
  const Grid<Dim> grid = cube<Dim>(points);
  const CubicNonlinearity cubic(theta);
  const auto gas = [&](std::string name, const auto& kinetic, const auto& interaction) {
    return solver_stages(std::move(name), grid, Equation(kinetic, trap<Dim>(), interaction));
  };
  const auto rashba = [](int components) {
    const auto f = spin_matrices(components);
    const Laplacian<Dim> laplacian(std::vector<double>(detail::slot(components), 1.0));
    if constexpr (Dim == 2) return laplacian + SpinOrbitCoupling<2>({1.6 * f[0], 1.6 * f[1]});
    if constexpr (Dim == 3) return laplacian + SpinOrbitCoupling<3>({1.6 * f[0], 1.6 * f[1], 0 * f[2]});
  };
  const auto raman = driven_coupling<Dim>([](const Point<Dim>& x) {
    const std::complex<double> beam = std::polar(1.0, 2 * x[0]);
    return Eigen::Matrix2cd{{0.0, beam}, {std::conj(beam), 0.0}};
  });
  const auto of_both = mixture_nonlinearity<2>(
      [](const auto& n) {
        const double field = 2.5 * (n[0] + 2 * n[1]) * std::sqrt(n[0] + 2 * n[1]);
        return std::array{field, 2 * field};
      },
      [](const auto& n) { return std::pow(n[0] + 2 * n[1], 2.5); });
  return {gas("scalar", Laplacian<Dim>{}, cubic),
          gas("spin 1, with Zeeman terms", Laplacian<Dim>{1, 1, 1},
              cubic + SpinExchange<1>(-2.0) + Zeeman<1>(0.2, 0.5)),
          gas("spin 2, with Zeeman terms", Laplacian<Dim>{1, 1, 1, 1, 1},
              cubic + SpinExchange<2>(1.0, -2.0) + Zeeman<2>(0.2, 0.5)),
          gas("Rashba coupling, two components", rashba(2), cubic),
          gas("Rashba coupling, three components", rashba(3), cubic),
          gas("a Raman beam, two components", Laplacian<Dim>{1, 1}, cubic + raman),
          gas("Lee-Huang-Yang, two components", Laplacian<Dim>{1, 1}, cubic + of_both)};
}

/// The least time of many rounds, since other work on the machine only ever adds.
std::vector<double> least_times(const std::vector<Contestant>& all) {
  constexpr int rounds = 9;
  std::vector<double> times(all.size(), HUGE_VAL);
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < all.size(); ++i)
      times[i] = std::min(times[i], seconds_of(all[i].work) / all[i].units);
  }
  return times;
}

}  // namespace benchmark

int main() try {
  using namespace benchmark;
  const std::array grids{contestants<2>(128), contestants<2>(256), contestants<3>(64)};
  std::vector<std::vector<double>> times(grids.size());
  std::transform(grids.begin(), grids.end(), times.begin(), least_times);
  std::cout << "| Stage, over a scalar one | 128^2 | 256^2 | 64^3 |\n|---|---|---|---|\n"
            << std::fixed << std::setprecision(2);
  for (std::size_t i = 0; i < grids[0].size(); ++i) {
    std::cout << "| " << grids[0][i].name << (i == 0 ? ", in ns per point |" : " |");
    for (const auto& column : times)
      std::cout << ' ' << (i == 0 ? 1e9 * column[0] : column[i] / column[0]) << " |";
    std::cout << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
