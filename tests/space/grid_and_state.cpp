#include <limits>
#include <numbers>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::grid_and_state {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double nan = std::numeric_limits<double>::quiet_NaN();

using Rows = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

TEST_CASE("A grid's points start at -L, with the last axis fastest", "[space]") {
  const Grid<3> grid({2, 4, 5}, {1.0, 3.0, 10.0});
  CHECK(grid.size() == 40);
  CHECK(grid.cell_volume() == 1 * 1.5 * 4);
  CHECK(grid.lagrangian_point(0) == Point<3>(-1, -3, -10));
  CHECK(grid.lagrangian_point(1) == Point<3>(-1, -3, -6));
  CHECK(grid.lagrangian_point(5) == Point<3>(-1, -1.5, -10));
  CHECK(grid.lagrangian_point(39) == Point<3>(0, 1.5, 6));

  const State state(grid, 2.5, [](const auto& x) { return std::complex(100 * x[0] + x[1], x[2]); });
  CHECK(state.clock() == Clock<>{2.5, 0});
  CHECK(state.values()[26] == std::complex(-1.5, -6.0));
}

TEST_CASE("Wavenumbers are NumPy's on odd and even axes", "[space]") {
  const auto wavenumbers = [](Index points, Basis basis) {
    std::vector<long> quarters;
    const auto axis = Grid<1>({points}, {std::numbers::pi / 2}, basis).axis(0);
    for (Index j = 0; j < points; ++j) quarters.push_back(std::lround(axis.wavenumber(j)));
    return quarters;
  };
  CHECK(wavenumbers(1, Basis::fourier) == std::vector<long>{0});
  CHECK(wavenumbers(4, Basis::fourier) == std::vector<long>{0, 2, -4, -2});
  CHECK(wavenumbers(5, Basis::fourier) == std::vector<long>{0, 2, 4, -4, -2});
  CHECK(wavenumbers(3, Basis::sine) == std::vector<long>{1, 2, 3});
}

TEST_CASE("A grid names the bad point count or length", "[space]") {
  CHECK_THROWS_WITH(Grid<2>({8, 0}, {1.0, 1.0}), mentions("points[1] is 0") && mentions("at least 1"));
  CHECK_THROWS_WITH(Grid<2>({-3, 8}, {1.0, 1.0}), mentions("points[0] is -3"));
  CHECK_THROWS_WITH(Grid<2>({8}, {1.0, 1.0}), mentions("points[1] is 0"));
  CHECK_THROWS_WITH(Grid<2>({8, 8}, {1.0, -2.0}), mentions("half_widths[1] is -2") && mentions("positive"));
  for (const double length : {0.0, infinity, nan, 1e200, 1e-200}) {
    CHECK_THROWS_WITH(Grid<1>({8}, {length}), mentions("half_widths[0] is") && mentions("finite"));
  }
  CHECK_THROWS_AS(Grid<1>({0}, {1.0}), std::invalid_argument);
  CHECK_THROWS_WITH(cube<2>(8, 1).axis(2), mentions("axis is 2") && mentions("from 0 to 1"));
}

TEST_CASE("A size that overflows is refused", "[space]") {
  CHECK_THROWS_WITH(cube<3>(Index{1} << 22U, 1), mentions("4194304 x 4194304") && mentions("at most"));
  CHECK_THROWS_WITH(cube<2>(Index{1} << 32U, 1), mentions("at most"));
  CHECK_THROWS_WITH(cube<1>(std::numeric_limits<Index>::max(), 1), mentions("at most"));
}

TEST_CASE("A state copies arrays in the grid's order, and owns its values", "[space]") {
  const Grid<2> grid({2, 3}, {1.0, 1.0});
  const Rows rows{{1, 2, 3}, {4, 5, 6}};
  const State state(grid, 0, rows);
  CHECK(state.values()[3] == 4.0);
  CHECK(identical(state, State(grid, 0, Eigen::VectorXi::LinSpaced(6, 1, 6))));
  STATIC_REQUIRE_FALSE(GridOrderedArray<Eigen::ArrayXXd>);

  State copy = state;
  copy.values() *= 2;
  CHECK(state.values()[3] == 4.0);
  CHECK(copy.values()[3] == 8.0);
}

TEST_CASE("A state names a bad initial value, time or shape", "[space]") {
  const Grid<2> grid({4, 6}, {2.0, 3.0});
  const auto one = [](const auto& /*x*/) { return 1.0; };
  const double bad = GENERATE(as<double>{}, infinity, nan);
  const auto hole = [&](const auto& x) { return std::complex(1.0, x[0] == 1 && x[1] == -2 ? bad : 0); };
  CHECK_THROWS_WITH(State(grid, 0, hole),
                    mentions("initial value") && mentions("(1, -2)") && mentions("finite"));
  CHECK_THROWS_WITH(State(grid, 0, Rows::Constant(4, 6, bad)), mentions("initial value"));
  CHECK_THROWS_WITH(State(grid, bad, one), mentions("the time is") && mentions("finite"));
  CHECK_THROWS_WITH(State(grid, 0, Eigen::VectorXd::Ones(23)), mentions("23 entries") && mentions("24"));
  CHECK_THROWS_WITH(State(grid, 0, Rows::Ones(6, 4)), mentions("4 columns") && mentions("6 points"));
  CHECK_THROWS_WITH(State(grid, Clock<>{}, 0), mentions("components is 0"));
  CHECK_THROWS_WITH(State(cube<1>(4, 1), Clock<>{0, 0.5}),
                    mentions("angle is 0.5") && mentions("one dimension"));

  State state(grid, 1, one);
  CHECK_THROWS_WITH(state.set_clock({2, bad}), mentions("the angle is"));
  CHECK_THROWS_WITH(state.values(1), mentions("component is 1"));
  CHECK(identical(state, State(grid, 1, one)));
}

}  // namespace rotgpe::testing::grid_and_state
