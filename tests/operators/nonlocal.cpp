// The field of a nonlocal interaction, and the choice of its padding.

#include "operator_support.hpp"

namespace rotgpe::testing::nonlocal {

using namespace operators;

template <int Dim, class N>
auto in_free_space(const N& interaction) {
  return Equation(Laplacian<Dim>{}, ZeroPotential<Dim>{}, interaction);
}

/// psi after the interaction alone has acted for one unit of time.
template <int Dim, class N>
State<Dim> kicked(const N& interaction, State<Dim> state, int threads = 1) {
  auto values = state.values();
  Solver(state.grid(), in_free_space<Dim>(interaction), {.threads = threads})
      .kick(values, state.clock(), 1.0);
  return state;
}

/// The lengths that the default chooses for one Gaussian density exp(-(xi / widths)^2) after the other.
std::array<Index, 3> padded_lengths(const std::vector<Point<3>>& clouds, const Padding& padding = {}) {
  const Grid<3> grid({64, 63, 70}, {10.0, 10.0, 10.0});
  detail::PaddingChoice<3, double> choice(grid, padding, 1);
  for (const Point<3>& widths : clouds) {
    Eigen::ArrayXd density(grid.size());
    for (Index i = 0; i < grid.size(); ++i)
      density[i] = std::exp(-grid.lagrangian_point(i).cwiseQuotient(widths).squaredNorm());
    if (!choice.is_open()) break;
    for (Index line = 0; line < grid.size() / 70; ++line)
      choice.add_line(0, line, density.data() + 70 * line);
    choice.decide();
  }
  return choice.lengths();
}

TEST_CASE("Each axis is padded as far as the cloud needs") {
  using Lengths = std::array<Index, 3>;
  CHECK(padded_lengths({{1, 1, 1}}) == Lengths{64, 63, 70});
  CHECK(padded_lengths({{1, 1.5, 2.5}}) == Lengths{64, 96, 140});
  CHECK(padded_lengths({{2.5, 1, 1}, {1, 1, 1.5}}) == Lengths{128, 63, 108});
  CHECK(padded_lengths({{1, 1.5, 2.5}}, {1e-5}) == Lengths{64, 63, 108});
  CHECK(padded_lengths({{0.6, 0.6, 1}}) == Lengths{128, 126, 70});  // not resolved
  CHECK(padded_lengths({{1, 1, 1}}, {0}) == Lengths{128, 126, 140});
  CHECK(padded_lengths({{9, 9, 9}}, {1}) == Lengths{64, 63, 70});
}

TEST_CASE("The dipolar field of a spherical Gaussian has its closed form at every point") {
  // The density pi^(-3/2) exp(-r^2) has the field -2 P_2(cos theta) (M(r) / r^3 - 4 pi density / 3), where M
  // is the mass within r.
  const Point<3> axis = Point<3>(1, -2, 1.5).normalized();
  const Point<3> centre(0.11, 0.2, -0.15);
  const Grid<3> grid({54, 50, 49}, {7.0, 6.5, 6.5});
  const auto after = [&](double t) {
    return State(grid, 0.0, [&](const Point<3>& x) {
      const double r = (x - centre).norm();
      const double density = std::exp(-r * r) / std::pow(pi, 1.5);
      const double within = std::erf(r) - 2 * pi * r * density;
      const double field =
          (1 - 3 * std::pow(axis.dot(x - centre) / r, 2)) * (within / (r * r * r) - 4 * pi * density / 3);
      return std::polar(std::sqrt(density), -field * t);
    });
  };
  CHECK(l2_distance(kicked(DipolarInteraction<3>(1, axis), after(0), 2), after(1)) < 1e-12);
}

TEST_CASE("Automatic padding gives the result of full padding, wherever the mass is") {
  const bool resolved = GENERATE(true, false);
  const Grid<2> grid =
      resolved ? Grid<2>({100, 91}, {15.0, 13.0}) : Grid<2>({50, 45}, {15.0, 13.0}, Basis::sine);
  const double distance = GENERATE(0.0, 3.0, 6.0, 10.0);
  const double satellite = GENERATE(1.0, 1e-4, 1e-9);
  const State pair(grid, 0.0, [&](const Point<2>& x) {
    const Point<2> shift(distance, 0.8 * distance);
    return std::exp(-(x - shift).squaredNorm() / 2) + satellite * std::exp(-(x + shift).squaredNorm() / 2);
  });
  const auto with = [&](const Padding& padding) {
    return kicked(DipolarInteraction<2>(1, {1, 1, 0.5}, 0.5, padding), pair);
  };
  CAPTURE(resolved, distance, satellite);
  const auto exact = with({0});
  CHECK(l2_distance(with({}), exact) < 2e-12);
  CHECK(l2_distance(with({1e-6}), exact) < 1e-6);
  const double unpadded = l2_distance(with({1}), exact);
  if (distance == 0 && resolved) CHECK(unpadded < 2e-12);
  if (distance == 10) CHECK(unpadded > 1e-5 * satellite);
}

TEST_CASE("A dipolar cloud that outgrows its padding resumes as if unbroken") {
  const Grid<2> grid({84, 84}, {12.0, 12.0});
  const auto with = [](const Padding& padding) {
    return in_free_space<2>(DipolarInteraction<2>(0.05, {1, 0, 1}, 1, padding));
  };
  const auto start = moving_cloud(grid);
  const auto unbroken = evolved(with({}), start, 2.2, 8, Splitting<Rkn4>{});
  const auto half = evolved(with({}), start, 1.2, 4, Splitting<Rkn4>{});
  CHECK(l2_distance(evolved(with({}), half, 2.2, 4, Splitting<Rkn4>{}), unbroken) < 1e-13);
  CHECK(l2_distance(evolved(with({0}), start, 2.2, 8, Splitting<Rkn4>{}), unbroken) < 1e-13);
  CHECK(l2_distance(evolved(with({1}), start, 2.2, 8, Splitting<Rkn4>{}), unbroken) > 1e-10);
}

TEST_CASE("The quasi-2D kernel is the 3D kernel averaged over the transverse profile") {
  constexpr double width = 0.8;
  const DipolarInteraction<3> full(1.3, {1, -2, 1.5});
  const DipolarInteraction<2> flat(1.3, {1, -2, 1.5}, width);
  CHECK(std::abs(full.fourier_kernel(Point<3>(2, -4, 3), 0) - 1.3 * 8 * pi / 3) < 1e-14);
  for (const Point<2>& k : {Point<2>(0.6, 0.9), Point<2>(-3, 4), Point<2>(20, 5)}) {
    constexpr double step = 0.1;
    double sum = 0;
    for (int j = -120; j <= 120; ++j) {
      sum += full.fourier_kernel(Point<3>(k[0], k[1], j * step), 0) *
             std::exp(-std::pow(j * step * width, 2) / 2);
    }
    CHECK(std::abs(flat.fourier_kernel(k, 0) - sum * step / (2 * pi)) < 1e-13);
  }
}

TEST_CASE("A user's kernel is taken in the original coordinates") {
  const GaussianKernel kernel;
  const Grid<2> grid({64, 63}, {7.5, 7.5});
  const auto after = [&](double t) {
    State state(grid, 0.0, [&](const Point<2>& xi) {
      const Eigen::Array2d x = rotation_matrix<2>(0.6) * xi;
      const Eigen::Array2d squares = 1 + kernel.ranges.array().square();
      const double field =
          pi * kernel.ranges.prod() / std::sqrt(squares.prod()) * std::exp(-(x.square() / squares).sum());
      return std::polar(std::exp(-xi.squaredNorm() / 2), -field * t);
    });
    state.set_clock({0, 0.6});
    return state;
  };
  CHECK(l2_distance(kicked(kernel, after(0)), after(1)) < 1e-13);
}

/// U = exp(-|x|) / 2 on a ring.
struct PeriodicKernel {
  static constexpr int dimension = 1;

