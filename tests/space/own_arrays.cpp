// Single steps, drifts and kicks on a user's Eigen array.

#include <limits>

#include "support/catch.hpp"
#include "support/dense_flows.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::own_arrays {

using Rows = Eigen::Array<std::complex<double>, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Grid<2> small_grid() { return {{9, 14}, {3.0, 4.0}}; }

TEST_CASE("Single steps on an array equal advance()", "[space]") {
  State state = noise(small_grid(), {1, 0.3});
  Eigen::VectorXcd values = state.values();
  Clock<> clock = state.clock();
  Solver solver(state.grid(), test_equation<2>(1), Bbk<Rkn4>{});
  for (int i = 0; i < 3; ++i) clock = solver.step(values, clock, -0.125);
  CHECK(solver.transforms() == 3 * 24);

  solver.advance(state, 0.625, Steps{3});
  CHECK(largest_difference(State(state.grid(), 0, values), state) < 1e-13);
  CHECK(clock.time == 0.625);
  CHECK(std::abs(clock.angle - (0.3 - 0.1875)) < 1e-15);
}

TEST_CASE("A drift and a kick on a row-major array equal dense matrices", "[space]") {
  const State state = noise(small_grid());
  Rows values = Eigen::Map<const Rows>(state.values().data(), 9, 14);
  DenseFlows dense(dense_test_model(2, 3), state);
  Solver solver(state.grid(), test_equation<2>(3));
  const double duration = GENERATE(0.25, 0.0, -0.125);

  solver.drift(values, duration);
  dense.drift(duration);
  CHECK(largest_difference(State(state.grid(), 0, values), dense.state(state.grid())) < 2e-14);

  solver.kick(values, {3, 1.5}, duration);
  dense.kick({3, duration});
  CHECK(largest_difference(State(state.grid(), 0, values), dense.state(state.grid())) < 2e-14);
  CHECK(solver.transforms() == (duration == 0 ? 0 : 2));
}

TEMPLATE_TEST_CASE("A step on part of an array works at any alignment, and touches nothing else", "[space]",
                   float, double) {
  using Vector = Eigen::Array<std::complex<TestType>, Eigen::Dynamic, 1>;
  State state = noise(cube<2, TestType>(16, 4));
  const Index offset = GENERATE(0, 1, 2, 3);
  Vector memory = Vector::Constant(260, 7);
  auto part = memory.segment(offset, 256);
  part = state.values();

  Solver solver(state.grid(), test_equation<2, TestType>(1), Splitting<Rkn4>{});
  CHECK(solver.step(part, {}, 0.125).time == 0.125);
  solver.advance(state, 0.125, Steps{1});
  CHECK(largest_difference(State(state.grid(), 0, part), state) <
        50 * std::numeric_limits<TestType>::epsilon());
  CHECK((memory == std::complex<TestType>(7)).count() == 4);
}

TEST_CASE("A drift works on a temporary view", "[space]") {
  State state = noise(small_grid());
  DenseFlows dense(dense_test_model(2, 0), state);
  Solver(state.grid(), test_equation<2>(0)).drift(state.values(), 0.25);
  dense.drift(0.25);
  CHECK(largest_difference(state, dense.state(state.grid())) < 2e-14);
}

TEST_CASE("Segments of Eigen vectors count as arrays", "[space]") {
  CHECK(FieldArray<Eigen::VectorXcd::SegmentReturnType, double>);
  CHECK(GridOrderedArray<Eigen::ArrayXd::ConstSegmentReturnType>);
}

TEST_CASE("A bad array, clock or duration is refused, and the array stays", "[space]") {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  Solver solver(small_grid(), test_equation<2>(1));
  Rows values = Rows::Ones(9, 14);
  CHECK_THROWS_WITH(solver.drift(values, infinity), mentions("duration is inf"));
  CHECK_THROWS_WITH(solver.kick(values, {infinity, 0}, 1), mentions("time is inf"));
  CHECK_THROWS_WITH(solver.step(values, {0, infinity}, 1), mentions("angle is inf"));
  CHECK((values == std::complex(1.0)).all());

  values(2, 3) = infinity;
  CHECK_THROWS_WITH(solver.drift(values, 1), mentions("the array is (inf,0)"));
  CHECK((values == std::complex(1.0)).count() == 125);

  Rows large = Rows::Ones(9, 20);
  Rows swapped = Rows::Ones(14, 9);
  auto strided = large.leftCols(14);
  CHECK_THROWS_WITH(solver.drift(large, 1), mentions("180 entries") && mentions("126"));
  CHECK_THROWS_WITH(solver.drift(swapped, 1), mentions("9 columns"));
  CHECK_THROWS_WITH(solver.drift(strided, 1), mentions("contiguous"));

  STATIC_REQUIRE_FALSE(FieldArray<Eigen::MatrixXcd, double>);
  STATIC_REQUIRE_FALSE(FieldArray<Eigen::VectorXcf, double>);
  STATIC_REQUIRE_FALSE(FieldArray<const Eigen::VectorXcd, double>);
}

}  // namespace rotgpe::testing::own_arrays
