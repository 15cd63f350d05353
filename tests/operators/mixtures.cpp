// Mixtures against exact solutions and against the scalar equation.

#include "operator_support.hpp"

namespace rotgpe::testing::mixtures {

using namespace operators;
using Complex = std::complex<double>;

TEST_CASE("A Manakov soliton keeps its shape and polarisation") {
  const Grid<1> grid({384}, {30.0});
  const auto soliton = [&](double t) {
    const auto part = [t](Complex polarisation) {
      return [=](const Point<1>& x) {
        constexpr double a = 1.2;
        constexpr double v = 0.7;
        return polarisation *
               std::polar(a / std::cosh(a * (x[0] - v * t)), v * x[0] + (a * a - v * v) * t / 2);
      };
    };
    return State(grid, t, part(0.6), part({0, 0.8}));
  };
  const Equation equation(Laplacian<1>{1, 1}, ZeroPotential<1>{}, CoupledNonlinearity({{-1, -1}, {-1, -1}}));
  CHECK(l2_distance(evolved(equation, soliton(-1), 3, 160), soliton(3)) < 1e-9);
}

TEST_CASE("Plane waves feel their own mass and the squared moduli of the others") {
  const Grid<1> grid({16}, {pi});
  const auto waves = [&](double t) {
    const auto wave = [t](double amplitude, double k, double energy) {
      return [=](const Point<1>& x) { return std::polar(amplitude, k * x[0] - energy * t); };
    };
    // The densities are 4, 9 and 1/4.
    return State(grid, t, wave(2, 1, 1 / 2.0 + 0.1 * 4 + 0.2 * 9 - 0.3 / 4),
                 wave(3, -2, 4 / 6.0 + 0.2 * 4 + 0.4 * 9 + 0.5 / 4),
                 wave(0.5, 3, 9 - 0.3 * 4 + 0.5 * 9 + 0.6 / 4));
  };
  const Equation equation(Laplacian<1>{1, 3, 0.5}, ZeroPotential<1>{},
                          CoupledNonlinearity({{0.1, 0.2, -0.3}, {0.2, 0.4, 0.5}, {-0.3, 0.5, 0.6}}));
  CHECK(l2_distance(evolved(equation, waves(0), 0.5, 4), waves(0.5)) < 1e-12);
}

/// Component c is shares[c] times the scalar state.
template <int Dim>
State<Dim> shared_out(const State<Dim>& scalar, const std::vector<Complex>& shares) {
  State<Dim> state(scalar.grid(), scalar.clock(), static_cast<int>(shares.size()));
  for (int c = 0; c < state.components(); ++c)
    state.values(c) = shares[static_cast<std::size_t>(c)] * scalar.values();
  return state;
}

TEST_CASE("Rabi oscillations are exact in a rotating, interacting cloud") {
  const double frequency = GENERATE(1.3, -40.0);
  constexpr double detuning = 0.7;
  constexpr double duration = 0.5;
  const auto start = moving_cloud(small_grid<2>());
  const auto scalar =
      evolved(scalar_equation(CubicNonlinearity(2.0)), start, start.time() + duration, 4, Splitting<Prk6>{});
  const Equation equation(Laplacian<2>{heavy, heavy}, trap<2>(),
                          CubicNonlinearity(2.0) + RabiCoupling(frequency, detuning));
  const auto end = evolved(equation, shared_out(start, {1, 0}), scalar.time(), 4);

  const double generalised = std::hypot(frequency, detuning);
  const double sine = std::sin(generalised * duration / 2) / generalised;
  const Complex stays(std::cos(generalised * duration / 2), -detuning * sine);
  CHECK(l2_distance(end, shared_out(scalar, {stays, {0, -frequency * sine}})) < 1e-12);
  const auto result = observables(equation, end);
  CHECK(std::abs(result.coupling_energy - detuning / 2 * result.mass) < 1e-11);
}

TEST_CASE("A complex coupling of three components turns a spin 1") {
  Eigen::Matrix3cd lowering = Eigen::Matrix3cd::Zero();
  lowering(1, 0) = lowering(2, 1) = std::sqrt(2.0);
  const Eigen::Matrix3cd spin_y = (lowering.adjoint() - lowering) / Complex(0, 2);
  const Equation equation(Laplacian<1>{1, 1, 1}, ZeroPotential<1>{}, RabiCoupling(5 * spin_y));
  const State uniform(Grid<1>({5}, {1.0}), 0.0, [](const Point<1>& /*x*/) { return 1; });
  const double angle = 5 * 2.0;
  const auto expected = shared_out(
      uniform, {(1 + std::cos(angle)) / 2, std::sin(angle) / std::sqrt(2.0), (1 - std::cos(angle)) / 2});
  CHECK(l2_distance(evolved(equation, shared_out(uniform, {1, 0, 0}), 2, 1), expected) < 1e-13);
}

template <int Dim, class N>
void check_equal_components(const Grid<Dim>& grid, const N& on_total_density) {
  const std::vector<Complex> shares{0.48, {0, 0.6}, {-0.64, 0}};
  const auto start = moving_cloud(grid);
  const auto one = scalar_equation<Dim>(CubicNonlinearity(2.0) + on_total_density);
  const Equation three(Laplacian<Dim>{heavy, heavy, heavy}, trap<Dim>(),
                       CoupledNonlinearity(Eigen::Matrix3d::Ones(), 2.0) + on_total_density);
  const auto scalar = evolved(one, start, 0.3, 1);
  auto state = shared_out(start, shares);
  Solver(grid, three, {.threads = 2}).advance(state, 0.3, Steps{1});
  CHECK(l2_distance(state, shared_out(scalar, shares)) < 1e-13);
  const auto expected = observables(one, scalar);
  const auto result = observables(three, state);
  CHECK(std::abs(result.energy - expected.energy) < 1e-12);
  CHECK(std::abs(result.chemical_potential - expected.chemical_potential) < 1e-12);
  CHECK(std::abs(result.component_masses[1] - 0.36 * expected.mass) < 1e-12);
}

TEST_CASE("Equal components follow the scalar equation") {
  const Grid<3> grid({27, 25, 26}, {6.0, 6.0, 6.0});
  check_equal_components(grid, LeeHuangYang(0.3) + ThreeBodyLoss(0.2) + AbsorbingLayer(4, 1));
  check_equal_components(grid, DipolarInteraction<3>(0.3, {1, 0, 1}));
}

TEST_CASE("Coupling matrices may carry round-off") {
  const CoupledNonlinearity coupled({{1, 0.1 + 0.2}, {0.3, 1}});
  CHECK(coupled.coupling(0, 1, 0) == coupled.coupling(1, 0, 0));
  CHECK(std::abs(coupled.coupling(0, 1, 0) - 0.3L) < 1e-16);
}

TEST_CASE("Bad mixtures are refused") {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_WITH(CoupledNonlinearity({{1, 2}, {3, 1}}),
                    mentions("(0, 1) is 2") && mentions("equal to entry (1, 0), 3"));
  CHECK_THROWS_WITH(CoupledNonlinearity({{1, 2}, {2}}), mentions("row 1") && mentions("must have 2"));
  CHECK_THROWS_WITH(CoupledNonlinearity({{1, 2}, {2, nan}}), mentions("(1, 1)") && mentions("finite"));
  CHECK_THROWS_WITH(CoupledNonlinearity({{1, 2}, {2, 1}}, nan), mentions("scale"));
  CHECK_THROWS_WITH(CoupledNonlinearity(Eigen::MatrixXd::Ones(2, 3)), mentions("2 x 3"));
  CHECK_THROWS_WITH(RabiCoupling(nan), mentions("Rabi frequency"));
  CHECK_THROWS_WITH(RabiCoupling(1, nan), mentions("detuning"));
  CHECK_THROWS_WITH(RabiCoupling(Eigen::Matrix2cd::Constant({0, 1})), mentions("conjugate"));
  CHECK_THROWS_WITH((Laplacian<2>{1, -2}), mentions("masses[1] is -2"));
  CHECK_THROWS_WITH(scalar_equation(RabiCoupling(1)), mentions("made for 2 components"));
  CHECK_THROWS_WITH(Equation(Laplacian<2>{1, 1, 1}, per_component(trap<2>(), trap<2>())),
                    mentions("per_component has 2"));
  const auto equation = mixture(CoupledNonlinearity({{1, 0}, {0, 1}}));
  CHECK_THROWS_WITH(evolved(equation, moving_cloud(small_grid<2>()), 1, 1), mentions("has 1 component"));
}

}  // namespace rotgpe::testing::mixtures
