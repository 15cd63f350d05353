// The sine basis.

#include "operator_support.hpp"

namespace rotgpe::testing::hard_walls {

using namespace operators;

/// Eigenstate n = 1, 2, ... of the box [-L, L], with mass 1.
double box_mode(Index n, double x, double half_width) {
  return std::sin(static_cast<double>(n) * pi * (x + half_width) / (2 * half_width)) / std::sqrt(half_width);
}

template <int Dim>
void check_eigenstate(const Grid<Dim>& grid, const typename Grid<Dim>::Indices& modes) {
  double energy = 0;
  for (std::size_t l = 0; l < modes.size(); ++l) {
    energy += std::pow(static_cast<double>(modes[l]) * pi / (2 * grid.half_widths()[l]), 2) / 2;
  }
  const auto exact = [&](double t) {
    return State(grid, t, [&](const Point<Dim>& x) {
      std::complex<double> value = std::polar(1.0, -energy * t);
      for (std::size_t l = 0; l < modes.size(); ++l)
        value *= box_mode(modes[l], x[static_cast<Index>(l)], grid.half_widths()[l]);
      return value;
    });
  };
  const Equation equation(Laplacian<Dim>{}, ZeroPotential<Dim>{});
  const auto end = evolved(equation, exact(0), 0.7, 2);
  CHECK(l2_distance(end, exact(0.7)) < 1e-12);
  const auto result = observables(equation, end);
  CHECK(std::abs(result.kinetic_energy / result.mass / energy - 1) < 1e-13);
  CHECK(std::abs(result.chemical_potential / energy - 1) < 1e-13);
  CHECK(result.centre.norm() < 1e-13);
}

TEST_CASE("The eigenstates of a box with hard walls are exact, up to the highest") {
  for (const Index mode : {1, 2, 12, 13}) check_eigenstate(Grid<1>({13}, {1.5}, Basis::sine), {mode});
  check_eigenstate(Grid<2>({12, 9}, {1.5, 2.0}, Basis::sine), {12, 2});
  check_eigenstate(Grid<3>({7, 10, 9}, {1.0, 1.5, 2.0}, Basis::sine), {3, 1, 8});
  // Even modes of the box are periodic too.
  check_eigenstate(Grid<3>({7, 10, 9}, {1.0, 1.5, 2.0}, {Basis::sine, Basis::fourier, Basis::sine}),
                   {1, 4, 2});
}

TEST_CASE("A packet that bounces between hard walls revives as its mirror image") {
  const Grid<1> grid({128}, {5.0}, Basis::sine);
  const auto packet = [](double x) { return std::polar(std::exp(-3 * (x - 1) * (x - 1)), 4 * x); };
  const State start(grid, 0.0, [&](const Point<1>& x) { return packet(x[0]); });
  const auto end =
      evolved(Equation(Laplacian<1>{}, ZeroPotential<1>{}), start, 8 * 25 / pi, 1, Splitting<Strang>{});
  CHECK(l2_distance(end, State(grid, 0.0, [&](const Point<1>& x) { return -packet(-x[0]); })) < 1e-11);
}

TEST_CASE("The elliptic sine is stationary between hard walls") {
  // psi = kappa sqrt(m) sn(kappa (x + L) | m) with kappa = K / L, from the series in the nome q.
  constexpr double q = 0.2;
  constexpr double half_width = 2;
  double theta_2 = 0;
  double theta_3 = 0;
  for (int n = -10; n <= 10; ++n) {
    theta_2 += std::pow(q, (n + 0.5) * (n + 0.5));
    theta_3 += std::pow(q, n * n);
  }
  const double kappa = pi / 2 * theta_3 * theta_3 / half_width;
  const double mu = (1 + std::pow(theta_2 / theta_3, 4)) * kappa * kappa / 2;
  const auto psi = [&](double x) {
    double sum = 0;
    for (int n = 1; n < 60; n += 2)
      sum += std::pow(q, n / 2.0) / (1 - std::pow(q, n)) * box_mode(n, x, half_width);
    return 2 * pi / std::sqrt(half_width) * sum;
  };
  const Grid<1> grid({40}, {half_width}, Basis::sine);
  const auto exact = [&](double t) {
    return State(grid, t, [&](const Point<1>& x) { return psi(x[0]) * std::polar(1.0, -mu * t); });
  };
  const Equation equation(Laplacian<1>{}, ZeroPotential<1>{}, CubicNonlinearity(1.0));
  const auto end = evolved(equation, exact(0), 1, 200);
  CHECK(l2_distance(end, exact(1)) < 1e-11);
  CHECK(std::abs(observables(equation, end).chemical_potential - mu) < 1e-11);
  CHECK(std::abs(value_at(end, {1.99}) - psi(1.99) * std::polar(1.0, -mu)) < 1e-11);
}

TEST_CASE("The angular momentum of a state that touches the walls converges at fourth order") {
  const auto error = [](Index points) {
    const State vortex(Grid<2>({points, points}, {1.0, 1.0}, Basis::sine), 0.0, [](const Point<2>& x) {
      return -std::complex(box_mode(2, x[0], 1) * box_mode(1, x[1], 1),
                           box_mode(1, x[0], 1) * box_mode(2, x[1], 1)) /
             std::sqrt(2.0);
    });
    return observables(Equation(Laplacian<2>{}, ZeroPotential<2>{}), vortex).angular_momentum -
           256 / (27 * pi * pi);
  };
  CHECK(std::abs(error(64)) < 1e-6);
  CHECK(std::abs(error(32) / error(64) - 16) < 0.2);
}

TEST_CASE("Far from the walls, both bases give the same rotating dipolar cloud") {
  const auto equation = scalar_equation(CubicNonlinearity(1.0) + DipolarInteraction<2>(0.3, {1, 0, 1}, 0.5));
  const auto run = [&](const Grid<2>::Bases& bases) {
    const auto end = evolved(equation, moving_cloud(Grid<2>({80, 75}, {7.5, 7.5}, bases)), 0.4, 1);
    return std::pair(observables(equation, end), value_at(end, {0.3, -0.8}));
  };
  const auto [expected, expected_value] = run({Basis::fourier, Basis::fourier});
  const auto [result, value] = run({GENERATE(Basis::fourier, Basis::sine), Basis::sine});
  CHECK(std::abs(result.energy - expected.energy) < 1e-10);
  CHECK(std::abs(result.angular_momentum - expected.angular_momentum) < 1e-10);
  CHECK((result.second_moments - expected.second_moments).norm() < 1e-10);
  CHECK(std::abs(value - expected_value) < 1e-8);
}

}  // namespace rotgpe::testing::hard_walls
