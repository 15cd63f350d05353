// Spin-1 and spin-2 gases in real time.

#include "terms/spin_support.hpp"

namespace rotgpe::testing::terms::spin_gases {

using namespace operators;

/// H psi for the energy density (exchange |F|^2 + pairing |A|^2) / 2, by the textbook's sums over m.
Spinor collisions(const Spinor& psi, long double exchange, long double pairing) {
  const Index spin = psi.size() / 2;
  const auto at = [&](Index m) { return std::abs(m) <= spin ? psi[spin - m] : Exact(); };
  const auto raising = [&](Index m) {
    return std::sqrt(static_cast<long double>(spin * (spin + 1) - m * (m + 1)));
  };
  const auto sign = [](Index m) { return m % 2 == 0 ? 1.0L : -1.0L; };
  Exact plus;
  Exact singlet;
  long double z = 0;
  for (Index m = -spin; m <= spin; ++m) {
    plus += raising(m) * std::conj(at(m + 1)) * at(m);
    singlet += sign(m) * at(m) * at(-m);
    z += m * std::norm(at(m));
  }
  Spinor image(psi.size());
  for (Index m = -spin; m <= spin; ++m) {
    const Exact across = std::conj(plus) * raising(m - 1) * at(m - 1) + plus * raising(m) * at(m + 1);
    image[spin - m] =
        exchange * (m * z * at(m) + across / 2.0L) + pairing / 5 * sign(m) * singlet * std::conj(at(-m));
  }
  return image;
}

template <class Real, int Spin>
void check_flow(const SpinExchange<Spin>& term, long double pairing, double duration, double limit) {
  const Grid<1, Real> grid({19}, {1});  // a vector of every width, and a rest
  const State start = noisy_spinors(grid, term.components());
  const Equation equation(equal_masses<1>(term.components()), ZeroPotential<1>{}, term);
  std::vector<std::pair<Index, Spinor>> exact;
  for (const Index point : {1, 14, 18}) {
    const auto h = [&](long double /*t*/, const Spinor& psi) { return collisions(psi, -0.75L, pairing); };
    exact.emplace_back(point, integrated(h, spinor_at(start, point), 0, duration, duration < 0 ? 5000 : 150));
  }
  with_every_instruction_set<Real>([&] {
    State state = start;
    Solver(grid, equation).kick(state, duration);
    for (const auto& [point, psi] : exact) CHECK(distance(spinor_at(state, point), psi) < limit);
  });
}

TEST_CASE("the flow of spin exchange is exact in every precision and instruction set") {
  check_flow<float>(SpinExchange<1>(-0.75), 0, 0.01, 1e-6);
  check_flow<double>(SpinExchange<1>(-0.75), 0, 0.01, 2e-15);
  check_flow<double>(SpinExchange<2>(-0.75, 1.5), 1.5, 0.003, 2e-15);
  check_flow<long double>(SpinExchange<2>(-0.75, 1.5), 1.5, 0.0005, 2e-18);
}

TEST_CASE("the flow of spin exchange is exact over several turns, and backwards", "[slow]") {
  check_flow<double>(SpinExchange<1>(-0.75), 0, -4, 1e-10);
  check_flow<double>(SpinExchange<2>(-0.75, 3), 3, -2, 1e-9);
}

TEST_CASE("the spin matrices have the algebra of spin, and give the spin density") {
  const int components = GENERATE(2, 3, 5);
  const auto f = spin_matrices(components);
  const State state = noisy_spinors(Grid<1>({1}, {0.25}), components);
  const Spinor psi = spinor_at(state, 0);
  const auto twice = [&](std::size_t a, std::size_t b) { return image_under(f[a], image_under(f[b], psi)); };
  CHECK(distance(twice(0, 1) - twice(1, 0), Exact(0, 1) * image_under(f[2], psi)) < 1e-14);
  CHECK(distance(twice(0, 0) + twice(1, 1) + twice(2, 2), Exact((components * components - 1) / 4.0L) * psi) <
        1e-14);
  CHECK(f[2](0, 0) == (components - 1) / 2.0);
  for (std::size_t a = 0; a < 3; ++a) {
    const Exact expected = (psi.conjugate() * image_under(f[a], psi)).sum();
    CHECK(std::abs(spin_density(state)(0, static_cast<Index>(a)) - expected.real()) < 1e-14);
  }
  CHECK(std::abs(magnetisation(state) - spin_density(state)(0, 2) / 2) < 1e-14);
}

TEST_CASE("the spin density is in the original coordinates") {
  const Grid<2> grid({40, 40}, {7.0, 7.0});
  const auto up = [](const Point<2>& x) { return gauss(x[0] - 0.5, x[1]); };
  State<2> state(grid, Clock<>{0, 0.7}, 2);
  state.values(0) = turned_state(grid, state.clock(), up).values();
  state.values(1) = imaginary_unit * state.values(0);  // along y
  const auto spin = spin_density(state);
  for (const Index i : {780, 862, 901})
    CHECK(std::abs(spin(i, 1) - std::pow(up(grid.lagrangian_point(i)), 2)) < 1e-9);
}

TEST_CASE("spin mixing follows the single-mode equations, under Zeeman shifts and a strength that change") {
  const auto c = [](double t) { return -1.5 + 0.3 * t; };  // times the density, 1
  const auto q = [](double t) { return 0.4 * ramp(t); };
  const double m = 0.2;
  // The share of m = 0 as the real part, and the phase of psi_1 psi_-1 / psi_0^2 as the imaginary part.
  const Complex end = runge_kutta(
      [&](double t, Complex y) {
        const double share = y.real();
        const double root = std::sqrt((1 - share) * (1 - share) - m * m);
        return Complex(2 * c(t) * share * root * std::sin(y.imag()),
                       -2 * q(t) + 2 * c(t) *
                                       (1 - 2 * share +
                                        ((1 - share) * (1 - 2 * share) - m * m) / root * std::cos(y.imag())));
      },
      Complex(0.5, 1), 0.0, 3.0, 4000);
  const auto level = [](Complex value) { return [=](const Point<1>& /*x*/) { return value; }; };
  State state(Grid<1>({2}, {0.5}), 0.0, level(std::polar(std::sqrt(0.35), 1.0)), level(std::sqrt(0.5)),
              level(std::sqrt(0.15)));
  const Equation equation(equal_masses<1>(3), ZeroPotential<1>{},
                          CubicNonlinearity(2.0) + SpinExchange<1>(c) + Zeeman<1>(ramp, q));
  Solver(state.grid(), equation, {.check_health = false}).advance(state, 3.0, Tolerance{1e-10});
  const Spinor psi = spinor_at(state, 0);
  CHECK(std::abs(std::norm(psi[1]) - end.real()) < 1e-9);
  CHECK(std::abs(std::remainder(std::arg(psi[0] * psi[2] / (psi[1] * psi[1])) - end.imag(), 2 * pi)) < 1e-8);
  CHECK(std::abs(magnetisation(state) - m) < 1e-13);
}

TEST_CASE("a Zeeman term turns each component's phase by the integral of its shift, also across a jump") {
  const State start = noisy_spinors(Grid<1>({1}, {1.0}), 5);
  const Equation equation(equal_masses<1>(5), ZeroPotential<1>{},
                          Zeeman<2>([](double t) { return t < 0.37 ? 2 : -1; }, 0.3));
  State state = start;
  Solver(start.grid(), equation).advance(state, 1.0, Tolerance{1e-9});
  for (int m = -2; m <= 2; ++m) {
    const Complex turn = std::polar(1.0, (2 * 0.37 - 0.63) * m - 0.3 * m * m);
    CHECK(std::abs(state.values(2 - m)[0] - turn * start.values(2 - m)[0]) < 1e-8);
  }
}

TEST_CASE("a rotating spin-1 gas has the values of a Runge-Kutta solution in the original coordinates",
          "[slow]") {
  // SciPy's DOP853 on 128^2 points of the same box; 96^2 points differ by 2e-9.
  const Equation equation(equal_masses<2>(3), RotatingQuadraticPotential<2>({0.9, 1.1}, Rotation(0.4)),
                          CubicNonlinearity(20.0) + SpinExchange<1>(-4.0) + Zeeman<1>(0.2, 0.5));
  State state(
      Grid<2>({96, 96}, {10.0, 10.0}), 0.0, [](const Point<2>& x) { return 0.5 * gauss(x[0] - 0.5, x[1]); },
      [](const Point<2>& x) { return 0.8 * gauss(x[0], x[1]); },
      [](const Point<2>& x) { return Complex(-0.3 * x[1], 0.3 * x[0]) * gauss(x[0], x[1]); });
  CHECK(Solver(state.grid(), equation).advance(state, 2.0, Tolerance{1e-7}).health.ok());
  const auto found = observables(equation, state);
  CHECK(std::abs(found.energy - 2.4148582466) < 1e-8);
  CHECK(std::abs(found.angular_momentum - 0.1797804365) < 1e-6);
  CHECK(std::abs(found.second_moments(0, 1) + 0.3522071223) < 1e-6);
  CHECK(std::abs(value_at(state, {0.0, 0.0}, 0) - Complex(0.0783398561, 0.1631857508)) < 1e-6);
  CHECK(std::abs(value_at(state, {1.25, 0.625}, 1) - Complex(0.0243813360, 0.1669995563)) < 1e-6);
  CHECK(std::abs(value_at(state, {-0.625, 1.875}, 2) - Complex(-0.0519857435, 0.0506637321)) < 1e-6);
}

TEST_CASE("under rotation a spin-2 gas keeps its mass, energy and total spin", "[slow]") {
  const Equation equation(equal_masses<2>(5, heavy), trap<2>(),
                          CubicNonlinearity(2.0) + SpinExchange<2>(0.5, -1.5) + Zeeman<2>(0.7));
  const State start = moving_cloud(Grid<2>({80, 80}, {7.6, 7.8}), 5);
  State state = evolved(equation, start, 0.7, 12);
  const auto before = observables(equation, start);
  const auto after = observables(equation, state);
  CHECK(std::abs(after.component_masses[0] - before.component_masses[0]) > 1e-3);
  CHECK(std::abs(after.mass - before.mass) < 1e-12);
  CHECK(std::abs(after.energy - before.energy) < 1e-9);
  CHECK(std::abs(magnetisation(state) - magnetisation(start)) < 1e-12);
  const auto transverse = [](State<2> on_grid) {
    on_grid.set_clock({0, 0});  // the integral is the same at every angle
    const auto spin = spin_density(on_grid);
    return Complex(spin.col(0).sum(), spin.col(1).sum()) * on_grid.grid().cell_volume();
  };
  CHECK(std::abs(transverse(state) - std::polar(1.0, -0.7 * 0.5) * transverse(start)) < 1e-11);  // Larmor
}

TEST_CASE("methods keep their order under spin exchange and Zeeman terms that change", "[slow]") {
  const Equation one(equal_masses<2>(3, heavy), trap<2>(),
                     CubicNonlinearity(0.5) + SpinExchange<1>(ramp) + Zeeman<1>(0.3, ramp));
  STATIC_REQUIRE(std::same_as<DefaultMethod<std::remove_const_t<decltype(one)>>, Splitting<Prk6>>);
  check_order(one, Splitting<Prk6>{}, 4);
  check_order(one, Splitting<Rkn4>{}, 8);
  check_order(one, Cfqm<Cf4_2, Prk4>{}, 6);
  check_order(one, Bbk<Rkn4>{}, 6);
  check_order(Equation(equal_masses<2>(5, heavy), trap<2>(),
                       CubicNonlinearity(0.5) + SpinExchange<2>(-0.2, ramp) + Zeeman<2>(ramp, 0.4)),
              Splitting<Prk6>{}, 4);
}

TEST_CASE("spin terms refuse a wrong number of components, and strengths that are not finite") {
  CHECK_THROWS_WITH(Equation(Laplacian<1>{1, 1}, ZeroPotential<1>{}, SpinExchange<1>(1.0)),
                    mentions("made for 3 components") && mentions("2 masses"));
  CHECK_THROWS_WITH(Equation(Laplacian<1>{1, 1, 1}, ZeroPotential<1>{}, Zeeman<2>(1.0)),
                    mentions("made for 5 components"));
  CHECK_THROWS_WITH(SpinExchange<2>(1.0, HUGE_VAL), mentions("singlet pairing's strength is inf"));
  CHECK_THROWS_WITH(Zeeman<1>(std::nan("")), mentions("linear Zeeman shift is nan"));
}

}  // namespace rotgpe::testing::terms::spin_gases
