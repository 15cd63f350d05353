// Uniform gases, whose modes are plane waves with known frequencies.

#include "modes/mode_checks.hpp"

namespace rotgpe::testing::modes::uniform_modes {

TEST_CASE("a uniform gas has Bogoliubov's dispersion, with every degenerate wave", "[slow]") {
  const Grid<2> grid({16, 16}, {20.0, 20.0});
  const Equation equation(Laplacian<2>{}, ZeroPotential<2>{}, CubicNonlinearity(1.0) + LeeHuangYang(0.2));
  Frequencies exact;
  add_branch(exact, grid, [](const auto& k) { return phonon(k.squaredNorm() / 2, 1 + 1.5 * 0.2); });
  const State gas = uniform(grid, {1});
  check_frequencies(bogoliubov_modes(equation, gas, {.count = 21}), nearest(exact, 21), 1e-9);
  check_frequencies(bogoliubov_modes(equation, gas, {.count = 9, .near = 0.55}), nearest(exact, 9, 0.55),
                    1e-9);
}

TEST_CASE("a current shifts the phonons of any dispersion, and beyond Landau's speed makes them negative") {
  const Grid<1> grid({24}, {2 * pi});
  const auto energy = [](double k) { return k * k / 2 + 0.01 * k * k * k * k; };
  const Equation equation(dispersion<1>([&](const Point<1>& k) { return energy(k[0]) - 3; }),
                          ZeroPotential<1>{}, CubicNonlinearity(1.0));
  for (const double flow : {0.5, 1.5}) {
    Frequencies exact;
    add_branch(exact, grid, [&](const auto& k) {
      const double ahead = energy(flow + k[0]) - energy(flow);
      const double behind = energy(flow - k[0]) - energy(flow);
      return (ahead - behind) / 2 + phonon((ahead + behind) / 2, 1);
    });
    const State current(grid, 0.0, [&](const auto& x) { return std::polar(1.0, flow * x[0]); });
    const auto modes = bogoliubov_modes(equation, current, {.count = 4});
    check_frequencies(modes, nearest(exact, 4), 1e-9);
    CHECK(modes.energetically_unstable == (flow > 1));
    CHECK(!modes.dynamically_unstable);
  }
}

/// Dipoles across a pancake, with the kernel of an endless plane, which the library would cut off at the box.
struct EndlessDipoles {
  static constexpr int dimension = 2;
  DipolarInteraction<2> dipoles{1.0, {0.0, 0.0, 1.0}, 1.0};

  [[nodiscard]] double fourier_kernel(const Point<2>& k, double t) const {
    return dipoles.fourier_kernel(k, t);
  }
  static Padding padding() { return {.tolerance = 1}; }
};

TEST_CASE("a dipolar gas has a roton, which softens and then grows", "[slow]") {
  const Grid<2> grid({24, 6}, {4 * pi, 3.0});
  const Equation equation(Laplacian<2>{}, ZeroPotential<2>{}, EndlessDipoles{});
  for (const double density : {1.0, 1.1}) {
    const auto frequency = [&](double k) {
      const double kernel =
          std::sqrt(8 * pi) * 2 / 3 - 2 * pi * k * std::exp(k * k / 2) * std::erfc(k / std::sqrt(2.0));
      return phonon(k * k / 2, density * kernel);
    };
    Frequencies exact;
    add_branch(exact, grid, [&](const auto& k) { return frequency(k.norm()); });
    const auto modes = bogoliubov_modes(equation, uniform(grid, {density}), {.count = 10});
    check_frequencies(modes, nearest(exact, 10), 1e-8);
    CHECK(std::abs(modes.frequencies[0]) < frequency(0.25).real());  // below the longest phonon
    CHECK(modes.dynamically_unstable == (density > 1.05));
  }
}

Frequencies of_mixture(const Grid<2>& grid, double between) {
  Frequencies exact;
  for (const double g : {1 + between, 1 - between})
    add_branch(exact, grid, [&](const auto& k) { return phonon(k.squaredNorm() / 2, g); });
  return exact;
}

auto mixture(double between) {
  return Equation(Laplacian<2>{1, 1}, ZeroPotential<2>{}, CoupledNonlinearity({{1, between}, {between, 1}}));
}

TEST_CASE("a mixture turns unstable at the threshold of miscibility") {
  // In a box the longest wave, k = pi / 20, moves it from g_12 = 1 to 1 + k^2 / 4.
  const Grid<2> grid({8, 2}, {20.0, 1.0});
  const double threshold = 1 + pi * pi / 1600;
  for (const double between : {threshold - 1e-5, threshold + 1e-5}) {
    const auto modes = bogoliubov_modes(mixture(between), uniform(grid, {1, 1}), {.count = 3});
    check_frequencies(modes, nearest(of_mixture(grid, between), 3), 1e-9);
    CHECK(modes.dynamically_unstable == (between > threshold));
    CHECK(modes.zero_modes.size() == 2);
  }
}

TEST_CASE("the slowest modes are found among dozens of unstable directions", "[slow]") {
  const Grid<2> grid({12, 12}, {10.0, 9.0});
  check_frequencies(bogoliubov_modes(mixture(1.3), uniform(grid, {1, 1}), {.count = 4}),
                    nearest(of_mixture(grid, 1.3), 4), 1e-8);
}

/// c |F|^2 / 2 + q (n_1 + n_-1) of a spin-1 gas, as a user would write it.
struct SpinOne {
  static constexpr int dimension = 1;
  using Values = std::span<std::complex<double>>;
  using Psi = std::span<const std::complex<double>>;
  double c;
  double q;

