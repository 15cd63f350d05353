#include <rotgpe/analysis/vortex_tracker.hpp>
#include <rotgpe/stationary/periodic_vortices.hpp>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::tracks {

using Vortices = std::vector<Vortex<>>;
using Kind = VortexEventKind;

double distance(const Point<2>& a, const Point<2>& b) { return std::hypot(a[0] - b[0], a[1] - b[1]); }

/// Over all ways to link the vortices from `first` on, in a box with the period 4.
double least_cost(const Vortices& from, const Vortices& to, std::size_t first = 0, unsigned taken = 0) {
  if (first == from.size()) return 0;
  double least = 1.5 * 1.5 + least_cost(from, to, first + 1, taken);
  for (std::size_t j = 0; j < to.size(); ++j) {
    if ((taken >> j) % 2 == 1 || to[j].charge != from[first].charge) continue;
    double cost = 0;
    for (int l = 0; l < 2; ++l)
      cost += std::pow(std::remainder(to[j].position[l] - from[first].position[l], 4), 2);
    if (cost < 1.5 * 1.5) least = std::min(least, cost + least_cost(from, to, first + 1, taken | 1U << j));
  }
  return least;
}

TEST_CASE("the links between crowded frames are the cheapest of all, and each loose end has one event") {
  const Grid<2> grid({4, 4}, {2.0, 2.0});
  SeededNumbers numbers(5);
  for (int trial = 0; trial < 100; ++trial) {
    VortexTracker tracker(1.5);
    std::array<Vortices, 2> frames;
    for (std::size_t f = 0; f < 2; ++f) {
      for (Index k = numbers.count(0, 8); k > 0; --k)
        frames[f].push_back({{numbers.between(-2, 2), numbers.between(-2, 2)}, k % 4 == 0 ? -1 : 1});
      tracker.add(grid, {static_cast<double>(f), 0}, frames[f]);
    }
    std::vector<std::size_t> records(tracker.tracks().size());
    for (const auto& event : tracker.events()) {
      ++records[event.track];
      if (event.partner) ++records[*event.partner];
    }
    double cost = 0;
    for (std::size_t k = 0; k < records.size(); ++k) {
      const auto& track = tracker.tracks()[k];
      records[k] += track.times.size();
      if (track.times[0] == 0)
        cost += std::pow(track.times.size() == 1 ? 1.5 : distance(track.unwrapped[0], track.unwrapped[1]), 2);
    }
    CHECK(std::abs(cost - least_cost(frames[0], frames[1])) < 1e-12);
    CHECK(records == std::vector<std::size_t>(records.size(), 2));
  }
}

TEST_CASE("an observer sees a pair annihilate and be born when the exact solution has it", "[slow]") {
  // Three levels of the oscillator: psi exp(r^2 / 2 + 2 i t) = (x^2 - 1/2) exp(-i t) + i y - i exp(i t) / 2.
  // Its zeros have x^2 = (1 - tan t) / 2, so they meet at t = pi / 4.
  const Grid<2> grid({40, 40}, {7.0, 7.0});
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}));
  State state(grid, 0.0, [](const Point<2>& x) {
    return std::complex(x[0] * x[0] - 0.5, x[1] - 0.5) * std::exp(-x.squaredNorm() / 2);
  });
  Solver solver(grid, equation);

  VortexTracker tracker(0.3, {.density_threshold = 1e-8});
  tracker.add(state);
  solver.advance(state, 1.0, Steps{20}, every(2, tracker));

  REQUIRE(tracker.tracks().size() == 2);
  for (const auto& track : tracker.tracks()) {
    REQUIRE(track.times.size() == 8);
    CHECK(std::abs(track.positions[5][0] - track.charge * std::sqrt((1 - std::tan(0.5)) / 2)) < 1e-8);
  }
  // The conjugate retraces the path.
  for (auto& value : state.values()) value = std::conj(value);
  solver.advance(state, 1.5, Steps{5}, tracker);
  REQUIRE(tracker.events().size() == 2);
  for (const auto& event : tracker.events()) {
    const bool is_first = &event == tracker.events().data();
    const double time = is_first ? std::numbers::pi / 4 : 2 - std::numbers::pi / 4;
    CHECK(event.kind == (is_first ? Kind::annihilation : Kind::birth));
    CHECK((event.earliest < time && time < event.latest && event.latest - event.earliest < 0.11));
    CHECK(std::abs(event.position[0]) < 1e-8);
    CHECK(tracker.tracks()[event.track].charge == 1);
    CHECK(tracker.tracks().at(event.partner.value_or(4)).charge == -1);
  }
}

TEST_CASE("a track goes on through the edges of a box that turns") {
  const Grid<2> grid({48, 36}, {8.0, 6.0});
  const auto path = [](double t, double side) {
    return original_point(Point<2>(6.2 + 7 * t, side - 5 * t), 0.05 * t);
  };
  VortexTracker tracker(2.5);
  for (int frame = 0; frame <= 8; ++frame) {
    const double t = frame / 4.0;
    State state(grid, t, [](const Point<2>& /*x*/) { return 1.0; });
    state.set_clock({t, 0.05 * t});
    imprint_periodic_vortices(state, {{path(t, 1), 1}, {path(t, -2), -1}}, 1.0);
    tracker.add(state);
  }
  CHECK(tracker.events().empty());
  CHECK(tracker.ambiguous_links() == 0);
  REQUIRE(tracker.tracks().size() == 2);
  for (const auto& track : tracker.tracks()) {
    CHECK(distance(track.unwrapped.back(), path(2, track.charge > 0 ? 1 : -2)) < 1e-3);
    CHECK(track.positions.back().norm() < 10);
  }
}

TEST_CASE("a pair meets across a periodic edge, but not across a wall") {
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  const Grid<2> grid({4, 4}, {5.0, 5.0}, basis);
  VortexTracker tracker(0.5);
  tracker.add(grid, {0, 0}, {{{-4.5, 1.0}, -1}, {{4.9, 1.0}, 1}});
  tracker.add(grid, {1, 0}, {});
  REQUIRE(tracker.events().size() == (basis == Basis::fourier ? 1 : 2));
  const auto& event = tracker.events()[0];
  CHECK(event.kind == (basis == Basis::fourier ? Kind::annihilation : Kind::exit));
  CHECK(distance(event.position, {basis == Basis::fourier ? -4.8 : -4.5, 1.0}) < 1e-14);
}

TEST_CASE("a tracker counts doubtful links, and a refused frame changes nothing") {
  VortexTracker tracker(1);
  tracker.add(0, {{{0.0, 0.0}, 1}});
  CHECK_THROWS_WITH(tracker.add(0, {}), mentions("after the last one"));
  CHECK_THROWS_WITH(tracker.add(1, {{{0.0, 0.0}, 1}, {{0.0, 0.0}, 0}}), mentions("vortices[1]"));
  CHECK_THROWS_WITH(tracker.add(Grid<2>({4, 4}, {1.0, 1.0}), {1, 0}, {}), mentions("half-width"));
  CHECK_THROWS_WITH(VortexTracker(0), mentions("max_distance is 0"));
  tracker.add(1, {{{0.4, 0.0}, 1}, {{-0.3, 0.0}, 1}});
  CHECK(tracker.tracks()[0].positions.at(1)[0] == -0.3);
  CHECK(tracker.ambiguous_links() == 1);
  REQUIRE(tracker.events().size() == 1);
  CHECK(tracker.events()[0].kind == Kind::entry);
}

}  // namespace rotgpe::testing::tracks
