// Kinetic operators of one's own, in real time and in ground states.

#include "support/runge_kutta.hpp"
#include "terms/sample_terms.hpp"

namespace rotgpe::testing::terms::dispersions {

using namespace operators;

/// Any E(k) gives one type, so that the cases share their code.
template <int Dim, class Real = double, class... Functions>
auto erased(Functions... symbols) {
  using Symbol = std::function<Real(const Point<Dim, Real>&)>;
  return dispersion<Dim, Real>(Symbol(symbols)...);
}

const auto skewed = dispersion<2>([](const Point<2>& k, double t) {
  return (ramp(t) * k[0] * k[0] + k[1] * k[1] / 2 + 0.3 * k[0] * k[1]) / (2 * heavy) + 0.1 * std::sin(k[1]);
});

template <int Dim, class N>
void check_as_laplacian(const Grid<Dim>& grid, const N& interaction) {
  const Equation reference = mixture<Dim>(interaction);
  const Equation own(erased<Dim>([](const Point<Dim>& k) { return k.squaredNorm() / (2 * heavy); },
                                 [](const Point<Dim>& k) { return k.squaredNorm() / (3 * heavy); }),
                     reference.potential(), interaction);
  const State start = moving_cloud(grid, 2);
  const State state = evolved(own, start, 0.5, 2);
  CHECK(largest_difference(state, evolved(reference, start, 0.5, 2, Splitting<Prk6>{})) < 1e-13);
  CHECK(largest_difference(evolved(own, start, 0.5, 2, Cfqm<Cf4_2, Rkn4>{}),
                           evolved(reference, start, 0.5, 2, Cfqm<Cf4_2, Rkn4>{})) < 1e-13);
  CHECK(std::abs(observables(own, state).energy - observables(reference, state).energy) < 1e-12);
  CHECK(std::abs(observables(own, state).chemical_potential -
                 observables(reference, state).chemical_potential) < 1e-12);
}

TEST_CASE("k^2 / 2m as a dispersion is the Laplacian, on every basis and beside every kind of term") {
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  const auto local = CubicNonlinearity(1.0) + RabiCoupling(1.0) + ThreeBodyLoss(0.1);
  check_as_laplacian(Grid<1>({31}, {5.0}, basis), local);
  check_as_laplacian(Grid<2>({18, 21}, {4.0, 5.0}, basis), local);
  check_as_laplacian(Grid<3>({10, 9, 12}, {3.0, 3.5, 4.0}, basis), local);
  check_as_laplacian(Grid<3>({10, 9, 12}, {3.0, 3.5, 4.0}, basis),
                     local + DipolarInteraction<3>(0.4, {1, 0, 1}));
}

TEST_CASE("a plane wave gains the integral of its energy, at its k in the original coordinates") {
  const Grid<2> grid({8, 6}, {pi, pi});
  const Point<2> k(2, -1);
  const auto symbol = [](const Point<2>& p, double t) { return ramp(t) * p[0] - p[0] * p[1] * p[1] / 5; };
  const double phase =
      runge_kutta([&](double t, double /*y*/) { return symbol(original_point(k, 0.4 + 0.7 * (t - 0.2)), t); },
                  0.0, 0.2, 1.7, 2000);
  State start(grid, 0.0, [&](const Point<2>& xi) { return std::polar(1.0, k.dot(xi)); });
  start.set_clock({0.2, 0.4});
  const Equation equation(dispersion<2>(symbol), ZeroPotential<2>(Rotation(0.7)));
  const auto error = [&](const State<2>& end) {
    return (end.values() - std::polar(1.0, -phase) * start.values()).abs().maxCoeff();
  };
  CHECK(error(evolved(equation, start, 1.7, 30)) < 1e-12);
  CHECK(error(evolved(equation, start, 1.7, 30, Cfqm<Cf6_6, Strang>{})) < 1e-11);
}

TEST_CASE("a negative mass is the conjugate equation with all signs turned") {
  const Grid<1> grid({64}, {9.0});
  const auto hill = rotating_potential<1>([](const Point<1>& x) { return -x[0] * x[0] / 2; });
  State start = moving_cloud(grid);
  State state = start;
  const Equation negative(erased<1>([](const Point<1>& k) { return -k[0] * k[0] / 2; }), hill,
                          CubicNonlinearity(-3.0));
  CHECK(Solver(grid, negative).advance(state, 2.0, Tolerance{1e-9}).health.ok());
  start.values() = start.values().conjugate();
  const State mirrored =
      evolved(Equation(Laplacian<1>{}, RotatingQuadraticPotential<1>({1.0}), CubicNonlinearity(3.0)), start,
              2.0, 200);
  CHECK((state.values().conjugate() - mirrored.values()).abs().maxCoeff() < 3e-9);
}

/// Strang's splitting with a quadrature in its kick, as a user would write it.
struct AveragedKick {
  static constexpr int order = 2;
  static constexpr int transforms_per_step = 4;
  static constexpr bool needs_rkn = false;
  static constexpr bool needs_potential_commutator = false;

