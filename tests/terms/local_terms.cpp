// Terms that the library does not know, in every job.

#include "terms/sample_terms.hpp"

namespace rotgpe::testing::terms::local_terms {

using namespace operators;

TEST_CASE("a local term that depends on x and t keeps every method's order") {
  const auto equation = mixture(CubicNonlinearity(0.5) + Raman<2>{} + Twist<2>{0.5});
  check_order(equation, Splitting<Strang>{}, 16);
  check_order(equation, Splitting<Rkn4>{}, 6);
  check_order(equation, Splitting<Prk6>{});
  check_order(equation, Cfqm<Cf2_1, Strang>{}, 16);
  check_order(equation, Cfqm<Cf4_2, Rkn4>{}, 6);
  check_order(equation, Cfqm<Cf6_6, Prk6>{}, 4);
  check_order(equation, Bbk<Rkn4>{}, 6);
  const State start = moving_cloud(small_grid<2>(), 2);
  CHECK(largest_difference(evolved(equation, start, 0.7, 12),
                           evolved(equation, start, 0.7, 12, Cfqm<Cf6_6, Prk6>{})) < 1e-8);
}

TEST_CASE("a local term sees the original coordinates, and a tolerance finds its pulse") {
  // Particles too heavy to move: at each point, the pulse's area decides the populations.
  const Grid<2> grid({32, 32}, {7.0, 7.0});
  const Raman<2> pulse{[](double t) { return std::abs(t - 0.6) < 0.05 ? 4.0 : 0.0; }, 0.5};
  const Equation equation(Laplacian<2>{1e14, 1e14}, ZeroPotential<2>{}, pulse);
  const auto cloud = [](const Point<2>& x) { return std::exp(-x.squaredNorm() / 2); };
  State state(grid, 0.0, cloud, [](const Point<2>& /*x*/) { return 0.0; });
  state.set_clock({0, 1.1});
  Solver(grid, equation).advance(state, 1.0, Tolerance{1e-9});
  const State expected = turned_state(grid, state.clock(), [&](const Point<2>& x) {
    return -imaginary_unit * std::sin(0.4) * std::polar(cloud(x), -0.5 * x[0]);
  });
  CHECK((state.values(1) - expected.values()).abs().maxCoeff() < 3e-9);
}

/// H = height(t) cos(x), with declarations that leave most of its properties at their defaults.
struct SwitchedPhase {
  static constexpr int dimension = 1;
  static constexpr bool keeps_densities = true;
  static constexpr Properties properties{.phase_only = true};

