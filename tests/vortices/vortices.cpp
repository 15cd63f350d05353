#include <algorithm>
#include <random>
#include <rotgpe/analysis/vortices.hpp>

#include "support/catch.hpp"
#include "support/fields.hpp"

namespace rotgpe::testing::vortex_search {

using Complex = std::complex<double>;
using Vortices = std::vector<Vortex<double>>;

/// A Gaussian times one factor for each vortex, so that the zeros are known exactly.
Complex imprinted(const Point<2>& x, const Vortices& vortices) {
  Complex psi = std::exp(-x.squaredNorm() / 4);
  for (const auto& vortex : vortices) {
    const Point<2> d = x - vortex.position;
    for (int k = 0; k < std::abs(vortex.charge); ++k) psi *= Complex(d[0], vortex.charge > 0 ? d[1] : -d[1]);
  }
  return psi;
}

State<2> turned_state(const Grid<2>& grid, double angle, const Vortices& vortices) {
  State state(grid, 0.0,
              [&](const Point<2>& xi) { return imprinted(rotation_matrix<2>(angle) * xi, vortices); });
  state.set_clock({0.0, angle});
  return state;
}

void check_found(const Vortices& found, const Vortices& expected, double tolerance) {
  REQUIRE(found.size() == expected.size());
  for (const auto& vortex : expected) {
    const auto distance = [&](const Vortex<double>& other) {
      return (other.position - vortex.position).norm();
    };
    const auto nearest = std::min_element(
        found.begin(), found.end(), [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
    CHECK(distance(*nearest) < tolerance);
    CHECK(nearest->charge == vortex.charge);
  }
}

const Grid<2> box({64, 75}, {12.0, 13.0});

TEST_CASE("vortices are found far below the grid spacing, in the original coordinates") {
  const Vortices expected{{{0.31, -0.17}, 1}, {{-1.23, 0.92}, -1}, {{1.4, 1.11}, 1}};
  const double angle = GENERATE(0.0, 0.7, -2.9);
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  const auto found = find_vortices(turned_state({box.points(), box.half_widths(), basis}, angle, expected));
  check_found(found, expected, 1e-9);
  CHECK(found[0].position.norm() < found[1].position.norm());
}

TEST_CASE("a vortex on a grid point or an edge counts once, with its whole charge") {
  const int charge = GENERATE(1, -1, 2, -3, 5);
  const Point<2> position = GENERATE(Point<2>(0, 0), Point<2>(0.1, 0), Point<2>(0.13, -0.21));
  CAPTURE(charge, position[0], position[1]);
  const Vortices expected{{position, charge}};
  check_found(find_vortices(turned_state({{96, 96}, {14.0, 14.0}}, 0, expected)), expected, 0.05);
}

TEST_CASE("vortices one grid spacing apart are told apart") {
  const Vortices expected{{{0.2, 0.05}, 1}, {{-0.175, 0.05}, 1}};
  check_found(find_vortices(turned_state(box, 0, expected)), expected, 1e-6);
}

TEST_CASE(
    "close pairs are told apart wherever they lie, if the density between them is above the threshold") {
  const Grid<2> stretched({200, 48}, {11.0, 11.0}, {Basis::sine, Basis::fourier});
  const Grid<2>& grid = GENERATE(false, true) ? stretched : box;
  const int partner = GENERATE(1, -1);
  for (const double gap : {0.01, 0.1, 0.25, 0.5}) {
    for (int k = 0; k < 4; ++k) {
      const Point<2> centre(0.043 * k, 0.029 * k);
      const Point<2> arm = gap / 2 * Point<2>(std::cos(0.7 * k), std::sin(0.7 * k));
      const Vortices pair{{centre + arm, 1}, {centre - arm, partner}};
      CAPTURE(grid, partner, gap, k);
      const Vortices found = find_vortices(turned_state(grid, 0.3 * k, pair), {.density_threshold = 1e-11});
      check_found(found, pair, 1e-4);
    }
  }
}

TEST_CASE("zeros that no density separates count with the sum of their charges") {
  // Between zeros at -d and d, the density is d^4, and the peak is 16 / e^2.
  const auto pair = [](double d, int partner) {
    return turned_state(box, 0, {{{-d, 0.0}, 1}, {{d, 0.0}, partner}});
  };
  CHECK(find_vortices(pair(0.125, -1)).size() == 2);
  CHECK(find_vortices(pair(0.118, -1)).empty());
  CHECK(find_vortices(pair(0.118, 1)).size() == 2);
  check_found(find_vortices(pair(0.08, 1)), {{{0.0, 0.0}, 2}}, 1e-6);
}

TEST_CASE("a vortex next to a wall is found, and the wall is none") {
  constexpr double k = std::numbers::pi / 2;
  const Grid<2> grid({16, 13}, {1.0, 1.0}, Basis::sine);
  const double gap = GENERATE(0.3, 0.06, 0.02);
  const Point<2> zero(1 - gap, GENERATE(0.0, -0.7));
  const State state(grid, 0.0, [&](const Point<2>& x) {
    return std::cos(k * x[0]) * std::cos(k * x[1]) *
           Complex(std::sin(k * x[0]) - std::sin(k * zero[0]), std::sin(k * x[1]) - std::sin(k * zero[1]));
  });
  CAPTURE(gap, zero[1]);
  check_found(find_vortices(state, {.density_threshold = 1e-12}), {{zero, 1}}, 1e-6);
  CHECK(find_vortices(state, {.density_threshold = 0.1}).empty());
}

TEST_CASE("noise makes no vortices in the outskirts or in a ring's hole") {
  std::mt19937 random(5);
  std::normal_distribution<double> normal;
  const auto with_noise = [&](const Vortices& vortices) {
    State state = turned_state(box, 0.4, vortices);
    const double size = 1e-3 * state.values().abs().maxCoeff();
    for (Complex& value : state.values()) value += size * Complex(normal(random), normal(random));
    return state;
  };
  const Vortices pair{{{0.9, 0.3}, 1}, {{-0.8, 0.1}, -1}};
  check_found(find_vortices(with_noise(pair)), pair, 0.02);
  CHECK(find_vortices(with_noise({})).empty());
  const Vortices giant{{{0.0, 0.0}, 14}};
  check_found(find_vortices(with_noise(giant)), giant, 0.1);
  CHECK(find_vortices(with_noise(pair), {.density_threshold = 1e-12}).size() > 50);
}

TEST_CASE("a ring has one vortex at its centre, whatever the noise in its hole") {
  State state = noise(Grid<2>({96, 96}, {9.0, 9.0}));
  state.values() *= GENERATE(0.0, 1e-8, 1e-7, 1e-3);
  state.values() +=
      State(state.grid(), 0.0, [](const Point<2>& x) {
        return std::polar(std::exp(-3 * std::pow(x.norm() - 5, 2)), -3 * std::atan2(x[1], x[0]));
      }).values();
  check_found(find_vortices(state), {{{0.0, 0.0}, -3}}, 0.05);
}

TEST_CASE("nodal lines and empty states have no vortices") {
  const auto times_cloud = [](auto factor) {
    return State(box, 0.0, [&](const Point<2>& x) {
      return factor(x) * std::polar(std::exp(-x.squaredNorm() / 4), 0.3);
    });
  };
  CHECK(find_vortices(times_cloud([](const Point<2>& x) { return x[0] + 0.3 * x[1] - 0.1; })).empty());
  CHECK(find_vortices(times_cloud([](const Point<2>& x) { return x[0] * x[1]; })).empty());
  CHECK(find_vortices(times_cloud([](const Point<2>& x) { return x.squaredNorm() - 2; })).empty());
  CHECK(find_vortices(State(box, Clock{})).empty());
}

TEST_CASE("a faint component has its vortices, but one that holds only round-off has none") {
  const Vortices one{{{0.5, -0.25}, 1}};
  const State full = turned_state(Grid<2>({64, 64}, {10.0, 10.0}), 0, one);
  State mixture(full.grid(), Clock<>{}, 3);
  mixture.values(0) = 1e-14 * noise(full.grid()).values();
  mixture.values(1) = full.values();
  mixture.values(2) = 1e-10 * full.values();
  CHECK(find_vortices(mixture).empty());
  for (const int c : {1, 2}) check_found(find_vortices(mixture, {.component = c}), one, 1e-6);
}

TEST_CASE("nodal lines in a flow have no vortices, and hide none") {
  const double threshold = GENERATE(1e-2, 1e-4, 1e-12);
  const auto found = [&](auto factor, const Vortices& vortices) {
    const State state(Grid<2>({90, 96}, {13.0, 13.0}), 0.0, [&](const Point<2>& x) {
      return factor(x) * std::polar(1.0, x[0] - 0.5 * x[1]) * imprinted(x, vortices);
    });
    return find_vortices(state, {.density_threshold = threshold});
  };
  const Vortices one{{{0.2, -0.1}, -1}};
  CHECK(found([](const Point<2>& x) { return x[0] * x[1] * (x[0] - x[1]); }, {}).empty());
  CHECK(found([](const Point<2>& x) { return std::cos(2 * x[0]) + std::sin(x[1]); }, {}).empty());
  check_found(found([](const Point<2>& x) { return x.squaredNorm() - 4; }, one), one, 1e-8);
  check_found(found([](const Point<2>& x) { return x[0] + 0.3 * x[1] - 2.5; }, one), one, 1e-8);
}

TEST_CASE("a periodic box has no special place, whatever the size of the cores") {
  constexpr double pi = std::numbers::pi;
  const double threshold = GENERATE(1e-8, 1e-2, 0.3);
  const Point<2> shift =
      GENERATE(Point<2>(0, 0), Point<2>(0.01, -0.02), Point<2>(-0.4, 0), Point<2>(1.5, 0.3));
  const State state(Grid<2>({64, 27}, {pi, pi}), 0.0, [&](const Point<2>& x) {
    return Complex(std::sin(x[0] - shift[0]), std::sin(x[1] - shift[1]));
  });
  const Vortices found = find_vortices(state, {.density_threshold = threshold});
  CAPTURE(threshold, shift[0], shift[1]);
  REQUIRE(found.size() == 4);
  Eigen::Array22i charges = Eigen::Array22i::Zero();
  for (const auto& vortex : found) {
    const Eigen::Array2d half_periods = (vortex.position - shift) / pi;
    CHECK((half_periods - half_periods.round()).abs().maxCoeff() < 1e-9);
    CHECK(vortex.position.cwiseAbs().maxCoeff() <= pi);
    charges(std::lround(half_periods[0]) & 1, std::lround(half_periods[1]) & 1) += vortex.charge;
  }
  CHECK((charges == Eigen::Array22i{{1, -1}, {-1, 1}}).all());
}

TEST_CASE("a multiple vortex on a periodic corner counts once") {
  constexpr double pi = std::numbers::pi;
  const int charge = GENERATE(2, 3, 6);
  const State state(Grid<2>({48, 48}, {pi, pi}), 0.0, [&](const Point<2>& x) {
    return std::pow(Complex(std::sin(x[0]), std::sin(x[1])), charge);
  });
  const Vortices found = find_vortices(state);
  REQUIRE(found.size() == 4);
  for (const auto& vortex : found) CHECK(std::abs(vortex.charge) == charge);
  CHECK((found.back().position.cwiseAbs() - Point<2>(pi, pi)).norm() < 0.02);
}

TEST_CASE("vortices are found across the edge of a filled periodic box") {
  constexpr double pi = std::numbers::pi;
  const State state(Grid<2>({24, 20}, {pi, pi}), 0.0,
                    [](const Point<2>& x) { return Complex(std::sin(x[0] + 0.02), std::sin(x[1] - 0.5)); });
  check_found(
      find_vortices(state),
      {{{-0.02, 0.5}, 1}, {{pi - 0.02, 0.5}, -1}, {{-0.02, 0.5 - pi}, -1}, {{pi - 0.02, 0.5 - pi}, 1}}, 1e-6);
}

TEST_CASE("a bent vortex line is found in slices between the grid's planes") {
  const auto line = [](double z) { return Vortices{{{0.3 * z, 0.2 - 0.1 * z * z}, -1}}; };
  const auto cloud = [](const Point<3>& xi) { return std::exp(-xi.squaredNorm() / 2); };
  State state(Grid<3>({48, 45, 40}, {10.0, 10.0, 7.5}), 0.0, cloud, [&](const Point<3>& xi) {
    return imprinted(rotation_matrix<2>(1.1) * xi.head<2>(), line(xi[2])) * std::exp(-xi[2] * xi[2] / 2);
  });
  state.set_clock({0.0, 1.1});
  for (const double z : {-1.03, 0.0, 0.77})
    check_found(find_vortices(state, z, {.component = 1}), line(z), 1e-6);
  CHECK(find_vortices(state, 0.0).empty());
  CHECK(find_vortices(state, 7.3, {.component = 1}).empty());
  CHECK_THROWS_WITH(find_vortices(state, 8.0), mentions("slice is at 8") && mentions("7.5"));
}

TEST_CASE("the vortex search works in single precision") {
  const State state(Grid<2, float>({48, 48}, {8.0F, 8.0F}), 0.0, [](const auto& x) {
    return std::complex(x[0] - 0.25F, x[1]) * std::exp(-x.squaredNorm() / 2);
  });
  const auto found = find_vortices(state);
  REQUIRE(found.size() == 1);
  CHECK((found[0].position - Point<2, float>(0.25F, 0)).norm() < 1e-5F);
}

TEST_CASE("round-off splits no multiple vortex, and makes none in the outskirts") {
  const int charge = GENERATE(1, 2, 3, 4);
  const State state(Grid<2, float>({160, 160}, {7.0F, 7.0F}), 0.0, [&](const auto& x) {
    return std::pow(Complex(x[0] - 0.25F, x[1]), charge) * std::exp(-x.squaredNorm() / 2.0);
  });
  const auto found = find_vortices(state, {.density_threshold = GENERATE(1e-4, 1e-30)});
  REQUIRE(found.size() == 1);
  CHECK(found[0].charge == charge);
  CHECK((found[0].position - Point<2, float>(0.25F, 0)).norm() < 0.01F);
}

TEST_CASE("the vortex search refuses bad input") {
  State state = turned_state(box, 0, {});
  CHECK_THROWS_WITH(find_vortices(state, {.density_threshold = 1}), mentions("density_threshold is 1"));
  CHECK_THROWS_WITH(find_vortices(state, {.component = 1}), mentions("component is 1"));
  state.values()[7] = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_WITH(find_vortices(state), mentions("not finite"));
}

}  // namespace rotgpe::testing::vortex_search
