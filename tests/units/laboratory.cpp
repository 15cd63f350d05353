#include <rotgpe/operators/lab_units.hpp>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::laboratory {

constexpr double pi = std::numbers::pi;

bool agree(long double value, long double expected, long double tolerance = 1e-14L) {
  UNSCOPED_INFO(value << " against " << expected);
  return std::abs(value - expected) <= tolerance * std::abs(expected);
}

LabParameters dysprosium(double a = 100, double a_dd = 132.7) {
  return {.mass_amu = 164,
          .atoms = 5000,
          .length_unit_um = 1,
          .scattering_length_a0 = a,
          .dipolar_length_a0 = a_dd};
}

LabParameters frozen(LabParameters gas, double hertz = 900) {
  gas.transverse_frequency_hz = hertz;
  return gas;
}

TEMPLATE_TEST_CASE("laboratory units give the strengths of the Belgrade programs", "", float, double,
                   long double) {
  const LabUnits<3, TestType> lab(dysprosium());
  CHECK(agree(lab.g(), 332.4918, 3e-7));
  CHECK(agree(lab.g_d(), 105.33272, 3e-7));
  CHECK(std::abs(dipolar_length_a0(164, 10) - 132.7) < 0.05);
}

TEST_CASE("rubidium has its known scales") {
  const LabUnits<3> lab(
      {.mass_amu = 86.909, .atoms = 1e5, .trap_frequency_hz = 100, .scattering_length_a0 = 100});
  CHECK(agree(lab.to_micrometres(1), 1.0784, 1e-4));
  CHECK(agree(lab.from_hertz(250), 2.5));
  CHECK(agree(lab.to_milliseconds(2 * pi), 10));
  CHECK(agree(lab.temperature_to_nanokelvin(1e-5), 4.799243, 1e-6));  // h / k_B is 47.99243 pK / Hz
  const double recoil = std::pow(2 * pi / lab.from_micrometres(0.780241), 2) / 2;  // of the D2 line
  CHECK(agree(lab.to_hertz(recoil), 3771.0, 2e-5));
  CHECK(agree(lab.from_milliseconds(lab.to_milliseconds(0.7)), 0.7));
  CHECK(agree(lab.temperature_from_nanokelvin(lab.temperature_to_nanokelvin(0.7)), 0.7));
  CHECK(agree(lab.from_atom_density(lab.to_atom_density(0.7)), 0.7));
}

TEST_CASE("a uniform gas has the chemical potential of the formulas in SI, whatever the units") {
  LabParameters gas = dysprosium(100, 0);
  gas.length_unit_um = GENERATE(0.3, 7.0);
  gas.atoms = GENERATE(1, 4e4);
  const LabUnits<3> lab(gas);
  const double n = 250e18;
  const double a = 100 * codata::bohr_radius;
  const double mean_field = 2 * codata::hbar * a * n / (164 * codata::atomic_mass_unit);  // g n / h
  const double density = lab.from_atom_density(250);
  CHECK(agree(lab.to_hertz(lab.g() * density), mean_field));
  CHECK(agree(lab.to_hertz(LeeHuangYang(lab.lee_huang_yang())(density)),
              mean_field * 32 / 3 * std::sqrt(n * a * a * a / pi)));
}

TEST_CASE("the dipoles' factor in the Lee-Huang-Yang strength is the real part of Q5") {
  const auto strength = [](double a, double a_dd) {
    return LabUnits<3>(dysprosium(a, a_dd)).lee_huang_yang();
  };
  const double eps = GENERATE(-3.0, -0.5, -0.2, 1e-9, 0.4, 1 - 1e-9, 1.0, 1.327, 20.0);
  constexpr int nodes = 40'000;  // the midpoint rule is then good to 2e-9
  double q5 = 0;
  for (int j = 0; j < nodes; ++j)
    q5 += std::pow(std::max(1 + eps * (3 * std::pow((j + 0.5) / nodes, 2) - 1), 0.0), 2.5) / nodes;
  CHECK(agree(strength(100, 100 * eps) / strength(100, 0), q5, 5e-9));
  CHECK(agree(strength(0, 100 * eps), strength(1e-30, 100 * eps)));
  CHECK(strength(0, 0) == 0);
}

/// Of a Gaussian of mass 1 with the width 1, and the transverse width on the axes from `free` on.
template <int Dim>
double contact_energy(const LabUnits<Dim>& lab, int free, double width) {
  const auto widths = first_of<Dim, double>({1, free > 1 ? 1 : width, width});
  auto half_widths = widths;
  for (double& half_width : half_widths) half_width *= 4;
  const State state(
      cube<Dim>(24, 1).resized(cube<Dim>(24, 1).points(), half_widths), 0.0, [&](const Point<Dim>& x) {
        double psi = 1;
        for (std::size_t l = 0; l < widths.size(); ++l)
          psi *= std::exp(-std::pow(x.data()[l] / widths[l], 2) / 2) / std::sqrt(std::sqrt(pi) * widths[l]);
        return psi;
      });
  double sum = 0;
  for (const auto& psi : state.values()) sum += std::pow(std::norm(psi), 2);
  return lab.g() / 2 * sum * state.grid().cell_volume();
}

