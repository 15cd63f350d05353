#include "stationary/dense_levels.hpp"

namespace rotgpe::testing::stationary::wells {

/// numpy.linalg.eigvalsh on 256 points of [-12, 12) gives the levels -22.5940997, in the wide well, and
/// -21.9202090.
template <int Dim>
Wells<Dim> narrow_and_wide() {
  return {{{-6 * Point<Dim>::UnitX(), 30, 0.3}, {6 * Point<Dim>::UnitX(), 25, 1}}};
}

template <int Dim, class Real>
State<Dim, Real> cloud_at(const Grid<Dim, Real>& grid, const Point<Dim>& centre, double momentum = 0) {
  return {grid, 0, [&](const Point<Dim, Real>& x) {
            return std::polar(std::exp(-(x.template cast<double>() - centre).squaredNorm()),
                              momentum * double(x[0]));
          }};
}

/// A line of points, for the precision that the other tests compile only in two dimensions.
Grid<2, float> float_line() { return {{192, 1}, {12.0F, 0.5F}, Basis::sine}; }

template <int Dim, class Real>
void check_lowest(const Grid<Dim, Real>& grid, const Wells<Dim>& wells, double g, double error,
                  bool flow = false) {
  CAPTURE(grid, g);
  const auto equation = in_wells(wells, g);
  const GroundStateOptions options{.health_limits = {.edge_mass = 1}};
  const auto start = cloud_at(grid, wells.wells[0].centre);
  CHECK(is_lowest(ground_state(grid, equation, options), wells, g, error));
  CHECK(is_lowest(ground_state(start, equation, options), wells, g, error));
  if (flow) CHECK(is_lowest(imaginary_time(start, equation, 0.02, options), wells, g, error));
}

TEST_CASE("the lowest level wins, not the deepest well") {
  const auto grid = cube<1>(256, 12);
  const auto equation = in_wells(narrow_and_wide<1>(), 1e-9);
  CHECK(std::abs(ground_state(grid, equation).energy + 22.5940997) < 1e-7);
  CHECK(std::abs(ground_state(grid, equation, {.tolerance = 1e-3}).energy + 22.5940997) < 1e-5);
  CHECK(std::abs(imaginary_time(thomas_fermi(grid, equation), equation, 0.01).energy + 22.5940997) < 1e-7);
  check_lowest(float_line(), narrow_and_wide<2>(), 0, 2e-4, true);
  check_lowest(cube<1, long double>(160, 10), narrow_and_wide<1>(), 0, 1e-10);
}

TEST_CASE("random wells hold the lowest level of a dense matrix") {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    CAPTURE(seed);
    const int count = 2 + 2 * static_cast<int>(seed);
    const Grid<1> line({224}, {12.0}, seed % 2 == 0 ? Basis::fourier : Basis::sine);
    for (const double g : {0.0, 1.0, 50.0}) {
      check_lowest(line, random_wells<1>(seed, count, Point<1>(11)), g, 1e-8, seed == 1);
      check_lowest(float_line(), random_wells<2>(seed, count, {11, 0}), g, 1e-3, seed == 2);
    }
  }
  check_lowest(Grid<2>({36, 12}, {6.0, 2.0}), random_wells<2>(1, 3, {6, 1}), 0, 1e-8);
  check_lowest(Grid<3>({20, 5, 5}, {4.0, 1.0, 1.0}, Basis::sine), random_wells<3>(2, 2, {4, 0.2, 0.2}), 0,
               1e-8);
}

TEST_CASE("the lower of two nearly equal wells takes all") {
  for (const double excess : {1e-2, 1e-5, 1e-8}) {
    CAPTURE(excess);
    const Wells<1> wells{{{Point<1>(-6), 30, 0.5}, {Point<1>(6), 30 + excess, 0.5}}};
    const auto start = cloud_at(cube<1>(256, 12), Point<1>(-6));
    const auto equation = in_wells(wells, 0);
    CHECK(observables(equation, ground_state(start, equation).state).centre[0] > 5.9);
    CHECK(observables(equation, imaginary_time(start, equation, 0.02).state).centre[0] > 5.9);
  }
  check_lowest(float_line(), Wells<2>{{{{-6, 0}, 30, 0.5}, {{6, 0}, 30.003, 0.5}}}, 0, 3e-4, true);
}

