#include <limits>
#include <stdexcept>

#include "mpi/twins.hpp"

namespace rotgpe::testing::mpi_errors {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();

bool is_last_rank() { return world_rank() == world_size() - 1; }

Grid<2> small_grid() { return mpi::Grid<2>(MPI_COMM_WORLD, {20, 18}, {6.0, 6.0}); }

TEST_CASE("bad input on one rank is raised on all") {
  CHECK_THROWS_AS(mpi::Grid<2>(MPI_COMM_WORLD, {8, is_last_rank() ? 0 : 8}, {1.0, 1.0}),
                  std::invalid_argument);
  const Grid<2> grid = small_grid();
  CHECK_THROWS_WITH(State(grid, 0.0, [](const auto& x) { return x[0] > 5 ? nan : 1.0; }),
                    mentions("initial value"));

  auto state = lopsided_state(grid);
  const auto before = state;
  Solver solver(grid, test_equation<2>(1));
  CHECK_THROWS_WITH(solver.advance(state, 1.0, Steps{is_last_rank() ? 0 : 4}), mentions("steps is 0"));
  CHECK_THROWS_WITH(value_at(state, {is_last_rank() ? nan : 0.0, 0.0}), mentions("x[0]"));
  CHECK((state.values() == before.values()).all());
}

TEST_CASE("arguments that differ between ranks are refused") {
  if (world_size() == 1) return;
  const auto same = mentions("same on all ranks");
  CHECK_THROWS_WITH(mpi::Grid<2>(MPI_COMM_WORLD, {8, 8 + world_rank()}, {1.0, 1.0}), same);
  auto state = lopsided_state(small_grid());
  Solver solver(state.grid(), test_equation<2>(1));
  CHECK_THROWS_WITH(solver.advance(state, 1.0, Steps{4 + world_rank()}), same);
  CHECK_THROWS_WITH(solver.advance(state, 1.0 + world_rank(), Steps{4}), same);

  auto serial = lopsided_state(Grid<2>({20, 18}, {6.0, 6.0}));
  CHECK_THROWS_WITH(solver.advance(serial, 1.0, Steps{4}), mentions("ranks"));
}

TEST_CASE("a potential that fails on one rank stops all, and the solver goes on afterwards") {
  const bool throws = GENERATE(true, false);
  bool armed = true;
  const auto potential = [&](const auto& x, double t) {
    if (!armed || !is_last_rank() || t < 0.3) return x.squaredNorm() / 2;
    return throws ? throw std::domain_error("out of range") : nan;
  };
  const Equation equation(Laplacian<2>{}, rotating_potential<2>(potential, Rotation(0.5)));
  const Twins<2> twins({20, 18}, {6.0, 6.0});
  auto state = lopsided_state(twins.distributed);
  Solver solver(twins.distributed, equation);
  if (throws) {
    CHECK_THROWS_WITH(solver.advance(state, 1.0, Steps{4}), mentions("out of range"));
  } else {
    CHECK_THROWS_AS(solver.advance(state, 1.0, Steps{4}), NonFiniteError);
  }

  armed = false;
  solver.advance(state, 1.0, Steps{4});
  auto serial = lopsided_state(twins.serial);
  Solver(twins.serial, equation).advance(serial, 1.0, Steps{4});
  CHECK(slab_difference(state, serial) < agreement);
}

TEST_CASE("an observer that throws on one rank meets the others inside a collective call") {
  const auto equation = test_equation<2>(1);
  auto state = lopsided_state(small_grid());
  Solver solver(small_grid(), equation);
  const bool swallows = GENERATE(false, true);
  std::vector<double> masses;
  const auto observer = [&](const auto& now) {
    if (is_last_rank() && now.time() > 0.3) throw std::runtime_error("disk full");
    try {
      masses.push_back(observables(equation, now).mass);
    } catch (const std::runtime_error&) {
      if (!swallows) throw;
    }
  };
  CHECK_THROWS_WITH(solver.advance(state, 1.0, Steps{4}, observer), mentions("disk full"));
  CHECK(state.time() == 0.5);
  CHECK(masses.size() == 1);
}

TEST_CASE("one rank's observer stops all") {
  auto state = lopsided_state(small_grid());
  const Report report =
      Solver(state.grid(), test_equation<2>(1)).advance(state, 1.0, Steps{4}, [](const auto& /*now*/) {
        return is_last_rank() ? Run::stop : Run::proceed;
      });
  CHECK(report.stopped);
  CHECK(state.time() == 0.25);
}

TEST_CASE("a rank that has ended makes the others throw") {
  if (world_size() == 1) return;
  MPI_Comm world = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &world);
  const auto state = lopsided_state(mpi::Grid<2>(world, {20, 18}, {6.0, 6.0}));
  if (!is_last_rank()) CHECK_THROWS_WITH(health(state), mentions("has ended"));
  detail::Communicator::of(world)->leave();
  MPI_Comm_free(&world);
}

}  // namespace rotgpe::testing::mpi_errors