  static double phase(const Point<1>& x, double t) { return t > 1.3 ? 2 * std::cos(x[0]) : 0; }
  static void apply(ConstValues psi, const Point<1>& x, double t, Values out) {
    out[0] = phase(x, t) * psi[0];
  }
  static double energy(ConstValues psi, const Point<1>& x, double t) {
    return phase(x, t) * std::norm(psi[0]);
  }
  static void flow(Values psi, const Point<1>& x, double t, double duration) {
    psi[0] *= std::polar(1.0, -duration * phase(x, t));
  }
};

struct Draining : SwitchedPhase {
  static constexpr bool conserves_mass = false;
};

struct Announced : Twist<1> {
  static constexpr Properties properties{.steady = false};
};

TEST_CASE("a local term's declarations promise no more than they say") {
  STATIC_REQUIRE(properties_of<SwitchedPhase>.phase_only);
  STATIC_REQUIRE_FALSE(properties_of<SwitchedPhase>.steady);
  STATIC_REQUIRE_FALSE(properties_of<Draining>.phase_only);
  STATIC_REQUIRE_FALSE(properties_of<Draining>.conserves_mass);
  STATIC_REQUIRE_FALSE(properties_of<Announced>.phase_only);
  const Grid<1> grid = small_grid<1>();
  State state = moving_cloud(grid);
  Solver(grid, scalar_equation<1>(SwitchedPhase{})).advance(state, 3.0, Tolerance{1e-8});
  const auto after = rotating_potential<1>([](const Point<1>& x) { return 2 * std::cos(x[0]); });
  const State before = evolved(Equation(Laplacian<1>{heavy}, trap<1>()), moving_cloud(grid), 1.3, 30);
  CHECK(largest_difference(
            state, evolved(Equation(Laplacian<1>{heavy}, trap<1>() + after), before, 3.0, 60)) < 3e-8);
}

struct OfTwo : Twist<1> {
  static constexpr int components = 2;
};

TEST_CASE("a local term's number of components may be a constant") {
  CHECK_THROWS_WITH(Equation(Laplacian<1>{}, trap<1>(), OfTwo{}), mentions("made for 2 components"));
  CHECK(Equation(Laplacian<1>{1.0, 1.0}, trap<1>(), OfTwo{}).components() == 2);
}

TEST_CASE("a local term has the ground state of the scalar equation that it reduces to") {
  // A negative twist polarises the spin, s = +-n, and a positive one leaves s = 0.
  const Grid<1> grid({96}, {10.0});
  const RotatingQuadraticPotential<1> round({1.0});
  const double strength = GENERATE(-6.0, 6.0);
  const auto scalar =
      ground_state(grid, Equation(Laplacian<1>{}, round, CubicNonlinearity(20 + std::min(strength, 0.0))));
  const Equation equation(Laplacian<1>{1, 1}, round, Twist<1>{strength, 20});
  const auto found = ground_state(grid, equation);
  CHECK(std::abs(found.energy - scalar.energy) < 1e-10);
  CHECK(std::abs(found.chemical_potential - scalar.chemical_potential) < 1e-8);
  CHECK(std::abs(observables(equation, found.state).chemical_potential - scalar.chemical_potential) < 1e-8);
  CHECK(std::abs(imaginary_time(moving_cloud(grid, 2), equation, 0.02).energy - scalar.energy) < 1e-7);
}

TEST_CASE("a term on whole lines plugs in by naming itself") {
  const Grid<1> grid = small_grid<1>();
  const auto plain = scalar_equation<1>(CubicNonlinearity(2.0));
  const auto shifted = scalar_equation<1>(CubicNonlinearity(2.0) + LinewiseShift{0.4});
  const State start = moving_cloud(grid);
  CHECK((evolved(shifted, start, 1.2, 5).values() -
         std::polar(1.0, -0.4) * evolved(plain, start, 1.2, 5).values())
            .abs()
            .maxCoeff() < 1e-13);
  CHECK(std::abs(ground_state(grid, shifted).energy - ground_state(grid, plain).energy - 0.4) < 1e-12);
}

TEST_CASE("health warns of a local term that the grid does not resolve") {
  const Grid<1> grid({32}, {8.0});
  const State state(
      grid, 0.0, [](const Point<1>& x) { return std::exp(-x[0] * x[0] / 4); },
      [](const Point<1>& x) { return std::exp(-x[0] * x[0] / 4); });
  const auto health_at = [&](double q) {
    return health(Equation(Laplacian<1>{1, 1}, ZeroPotential<1>{}, Raman<1>{ramp, q}), state);
  };
  CHECK(health_at(0.5).ok());
  CHECK(health_at(4 * pi).is_aliased());  // on the grid's points it looks like q = 0
}

TEST_CASE("a local term that returns NaN is an error, and the state stays") {
  const State start = moving_cloud(small_grid<1>(), 2);
  State state = start;
  const auto equation = mixture<1>(Raman<1>{[](double t) { return std::sqrt(0.3 - t); }});
  CHECK_THROWS_AS(Solver(state.grid(), equation).advance(state, 0.4, Steps{3}), NonFiniteError);
  CHECK(identical(state, start));
}

}  // namespace rotgpe::testing::terms::local_terms
