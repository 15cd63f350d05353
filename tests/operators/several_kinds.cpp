// Nothing that an operator or a method asks for is dropped, merged away or refused without need.

#include "operators/operator_support.hpp"

namespace rotgpe::testing::operators::several_kinds {

/// Every kind of interaction at once, each as one of the library's own.
struct Everything {
  static constexpr int dimension = 2;
  static constexpr Properties properties{};
  RabiCoupling rabi{1.5, 0.5};

  [[nodiscard]] static double coupling(int /*c*/, int /*d*/, long double /*t*/) { return 2; }
  double operator()(double n) const { return LeeHuangYang(1.0)(n); }
  [[nodiscard]] static double primitive(double n) { return LeeHuangYang(1.0).primitive(n); }
  [[nodiscard]] static double fourier_kernel(const Point<2>& k, double t) {
    return GaussianKernel{}.fourier_kernel(k, t);
  }
  [[nodiscard]] const auto& hermitian_matrix() const { return rabi.hermitian_matrix(); }
  [[nodiscard]] static auto survival(double tau) { return ThreeBodyLoss(0.3).survival(tau); }
  [[nodiscard]] static double rate(double xi, double half_width) {
    return AbsorbingLayer(7, 1).rate(xi, half_width);
  }
  [[nodiscard]] static auto interactions() { return std::tuple(OneBodyLoss(0.2)); }
};

TEST_CASE("An interaction of several kinds acts as each") {
  constexpr Properties properties = properties_of<Everything>;
  STATIC_REQUIRE_FALSE((properties.phase_only || properties.steady || properties.commutes_with_potentials ||
                        properties.conserves_mass));
  const auto one = mixture(Everything{});
  const auto parts =
      mixture(OneBodyLoss(0.2) + CubicNonlinearity(2.0) + LeeHuangYang(1.0) + GaussianKernel{} +
              RabiCoupling(1.5, 0.5) + ThreeBodyLoss(0.3) + AbsorbingLayer(7, 1));
  const State start = moving_cloud(small_grid<2>(), 2);
  CHECK(l2_distance(evolved(one, start, 0.5, 2), evolved(parts, start, 0.5, 2)) < 1e-14);
  CHECK(std::abs(observables(one, start).energy - observables(parts, start).energy) < 1e-13);
}

/// V = x^2 / 2 + quartic t x^4, whose Hessian tells only of the first part.
struct Anharmonic {
  static constexpr int dimension = 1;
  double quartic;

  [[nodiscard]] static SquareMatrix<1> hessian(double /*t*/) { return SquareMatrix<1>::Identity(); }
  double operator()(const Point<1>& x, double t) const {
    return x[0] * x[0] / 2 + quartic * t * std::pow(x[0], 4);
  }
};

TEST_CASE("A potential that describes itself in two ways counts once, and is refused if they differ") {
  State state = test_state(small_grid<1>());
  const auto energy = [&](const auto& potential) {
    return observables(Equation(Laplacian<1>{}, potential), state).potential_energy;
  };
  CHECK(energy(Anharmonic{0}) == energy(RotatingQuadraticPotential<1>({1.0})));
  CHECK_THROWS_WITH(evolved(Equation(Laplacian<1>{}, Anharmonic{0.01}), state, 1, 10),
                    mentions("hessian(t)") && mentions("operator()"));
}

struct TwoTraps {
  static constexpr int dimension = 2;
  static constexpr bool per_component = false;
  [[nodiscard]] static auto potentials() {
    return std::tuple(RotatingQuadraticPotential<2>({1.0, 0.0}), trap<2>());
  }
};

TEST_CASE("A sum of one's own keeps the rotation of its parts") {
  CHECK(Equation(Laplacian<2>{}, TwoTraps{}).rotation().speed(0) == 3);
}

/// A table's flows written out, with no word on where a third flow goes, or with a lead of half of each kick.
template <class Table, bool HalfLeads = false>
struct WrittenOut {
  static constexpr int order = Table::order;
  static constexpr int transforms_per_step = 2 * int{Table::drifts.size()};
  static constexpr bool needs_rkn = false;
  static constexpr bool needs_potential_commutator = false;

  template <class F, class T>
  static void step(F& flows, T t, T h) {
    for (std::size_t i = 0; i < Table::kicks.size(); ++i) {
      Kick<T> kick(t, static_cast<T>(Table::kicks[i]) * h);
      if (HalfLeads) kick.set_lead(kick.weight() / 2);
      flows.kick(kick);
      if (i == Table::drifts.size()) return;
      flows.drift(static_cast<T>(Table::drifts[i]) * h);
      t += static_cast<T>(Table::drifts[i]) * h;
    }
  }
};

TEMPLATE_TEST_CASE("A method of one's own has its order under a coupling and a loss, observed or not", "",
                   WrittenOut<Strang>, (WrittenOut<Strang, true>), WrittenOut<Rkn4>) {
  const auto equation = mixture<1>(CubicNonlinearity(2.0) + RabiCoupling(2.0) + ThreeBodyLoss(0.3));
  const State start = moving_cloud(small_grid<1>(), 2);
  check_order(equation, TestType{}, 8);

  State observed = start;
  Solver(start.grid(), equation, TestType{}).advance(observed, 1.0, Steps{8}, [](const auto& /*now*/) {});
  CHECK(l2_distance(observed, evolved(equation, start, 1, 8, TestType{})) < 1e-14);
}

TEST_CASE("A trap may be open along an axis") {
  const Equation guide(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.0, 1.0}));
  const auto spreading = [](double t) {
    const std::complex<double> width(1, t);
    return State(cube<2>(64, 12), t, [&](const auto& x) {
      return std::exp(-x[0] * x[0] / (2.0 * width) - x[1] * x[1] / 2 - imaginary_unit * t / 2.0) /
             std::sqrt(width);
    });
  };
  CHECK(l2_distance(evolved(guide, spreading(0), 1, 10), spreading(1)) < 1e-10);
}

TEMPLATE_TEST_CASE("A nonlinearity needs only a limit where the density vanishes", "", float, double) {
  const auto result = [](bool guarded) {
    const auto log = [=](double n) { return guarded && n == 0 ? 0 : std::log(n / 1e3); };
    const Equation equation(Laplacian<1>{}, RotatingQuadraticPotential<1>({1.0}),
                            DensityNonlinearity([=](double n) { return n * log(n); },
                                                [=](double n) { return n * n * (log(n) - 0.5) / 2; }));
    State state(cube<1, TestType>(64, 8), 0.0,
                [](const auto& x) { return std::pow(std::max(0.0, 1.0 - x[0] * x[0] / 9), 4); });
    const double before = observables(equation, state).energy;
    return std::pair(before, observables(equation, evolved(equation, state, 0.1, 2)).kinetic_energy);
  };
  CHECK(result(false) == result(true));
}

}  // namespace rotgpe::testing::operators::several_kinds
