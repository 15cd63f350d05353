// States on a user's memory: who writes there, and who does not.

#include <span>
#include <vector>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::borrowed_states {

using Complex = std::complex<double>;
using Vector = std::vector<Complex>;
using Rows = Eigen::Array<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Grid<2> small_grid() { return {{20, 24}, {5.0, 6.0}}; }

Vector values_of(const State<2>& state) { return {state.values().begin(), state.values().end()}; }

template <class Array>
concept Borrowable = requires(const Grid<2>& grid, Array&& array) {
  borrow_state(grid, 0.0, std::forward<Array>(array));
};

TEST_CASE("Named arrays and views can be borrowed, but no temporary that owns its values", "[space]") {
  STATIC_REQUIRE(Borrowable<Vector&> && Borrowable<std::span<Complex>> &&
                 Borrowable<const std::span<Complex>&>);
  STATIC_REQUIRE(Borrowable<Eigen::Map<Rows>> && Borrowable<Eigen::VectorXcd::SegmentReturnType>);
  STATIC_REQUIRE_FALSE(Borrowable<Vector> || Borrowable<std::array<Complex, 4>>);
  STATIC_REQUIRE_FALSE(Borrowable<Eigen::VectorXcd> || Borrowable<Rows>);
  STATIC_REQUIRE_FALSE(Borrowable<const Vector&> || Borrowable<std::span<const Complex>>);
  STATIC_REQUIRE_FALSE(Borrowable<std::vector<double>&> || Borrowable<std::vector<std::complex<float>>&>);
  STATIC_REQUIRE(std::is_nothrow_move_constructible_v<State<2>>);
}

TEST_CASE("Every kind of array evolves in place, as an owning state does", "[space]") {
  const State start = noise(small_grid(), {1, 0.3});
  Solver solver(start.grid(), test_equation<2>(1));
  State expected = start;
  solver.advance(expected, 1.25, Steps{2});
  solver.drift(expected.values(), 0.125);
  solver.kick(expected.values(), expected.clock(), 0.125);

  const auto check = [&](auto&& array) {
    std::copy_n(start.values().data(), 480, array.data());
    const Clock<> clock = solver.step(array, start.clock(), 0.125);
    State state = borrow_state(start.grid(), clock, array);
    CHECK(state.values().data() == array.data());
    solver.advance(state, 1.25, Steps{1});
    solver.drift(array, 0.125);
    solver.kick(array, state.clock(), 0.125);
    const State copy(start.grid(), state.clock(), array);
    CHECK(largest_difference(copy, expected) < 1e-13);
    CHECK(std::abs(copy.angle() - 0.425) < 1e-15);
  };
  Vector vector(480);
  check(vector);
  check(std::span(vector));
  check(std::array<Complex, 480>{});
  check(Rows(20, 24));
  Eigen::MatrixXcd columns(24, 20);
  check(columns.transpose());
  check(Eigen::Map<Eigen::VectorXcd>(vector.data(), 480));
}

TEST_CASE("Single flows on a state carry its angle", "[space]") {
  const State start = noise(small_grid(), {1, 0.3});
  Solver solver(start.grid(), test_equation<2>(1), Splitting<Strang>{});
  State expected = start;
  solver.advance(expected, 1.5, Steps{4});
  State stepped = start;
  State composed = start;
  for (int i = 0; i < 4; ++i) {
    solver.step(stepped, 0.125);
    solver.kick(composed, 0.0625);
    solver.drift(composed, 0.125);
    composed.set_clock(solver.clock_after(composed.clock(), 0.125));
    solver.kick(composed, 0.0625);
  }
  for (const State<2>& state : {stepped, composed}) {
    CHECK(largest_difference(state, expected) < 1e-13);
    CHECK(state.time() == 1.5);
    CHECK(std::abs(state.angle() - 0.55) < 1e-15);
  }
  State elsewhere = noise(Grid<2>({20, 24}, {5.0, 7.0}));
  CHECK_THROWS_WITH(solver.step(elsewhere, 0.125), mentions("is on a grid of"));
}

