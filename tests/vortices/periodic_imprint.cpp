#include <rotgpe/stationary/periodic_vortices.hpp>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::periodic_imprint {

using Vortices = std::vector<Vortex<>>;

template <int Dim, class Real>
State<Dim, Real> gas_with(const Vortices& vortices, const Grid<Dim, Real>& grid, double angle = 0,
                          int components = 1) {
  State<Dim, Real> state(grid, Clock<Time<Real>>{0, angle}, components);
  for (auto& value : state.values()) value = 1;
  imprint_periodic_vortices(state, vortices, 1.0);
  return state;
}

TEST_CASE("periodic vortices lie where they were asked for, and leave no seam") {
  const Grid<2> grid = GENERATE(Grid<2>({80, 112}, {5.0, 7.0}), Grid<2>({112, 80}, {7.0, 5.0}));
  const double angle = GENERATE(0.0, 0.1);
  const Vortices vortices{
      {{0.5, 1.0}, 2}, {{-3.0, 0.3}, -1}, {{1.0, -4.0}, -1}, {{4.4, 2.0}, 1}, {{-4.1, -4.2}, -1}};
  const State state = gas_with(vortices, grid, angle);
  const auto found = find_vortices(state);
  REQUIRE(found.size() == vortices.size());
  for (std::size_t k = 0; k < found.size(); ++k) {
    CHECK(found[k].charge == vortices[k].charge);
    CHECK((found[k].position - vortices[k].position).norm() < (k == 0 ? 1e-4 : 1e-8));
  }
  // Only an analytic periodic function is its own interpolant.
  const Grid<2> finer = grid.resized({grid.points()[0] + 16, grid.points()[1] + 16}, grid.half_widths());
  CHECK(largest_difference(regrid(state, finer), gas_with(vortices, finer, angle)) < 1e-8);
}

TEST_CASE("a pair has the least mean flow, whichever images are given, and the core that was asked for") {
  const Grid<2> grid = GENERATE(Grid<2>({60, 90}, {10.0, 15.0}), Grid<2>({90, 60}, {15.0, 10.0}));
  const Point<2> periods(2 * grid.half_widths()[0], 2 * grid.half_widths()[1]);
  const Point<2> corner = periods / 2;
  const Point<2> dipole(3.1, -4.3);
  const State state = gas_with({{corner + dipole / 2, 1}, {corner - dipole / 2, -1}}, grid);
  const auto psi = [&](Index i, Index j) {
    return state.values()[i % grid.points()[0] * grid.points()[1] + j % grid.points()[1]];
  };
  Point<2> mean(0, 0);  // of the phase's change over a cell
  for (Index i = 0; i < grid.points()[0]; ++i) {
    for (Index j = 0; j < grid.points()[1]; ++j) {
      mean[0] += std::arg(psi(i + 1, j) / psi(i, j));
      mean[1] += std::arg(psi(i, j + 1) / psi(i, j));
    }
  }
  // The lines between the two vortices wind once. The spacing is 1 / 3.
  CHECK(std::abs(mean[0] / (2 * std::numbers::pi) - 3 * dipole[1]) < 1);
  CHECK(std::abs(mean[1] / (2 * std::numbers::pi) + 3 * dipole[0]) < 1);

  const State apart = gas_with({{{0.0, 0.0}, 1}, {corner, -1}}, grid);
  CHECK(std::abs(std::abs(value_at(apart, {1.0, 0.0})) - std::sqrt(0.5)) < 0.01);
}

TEST_CASE("periodic vortices are lines through all components, in a box of any length") {
  const Vortices pair{{{0.3, 40.0}, 1}, {{-0.2, -700.0}, -1}};
  const State plane = gas_with(pair, Grid<2, long double>({4, 50}, {1.0L, 2000.0L}));
  const Grid<3, float> grid({4, 50, 3}, {1.0F, 2000.0F, 1.0F}, {Basis::fourier, Basis::fourier, Basis::sine});
  const State lines = gas_with(pair, grid, 0, 2);
  bool same = true;
  for (Index i = 0; i < lines.values().size(); ++i)
    same = same && std::abs(lines.values()[i] - std::complex<float>(plane.values()[i / 3 % 200])) < 1e-6F;
  CHECK(same);
  CHECK(std::abs(std::abs(plane.values()[0]) - 1) < 1e-18L);
}

TEST_CASE("periodic imprinting refuses bad input, and leaves the state alone") {
  const State before = noise(Grid<2>({4, 4}, {1.0, 1.0}));
  State state = before;
  const Vortex<> positive{{0.0, 0.0}, 1};
  CHECK_THROWS_WITH(imprint_periodic_vortices(state, {positive}, 1), mentions("total charge is 1"));
  CHECK_THROWS_WITH(imprint_periodic_vortices(state, {positive, {{0.0, HUGE_VAL}, -1}}, 1),
                    mentions("vortices[1].position"));
  CHECK_THROWS_WITH(imprint_periodic_vortices(state, {Vortex<>{}}, 1), mentions("charge is 0"));
  CHECK_THROWS_WITH(imprint_periodic_vortices(state, {}, 0), mentions("core is 0"));
  CHECK(identical(state, before));
  CHECK_THROWS_WITH(gas_with({}, Grid<2>({4, 4}, {1.0, 1.0}, Basis::sine)), mentions("must be periodic"));
}

}  // namespace rotgpe::testing::periodic_imprint
