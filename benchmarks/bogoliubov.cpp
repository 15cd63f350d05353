// The measurements behind bogoliubov.py, on one thread and in CPU seconds:
//   bogoliubov lattice FILE   ten modes of seven vortices, whose state goes to FILE
//   bogoliubov dipoles N      ten modes of a dipolar cloud on N^3 points
#include <ctime>
#include <rotgpe/bogoliubov.hpp>
#include <rotgpe/rotgpe.hpp>

#include "support/timing.hpp"

namespace {

using namespace rotgpe;

/// Prints a line with the name and the CPU time of the work, and returns its result.
template <std::invocable Work>
auto timed(const char* name, const Work& work) {
  const std::clock_t start = std::clock();
  auto result = work();
  std::cout << name << ' ' << static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC << '\n';
  return result;
}

template <int Dim, EquationIn<Dim> E>
State<Dim> measure(const Grid<Dim>& grid, const E& equation, std::optional<int> starts) {
  State state =
      timed("search", [&] { return ground_state(grid, equation, {.starts = starts, .threads = 1}); }).state;
  const auto modes = timed("modes", [&] { return bogoliubov_modes(equation, state, {.threads = 1}); });
  std::cout << "applications " << modes.applications << "\nfrequencies";
  for (const std::complex<double> frequency : modes.frequencies) std::cout << ' ' << frequency.real();
  std::cout << '\n';
  return state;
}

void lattice(const std::string& file) {
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.8)),
                          CubicNonlinearity(100.0));
  write_npy(file, measure(Grid<2>({96, 96}, {9.0, 9.0}), equation, {}));
}

/// The peak includes the state, the result and the convolution's arrays.
void dipoles(Index points) {
  const double before = benchmark::memory_bytes("VmRSS");
  const Grid<3> grid({points, points, points}, {12.0, 8.0, 6.0});
  const Equation equation(Laplacian<3>{}, RotatingQuadraticPotential<3>({0.5, 1.0, 1.5}),
                          CubicNonlinearity(332.4918) + DipolarInteraction<3>(40.0, {0.0, 0.0, 1.0}));
  measure(grid, equation, 1);
  const double field = static_cast<double>(grid.size()) * sizeof(std::complex<double>);
  std::cout << "fields " << (benchmark::memory_bytes("VmHWM") - before) / field << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  std::cout.precision(14);
  if (words.size() == 2 && words[0] == "lattice") {
    lattice(words[1]);
  } else if (words.size() == 2 && words[0] == "dipoles") {
    dipoles(std::stol(words[1]));
  } else {
    throw std::invalid_argument("Usage: bogoliubov lattice FILE, or bogoliubov dipoles N");
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
