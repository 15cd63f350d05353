#include <rotgpe/analysis/kinetic_spectra.hpp>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::energy_spectra {

constexpr double pi = std::numbers::pi;

template <int Dim, class Real>
void check_sum(const Grid<Dim, Real>& grid) {
  const Equation equation(Laplacian<Dim>{0.7, 3}, ZeroPotential<Dim>{});
  State<Dim, Real> state(grid, Clock<Time<Real>>{}, 2);
  SeededNumbers numbers(3);
  for (auto& value : state.values()) {
    const bool empty = numbers.count(0, 4) == 0;
    if (!empty)
      value = {static_cast<Real>(numbers.between(-1, 1)), static_cast<Real>(numbers.between(-1, 1))};
  }
  const auto spectra = kinetic_spectra(equation, state);
  Real sum = 0;
  for (Index i = 0; i < spectra.wavenumbers.size(); ++i)
    sum += spectra.shell_width *
           (spectra.incompressible[i] + spectra.compressible[i] + spectra.quantum_pressure[i]);
  CAPTURE(grid);
  CHECK(std::abs(sum / observables(equation, state).kinetic_energy - 1) <
        10 * std::numeric_limits<Real>::epsilon());
}

TEST_CASE("the spectra of noise with exact zeros add up to the kinetic energy") {
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  check_sum(Grid<1, long double>({16}, {2.0L}, basis));
  check_sum(Grid<2>({12, 7}, {2.0, 3.0}, basis));
  check_sum(Grid<2>({1, 8}, {0.1, 3.0}, basis));
  check_sum(Grid<3, float>({6, 5, 4}, {2.0F, 3.0F, 1.0F}, {Basis::sine, Basis::fourier, basis}));
}

TEST_CASE("sound, a uniform flow and a standing wave each go to their own spectrum and shell") {
  const Grid<2> grid({48, 64}, {pi, pi});
  const State state(
      grid, 0.0,
      [](const Point<2>& x) { return std::polar(1.0, 2 * x[0] + 0.1 * std::sin(3 * x[0] - 4 * x[1])); },
      [](const Point<2>& x) { return std::polar(1.0, 0.7) * std::sin(2 * x[1]); });
  const double area = 4 * pi * pi;
  const auto flow = kinetic_spectra(Laplacian<2>{2, 5}, state, {.component = 0, .shell_width = 0.5});
  CHECK(flow.wavenumbers[10] == 5);
  CHECK(std::abs(flow.compressible[10] * 0.5 - area * 0.25 / 8) < 1e-12);
  CHECK(std::abs(flow.compressible_energy - area * 0.25 / 8) < 1e-12);
  CHECK(std::abs(flow.incompressible[0] * 0.5 - area) < 1e-12);
  CHECK(std::abs(flow.incompressible_energy - area) < 1e-12);
  CHECK(flow.quantum_pressure_energy < 1e-12);
  // Its nodes lie on points of the grid.
  const auto standing = kinetic_spectra(Laplacian<2>{2, 5}, state, {.component = 1});
  CHECK(std::abs(standing.quantum_pressure_energy - area / 5) < 1e-13);
  CHECK(standing.compressible_energy + standing.incompressible_energy < 1e-25);
}