TEST_CASE("A borrowed mixture works at any alignment, and touches nothing else", "[space]") {
  const Equation equation(Laplacian<2>{1.0, 2.0}, test_equation<2>(1).potential(), CubicNonlinearity(1.0));
  const auto cloud = [](const Point<2>& x) { return std::polar(std::exp(-x.squaredNorm() / 2), x[0]); };
  State owner(small_grid(), 0.0, cloud, [&](const Point<2>& x) { return x[1] * cloud(x); });
  std::vector<double> memory(2 * 960 + 4, 7.0);
  const std::span values(reinterpret_cast<Complex*>(memory.data() + GENERATE(1, 2, 3)), 960);
  State state = borrow_state(small_grid(), 0.0, values, 2);
  state = owner;

  Solver solver(small_grid(), equation);
  for (State<2>* each : {&owner, &state}) {
    solver.advance(*each, 0.25, Steps{2});
    solver.advance(*each, 0.5, Tolerance{1e-6});
    *each = resample(*each);
  }
  CHECK(state.values(1).data() == &values[480]);
  CHECK(largest_difference(state, owner) < 1e-13);
  CHECK(std::abs(observables(equation, state).energy - observables(equation, owner).energy) < 1e-12);
  CHECK(std::count(memory.begin(), memory.end(), 7.0) == 4);
}

TEST_CASE("A borrowed state stays on its array, and its copies do not", "[space]") {
  const State first = test_state(small_grid());
  const State second = noise(small_grid(), {2, 0.5});
  Vector psi = values_of(first);
  State state = borrow_state(small_grid(), 0.0, psi);
  const auto holds = [&](const State<2>& expected) {
    return state.values().data() == psi.data() && psi == values_of(expected) &&
           state.clock() == expected.clock();
  };
  State other = second;

  SECTION("copies") {
    State copy = state;
    other = state;
    CHECK_FALSE((copy.is_borrowed() || other.is_borrowed()));
    CHECK((values_of(copy) == psi && values_of(other) == psi));
    copy.values() = other.values() = 0;
    CHECK(holds(first));
  }
  SECTION("assignments") {
    state = second;
    CHECK(holds(second));
    state = State(first);
    CHECK(holds(first));
    state = borrow_state(small_grid(), {3, 1}, psi);
    CHECK(state.clock() == Clock<>{3, 1});
  }
  SECTION("assignments that would not fit, or that may mean to change the array") {
    Vector phi = values_of(second);
    CHECK_THROWS_WITH(state = noise(Grid<2>({24, 20}, {5.0, 6.0})), mentions("keeps its shape"));
    CHECK_THROWS_WITH(state = State(small_grid(), Clock<>{}, 2), mentions("2 component(s)"));
    CHECK_THROWS_WITH(state = borrow_state(small_grid(), 1.0, phi), mentions("must stay on its array"));
    CHECK(holds(first));
  }
  SECTION("swaps") {
    swap(state, other);
    CHECK((holds(second) && values_of(other) == values_of(first)));
    swap(other, state);
    CHECK((holds(first) && values_of(other) == values_of(second)));
    CHECK_THROWS_WITH(std::swap(state, other), mentions("swap(a, b)"));
    CHECK(psi == values_of(first));
  }
  SECTION("moves") {
    std::vector<State<2>> states;
    states.push_back(std::move(state));
    states.resize(9, second);
    other = std::move(states[0]);
    CHECK(other.values().data() == psi.data());
    CHECK_THROWS_WITH(states[0].values(), mentions("moved from"));
    CHECK_THROWS_WITH(states[0] = second, mentions("leave out std::move"));
    CHECK(psi == values_of(first));
  }
}

TEST_CASE("An array that does not fit is not borrowed", "[space]") {
  Vector psi(480);
  Rows wide = Rows::Zero(20, 30);
  CHECK_THROWS_WITH(borrow_state(small_grid(), 0.0, psi, 2), mentions("480 entries") && mentions("960"));
  CHECK_THROWS_WITH(borrow_state(small_grid(), 0.0, psi, 0), mentions("components is 0"));
  CHECK_THROWS_WITH(borrow_state(small_grid(), HUGE_VAL, psi), mentions("time is inf"));
  CHECK_THROWS_WITH(borrow_state(small_grid(), 0.0, wide.leftCols(24)), mentions("contiguous"));
  psi[7] = HUGE_VAL;
  CHECK_THROWS_WITH(borrow_state(small_grid(), 0.0, psi), mentions("the array is (inf,0)"));
}

}  // namespace rotgpe::testing::borrowed_states