TEST_CASE("frozen axes keep the contact energy of the whole cloud") {
  const LabUnits<3> whole(dysprosium());
  const LabUnits<2> pancake(frozen(dysprosium()));
  const LabUnits<1> cigar(frozen(dysprosium(100, 0)));
  const double width = 1 / std::sqrt(whole.from_hertz(900));
  CHECK(agree(pancake.transverse_width(), width));
  CHECK(agree(contact_energy(pancake, 2, width), contact_energy(whole, 2, width), 1e-12));
  CHECK(agree(contact_energy(cigar, 1, width), contact_energy(whole, 1, width), 1e-12));
  CHECK(pancake.g_d() == whole.g_d());
  CHECK(agree(pancake.to_atom_density(0.01), 50));
}

TEST_CASE("laboratory units refuse what has no meaning") {
  const auto changed = [](auto LabParameters::*member, auto value) {
    LabParameters gas = dysprosium();
    gas.*member = value;
    return LabUnits<3>(gas);
  };
  CHECK_THROWS_WITH(changed(&LabParameters::mass_amu, 0), mentions("mass_amu is 0"));
  CHECK_THROWS_WITH(changed(&LabParameters::atoms, -1), mentions("atoms is -1"));
  CHECK_THROWS_WITH(changed(&LabParameters::trap_frequency_hz, 50), mentions("both given"));
  CHECK_THROWS_WITH(changed(&LabParameters::length_unit_um, std::nullopt), mentions("both missing"));
  CHECK_THROWS_WITH(changed(&LabParameters::length_unit_um, 0), mentions("length_unit_um is 0"));
  CHECK_THROWS_WITH(changed(&LabParameters::scattering_length_a0, std::nullopt), mentions("a0 is missing"));
  CHECK_THROWS_WITH(LabUnits<3>(dysprosium(100, HUGE_VAL)), mentions("dipolar_length_a0 is inf"));
  CHECK_THROWS_WITH(LabUnits<3>(frozen(dysprosium())), mentions("no axis is frozen"));
  CHECK_THROWS_WITH(LabUnits<2>(dysprosium()), mentions("transverse_frequency_hz is missing"));
  CHECK_THROWS_WITH(LabUnits<2>(frozen(dysprosium(), 1e7)), mentions("transverse widths"));
  CHECK_THROWS_WITH(LabUnits<1>(frozen(dysprosium())), mentions("must be 0 in one dimension"));
  CHECK_THROWS_WITH(LabUnits<2>(frozen(dysprosium())).lee_huang_yang(), mentions("must be 3"));
  CHECK_THROWS_WITH(LabUnits<3>(dysprosium(-5)).lee_huang_yang(), mentions("scattering_length_a0 is -5"));
  CHECK_THROWS_WITH(LabUnits<3>(dysprosium()).temperature_from_nanokelvin(-1), mentions("temperature is -1"));
  CHECK_THROWS_WITH(LabUnits<3>(dysprosium()).from_hertz(HUGE_VAL), mentions("must be finite"));
}

// In two dimensions the cubic term scales like the Laplacian. So any stationary state of a round trap with
// the frequency 1 expands to psi(x / b) / b exp(i r^2 t / (2 b^2) - i mu atan t), with b^2 = 1 + t^2.
TEST_CASE("a released cloud follows the scaling solution") {
  const LabUnits<2> lab({.mass_amu = 86.909,
                         .atoms = 200,
                         .trap_frequency_hz = 50,
                         .transverse_frequency_hz = 1000,
                         .scattering_length_a0 = 100});
  const CubicNonlinearity contact(lab.g());
  const Equation trapped(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}), contact);
  const auto ground = ground_state(Grid<2>({64, 64}, {7.0, 7.0}), trapped);

  const Grid<2> wide({108, 108}, {12.0, 12.0});
  State cloud = regrid(ground.state, wide);
  const Equation released(Laplacian<2>{}, ZeroPotential<2>{}, contact);
  Solver(wide, released).advance(cloud, cloud.time() + lab.from_milliseconds(5), Steps{40});

  const double t = 2 * pi * 50 * 5e-3;
  const double b = std::hypot(1, t);
  State exact(wide, t, resample(ground.state, wide.resized(wide.points(), {12 / b, 12 / b})).values());
  for (Index i = 0; i < wide.size(); ++i) {
    const double chirp = wide.lagrangian_point(i).squaredNorm() * t / (2 * b * b);
    exact.values()[i] *= std::polar(1 / b, chirp - ground.chemical_potential * std::atan(t));
  }
  CHECK(largest_difference(cloud, exact) < 1e-7);
}

}  // namespace rotgpe::testing::laboratory