  [[nodiscard]] static double fourier_kernel(const Point<1>& k, double /*t*/) {
    return 1 / (1 + k[0] * k[0]);
  }
  [[nodiscard]] static Padding padding() { return {1}; }
};

TEST_CASE("A user's kernel without padding is periodic") {
  const auto after = [](double t) {
    return State(Grid<1>({15}, {pi}), 0.0, [&](const Point<1>& x) {
      return std::polar(std::sqrt(2 + std::sin(3 * x[0])), -(2 + std::sin(3 * x[0]) / 10) * t);
    });
  };
  CHECK(l2_distance(kicked(PeriodicKernel{}, after(0)), after(1)) < 1e-14);
}

TEST_CASE("Bad dipoles are refused") {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_WITH(DipolarInteraction<3>(nan, {0, 0, 1}), mentions("dipolar strength"));
  CHECK_THROWS_WITH(DipolarInteraction<3>(1, {0, 0, 0}), mentions("axis is (0, 0, 0)"));
  CHECK_THROWS_WITH(DipolarInteraction<3>(1, {0, nan, 1}), mentions("axis"));
  CHECK_THROWS_WITH(DipolarInteraction<3>(1, {0, 0, 1}, Padding{2}), mentions("tolerance is 2"));
  CHECK_THROWS_WITH(DipolarInteraction<2>(1, {0, 0, 1}, 0), mentions("transverse width is 0"));
  const DipolarInteraction<2> fading(
      1,
      [](double t) {
        return std::array{0.0, 0.0, std::max(0.5 - t, 0.0)};
      },
      1);
  CHECK_THROWS_WITH(evolved(in_free_space<2>(fading), moving_cloud(small_grid<2>()), 1, 1),
                    mentions("axis is (0, 0, 0)"));
}

TEST_CASE("An empty state has no dipolar energy") {
  const State<2> empty(Grid<2>({6, 5}, {1.0, 1.0}), Clock<>{});
  CHECK(observables(in_free_space<2>(DipolarInteraction<2>(1, {0, 0, 1}, 1)), empty).energy == 0);
}

}  // namespace rotgpe::testing::nonlocal
