// A checkpoint holds all that a damped or a thermal run needs, here of a spinor under rotation.

#include <rotgpe/hdf5.hpp>
#include <rotgpe/spin.hpp>

#include "io/scratch.hpp"
#include "operators/operator_support.hpp"
#include "support/fields.hpp"

namespace rotgpe::testing::files::resumed_damping {

template <class E, class How>
void check_resumes(const E& equation, How whole, How second_half) {
  const Scratch scratch;
  State state = operators::moving_cloud(Grid<2>({24, 24}, {5.0, 5.0}), 3);
  Solver solver(state.grid(), equation);
  solver.advance(state, 0.6, whole, at_times({0.4}, [&](const State<2>& now) {
                   write_checkpoint(scratch / "half.h5", now, solver.controller());
                 }));
  Checkpoint<2> read = read_checkpoint<2>(scratch / "half.h5");
  Solver resumed(read.state.grid(), equation);
  resumed.set_controller(read.controller);
  resumed.advance(read.state, 0.6, second_half);
  CHECK(largest_difference(read.state, state) < 1e-12);
}

TEST_CASE("damped and thermal spinors resume from a checkpoint", "[slow]") {
  const Equation equation(Laplacian<2>{1.0, 1.0, 1.0}, test_equation<2>(0).potential(),
                          CubicNonlinearity(2.0) + Zeeman<1>(0.2, 0.1));
  check_resumes(damped(equation, {.gamma = 0.1}), Tolerance{1e-5}, Tolerance{1e-5});
  check_resumes(thermal(equation, {.gamma = 0.1, .chemical_potential = 2, .temperature = 0.01, .cutoff = 3}),
                Steps{20}, Steps{10});
}

}  // namespace rotgpe::testing::files::resumed_damping