  static int components() { return 3; }
  static double along(Psi psi) { return std::norm(psi[0]) - std::norm(psi[2]); }
  static std::complex<double> across(Psi psi) {
    return std::conj(psi[0]) * psi[1] + std::conj(psi[1]) * psi[2];
  }

  [[nodiscard]] double energy(Psi psi, const Point<1>& /*x*/, double /*t*/) const {
    return c * (along(psi) * along(psi) / 2 + std::norm(across(psi))) +
           q * (std::norm(psi[0]) + std::norm(psi[2]));
  }

  void apply(Psi psi, const Point<1>& /*x*/, double /*t*/, Values out) const {
    out[0] = (q + c * along(psi)) * psi[0] + c * std::conj(across(psi)) * psi[1];
    out[1] = c * (across(psi) * psi[0] + std::conj(across(psi)) * psi[2]);
    out[2] = (q - c * along(psi)) * psi[2] + c * across(psi) * psi[1];
  }

  void flow(Values /*psi*/, const Point<1>& /*x*/, double /*t*/, double /*duration*/) const {
    FAIL("modes need no flow");
  }
};

// The branches are those of Kawaguchi and Ueda, Phys. Rep. 520, 253 (2012), for a density of 1.
TEST_CASE("a user's spinor term brings its own chemical potentials and zero modes", "[slow]") {
  const Grid<1> grid({16}, {5.0});
  const auto spinor = [](double c, double q) {
    return Equation(Laplacian<1>{1, 1, 1}, ZeroPotential<1>{}, CubicNonlinearity(1.0) + SpinOne{c, q});
  };
  Frequencies exact;
  const auto add = [&](const auto& branch) {
    add_branch(exact, grid, [&](const auto& k) { return branch(k[0] * k[0] / 2); });
  };

  SECTION("polar, with a trace left in an empty component") {
    add([](double e) { return phonon(e, 1); });
    for (int twice = 0; twice < 2; ++twice) add([](double e) { return phonon(e + 0.1, 0.3); });
    const auto modes = bogoliubov_modes(spinor(0.3, 0.1), uniform(grid, {1e-22, 1, 0}), {.count = 8});
    check_frequencies(modes, nearest(exact, 8), 1e-8);
    CHECK(modes.zero_modes.size() == 1);
  }
  SECTION("ferromagnetic, whose spin turns freely") {
    add([](double e) { return phonon(e, 0.7); });
    add([](double e) { return e; });
    add([](double e) { return e + 0.6; });
    const auto modes = bogoliubov_modes(spinor(-0.3, 0), uniform(grid, {0.25, 0.5, 0.25}), {.count = 7});
    check_frequencies(modes, nearest(exact, 7), 1e-8);
    CHECK(modes.zero_modes.size() == 3);
  }
  SECTION("antiferromagnetic at a fixed magnetisation, from a start beside it") {
    const double c = 0.3;
    const double f = 0.4;
    const double q = -0.1;
    const double split = std::sqrt((1 - c) * (1 - c) + 4 * c * f * f);
    for (const double sign : {1, -1}) add([&](double e) { return phonon(e, (1 + c + sign * split) / 2); });
    add([&](double e) { return std::sqrt((e - q + c) * (e - q + c) - c * c * (1 - f * f)); });
    const auto stationary = stationary_state(uniform(grid, {0.69, 0.02, 0.29}), spinor(c, q));
    const auto modes = bogoliubov_modes(spinor(c, q), stationary.state, {.count = 7});
    for (const int m : {1, 0, -1})
      CHECK(std::abs(modes.component_chemical_potentials[std::size_t(1 - m)] - (1 + q + m * c * f)) < 1e-9);
    check_frequencies(modes, nearest(exact, 7), 1e-8);
    CHECK(modes.zero_modes.size() == 2);
  }
}

}  // namespace rotgpe::testing::modes::uniform_modes
