#include <numbers>

#include "support/catch.hpp"
#include "wave_packet.hpp"

namespace rotgpe::testing::resampling {

constexpr double pi = std::numbers::pi;

template <int Dim>
void check_packet(const Grid<Dim>& from, double angle, const Grid<Dim>& to) {
  CAPTURE(from, angle, to);
  const State result = resample(turned_state(from, {2, angle}, WavePacket<Dim>{}), to);
  CHECK(result.grid() == to);
  CHECK(result.clock() == Clock<>{2, 0});
  CHECK(largest_error(result, WavePacket<Dim>{}) < 1e-12);
}

TEST_CASE("resample is spectrally accurate at every angle", "[analysis]") {
  const auto grid = packet_plane(GENERATE(Basis::fourier, Basis::sine));
  for (int eighths = -8; eighths <= 8; ++eighths) check_packet(grid, eighths * pi / 4, grid);
  for (const double angle : {1e-12, 1e-7, 0.3, 0.785, 0.786, 1.2, 2.0, 2.9, -0.5, -1.3, -2.2, 1000.0}) {
    check_packet(grid, angle, grid);
  }
}

TEST_CASE("resample fills windows, larger boxes, slices and other bases", "[analysis]") {
  const auto grid = packet_plane(Basis::fourier);
  const double angle = GENERATE(0.0, 0.6, -2.0);
  check_packet(grid, angle, Grid<2>({41, 100}, {2.0, 3.0}));
  check_packet(grid, angle, Grid<2>({23, 17}, {30.0, 25.0}));
  check_packet(grid, angle, Grid<2>({1, 9}, {1e-3, 2.0}));
  check_packet(grid, angle, Grid<2>({2, 1}, {1.0, 1.0}, Basis::sine));
  check_packet(grid, angle, Grid<2>({20, 21}, {3.0, 4.0}, {Basis::sine, Basis::fourier}));
}

TEST_CASE("resample works in one and three dimensions", "[analysis]") {
  check_packet(packet_line(Basis::fourier), 0, Grid<1>({101}, {12.0}));
  check_packet(packet_line(Basis::sine), 0, Grid<1>({10}, {2.0}));
  check_packet(packet_box(Basis::fourier), 0.6, Grid<3>({9, 12, 51}, {2.0, 3.0, 4.0}));
  check_packet(packet_box(Basis::sine), 2.0, Grid<3>({12, 9, 5}, {2.0, 3.0, 1.0}));
}

TEST_CASE("resample keeps wavenumbers near the corner of the spectrum", "[analysis]") {
  WavePacket<2> packet;
  packet.variance = {1, 1};
  const Grid<2> grid({120, 128}, {12.0, 12.5});
  const double angle = GENERATE(0.7, -0.7, 0.9, 2.5);
  packet.momentum = original_point(Point<2>(9, GENERATE(9, -9)), angle);
  CHECK(largest_error(resample(turned_state(grid, {0, angle}, packet), cube<2>(25, 4)), packet) < 1e-11);
}

TEST_CASE("The box's corners do not wrap into a resampled picture", "[analysis]") {
  // Turned by an eighth, these clouds lie on an axis and beyond the picture's edge at 12.
  const double angle = GENERATE(pi / 4, -0.7, 2.3);
  const auto corners = [](const Point<2>& xi) {
    return std::exp(-4 * (xi.cwiseAbs().array() - 9).square().sum());
  };
  State state(cube<2>(180, 12), 0, corners);
  state.set_clock({0, angle});
  const auto expected = [&](const Point<2>& x) { return corners(original_point(x, -angle)); };
  CHECK(largest_error(resample(state), expected) < 1e-11);
}

TEST_CASE("resample gives 0 where the turned box does not reach", "[analysis]") {
  const double angle = GENERATE(0.0, 0.5, 2.0);
  const State full =
      turned_state(Grid<2>({10, 7}, {2.0, 1.0}), {0, angle}, [](const auto& /*x*/) { return 1.0; });
  const State picture = resample(full, cube<2>(31, 3));
  int outside = 0;
  for (Index i = 0; i < picture.grid().size(); ++i) {
    const Point<2> xi = original_point(picture.grid().lagrangian_point(i), -angle);
    if (std::abs(xi[0]) <= 2 && std::abs(xi[1]) <= 1) continue;
    CAPTURE(angle, xi[0], xi[1]);
    REQUIRE(picture.values()[i] == 0.0);
    ++outside;
  }
  CHECK(outside > 700);
}

TEST_CASE("resample equals value_at on white noise", "[analysis]") {
  const Grid<2> grid({GENERATE(1, 2, 6, 7), 4}, {2.0, 1.5}, GENERATE(Basis::fourier, Basis::sine));
  const State state = noise(grid, {0, GENERATE(0.0, 0.3, 1.0, 1.5, 2.0, 3.0) * pi / 2});
  CAPTURE(grid, state.angle());
  const auto expected = [&](const Point<2>& x) { return value_at(state, x); };
  CHECK(largest_error(resample(state, Grid<2>({9, 8}, {1.4, 1.3})), expected) < 1e-13);
}

TEST_CASE("resample and regrid take a few fields between grids of any shape", "[analysis]") {
  // A field with the long sides of both grids would take 17 GB, and hours.
  constexpr Index many = 32768;
  const Grid<2> tall({many, 3}, {1.0, 1.2});
  const Grid<2> wide({3, many}, {1.0, 1.2});
  const double angle = GENERATE(0.0, 0.7);
  for (const auto& [from, to] : {std::pair(tall, wide), std::pair(wide, tall), std::pair(tall, tall)}) {
    const auto psi = [](const Point<2>& xi) { return std::polar(1.0, pi * (xi[0] - xi[1] / 1.2)); };
    State state(from, 0, psi);
    state.set_clock({0, angle});
    const auto expected = [&](const Point<2>& x) {
      const Point<2> xi = original_point(x, -angle);
      return std::abs(xi[0]) <= 1 && std::abs(xi[1]) <= 1.2 ? psi(xi) : 0;
    };
    CHECK(largest_error(resample(state, to), expected) < 1e-13);
    CHECK((regrid(state, to).values() - State(to, 0, psi).values()).abs().maxCoeff() < 1e-13);
  }
}

TEST_CASE("a few points in a far larger box keep all digits", "[analysis]") {
  const State state = noise(Grid<1>({4096}, {1.0}, GENERATE(Basis::fourier, Basis::sine)));
  const Grid<1> target({8}, {GENERATE(0.875, 3.0, 1e9)});
  CHECK(largest_error(resample(state, target), [&](const Point<1>& x) { return value_at(state, x); }) <
        1e-14);
}

TEST_CASE("resample leaves a state with angle 0 as it is", "[analysis]") {
  const State state = noise(Grid<3>({5, 4, 3}, {1.0, 2.0, 3.0}), {1, 0});
  CHECK(identical(resample(state), state));
}

TEST_CASE("resample and regrid move every component", "[analysis]") {
  const WavePacket<2> packet;
  const auto mirrored = [&](const Point<2>& x) { return packet(-x); };
  State state(packet_plane(Basis::fourier), 0, packet, mirrored);
  state.set_clock({0, pi});
  const auto window = cube<2>(11, 3);
  CHECK(largest_difference(resample(state, window), State(window, 0, mirrored, packet)) < 1e-12);
  CHECK(largest_difference(regrid(state, window), State(window, 0, packet, mirrored)) < 1e-12);
}

TEST_CASE("regrid keeps the clock, and leaves new space empty", "[analysis]") {
  const State state =
      turned_state(packet_plane(GENERATE(Basis::fourier, Basis::sine)), {2, 0.6}, WavePacket<2>{});
  for (const Grid<2>& grid :
       {Grid<2>({128, 135}, {9.5, 10.0}), Grid<2>({101, 90}, {25.0, 13.0}, Basis::sine)}) {
    const State moved = regrid(state, grid);
    CHECK(moved.clock() == state.clock());
    CHECK(largest_error(moved, WavePacket<2>{}) < 1e-12);
  }
}

TEST_CASE("regrid to a finer grid and back loses nothing", "[analysis]") {
  const Grid<3> grid({GENERATE(1, 4), 5, 6}, {1.0, 2.0, 3.0}, GENERATE(Basis::fourier, Basis::sine));
  const State state = noise(grid, {1, 0.3});
  const State fine = regrid(state, grid.resized({7, 16, 11}, grid.half_widths()));
  CHECK(largest_difference(regrid(fine, grid), state) < 1e-13);
}

}  // namespace rotgpe::testing::resampling