TEST_CASE("imaginary time does not wait for a cloud to creep between two wells") {
  const Wells<1> wells{{{Point<1>(-6), 30, 0.5}, {Point<1>(6), 30.001, 0.5}}};
  const State both(cube<1>(192, 12), 0.0, [](const auto& /*x*/) { return 1.0; });
  const auto ground = imaginary_time(both, in_wells(wells, 0), 0.002, {.max_iterations = 30'000});
  CHECK(is_lowest(ground, wells, 0, 1e-8));
}

TEST_CASE("a start keeps its node, but not a phase that can be smoothed away") {
  const auto grid = cube<1>(224, 12);
  const Wells<1> pair{{{Point<1>(-1), 10, 0.5}, {Point<1>(1), 10, 0.5}}};
  State odd = cloud_at(grid, Point<1>(1));
  odd.values() -= cloud_at(grid, Point<1>(-1)).values();
  for (const auto& kept :
       {ground_state(odd, in_wells(pair, 2)), imaginary_time(odd, in_wells(pair, 2), 0.01)}) {
    CHECK(std::abs(value_at(kept.state, {1.0}) + value_at(kept.state, {-1.0})) < 1e-6);
    CHECK(!is_lowest(kept, pair, 2, 1e-2));
  }

  const Wells<1> wells{{{Point<1>(-8), 20, 0.5}, {Point<1>(8), 20, 0.5}, {Point<1>(0), 22, 0.5}}};
  const auto equation = in_wells(wells, 10);
  CHECK(is_lowest(ground_state(cloud_at(grid, Point<1>(8), 2), equation), wells, 10, 1e-8));

  State turned = cloud_at(grid, Point<1>(8));
  turned.values() *= std::polar(1.0, 0.7);
  CHECK(std::abs(std::arg(value_at(ground_state(turned, equation).state, {0.0})) - 0.7) < 1e-12);
}

TEST_CASE("a current round a ring of wells is kept") {
  Wells<1> wells;
  for (int k = -3; k <= 3; ++k) wells.wells.push_back({Point<1>(2 * k), 2, 0.3});
  const State start(cube<1>(96, 6), 0.0, [](const auto& x) { return std::polar(1.0, pi * x[0] / 6); });
  const auto ground = ground_state(start, in_wells(wells, 30), {.health_limits = {.edge_mass = 1}});
  CHECK(std::abs(std::arg(value_at(ground.state, {2.0}) / value_at(ground.state, {0.0})) - pi / 3) < 1e-6);
}

TEST_CASE("a cloud leaves a well at the box's edge for a lower one") {
  const Wells<1> wells{{{Point<1>(-11), 30, 0.3}, {Point<1>(2), 25, 1}}};
  CHECK(is_lowest(ground_state(cube<1>(224, 12), in_wells(wells, 0)), wells, 0, 1e-8));
}

TEST_CASE("the search tries an attractive cloud in every well") {
  const auto grid = cube<1>(384, 12);
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const auto wells = random_wells<1>(seed, 6, Point<1>(10));
    for (const double g : {-1.5, -5.0}) {
      CAPTURE(seed, g);
      const auto equation = in_wells(wells, g);
      double least = 0;
      for (const auto& well : wells.wells)
        least = std::min(least, ground_state(cloud_at(grid, well.centre), equation).energy);
      CHECK(std::abs(ground_state(grid, equation).energy - least) < 1e-9);
    }
  }
}

TEST_CASE("the search tries each way for a mixture to share two wells") {
  const auto grid = cube<1>(256, 12);
  for (const double side : {-1.0, 1.0}) {
    const Wells<1> wells{{{Point<1>(-6 * side), 27, 0.5}, {Point<1>(6 * side), 25, 1}}};
    const auto alone = [&](std::size_t k, double mass) {
      return ground_state(grid, in_wells(Wells<1>{{wells.wells[k]}}, 0), {.mass = mass}).energy;
    };
    const Equation equation(Laplacian<1>{1, 1}, rotating_potential<1>(wells),
                            CoupledNonlinearity({{0, 40}, {40, 0}}));
    const double least = std::min(alone(0, 1) + alone(1, 2), alone(0, 2) + alone(1, 1));
    CHECK(std::abs(ground_state(grid, equation, {.component_masses = {1, 2}}).energy - least) < 1e-9);
  }
}

TEST_CASE("the search finds the lowest well under rotation and under a Rabi coupling") {
  const Grid<2> grid({80, 32}, {6.0, 4.0});
  const Wells<2> wells{{{{-3, 0}, 32, 0.35}, {{3, 0}, 25, 1}}};
  const auto turning = [](const Wells<2>& some) {
    return Equation(Laplacian<2>{}, rotating_potential<2>(some, Rotation(0.3)), CubicNonlinearity(0.0));
  };
  const double in_wide_well = ground_state(cloud_at(grid, {3, 0}), turning(wells)).energy;
  CHECK(std::abs(ground_state(grid, turning(wells), {.tolerance = 1e-3, .starts = 1}).energy - in_wide_well) <
        1e-5);

  const Equation dressed(Laplacian<1>{1, 1}, rotating_potential<1>(narrow_and_wide<1>()),
                         RabiCoupling(0.8, 0.6));
  const auto in_narrow_well = [](const auto& x) { return std::exp(-4 * std::pow(x[0] + 6, 2)); };
  const State start(cube<1>(256, 12), 0.0, in_narrow_well, [](const auto& /*x*/) { return 0.0; });
  CHECK(std::abs(ground_state(start, dressed, {.tolerance = 1e-4}).energy + 22.5940997 + 0.5) < 1e-6);
}

}  // namespace rotgpe::testing::stationary::wells
