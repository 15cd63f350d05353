// Couplings that depend on x and t.

#include "terms/spin_support.hpp"

namespace rotgpe::testing::terms::driven_couplings {

using namespace operators;

Matrix two_levels(double upper, Complex beam, double lower) {
  return Matrix{{upper, beam}, {std::conj(beam), lower}};
}

/// The same as the sample term Raman.
template <int Dim>
auto raman() {
  return driven_coupling<Dim>([](const Point<Dim>& x, double t) {
    const Complex beam = Raman<Dim>{}.entry(x, t);
    return Eigen::Matrix2cd{{0.0, beam}, {std::conj(beam), 0.0}};
  });
}

State<1> first_level(const Grid<1>& grid, double time, double width) {
  return {grid, time, [=](const Point<1>& x) { return std::exp(-std::pow(x[0] / width, 2) / 2); },
          [](const Point<1>& /*x*/) { return 0.0; }};
}

TEST_CASE(
    "a sweep through resonance leaves Landau and Zener's share behind, at each point's own Rabi frequency",
    "[slow]") {
  constexpr double rate = 2;
  constexpr double span = 30;
  const auto rabi = [](double x) { return 0.8 + 0.5 * x; };
  // A smooth envelope, which is flat at the resonance, makes the bare levels the adiabatic ones at both ends.
  const auto sweep = driven<1>([&](const Point<1>& x, double t) {
    return two_levels(rate * t / 2, rabi(x[0]) / 2 * std::exp(-std::pow(t / (0.7 * span), 8)), -rate * t / 2);
  });
  State state = first_level(Grid<1>({4}, {1.0}), -span, 1e9);
  Solver(state.grid(), Equation(equal_masses<1>(2, 1e12), ZeroPotential<1>{}, sweep), {.check_health = false})
      .advance(state, span, Tolerance{1e-7});
  for (Index j = 0; j < 4; ++j) {
    const double frequency = rabi(state.grid().lagrangian_point(j)[0]);
    CHECK(std::abs(std::norm(state.values(0)[j]) - std::exp(-pi * frequency * frequency / (2 * rate))) <
          1e-6);
  }
}

TEST_CASE("the flow of a driven coupling is exact, for any size and strength") {
  const int components = GENERATE(1, 2, 3, 4);
  const double strength = GENERATE(0.02, 1.0, 4096.0);
  CAPTURE(components, strength);
  const Grid<1> grid({11}, {1.0});
  // Its eigenvectors are the columns of a reflection, and its eigenvalues differ from point to point.
  const Spinor normal = spinor_at(noisy_spinors(grid, components), 0);
  const auto reflected = [&](const Spinor& psi) -> Spinor {
    return psi - Exact(2) * (normal.conjugate() * psi).sum() / normal.abs2().sum() * normal;
  };
  const auto function_of = [&](double x, Spinor psi, bool exponential) {
    psi = reflected(psi);
    for (int c = 0; c < components; ++c) {
      const long double level = strength * std::cos(c + x);
      psi[c] *= exponential ? std::polar(1.0L, -level) : level;
    }
    return reflected(psi);
  };
  const auto coupling = driven<1>([&](const Point<1>& x, double /*t*/) {
    Matrix matrix(components, components);
    for (int d = 0; d < components; ++d) {
      Spinor unit = Spinor::Zero(components);
      unit[d] = 1;
      const Spinor column = function_of(x[0], unit, false);
      for (int c = 0; c < components; ++c) matrix(c, d) = Complex(column[c]);
    }
    return matrix;
  });
  const State start = noisy_spinors(grid, components);
  State state = start;
  Solver(grid, Equation(equal_masses<1>(components), ZeroPotential<1>{}, coupling)).kick(state, 1.0);
  double error = 0;
  for (Index j = 0; j < grid.size(); ++j)
    error +=
        distance(spinor_at(state, j), function_of(grid.lagrangian_point(j)[0], spinor_at(start, j), true)) /
        11;
  CHECK(error < 1e-15 * (1 + strength));
}

template <int Dim>
void check_as_by_hand(const Grid<Dim>& grid) {
  const State start = moving_cloud(grid, 2);
  const auto own = mixture<Dim>(
      driven<Dim>([](const Point<Dim>& x, double t) { return two_levels(0, Raman<Dim>{}.entry(x, t), 0); }));
  const auto by_hand = mixture<Dim>(Raman<Dim>{});
  CHECK(largest_difference(evolved(own, start, 0.5, 1), evolved(by_hand, start, 0.5, 1)) < 1e-13);
  CHECK(std::abs(observables(own, start).coupling_energy - observables(by_hand, start).interaction_energy) <
        1e-13);
}

TEST_CASE("under rotation a driven coupling is the local term that is written out by hand") {
  check_as_by_hand(Grid<2>({18, 21}, {4.0, 5.0}));
  check_as_by_hand(Grid<3>({6, 7, 9}, {3.0, 3.5, 4.0}));
}

TEST_CASE("a constant driven coupling is a Rabi coupling, also where kicks have several samples and merge") {
  const State start = moving_cloud(Grid<1>({31}, {5.0}), 2);
  const Eigen::Matrix2cd matrix = seeded_hermitian(2, 1);
  const auto run = [&](const auto& coupling) {
    return evolved(mixture<1>(coupling), start, 0.9, 2, Cfqm<Cf4_2, Rkn4>{});
  };
  CHECK(largest_difference(
            run(driven_coupling<1>([&](const Point<1>& /*x*/) { return Eigen::Matrix2cd(matrix); })),
            run(RabiCoupling(matrix))) < 1e-13);
}

TEST_CASE("methods keep their order under a driven coupling that turns", "[slow]") {
  const auto equation = mixture(raman<2>());
  STATIC_REQUIRE(std::same_as<DefaultMethod<std::remove_const_t<decltype(equation)>>, Splitting<Prk6>>);
  check_order(equation, Splitting<Prk6>{});
  check_order(equation, Splitting<Rkn4>{}, 6);
  check_order(equation, Cfqm<Cf4_2, Prk4>{}, 4);
  check_order(equation, Bbk<Rkn4>{}, 6);
}

TEST_CASE("a tolerance finds a square pulse, which hands over its recoil") {
  constexpr double recoil = 3;
  const auto pulse = driven<1>([](const Point<1>& x, double t) {
    // On resonance, and a quarter of a cycle long.
    return two_levels(0, std::abs(t - 0.63) < 0.02 ? std::polar(pi / 4 / 0.04, -recoil * x[0]) : 0,
                      -recoil * recoil / 2);
  });
  const Grid<1> grid({12}, {pi});
  State state = first_level(grid, 0, 1e9);
  Solver(grid, Equation(Laplacian<1>{1, 1}, ZeroPotential<1>{}, pulse), {.check_health = false})
      .advance(state, 1.0, Tolerance{1e-8});
  const State expected(
      grid, 1.0, [](const Point<1>& /*x*/) { return std::sqrt(0.5); },
      [](const Point<1>& x) { return std::polar(std::sqrt(0.5), recoil * x[0] - pi / 2); });
  CHECK(largest_difference(state, expected) < 3e-8);
}

TEST_CASE(
    "health sees the momentum that a driven coupling hands out, and a beam that the grid does not resolve") {
  const Grid<1> grid({128}, {16.0});
  const auto run = [&](const std::function<Complex(double)>& beam) {
    State state = first_level(grid, 0, 1);
    const Equation equation(
        equal_masses<1>(2, 1e3), ZeroPotential<1>{},
        driven<1>([&](const Point<1>& x, double /*t*/) { return two_levels(0, beam(x[0]), 0); }));
    return Solver(grid, equation, Splitting<Strang>{}).advance(state, 1.0, Steps{1}).health;
  };
  CHECK(run([](double x) { return 2 * x; }).ok());
  CHECK(run([](double x) {
          return 8 * pi * x;
        }).grid_too_coarse());  // once around the wavenumbers, and back at 0
  CHECK(
      run([](double x) { return std::polar(1.0, 8 * pi * x); }).grid_too_coarse());  // constant at the points
}

TEST_CASE("a ground state sees how a coupling depends on x", "[slow]") {
  const Grid<1> grid({96}, {8.0});
  const RotatingQuadraticPotential<1> trap({1.0});
  const auto gas = [&](const std::function<Matrix(double)>& matrix) {
    return Equation(
        Laplacian<1>{1, 1}, trap,
        CubicNonlinearity(10.0) + driven<1>([=](const Point<1>& x, double /*t*/) { return matrix(x[0]); }));
  };
  const double scalar = ground_state(grid, Equation(Laplacian<1>{}, trap, CubicNonlinearity(10.0))).energy;
  const auto shifted = gas([](double x) { return two_levels(0.8 * x, 0, 0.8 * x); });
  CHECK(std::abs(ground_state(grid, shifted, {.component_masses = {0.6, 0.4}}).energy - (scalar - 0.32)) <
        1e-10);
  // It vanishes at the origin, and is the diagonal one in another basis.
  const auto apart = gas([](double x) { return two_levels(0.8 * x, 0, -0.8 * x); });
  const auto turned = gas([](double x) { return two_levels(0, 0.8 * x, 0); });
  CHECK(std::abs(ground_state(grid, turned).energy - ground_state(grid, apart).energy) < 1e-10);
  const auto both = gas([](double x) { return two_levels(0.8 * x, Complex(0, 0.5), 0.8 * x); });
  CHECK(std::abs(ground_state(grid, both).energy - (scalar - 0.32 - 0.5)) < 1e-10);
  CHECK(std::abs(imaginary_time(moving_cloud(grid, 2), both, 0.02).energy - (scalar - 0.32 - 0.5)) < 1e-7);

  // A Raman beam is spin-orbit coupling in another gauge.
  const Equation gauged(Laplacian<1>{1, 1} + SpinOrbitCoupling<1>({two_levels(1, 0, -1)}), trap,
                        CubicNonlinearity(10.0) + RabiCoupling(3.0));
  const auto beam = gas([](double x) { return two_levels(0, std::polar(1.5, 2 * x), 0); });
  CHECK(std::abs(ground_state(grid, beam).energy - (ground_state(grid, gauged).energy + 0.5)) < 1e-10);
}

TEST_CASE("a driven coupling that is not Hermitian, finite or of the right size is refused") {
  const State start = first_level(Grid<1>({16}, {4.0}), 0, 1);
  State state = start;
  const auto run = [&](const std::function<Matrix(const Point<1>&, double)>& matrix) {
    Solver(state.grid(), Equation(Laplacian<1>{1, 1}, ZeroPotential<1>{}, driven<1>(matrix)))
        .advance(state, 1.0, Steps{4});
  };
  CHECK_THROWS_WITH(run([](const Point<1>& x, double /*t*/) {
                      return Matrix{{0.0, Complex(0, x[0])}, {Complex(0, x[0]), 0.0}};
                    }),
                    mentions("at t = 0 and x = (0.5), the driven coupling(0, 1)") && mentions("conjugate"));
  CHECK_THROWS_WITH(run([](const Point<1>& /*x*/, double /*t*/) { return seeded_hermitian(3, 1); }),
                    mentions("is 3 x 3") && mentions("2 component(s)"));
  CHECK(identical(state, start));
  CHECK_THROWS_WITH(
      run([](const Point<1>& x, double t) { return two_levels(t > 0.5 ? 1 / (x[0] + 2) : 0, 1, 0); }),
      mentions("x = (-2)") && mentions("must be finite"));
  CHECK(std::isfinite(magnetisation(state)));
  CHECK_THROWS_WITH(Equation(Laplacian<2>{}, ZeroPotential<2>{}, raman<2>()),
                    mentions("made for 2 components"));
}

}  // namespace rotgpe::testing::terms::driven_couplings