TEST_CASE("a vortex has the spectrum of its Hankel transform") {
  // |u| = exp(-r^2 / 2), so E(k) = pi k U^2, with U = sqrt(pi / 8) k exp(-k^2 / 4) (I_0 - I_1)(k^2 / 4). Its
  // integral is pi / 2, as is that of |grad sqrt(n)|^2 / 2.
  const auto exact = [](double k) {
    constexpr int nodes = 64;
    double bessels = 0;
    for (int j = 0; j < nodes; ++j) {
      const double lift = 1 - std::cos(pi * (j + 0.5) / nodes);
      bessels += lift * std::exp(-k * k / 4 * lift) / nodes;
    }
    return pi * pi / 8 * k * k * k * bessels * bessels;
  };
  const double offset = GENERATE(0.0, 0.05);
  const State state(Grid<2>({128, 128}, {12.0, 12.0}), 0.0, [&](const Point<2>& x) {
    const std::complex z(x[0] - offset, x[1]);
    return z * std::exp(-std::norm(z) / 2);
  });
  const auto spectra = kinetic_spectra(Laplacian<2>{}, state);
  CHECK(std::abs(spectra.quantum_pressure_energy - pi / 2) < 1e-12);
  CHECK(std::abs(spectra.incompressible_energy + spectra.compressible_energy - pi / 2) < 1e-12);
  CHECK(spectra.compressible_energy < 0.01 * spectra.incompressible_energy);  // from sampling u's jump
  std::array<double, 16> shells{};
  const double width = spectra.shell_width;
  for (int j = 0; j < 31 * 31; ++j) {
    const double radius = std::hypot(j / 31 - 15, j % 31 - 15);
    if (radius > 0 && radius < 15.5)
      shells.at(detail::slot(std::lround(radius))) += exact(radius * width) / (2 * pi * radius);
  }
  for (std::size_t i = 1; i < shells.size(); ++i)
    CHECK(std::abs(spectra.incompressible[static_cast<Index>(i)] / shells[i] - 1) < 0.02);
}

TEST_CASE("the spectra between walls are those of the state with its mirror images") {
  const Grid<3> grid({6, 5, 4}, {2.0, 1.5, 1.0}, {Basis::sine, Basis::fourier, Basis::sine});
  State state = noise(grid);
  state = regrid(state, grid.resized({9, 5, 6}, grid.half_widths()));  // no highest modes
  State<3> unfolded(Grid<3>({18, 5, 12}, {4.0, 1.5, 2.0}), Clock<>{});
  for (Index i = 0; i < unfolded.grid().size(); ++i) {
    const Index a = i / 60;
    const Index c = i % 12;
    const Index source = (std::min(a, 17 - a) * 5 + i / 12 % 5) * 6 + std::min(c, 11 - c);
    unfolded.values()[i] = state.values()[source] * ((a < 9) == (c < 6) ? 0.5 : -0.5);
  }
  const auto walls = kinetic_spectra(Laplacian<3>{}, state, {.shell_width = 0.9});
  const auto periodic = kinetic_spectra(Laplacian<3>{}, unfolded, {.shell_width = 0.9});
  REQUIRE(walls.wavenumbers.size() == periodic.wavenumbers.size());
  CHECK(walls.incompressible_energy > 1);
  for (Index i = 0; i < walls.wavenumbers.size(); ++i) {
    CHECK(std::abs(walls.incompressible[i] - periodic.incompressible[i]) < 1e-13);
    CHECK(std::abs(walls.compressible[i] - periodic.compressible[i]) < 1e-13);
    CHECK(std::abs(walls.quantum_pressure[i] - periodic.quantum_pressure[i]) < 1e-13);
  }
}

TEST_CASE("kinetic spectra refuse bad input") {
  State state = noise(Grid<2>({4, 4}, {1.0, 1.0}));
  const Laplacian<2> kinetic;
  CHECK_THROWS_WITH(kinetic_spectra(Laplacian<2>{1, 2}, state), mentions("each of the 2 masses"));
  CHECK_THROWS_WITH(kinetic_spectra(kinetic, state, {.component = 1}), mentions("component is 1"));
  CHECK_THROWS_WITH(kinetic_spectra(kinetic, state, {.shell_width = 0}), mentions("shell_width is 0"));
  CHECK_THROWS_WITH(kinetic_spectra(kinetic, state, {.shell_width = 1e-30}), mentions("must be at least"));
  state.values()[5] = HUGE_VAL;
  CHECK_THROWS_WITH(kinetic_spectra(kinetic, state), mentions("grid point"));
}

}  // namespace rotgpe::testing::energy_spectra
