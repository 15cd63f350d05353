// The order of the paper's seven pairings on its test equation.
//
// The leading error term dominates only between two limits: the steps must resolve the modes that the
// nonlinearity excites, and the error must stay above round-off. For the sixth-order pairings in double that
// leaves room up to a coupling of about 0.3; work_precision.cpp checks the errors themselves at 1 and 10.

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::pairings {

template <int Dim, class M>
void check_order(double theta) {
  const Steps coarsest{M::order == 4 ? 8 : 2};
  const double order =
      measure_order(test_equation<Dim>(theta), test_state(cube<Dim>(40, 7)), 1, M{}, coarsest).order;
  CAPTURE(theta, order);
  CHECK(std::abs(order - M::order) < 0.3);
}

TEMPLATE_TEST_CASE("The paper's pairings have their order in 2D", "[accuracy]", (Cfqm<Cf2_1, Strang>),
                   (Cfqm<Cf4_2, Rkn4>), (Cfqm<Cf4_3Opt, Rkn4>), (Cfqm<Cf6_6, Rkn6>), Bbk<Strang>, Bbk<Rkn4>,
                   Bbk<Rkn6>) {
  check_order<2, TestType>(GENERATE(0.0, 0.3));
}

TEMPLATE_TEST_CASE("The paper's pairings have their order in 3D", "[accuracy][slow]", (Cfqm<Cf2_1, Strang>),
                   (Cfqm<Cf4_2, Rkn4>), (Cfqm<Cf4_3Opt, Rkn4>), (Cfqm<Cf6_6, Rkn6>), Bbk<Strang>, Bbk<Rkn4>,
                   Bbk<Rkn6>) {
  check_order<3, TestType>(GENERATE(0.0, 0.3));
}

}  // namespace rotgpe::testing::pairings