  static void step(auto& flows, double t, double h) {
    Kick<double> kick(t, h / 2);
    kick.add(Kick<double>::Sample{t + h, h / 2});
    flows.drift(h / 2);
    flows.kick(kick);
    flows.drift(h / 2);
  }
};

/// Its outer exponentials have no drift on average.
struct Cf4Conjugated {
  using Row = std::array<long double, 2>;
  static constexpr long double w = 0.144337567297406441127L;  // sqrt(3) / 12
  static constexpr int order = 4;
  static constexpr Row nodes{0.5L - 2 * w, 0.5L + 2 * w};
  static constexpr std::array weights{Row{w, -w}, Row{0.5L, 0.5L}, Row{-w, w}};
};

TEST_CASE("methods keep their order under a dispersion that turns and changes") {
  const Equation equation(skewed, trap<2>(), CubicNonlinearity(0.5));
  STATIC_REQUIRE(std::same_as<DefaultMethod<std::remove_const_t<decltype(equation)>>, Splitting<Prk6>>);
  check_order(equation, Splitting<Strang>{}, 16);
  check_order(equation, Splitting<Rkn4>{}, 6);
  check_order(equation, Splitting<Prk6>{});
  check_order(equation, Cfqm<Cf4_2, Prk4>{}, 6);
  check_order(equation, Cfqm<Cf4Conjugated, Prk4>{}, 6);
  check_order(equation, Cfqm<Cf6_6, Prk6>{});
  CHECK_THROWS_WITH(Solver(small_grid<2>(), equation, AveragedKick{}),
                    mentions("loses its order under a dispersion"));
}

TEST_CASE("Strang's splitting from single flows has order 2 if the drift takes the middle of the step") {
  const Equation equation(skewed, trap<2>(), CubicNonlinearity(0.5));
  const State start = moving_cloud(small_grid<2>());
  const State exact = evolved(equation, start, start.time() + 0.5, 8);
  Solver solver(start.grid(), equation);
  const auto error = [&](int steps) {
    State state = start;
    const double h = 0.5 / steps;
    for (int i = 0; i < steps; ++i) {
      solver.kick(state, h / 2);
      state.set_clock(solver.clock_after(state.clock(), h / 2));
      solver.drift(state, h);
      state.set_clock(solver.clock_after(state.clock(), h / 2));
      solver.kick(state, h / 2);
    }
    return largest_difference(state, exact);
  };
  CHECK(std::abs(error(16) / error(32) - 4) < 0.1);
}

TEST_CASE("a tolerance finds a jump and a short pulse in a dispersion") {
  const Grid<1> grid({64}, {12.0});
  const auto factor = [](double t) { return t < 0.37 ? 1 : std::abs(t - 0.8) < 0.02 ? 6 : -0.5; };
  const Equation equation(
      dispersion<1>([&](const Point<1>& k, double t) { return factor(t) * k[0] * k[0] / 2; }),
      ZeroPotential<1>{});
  const auto packet = [](double elapsed) {
    return [width = Complex(1, elapsed)](const Point<1>& x) {
      return std::exp(-x[0] * x[0] / (2.0 * width)) / std::sqrt(width);
    };
  };
  State state(grid, 0.0, packet(0));
  Solver(grid, equation).advance(state, 1.0, Tolerance{1e-8});
  CHECK(largest_error(state, packet(0.37 + 6 * 0.04 - 0.5 * 0.59)) < 3e-8);
}

TEST_CASE("health follows a dispersion's group velocity") {
  const Grid<1> grid({128}, {16.0});
  const auto run = [&](double speed, double time) {
    State state(grid, 0.0, [](const Point<1>& x) { return std::exp(-x[0] * x[0] / 2); });
    const Equation equation(erased<1>([=](const Point<1>& k) { return speed * k[0]; }), ZeroPotential<1>{},
                            CubicNonlinearity(0.1));
    return Solver(grid, equation, Splitting<Strang>{}).advance(state, time, Steps{1}).health;
  };
  CHECK(run(32, 1).box_too_small());  // once around the box, and back in the middle
  CHECK(run(32, 0.2).ok());
  CHECK(run(0, 1).ok());
}

TEST_CASE("a dispersion that the grid cannot carry is refused before the state changes") {
  const auto refusal = [](const auto& kinetic, Basis basis, double speed) {
    const Grid<2> grid({16, 16}, {5.0, 5.0}, basis);
    const State start(grid, 0.0, [](const Point<2>& x) { return std::exp(-x.squaredNorm()); });
    State state = start;
    std::string message;
    try {
      Solver(grid, Equation(kinetic, ZeroPotential<2>(Rotation(speed)))).advance(state, 1.0, Steps{4});
    } catch (const std::invalid_argument& error) {
      message = error.what();
      CHECK(identical(state, start));
    }
    return message;
  };
  const auto elliptic = erased<2>([](const Point<2>& k) { return k[0] * k[0] + 2 * k[1] * k[1]; });
  CHECK_THAT(refusal(erased<2>([](const Point<2>& k) { return 1 / k.norm(); }), Basis::fourier, 0),
             mentions("inf at k = (0, 0)"));
  CHECK_THAT(refusal(erased<2>([](const Point<2>& k) { return k[0] * k[0] + k[1]; }), Basis::sine, 0),
             mentions("walls on axis 1"));
  CHECK_THAT(refusal(elliptic, Basis::sine, 0.5), mentions("walls on axis"));
  CHECK(refusal(elliptic, Basis::sine, 0).empty());
}

TEST_CASE("a dispersion works in every precision") {
  const auto error = []<class Real>(Real /*precision*/) {
    const Grid<1, Real> grid({96}, {Real(12)});
    const auto at = [](Real centre) {
      return [=](const auto& x) { return std::exp(-(x[0] - centre) * (x[0] - centre) / 2); };
    };
    State state(grid, 0, at(0));
    const auto drifting = dispersion<1, Real>([](const Point<1, Real>& k, Real t) { return 2 * t * k[0]; });
    Solver(grid, Equation(drifting, ZeroPotential<1>{}), Splitting<Strang>{}).advance(state, 1, Steps{2});
    return largest_error(state, at(1)) / std::numeric_limits<Real>::epsilon();
  };
  CHECK(error(0.0F) < 20);
  CHECK(error(0.0) < 20);
  CHECK(error(0.0L) < 20);
}

TEST_CASE("ground states under a dispersion have their known energies") {
  const RotatingQuadraticPotential<1> round({1.0});
  const Grid<1> line({96}, {10.0});
  // With x and k exchanged this is the quartic oscillator, whose level is from 150 oscillator states.
  const Equation quartic(erased<1>([](const Point<1>& k) { return std::pow(k[0], 4) - 3; }), round,
                         CubicNonlinearity(0.0));
  const auto found = ground_state(Grid<1>({64}, {16.0}), quartic);
  CHECK(std::abs(found.energy + 3 - 0.667986259155777) < 1e-9);
  CHECK(std::abs(observables(quartic, found.state).energy - found.energy) < 1e-11);

  // A shift in k is a change of gauge.
  const auto plain = ground_state(line, Equation(Laplacian<1>{}, round, CubicNonlinearity(20.0)));
  const Equation shifted(erased<1>([](const Point<1>& k) { return (k[0] - 4.1) * (k[0] - 4.1) / 2; }), round,
                         CubicNonlinearity(20.0));
  CHECK(std::abs(ground_state(line, shifted).energy - plain.energy) < 1e-9);
  CHECK(std::abs(imaginary_time(ground_state(line, shifted, {.tolerance = 0.1}).state, shifted, 0.02).energy -
                 plain.energy) < 1e-8);

  // Half the sum of the two normal frequencies, whose squares have this sum and product.
  const double speed = GENERATE(0.0, 0.4);
  const std::array masses{1.0, 2.5};
  const std::array springs{0.81, 1.44};
  const double sum = springs[0] / masses[0] + springs[1] / masses[1] + 2 * speed * speed;
  const double product = (springs[0] / masses[1] - speed * speed) * (springs[1] / masses[0] - speed * speed);
  const Equation anisotropic(
      erased<2>([&](const Point<2>& k) { return (k[0] * k[0] / masses[0] + k[1] * k[1] / masses[1]) / 2; }),
      RotatingQuadraticPotential<2>({0.9, 1.2}, Rotation(speed)), CubicNonlinearity(0.0));
  const Grid<2> plane({40, 40}, {8.0, 6.0});
  const double exact = std::sqrt(sum + 2 * std::sqrt(product)) / 2;
  CHECK(std::abs(ground_state(plane, anisotropic).energy - exact) < 1e-9);
  const State start(plane, 0.0, [](const Point<2>& x) { return std::exp(-x.squaredNorm() / 2); });
  CHECK(std::abs(imaginary_time(start, anisotropic, 0.02).energy - exact) < 1e-8);
}

TEST_CASE("a vortex lattice is found under a dispersion as under the Laplacian", "[slow]") {
  const Equation equation(erased<2>([](const Point<2>& k) { return k.squaredNorm() / 2; }),
                          RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.8)), CubicNonlinearity(100.0));
  CHECK(std::abs(ground_state(Grid<2>({64, 64}, {8.0, 8.0}), equation).energy - 3.190371) < 1e-6);
}

TEST_CASE("a dispersion that is not bounded below has no ground state") {
  const Equation equation(
      erased<1>([](const Point<1>& k) { return k[0] * k[0] / 2 - 0.01 * std::pow(k[0], 4); }),
      RotatingQuadraticPotential<1>({1.0}), CubicNonlinearity(0.0));
  CHECK_THROWS_WITH(ground_state(Grid<1>({64}, {8.0}), equation),
                    mentions("no ground state") && mentions("bounded below"));
}

}  // namespace rotgpe::testing::terms::dispersions
