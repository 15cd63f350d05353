#include <numbers>

#include "support/catch.hpp"
#include "wave_packet.hpp"

namespace rotgpe::testing::point_values {

template <int Dim>
void check_packet(const Grid<Dim>& grid, double angle) {
  const WavePacket<Dim> packet;
  const State state = turned_state(grid, {0, angle}, packet);
  SeededNumbers numbers(3);
  for (int i = 0; i < 5; ++i) {
    Point<Dim> x;
    for (double& coordinate : x) coordinate = numbers.between(-2, 2);
    CAPTURE(grid, angle, x);
    CHECK(std::abs(value_at(state, x) - packet(x)) < 1e-13);
  }
}

TEST_CASE("value_at is spectrally accurate in the original coordinates", "[analysis]") {
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  check_packet(packet_line(basis), 0);
  for (const double angle : {0.0, 0.6, std::numbers::pi / 2, -2.0, 100.0})
    check_packet(packet_plane(basis), angle);
  check_packet(packet_box(basis), 2.5);
}

TEST_CASE("value_at returns the stored values at the grid's points", "[analysis]") {
  const Grid<2> grid({GENERATE(1, 2, 3, 6), 5}, {1.1, 0.7}, GENERATE(Basis::fourier, Basis::sine));
  const State state = noise(grid, {0, GENERATE(0.0, 0.8)});
  for (Index i = 0; i < grid.size(); ++i) {
    CHECK(std::abs(value_at(state, original_point(grid.lagrangian_point(i), state.angle())) -
                   state.values()[i]) < 1e-14);
  }
}

TEST_CASE("value_at keeps a real field real", "[analysis]") {
  const State zigzag(cube<1>(4, 2), 0, Eigen::Vector4d(1, -1, 1, -1));
  CHECK(std::abs(value_at(zigzag, {0.25}) - std::sqrt(0.5)) < 1e-15);
}

TEST_CASE("value_at is 0 beyond the turned box and on a wall", "[analysis]") {
  const auto one = [](const auto& /*x*/) { return 1.0; };
  const State turned = turned_state(cube<2>(8, 1), {0, std::numbers::pi / 4}, one);
  CHECK(value_at(turned, {0.9, 0.9}) == 0.0);
  CHECK(std::abs(value_at(turned, {1.3, 0.0}) - 1.0) < 1e-14);
  CHECK(value_at(turned, {1e300, 0.0}) == 0.0);

  const State walled = noise(Grid<1>({7}, {2.0}, Basis::sine));
  CHECK(std::abs(value_at(walled, {GENERATE(-2.0, 2.0)})) < 1e-15);
}

TEST_CASE("value_at picks a component, and names a bad argument", "[analysis]") {
  const State state(
      cube<2>(4, 1), 0, [](const auto& /*x*/) { return 1.0; }, [](const auto& /*x*/) { return 2.0; });
  CHECK(std::abs(value_at(state, {0.1, 0.2}, 1) - 2.0) < 1e-14);
  CHECK_THROWS_WITH(value_at(state, {0.1, 0.2}, 2), mentions("component is 2"));
  CHECK_THROWS_WITH(value_at(state, {0.0, std::numeric_limits<double>::infinity()}), mentions("x[1] is inf"));
}

}  // namespace rotgpe::testing::point_values
