// Decay laws, the absorbing layer, and what negative sub-steps do to a loss.

#include <random>

#include "operator_support.hpp"

namespace rotgpe::testing::losses {

using namespace operators;
using Complex = std::complex<double>;

template <class N>
auto on_a_line(const N& interaction) {
  return Equation(Laplacian<1>{}, ZeroPotential<1>{}, interaction);
}

State<1> uniform(double density) {
  return {Grid<1>({4}, {1.0}), 0.0, [&](const Point<1>& /*x*/) { return std::sqrt(density); }};
}

TEST_CASE("One-body loss makes the mass decay exponentially, and is undone backwards") {
  const auto equation = scalar_equation(CubicNonlinearity(2.0) + OneBodyLoss(0.7));
  const auto start = moving_cloud(small_grid<2>());
  const auto end = evolved(equation, start, start.time() + 1, 3);
  CHECK(std::abs(observables(equation, end).mass / observables(equation, start).mass - std::exp(-0.7)) <
        1e-13);
  CHECK(l2_distance(evolved(equation, end, start.time(), 3), start) < 1e-12);
}

TEST_CASE("A uniform gas follows the exact laws of three-body loss") {
  constexpr double rate = 0.3;
  constexpr double g = 0.8;
  constexpr double n = 1.5;
  constexpr double t = 2;
  const double growth = std::sqrt(1 + 2 * rate * n * n * t);
  const auto alone = evolved(on_a_line(CubicNonlinearity(g) + ThreeBodyLoss(rate)), uniform(n), t, 40);
  CHECK(std::abs(std::norm(alone.values()[0]) - n / growth) < 1e-13);
  CHECK(std::abs(std::arg(alone.values()[0]) + g * (growth - 1) / (rate * n)) < 1e-11);

  // With a one-body rate of 1/2, 1 / n^2 obeys a linear equation.
  const auto both = evolved(on_a_line(OneBodyLoss(0.5) + ThreeBodyLoss(rate)), uniform(n), t, 40);
  CHECK(std::abs(std::norm(both.values()[0]) -
                 1 / std::sqrt((1 / (n * n) + 2 * rate) * std::exp(t) - 2 * rate)) < 1e-11);
}

struct Shares {
  double transmitted = 0;
  double reflected = 0;
};

/// Of a plane wave at both sides of the layer: psi'' = -(k^2 + i rate(x)) psi, by Runge-Kutta from behind it.
Shares stationary_scattering(double k, double width, double peak_rate) {
  const auto slope = [&](double x, const Eigen::Vector2cd& u) {
    return Eigen::Vector2cd(u[1],
                            -Complex(k * k, peak_rate * std::pow(std::cos(pi * x / (2 * width)), 4)) * u[0]);
  };
  constexpr int steps = 2000;
  const double h = -2 * width / steps;
  Eigen::Vector2cd u(1, Complex(0, k));
  for (int i = 0; i < steps; ++i) {
    const double x = width + i * h;
    const Eigen::Vector2cd a = slope(x, u);
    const Eigen::Vector2cd b = slope(x + h / 2, u + h / 2 * a);
    const Eigen::Vector2cd c = slope(x + h / 2, u + h / 2 * b);
    u += h / 6 * (a + 2 * b + 2 * c + slope(x + h, u + h * c));
  }
  const double incoming = std::norm(u[0] + u[1] / Complex(0, k));
  return {4 / incoming, std::norm(u[0] - u[1] / Complex(0, k)) / incoming};
}

TEST_CASE("The absorbing layer transmits and reflects what stationary scattering predicts") {
  struct Case {
    double k, width, peak_rate, most_reflected;
  };
  const Case wave = GENERATE(Case{2, 2, 6, 2e-2}, Case{4, 5, 15, 1e-9});
  constexpr double spread = 5;
  const Grid<1> grid({1024}, {64.0});
  const State packet(grid, 0.0, [&](const Point<1>& x) {
    return std::polar(std::exp(-std::pow((x[0] - 22) / spread, 2) / 2), wave.k * x[0]);
  });
  const auto end = evolved(on_a_line(AbsorbingLayer(wave.width, wave.peak_rate)), packet, 84 / wave.k, 400);

  const auto power = [&](const State<1>& state, double k) {
    Complex sum = 0;
    for (Index j = 0; j < grid.size(); ++j)
      sum += state.values()[j] * std::polar(1.0, -k * grid.axis(0).coordinate(j));
    return std::norm(sum);
  };
  Shares measured;
  Shares predicted;
  double total = 0;
  for (int j = -20; j <= 20; ++j) {
    const double k = (std::round(wave.k * 64 / pi) + j) * pi / 64;
    const Shares shares = stationary_scattering(k, wave.width, wave.peak_rate);
    total += power(packet, k);
    predicted.transmitted += shares.transmitted * power(packet, k);
    predicted.reflected += shares.reflected * power(packet, k);
    measured.transmitted += power(end, k);
    measured.reflected += power(end, -k);
  }
  CHECK(std::abs(measured.transmitted / predicted.transmitted - 1) < 1e-3);
  CHECK(std::abs(measured.reflected / predicted.reflected - 1) < 1e-2);
  CHECK(measured.reflected / total < wave.most_reflected);
  const double exponent = 3 * wave.peak_rate * wave.width / (4 * wave.k);
  CHECK(std::abs(std::log(measured.transmitted / total) / exponent + 1) < 0.15);
}

TEST_CASE("An absorbing layer acts on every axis or on one, and the rates add") {
  const Grid<2> grid({16, 8}, {8.0, 1.0});
  const auto after_kick = [&](const auto& layers) {
    Eigen::ArrayXcd values = Eigen::ArrayXcd::Ones(grid.size());
    Solver(grid, Equation(Laplacian<2>{}, ZeroPotential<2>{}, layers)).kick(values, {}, 1.0);
    return Eigen::ArrayXd(-values.abs2().log());
  };
  const Eigen::ArrayXd rates = after_kick(AbsorbingLayer(4, 2, 0) + AbsorbingLayer(0.5, 3, 1));
  CHECK(std::abs(rates[0] - 5) < 1e-14);
  CHECK(std::abs(rates[2 * 8 + 4] - 2 / 4.0) < 1e-14);
  CHECK(std::abs(rates[8 * 8 + 7] - 3 / 4.0) < 1e-14);
  CHECK(rates[8 * 8 + 4] == 0);
  CHECK(std::abs(after_kick(AbsorbingLayer(0.5, 3))[0] - 6) < 1e-14);
  CHECK_THROWS_WITH(after_kick(AbsorbingLayer(4, 2)), mentions("width is 4") && mentions("half-width 1"));
  CHECK_THROWS_WITH(after_kick(AbsorbingLayer(0.5, 2, 2)), mentions("axis is 2") && mentions("from 0 to 1"));
}

/// The longest step of Prk6: its most negative loss sub-step is 0.4473 of the step.
double longest_step(double rate) { return std::log(4.0) / (0.44735 * rate); }

TEST_CASE("At the longest step that is allowed, an absorbing layer amplifies no mode") {
  const double rate = GENERATE(15.0, 300.0);
  std::mt19937 random(1);
  State state(Grid<1>({64}, {8.0}), 0.0, [&](const Point<1>& /*x*/) {
    return std::polar(1.0, static_cast<double>(random() % 6283) / 1000);
  });
  double previous = state.values().abs2().sum();
  double worst = 0;
  Solver(state.grid(), on_a_line(AbsorbingLayer(1, rate)))
      .advance(state, 1000 * longest_step(rate), Steps{1000}, [&](const State<1>& now) {
        const double mass = now.values().abs2().sum();
        worst = std::max(worst, mass / std::exchange(previous, mass));
      });
  CHECK(worst <= 1);
}

TEST_CASE("A step whose negative sub-step amplifies too much is refused") {
  const auto start = moving_cloud(small_grid<2>());
  const auto check_refusal = [&](const auto& loss, double step) {
    auto state = start;
    Solver solver(state.grid(), scalar_equation(CubicNonlinearity(1.0) + loss));
    CHECK_THROWS_AS(solver.advance(state, start.time() + step, Steps{1}), StepSizeError);
    CHECK_THROWS_WITH(solver.advance(state, start.time() + step, Steps{1}),
                      mentions("take more steps") && mentions("Strang"));
    CHECK(state.clock() == start.clock());
    CHECK(l2_distance(state, start) == 0);
    const auto strang = evolved(scalar_equation(loss), start, start.time() + step, 1, Splitting<Strang>{});
    CHECK(strang.values().abs2().sum() < start.values().abs2().sum());
  };
  check_refusal(OneBodyLoss(10), 1.01 * longest_step(10));
  check_refusal(AbsorbingLayer(5, 10), 1.01 * longest_step(20));  // the corners have twice the rate
  check_refusal(ThreeBodyLoss(1000), 0.5);
}

TEST_CASE("Adaptive steps stay clear of the gain limit") {
  const auto equation = on_a_line(CubicNonlinearity(1.0) + AbsorbingLayer(3, 200));
  const auto start = moving_cloud(small_grid<1>());
  auto state = start;
  Solver(state.grid(), equation).advance(state, 1.2, Tolerance{1e-5});
  CHECK(l2_distance(state, evolved(equation, start, 1.2, 500)) < 2.4e-5);
}

TEST_CASE("Bad losses are refused") {
  CHECK_THROWS_WITH(OneBodyLoss(-1), mentions("one-body loss rate is -1"));
  CHECK_THROWS_WITH(ThreeBodyLoss(std::numeric_limits<double>::infinity()),
                    mentions("three-body loss rate is inf"));
  CHECK_THROWS_WITH(AbsorbingLayer(0, 1), mentions("width is 0"));
  CHECK_THROWS_WITH(AbsorbingLayer(1, -1), mentions("peak rate is -1"));
}

}  // namespace rotgpe::testing::losses
