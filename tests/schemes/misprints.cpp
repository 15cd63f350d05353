// The paper's BBK scheme as printed loses its order, in two ways.

#include "support/catch.hpp"
#include "support/dense_flows.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::misprints {

template <class F>
struct FlippedCommutator {
  F& flows;

  template <class T>
  void drift(T duration) {
    flows.drift(duration);
  }

  template <class T>
  void kick(const Kick<T>& right) {
    Kick<T> printed;
    for (const auto& sample : right.samples()) printed.add(sample);
    for (auto commutator : right.commutators()) {
      commutator.weight = -commutator.weight;
      printed.add(commutator);
    }
    flows.kick(printed);
  }
};

struct PrintedSign : Bbk<Rkn6> {
  template <class T, class F>
  static void step(F& flows, T t, T h) {
    FlippedCommutator<F> flipped{flows};
    Bbk<Rkn6>::step(flipped, t, h);
  }
};

struct FrozenNonlinearity {
  static void step(DenseFlows& flows, long double t, long double h) {
    flows.freeze_density();
    Bbk<Rkn6>::step(flows, t, h);
  }
};

template <class M>
State<2> linear_test_solution(M method, Steps steps) {
  State state = test_state(cube<2>(64, 10));
  Solver(state.grid(), test_equation<2>(0), method).advance(state, 4, steps);
  return state;
}

TEST_CASE("With the printed sign of the commutator, Bbk has order 4", "[schemes]") {
  const State converged = linear_test_solution(Splitting<Rkn6>{}, {48});
  // From an independent NumPy program, to two digits.
  const auto [steps, printed, corrected] =
      GENERATE(std::tuple(16, 6.3e-7, 2.1e-8), std::tuple(32, 3.9e-8, 3.4e-10));
  CHECK(std::abs(l2_distance(linear_test_solution(PrintedSign{}, {steps}), converged) / printed - 1) < 0.03);
  CHECK(std::abs(l2_distance(linear_test_solution(Bbk<Rkn6>{}, {steps}), converged) / corrected - 1) < 0.03);
}

TEST_CASE("The order measurement finds the printed sign", "[schemes]") {
  const State initial = test_state(cube<2>(40, 8));
  CHECK(std::abs(measure_order(test_equation<2>(0), initial, 2, PrintedSign{}, {8}).order - 4) < 0.3);
  CHECK(std::abs(measure_order(test_equation<2>(0), initial, 2, Bbk<Rkn6>{}, {8}).order - 6) < 0.3);
}

template <class M>
double nonlinear_order() {
  const State initial = test_state(cube<1>(40, 7));
  DenseModel shaken = dense_test_model(1, 1);
  shaken.potential = [](const auto& x, long double t) { return x[0] * (x[0] / 2 + std::sin(6 * t)); };
  shaken.gradient = [](const auto& x, long double t) { return DenseModel::Position{x[0] + std::sin(6 * t)}; };
  const auto run = [&](Steps steps) {
    DenseFlows flows(shaken, initial);
    take_steps<M>(flows, 0, 1, steps.count);
    return flows.state(initial.grid());
  };
  return measure_order(run, Steps{4}).order;
}

TEST_CASE("With the nonlinearity frozen as printed, Bbk has order 1", "[schemes]") {
  CHECK(std::abs(nonlinear_order<FrozenNonlinearity>() - 1) < 0.3);
  CHECK(std::abs(nonlinear_order<Bbk<Rkn6>>() - 6) < 0.3);
}

}  // namespace rotgpe::testing::misprints
