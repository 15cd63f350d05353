#include <rotgpe/analysis/momentum_distribution.hpp>

#include "analysis/wave_packet.hpp"
#include "support/catch.hpp"

namespace rotgpe::testing::momentum {

constexpr double pi = std::numbers::pi;

/// The largest difference from exact(k).
template <int Dim, class Real, class Exact>
double error_of(const MomentumDistribution<Dim, Real>& n, const Exact& exact) {
  double largest = 0;
  for (Index i = 0; i < n.grid.size(); ++i) {
    const double error = std::abs(n.density[i] - exact(n.grid.lagrangian_point(i)));
    if (!(error <= largest)) largest = std::isnan(error) ? HUGE_VAL : error;
  }
  return largest;
}

TEST_CASE("a wave packet has its Gaussian momentum distribution at any angle, on any wavevectors") {
  const WavePacket<2> packet;
  const auto exact = [&](const Point<2>& k) {
    double n = 1;
    for (int l = 0; l < 2; ++l)
      n *=
          2 * packet.variance[l] * std::exp(-2 * packet.variance[l] * std::pow(k[l] - packet.momentum[l], 2));
    return n;
  };
  const Grid<2> grid = packet_plane(GENERATE(Basis::fourier, Basis::sine));
  const State state = turned_state(grid, {0, GENERATE(0.0, 2.2)}, packet);
  const auto n = momentum_distribution(state);
  CHECK(error_of(n, exact) < 1e-13);
  CHECK(std::abs(n.density.sum() * n.grid.cell_volume() - 2 * pi * std::sqrt(0.6 * 0.4)) < 1e-13);
  CHECK(error_of(momentum_distribution(state, Grid<2>({9, 14}, {1.3, 2.0})), exact) < 1e-13);
}

TEST_CASE("a rough state's momentum distribution is the sum over its points") {
  const Grid<3> grid({5, 6, 4}, {2.0, 3.0, 1.0}, {Basis::fourier, Basis::sine, Basis::sine});
  const State state = noise(grid, {0, GENERATE(0.0, -0.7)});
  const auto n = momentum_distribution(state, Grid<3>({4, 5, 3}, {2.0, 1.9, 5.0}));
  CHECK(error_of(n, [&](const Point<3>& k) {
          std::complex<double> sum;
          for (Index i = 0; i < grid.size(); ++i)
            sum += state.values()[i] *
                   std::polar(1.0, -k.dot(original_point(grid.lagrangian_point(i), state.angle())));
          return std::norm(sum * grid.cell_volume()) / std::pow(2 * pi, 3);
        }) < 1e-14);
}

TEST_CASE("each plane wave of a mixture has one wavenumber") {
  const Grid<1> grid({GENERATE(9, 10)}, {pi});
  const auto wave = [](double k) { return [k](const Point<1>& x) { return std::polar(k, k * x[0]); }; };
  const auto peak = [](double k, double at) { return std::abs(k - at) < 0.1 ? 2 * pi * at * at : 0; };
  const State state(grid, 0.0, wave(1), wave(4));
  CHECK(error_of(momentum_distribution(state, 1), [&](const Point<1>& k) { return peak(k[0], 4); }) < 1e-12);
  CHECK(error_of(momentum_distribution(state),
                 [&](const Point<1>& k) { return peak(k[0], 1) + peak(k[0], 4); }) < 1e-12);
  CHECK_THROWS_WITH(momentum_distribution(state, 2), mentions("component is 2"));
  State broken = state;
  broken.values()[3] = HUGE_VAL;
  CHECK_THROWS_WITH(momentum_distribution(broken), mentions("must be finite"));
}

TEST_CASE("the momentum of a particle in a box is off by (k spacing)^2 / 12") {
  const Grid<1> grid({GENERATE(64, 129)}, {pi / 2}, Basis::sine);
  const auto n = momentum_distribution(State(grid, 0.0, [](const Point<1>& x) { return std::cos(x[0]); }));
  CHECK(std::abs(n.density.sum() * n.grid.cell_volume() - pi / 2) < 1e-14);
  const double exact = 2 / pi / std::pow(10 * 10 - 1, 2);  // (2 / pi) cos^2(pi k / 2) / (k^2 - 1)^2
  const double error = 1 - n.density[n.grid.size() / 2 + 5] / exact;
  CHECK(std::abs(error / std::pow(10 * grid.axis(0).spacing(), 2) * 12 - 1) < 0.03);
}

}  // namespace rotgpe::testing::momentum
