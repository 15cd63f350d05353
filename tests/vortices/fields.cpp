#include <rotgpe/analysis/fields.hpp>

#include "support/catch.hpp"

namespace rotgpe::testing::real_fields {

double phase_at(const Point<2>& x) { return 0.3 * x[0] + 0.1 * x[0] * x[1]; }
Point<2> velocity_at(const Point<2>& x) { return {0.3 + 0.1 * x[1], 0.1 * x[0]}; }
double density_at(const Point<2>& x) { return std::exp(-(x[0] - 0.5) * (x[0] - 0.5) - 1.5 * x[1] * x[1]); }

/// The second component is twice the first one's conjugate.
State<2> flowing_mixture(double angle) {
  const auto first = [&](const Point<2>& xi) {
    const Point<2> x = rotation_matrix<2>(angle) * xi;
    return std::polar(std::sqrt(density_at(x)), phase_at(x));
  };
  State state(Grid<2>({64, 63}, {9.0, 9.5}), 0.0, first,
              [&](const Point<2>& xi) { return 2.0 * std::conj(first(xi)); });
  state.set_clock({0.0, angle});
  return state;
}

TEST_CASE("density, phase and current are in the original coordinates") {
  const State state = flowing_mixture(GENERATE(0.0, 2.2));
  const RealField<> total = density(state);
  const RealField<> second = density(state, 1);
  const RealField<> angles = phase(state);
  const Eigen::ArrayX2d flow = current(state, 0);
  const Eigen::ArrayX2d total_flow = current(state);
  double error = 0;
  for (Index i = 0; i < state.grid().size(); ++i) {
    const Point<2> x = state.grid().lagrangian_point(i);
    const double n = density_at(x);
    error = std::max({error, std::abs(total[i] - 5 * n), std::abs(second[i] - 4 * n),
                      n * std::abs(angles[i] - phase_at(x)),
                      (flow.row(i).matrix().transpose() - n * velocity_at(x)).norm(),
                      (total_flow.row(i).matrix().transpose() + 3 * n * velocity_at(x)).norm()});
  }
  CHECK(error < 1e-11);
  CHECK_THROWS_WITH(density(state, 2), mentions("component is 2"));
  CHECK_THROWS_WITH(current(state, -1), mentions("component is -1"));
}

TEST_CASE("the current is right in a window that cuts the cloud") {
  const Grid<2> window({7, 10}, {1.0, 0.5});
  const Eigen::ArrayX2d flow = current(flowing_mixture(-0.6), window, 0);
  for (Index i = 0; i < window.size(); ++i) {
    const Point<2> x = window.lagrangian_point(i);
    CHECK((flow.row(i).matrix().transpose() - density_at(x) * velocity_at(x)).norm() < 1e-11);
  }
}

TEST_CASE("the current is right between hard walls") {
  const Grid<1> grid({17}, {std::numbers::pi / 2}, Basis::sine);
  const State state(grid, 0.0,
                    [](const Point<1>& x) { return std::complex(std::cos(x[0]), std::sin(2 * x[0])); });
  const Eigen::ArrayXd flow = current(state);
  for (Index i = 0; i < grid.size(); ++i) {
    CHECK(std::abs(flow[i] - 2 * std::pow(std::cos(grid.axis(0).coordinate(i)), 3)) < 1e-13);
  }
}

}  // namespace rotgpe::testing::real_fields
