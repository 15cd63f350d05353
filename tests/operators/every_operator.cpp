// One test for all operators.

#include "operator_support.hpp"

namespace rotgpe::testing::every_operator {

using namespace operators;

/// With H psi = i dpsi/dt from the solver, the derivative of the energy along phi must be 2 Re <phi, H psi>.
/// The grid carries the rotation, so its energy is left out here; conservation checks it.
template <int Dim, class E>
void check_gradient(const E& equation, const State<Dim>& psi) {
  constexpr double delta = 1e-5;
  const auto at = [&](double step) {
    return evolved(equation, psi, psi.time() + step, 1, Splitting<Strang>{});
  };
  const Eigen::ArrayXcd h_psi = imaginary_unit * (at(delta).values() - at(-delta).values()) / (2 * delta);
  const auto inner = [&](const auto& phi) {
    return psi.grid().cell_volume() * (phi.conjugate() * h_psi).sum().real();
  };

  Eigen::ArrayXcd phi = moving_cloud(psi.grid(), psi.components(), 4).values();
  if (!E::properties.conserves_mass) phi = phi.abs() * psi.values();  // orthogonal to a loss's part of H psi
  const auto energy = [&](double shift) {
    State<Dim> shifted = psi;
    shifted.values() += shift * phi;
    const auto result = observables(equation, shifted);
    return result.energy - result.rotation_energy;
  };
  CHECK(std::abs((energy(delta) - energy(-delta)) / (4 * delta) / inner(phi) - 1) < 1e-7);
  const auto result = observables(equation, psi);
  CHECK(std::abs((result.chemical_potential * result.mass - result.rotation_energy) / inner(psi.values()) -
                 1) < 1e-7);
}

enum class Energy { conserved, changes };

template <class E>
void check_operator(const std::string& name, const E& equation, Energy energy, std::int64_t coarsest = 3) {
  INFO(name);
  const auto start = moving_cloud(small_grid<E::dimension>(), equation.components());
  check_gradient(equation, start);

  const auto before = observables(equation, start);
  const auto after = observables(equation, evolved(equation, start, start.time() + 0.25, 4));
  const double mass_change = after.mass / before.mass - 1;
  const double energy_change = std::abs(after.energy / before.energy - 1);
  CAPTURE(mass_change, energy_change);
  CHECK((E::properties.conserves_mass ? std::abs(mass_change) < 1e-13 : mass_change < -1e-4));
  CHECK((energy == Energy::conserved ? energy_change < 1e-8 : energy_change > 1e-4));
  for (std::size_t c = 0; E::properties.phase_only && c < before.component_masses.size(); ++c) {
    CHECK(std::abs(after.component_masses[c] / before.component_masses[c] - 1) < 1e-13);
  }

  check_order(equation, DefaultMethod<E>{}, coarsest);
}

template <class P>
auto with_potential(const P& potential) {
  return Equation(Laplacian<P::dimension>{heavy}, potential, CubicNonlinearity(1.0));
}

const CubicNonlinearity cubic(1.0);
const CoupledNonlinearity coupled({{1, 0.6}, {0.6, 1.4}});

TEST_CASE("Every potential: gradient, conservation and order") {
  using enum Energy;
  check_operator("trap", with_potential(trap<2>()), conserved);
  const auto frequencies = [](double t) { return std::array{0.8 + 0.2 * ramp(t), 1.2}; };
  check_operator("trap(t)", with_potential(RotatingQuadraticPotential<2>(frequencies, Rotation(3))), changes);
  check_operator("lattice", with_potential(trap<2>() + OpticalLattice<2>({0.4, -0.3}, {0.6, 0.5})), conserved,
                 4);
  check_operator("quartic", with_potential(trap<2>() + QuarticTrap<2>(0.01)), conserved);
  check_operator("obstacle", with_potential(GaussianStirrer<2>(-2, 2, {1.5, 0.2}, Rotation(3))), conserved);
  const auto path = [](double t) { return std::array{std::cos(t), std::sin(t)}; };
  check_operator("stirrer", with_potential(trap<2>() + GaussianStirrer<2>(ramp, 1.5, path)), changes);
  const auto round_well = [](const Point<2>& x) { return -std::exp(-x.squaredNorm() / 4); };
  const TabulatedPotential table(small_grid<2>(), round_well, Symmetry::about_axis);
  check_operator("table", with_potential(trap<2>() + table), conserved);
}

TEST_CASE("Every local nonlinearity: gradient, conservation and order") {
  using enum Energy;
  check_operator("g(t)", scalar_equation(CubicNonlinearity(ramp)), changes);
  const DensityNonlinearity saturating([](double n) { return n / (4 + n); },
                                       [](double n) { return n - 4 * std::log1p(n / 4); });
  check_operator("f(n)", scalar_equation(cubic + saturating), conserved);
  const DensityNonlinearity ramped([](double n, double t) { return ramp(t) * n * n / 8; },
                                   [](double n, double t) { return ramp(t) * n * n * n / 24; });
  check_operator("f(n, t)", scalar_equation(ramped), changes, 4);
  check_operator("LHY", scalar_equation(CubicNonlinearity(-0.5) + LeeHuangYang(0.5)), conserved);
  check_operator("LHY(t)", scalar_equation(LeeHuangYang([](double t) { return ramp(t) / 2; })), changes, 4);
}

TEST_CASE("Every nonlocal interaction: gradient, conservation and order", "[slow]") {
  using enum Energy;
  const DipolarInteraction<2> dipoles(0.3, {0.6, 0.3, 0.8}, 0.7);
  check_operator("quasi-2D dipoles", scalar_equation(cubic + dipoles), conserved);
  const DipolarInteraction<2> stirred([](double t) { return 0.2 * ramp(t); },
                                      [](double t) {
                                        return std::array{std::cos(t), std::sin(t), 1.0};
                                      },
                                      0.7);
  check_operator("dipoles(t)", scalar_equation(cubic + stirred), changes);
  check_operator("own kernel", scalar_equation(GaussianKernel{}), conserved);
  check_operator("dipoles and loss", scalar_equation(dipoles + ThreeBodyLoss(0.2)), changes);
  check_operator("dipolar mixture", mixture(coupled + dipoles + RabiCoupling(1.0)), conserved);
}

TEST_CASE("Every coupling and loss: gradient, conservation and order") {
  using enum Energy;
  check_operator("one dimension", mixture<1>(coupled + RabiCoupling(1.5) + OneBodyLoss(0.2)), changes, 4);
  check_operator("mixture", mixture(coupled), conserved);
  check_operator("mixture(t)", mixture(CoupledNonlinearity({{0.5, 0.3}, {0.3, 0.2}}, ramp)), changes);
  check_operator("Rabi", mixture(coupled + RabiCoupling(1.5, 0.4)), conserved);
  check_operator("one-body loss", scalar_equation(cubic + OneBodyLoss(0.5)), changes);
  check_operator("three-body loss", scalar_equation(cubic + ThreeBodyLoss(0.3)), changes);
  check_operator("layer", scalar_equation(cubic + AbsorbingLayer(7.5, 1)), changes);
  check_operator(
      "all at once",
      mixture(coupled + LeeHuangYang(0.2) + RabiCoupling(1.0) + OneBodyLoss(0.2) + ThreeBodyLoss(0.1)),
      changes);
}

TEST_CASE("Operators in three dimensions: gradient, conservation and order", "[slow]") {
  using enum Energy;
  check_operator("dipoles", scalar_equation<3>(cubic + DipolarInteraction<3>(0.2, {0.6, 0.3, 0.8})),
                 conserved);
  check_operator("Rabi", mixture<3>(coupled + RabiCoupling(1.5, 0.4)), conserved);
}

}  // namespace rotgpe::testing::every_operator
