// Spin-orbit coupling in real time and in ground states.

#include "terms/spin_support.hpp"

namespace rotgpe::testing::terms::spin_orbit {

using namespace operators;

/// `strength` times one of Pauli's matrices.
Matrix pauli(std::size_t axis, double strength) { return scaled(spin_matrices(2)[axis], 2 * strength); }

auto rashba(double strength, double mass = 1) {
  return equal_masses<2>(2, mass) + SpinOrbitCoupling<2>({pauli(0, strength), pauli(1, strength)});
}

template <int Dim, class Real>
State<Dim, Real> plane_wave(const Grid<Dim, Real>& grid, const Point<Dim, Real>& k, const Spinor& spinor) {
  const State wave(grid, 0.0, [&](const Point<Dim, Real>& xi) { return std::polar(Real(1), k.dot(xi)); });
  State<Dim, Real> state(grid, wave.clock(), static_cast<int>(spinor.size()));
  for (int c = 0; c < state.components(); ++c)
    state.values(c) = std::complex<Real>(spinor[c]) * wave.values();
  return state;
}

TEST_CASE("Rashba's dispersion has the two branches k^2 / 2 +- strength |k|") {
  const Grid<2> grid({12, 10}, {pi, pi});
  const Equation equation(rashba(0.8), ZeroPotential<2>{});
  const double sign = GENERATE(-1.0, 1.0);
  const double energy = 12.5 + sign * 0.8 * 5;
  const State start = plane_wave(grid, Point<2>(3, -4), Spinor{{Exact(1)}, {Exact(sign * 0.6, sign * -0.8)}});
  const auto found = observables(equation, start);
  CHECK(std::abs(found.kinetic_energy / found.mass - energy) < 1e-13);
  CHECK(std::abs(found.chemical_potential - energy) < 1e-13);
  CHECK((evolved(equation, start, 1.3, 1).values() - std::polar(1.0, -1.3 * energy) * start.values())
            .abs()
            .maxCoeff() < 1e-13);
}

TEST_CASE(
    "a plane wave's spinor follows the matrices at its k in the original coordinates, for unequal masses") {
  const int components = GENERATE(2, 3);
  const std::array s{seeded_hermitian(components, 1), seeded_hermitian(components, 2),
                     seeded_hermitian(components, 3)};
  std::vector<double> masses{1, 2.5, 0.7};
  masses.resize(detail::slot(components));
  const Point<3> k(2, -1, 1);
  const Spinor first = spinor_at(noisy_spinors(Grid<1>({1}, {1.0}), components), 0);
  const Spinor last = integrated(
      [&](long double t, const Spinor& psi) {
        const Point<3> p = original_point(k, 0.4 + 0.7 * (static_cast<double>(t) - 0.2));
        Matrix h = scaled(s[0], p[0]);
        for (std::size_t l = 1; l < 3; ++l) h += scaled(s[l], p[static_cast<Index>(l)]);
        for (int c = 0; c < components; ++c) h(c, c) += 3 / masses[detail::slot(c)];
        return image_under(h, psi);
      },
      first, 0.2, 0.7, 1000);
  const Grid<3> grid({9, 4, 3}, {pi, pi, pi});
  State start = plane_wave(grid, k, first);
  start.set_clock({0.2, 0.4});
  State expected = plane_wave(grid, k, last);
  const Equation equation(Laplacian<3>(masses) + SpinOrbitCoupling<3>({s[0], s[1], s[2]}),
                          ZeroPotential<3>(Rotation(0.7)));
  CHECK(largest_difference(evolved(equation, start, 0.7, 12), expected) < 1e-10);
  CHECK(largest_difference(evolved(equation, start, 0.7, 12, Cfqm<Cf6_6, Strang>{}), expected) < 1e-9);
}

template <class Real>
void check_parting(int components) {
  // S = f_x moves its eigenstates apart at the speeds m, and heavy particles do not spread.
  const Grid<1, Real> grid({99}, {Real(12)});
  const auto f = spin_matrices<Real>(components);
  const Real spin = f[2](0, 0).real();
  const auto at = [&](Real centre) {
    const State bump(
        grid, 0, [=](const Point<1, Real>& x) { return std::exp(-(x[0] - centre) * (x[0] - centre) / 2); });
    State<1, Real> state(grid, bump.clock(), components);
    for (int c = 0; c < components; ++c)
      state.values(c) = bump.values() * std::sqrt(Real(components == 3 && c == 1 ? 2 : 1));
    return state;
  };
  const Equation equation(equal_masses<1>(components, 1e25) + SpinOrbitCoupling<1>({f[0]}),
                          ZeroPotential<1>{});
  with_every_instruction_set<Real>([&] {
    for (const Real duration : {Real(0.0625), Real(-2)}) {
      State state = at(0);
      Solver(grid, equation).drift(state, duration);
      CHECK(largest_difference(state, at(spin * duration)) < 30 * std::numeric_limits<Real>::epsilon());
    }
  });
}

TEST_CASE("spin-orbit coupling is exact in every precision and instruction set") {
  const int components = GENERATE(2, 3);
  check_parting<float>(components);
  check_parting<double>(components);
  check_parting<long double>(components);
}

TEST_CASE("a rotating Rashba gas has the values of a Runge-Kutta solution in the original coordinates",
          "[slow]") {
  // SciPy's DOP853 on 128^2 points of the same box; 96^2 points differ by 4e-9.
  const Equation equation(rashba(0.8), RotatingQuadraticPotential<2>({0.9, 1.1}, Rotation(0.4)),
                          CubicNonlinearity(10.0));
  State state(
      Grid<2>({96, 96}, {10.0, 10.0}), 0.0, [](const Point<2>& x) { return gauss(x[0] - 0.5, x[1]); },
      [](const Point<2>& /*x*/) { return 0.0; });
  CHECK(Solver(state.grid(), equation).advance(state, 2.0, Tolerance{1e-7}).health.ok());
  const auto found = observables(equation, state);
  CHECK(std::abs(found.energy - 1.9020247155) < 1e-8);
  CHECK(std::abs(found.angular_momentum - 0.7671880729) < 1e-6);
  CHECK(std::abs(found.second_moments(0, 1) + 0.2543762661) < 1e-6);
  CHECK(std::abs(value_at(state, {-0.625, 1.875}, 0) - Complex(-0.0574106214, 0.0463968888)) < 1e-6);
  CHECK(std::abs(value_at(state, {1.25, 0.625}, 1) - Complex(-0.2281348002, 0.0268552669)) < 1e-6);
}

TEST_CASE("methods keep their order under spin-orbit coupling that turns", "[slow]") {
  const Equation equation(
      Laplacian<2>{heavy, 1.5 * heavy} + SpinOrbitCoupling<2>({pauli(0, 0.3), pauli(1, 0.2)}), trap<2>(),
      CubicNonlinearity(0.5) + RabiCoupling(1.0, 0.5));
  STATIC_REQUIRE(std::same_as<DefaultMethod<std::remove_const_t<decltype(equation)>>, Splitting<Prk6>>);
  check_order(equation, Splitting<Prk6>{}, 4);
  check_order(equation, Splitting<Rkn4>{}, 8);
  check_order(equation, Cfqm<Cf4_2, Prk4>{}, 6);
}

TEST_CASE("a tolerance finds a sudden turn that only the spin-orbit coupling feels") {
  const auto angle = [](double t) {
    return 30 * std::clamp(t - 0.61, 0.0, 0.02) - 30 * std::clamp(t - 0.63, 0.0, 0.02);
  };
  const auto speed = [](double t) { return std::abs(t - 0.63) > 0.02 ? 0.0 : t < 0.63 ? 30.0 : -30.0; };
  const Grid<2> grid({8, 6}, {pi, pi});
  const Point<2> k(2, 1);
  const auto h = [&](long double t, const Spinor& psi) {
    const Point<2> p = original_point(k, angle(static_cast<double>(t)));
    return image_under(Matrix{{2.5, Complex(p[0], -p[1])}, {Complex(p[0], p[1]), 2.5}}, psi);
  };
  const Spinor up{{Exact(1)}, {Exact(0)}};
  State state = plane_wave(grid, k, up);
  Solver(grid, Equation(rashba(1), ZeroPotential<2>(Rotation(angle, speed))), {.check_health = false})
      .advance(state, 1.0, Tolerance{1e-7});
  CHECK(largest_difference(state, plane_wave(grid, k, integrated(h, up, 0, 1, 1000))) < 3e-7);
}

TEST_CASE("health follows the speed that spin-orbit coupling adds") {
  const auto run = [](double time) {
    const auto bump = [](const Point<1>& x) { return std::exp(-x[0] * x[0] / 2); };
    State state(Grid<1>({128}, {16.0}), 0.0, bump, bump);
    const Equation equation(equal_masses<1>(2, 100) + SpinOrbitCoupling<1>({pauli(0, 32)}),
                            ZeroPotential<1>{});
    return Solver(state.grid(), equation, Splitting<Strang>{}).advance(state, time, Steps{1}).health;
  };
  CHECK(run(1).box_too_small());  // once around the box, and back in the middle
  CHECK(run(0.2).ok());
}

/// H = p^2 / 2 + k0 p sigma_z + rabi sigma_x / 2, and the energy density (g n^2 + g_spin (n_0 - n_1)^2) / 2.
auto raman_gas(double k0, double rabi, double g, double g_spin, double frequency = 0) {
  return Equation(
      Laplacian<1>{1, 1} + SpinOrbitCoupling<1>({pauli(2, k0)}),
      rotating_potential<1>([=](const Point<1>& x) { return std::pow(frequency * x[0], 2) / 2; }),
      CoupledNonlinearity({{g + g_spin, g - g_spin}, {g - g_spin, g + g_spin}}) + RabiCoupling(rabi));
}

TEST_CASE("a Raman-coupled gas has its plane-wave, zero-momentum and stripe phases", "[slow]") {
  // At the density 1, a plane wave with the polarisation s has k = -k0 s and the energy per particle
  // g / 2 - (k0^2 - g_spin) s^2 / 2 - rabi sqrt(1 - s^2) / 2. That is least where sqrt(1 - s^2) = rabi / (2
  // (k0^2 - g_spin)).
  const Grid<1> grid({64}, {pi});
  const GroundStateOptions options{.mass = 2 * pi, .health_limits = uniform_gas};
  const double stiffness = 25 + 0.5;
  const auto wave = ground_state(grid, raman_gas(5, 1.2 * stiffness, 3, -0.5), options);
  CHECK(std::abs(wave.energy / (2 * pi) - (1.5 - stiffness * (0.64 + 1.2 * 0.6) / 2)) < 1e-10);
  CHECK(std::abs(std::abs(magnetisation(wave.state)) / pi - 0.8) < 1e-8);
  CHECK(density(wave.state).maxCoeff() - 1 < 1e-8);

  const auto at_rest = ground_state(grid, raman_gas(5, 60, 3, -0.5), options);
  CHECK(std::abs(at_rest.energy / (2 * pi) - (1.5 - 30)) < 1e-10);

  // To first order in rabi, Bogoliubov's response at 2 k0 gives the density 1 + contrast cos(2 k0 x).
  const double rabi = 0.1;
  const auto stripes = ground_state(grid, raman_gas(5, rabi, 3, 1), options);
  const double contrast = rabi / (2 * (25 + 3));
  const auto n = density(stripes.state);
  Complex harmonic = 0;
  for (Index j = 0; j < n.size(); ++j) harmonic += std::polar(n[j] / 32, 10 * grid.lagrangian_point(j)[0]);
  CHECK(std::abs(std::abs(harmonic) / contrast - 1) < 1e-4);
  CHECK(std::abs(magnetisation(stripes.state)) < 1e-7);
}

TEST_CASE("without a Raman beam, spin-orbit coupling along one axis is a change of gauge", "[slow]") {
  const Grid<1> grid({96}, {8.0});
  const GroundStateOptions options{.component_masses = {0.7, 0.3}};
  const double plain = ground_state(grid, raman_gas(0, 0, 10, 2, 1), options).energy;
  const auto coupled = raman_gas(4.1, 0, 10, 2, 1);
  CHECK(std::abs(ground_state(grid, coupled, options).energy - (plain - 4.1 * 4.1 / 2)) < 1e-10);
  const Equation turned(SpinOrbitCoupling<1>({pauli(1, 1.5)}) + Laplacian<1>{1, 1}, coupled.potential(),
                        CubicNonlinearity(10.0));
  const double scalar = ground_state(grid, Equation(Laplacian<1>{}, RotatingQuadraticPotential<1>({1.0}),
                                                    CubicNonlinearity(10.0)))
                            .energy;
  const auto rough = ground_state(grid, turned, {.tolerance = 1e-2});
  CHECK(std::abs(ground_state(rough.state, turned).energy - (scalar - 1.5 * 1.5 / 2)) < 1e-10);
  CHECK(std::abs(imaginary_time(rough.state, turned, 0.02).energy - (scalar - 1.5 * 1.5 / 2)) < 1e-7);
}

TEST_CASE("a rotating Rashba gas has the lowest level of a basis of oscillator states", "[slow]") {
  // From SciPy's eigsh; 30^2 and 40^2 states for each component agree to 1e-14.
  const Equation equation(rashba(1.5), RotatingQuadraticPotential<2>({0.9, 1.1}, Rotation(0.3)),
                          CubicNonlinearity(0.0));
  CHECK(std::abs(ground_state(Grid<2>({48, 48}, {8.0, 8.0}), equation, {.starts = 2}).energy +
                 0.649356214136) < 1e-9);
}

TEST_CASE("in a round trap, where a Rashba gas may point anywhere, its ground state comes to rest",
          "[slow]") {
  const double sign = GENERATE(1.0, -1.0);  // Dresselhaus's coupling is its mirror image
  const Equation gas(Laplacian<2>{1, 1} + SpinOrbitCoupling<2>({pauli(0, 2), pauli(1, 2 * sign)}),
                     RotatingQuadraticPotential<2>({1.0, 1.0}), CoupledNonlinearity({{50, 40}, {40, 50}}));
  const auto found = ground_state(Grid<2>({44, 44}, {7.0, 7.0}), gas, {.max_iterations = 1000, .starts = 1});
  const auto spin = spin_density(found.state);
  CHECK(std::hypot(spin.col(0).sum(), spin.col(1).sum()) * found.state.grid().cell_volume() >
        0.45);  // a plane wave
  CHECK(found.residual < 2e-10);
}

TEST_CASE("spin-orbit coupling refuses matrices that do not fit, and walls across it") {
  const Matrix s = pauli(0, 1);
  CHECK_THROWS_WITH(SpinOrbitCoupling<2>({s}), mentions("has 1 matrices") && mentions("2 axes"));
  CHECK_THROWS_WITH(SpinOrbitCoupling<2>({s, seeded_hermitian(3, 1)}), mentions("axis 1 has 3 rows"));
  CHECK_THROWS_WITH(SpinOrbitCoupling<1>({Matrix{{0.0, 1.0}, {2.0, 0.0}}}),
                    mentions("spin-orbit matrix(0, 1)") && mentions("conjugate"));
  CHECK_THROWS_WITH(Laplacian<1>{} + SpinOrbitCoupling<1>({s}), mentions("made for 2 components"));

  const Grid<2> channel({12, 10}, {4.0, 4.0}, {Basis::fourier, Basis::sine});
  const auto along = Laplacian<2>{1, 1} + SpinOrbitCoupling<2>({s, scaled(s, 0)});
  const auto run = [&](const auto& kinetic, double speed) {
    State state = moving_cloud(channel, 2);
    state.set_clock({});
    const Equation equation(kinetic, ZeroPotential<2>(Rotation(speed)));
    return observables(equation, evolved(equation, state, 1.0, 1)).energy -
           observables(equation, state).energy;
  };
  CHECK(std::abs(run(along, 0)) < 1e-12);
  CHECK_THROWS_WITH(run(along, 0.5), mentions("matrix of axis 0") && mentions("walls on axis 1"));
  CHECK_THROWS_WITH(run(rashba(1), 0), mentions("matrix of axis 1") && mentions("walls on axis 1"));
  CHECK_THROWS_WITH(ground_state(Grid<2>({8, 8}, {4.0, 4.0}), Equation(rashba(1), ZeroPotential<2>{}),
                                 {.magnetisation = 0}),
                    mentions("must conserve it"));
  CHECK_THROWS_WITH(ground_state(Grid<1>({32}, {16.0}), raman_gas(5, 0, 1, 0, 1)),
                    mentions("where the grid's wavenumbers end"));
}

}  // namespace rotgpe::testing::terms::spin_orbit
