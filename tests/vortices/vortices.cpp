#include <random>
#include <rotgpe/analysis/vortices.hpp>

#include "support/catch.hpp"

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
    const auto nearest = std::ranges::min_element(found, {}, distance);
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
  check_found(found, expected, 1e-6);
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

TEST_CASE("the vortex search refuses bad input") {
  State state = turned_state(box, 0, {});
  CHECK_THROWS_WITH(find_vortices(state, {.density_threshold = 1}), mentions("density_threshold is 1"));
  CHECK_THROWS_WITH(find_vortices(state, {.component = 1}), mentions("component is 1"));
  state.values()[7] = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_WITH(find_vortices(state), mentions("not finite"));
}

}  // namespace rotgpe::testing::vortex_search
