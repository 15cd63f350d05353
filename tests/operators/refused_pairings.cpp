// Methods other than the default keep their order where they are allowed, and lose it where they are refused.

#include "operator_support.hpp"

namespace rotgpe::testing::refused_pairings {

using namespace operators;

/// The method without the declarations that make the solver refuse it.
template <class M>
struct Unchecked : M {
  static constexpr bool needs_rkn = false;
  static constexpr bool needs_potential_commutator = false;
};

/// A loss that varies inside the cloud, unlike an AbsorbingLayer.
struct StripedLoss {
  [[nodiscard]] static double rate(double xi, double /*half_width*/) { return 1 + std::sin(xi); }
};

const CubicNonlinearity cubic(1.0);
const CoupledNonlinearity coupled({{1, 0.6}, {0.6, 1.4}});
const DipolarInteraction<2> dipoles(0.4, {1, 0, 0.3}, 0.7);

TEST_CASE("Bbk has order 6 with unequal masses, ready-made potentials and losses") {
  check_order(mixture(coupled), Bbk<Rkn6>{});
  const auto path = [](double t) { return std::array{std::cos(2 * t), std::sin(t)}; };
  const auto potential = trap<2>() + GaussianStirrer<2>(2, 1.5, path) + OpticalLattice<2>({1, 0}, {0.5, 0}) +
                         QuarticTrap<2>(0.01);
  check_order(Equation(Laplacian<2>{heavy}, potential, cubic), Bbk<Rkn6>{});
  check_order(scalar_equation(cubic + ThreeBodyLoss(0.2) + AbsorbingLayer(7.5, 1)), Bbk<Prk6>{});
}

TEST_CASE("Cfqm keeps its order with couplings that change, turn or mix", "[slow]") {
  check_order(scalar_equation(CubicNonlinearity(ramp)), Cfqm<Cf6_6, Rkn6>{});
  check_order(scalar_equation(CubicNonlinearity(ramp) + OneBodyLoss(0.5)), Cfqm<Cf4_2, Rkn6>{});
  check_order(mixture(coupled + RabiCoupling(1.5)), Cfqm<Cf6_6, Prk6>{});
  check_order(scalar_equation(dipoles), Cfqm<Cf4_3Opt, Rkn4>{}, 4);
}

TEST_CASE("The methods that the refusals name have their order", "[slow]") {
  const auto equation = mixture(coupled + RabiCoupling(1.5) + ThreeBodyLoss(0.1));
  check_order(equation, Splitting<Strang>{}, 8);
  check_order(equation, Splitting<Rkn4>{}, 4);
  check_order(mixture(CubicNonlinearity(0.3) + RabiCoupling(6.0) + OneBodyLoss(0.5)), Splitting<KahanLi8>{});
  check_order(equation, Bbk<Rkn4>{}, 4);
  check_order(scalar_equation(CubicNonlinearity(ramp) + dipoles), Bbk<Rkn4>{}, 4);
}

TEST_CASE("Refused pairings would fall to order 4", "[slow]") {
  const auto check_fall = [](const auto& equation, auto method, std::int64_t coarsest) {
    const double order = measured_order(equation, Unchecked<decltype(method)>{}, coarsest);
    CAPTURE(order);
    CHECK(std::abs(order - 4) < 0.3);
  };
  const CubicNonlinearity strong(3.0);
  check_fall(scalar_equation(strong + ThreeBodyLoss(0.6)), Splitting<Rkn6>{}, 5);
  check_fall(scalar_equation(strong + StripedLoss{}), Splitting<Rkn6>{}, 5);
  check_fall(mixture(coupled + RabiCoupling(3.0)), Splitting<Rkn6>{}, 5);
  check_fall(mixture(coupled + RabiCoupling(3.0)), Bbk<Prk6>{}, 5);
  check_fall(scalar_equation(CubicNonlinearity([](double t) { return 2 * ramp(2 * t); })), Bbk<Rkn6>{}, 5);
  check_fall(scalar_equation(dipoles), Bbk<Rkn6>{}, 5);
}

TEST_CASE("The default method follows the equation's properties") {
  STATIC_REQUIRE(std::same_as<DefaultMethod<decltype(scalar_equation(cubic + dipoles))>, Splitting<Rkn6>>);
  STATIC_REQUIRE(
      std::same_as<DefaultMethod<decltype(scalar_equation(cubic + OneBodyLoss(1)))>, Splitting<Prk6>>);
  STATIC_REQUIRE(std::same_as<DefaultMethod<decltype(mixture(RabiCoupling(1)))>, Splitting<Prk6>>);
}

}  // namespace rotgpe::testing::refused_pairings
