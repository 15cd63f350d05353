#include <numbers>

#include "support/catch.hpp"
#include "wave_packet.hpp"

namespace rotgpe::testing::closed_form_observables {

constexpr double pi = std::numbers::pi;

bool agree(double value, double expected) { return std::abs(value - expected) < 1e-12; }

template <int Dim>
void check_packet(const Grid<Dim>& grid, double angle) {
  CAPTURE(grid, angle);
  const WavePacket<Dim> packet;
  const auto result = observables(test_equation<Dim>(3), turned_state(grid, {2, angle}, packet));

  const double mass = std::sqrt((2 * pi * packet.variance).prod());
  SquareMatrix<Dim> moments = mass * packet.centre * packet.centre.transpose();
  moments.diagonal() += mass * packet.variance;
  const double kinetic =
      mass * (packet.momentum.squaredNorm() + packet.variance.cwiseInverse().sum() / 4) / 2;
  const double potential = moments.diagonal().dot(Point<3>(0.64, 1.44, 1).head<Dim>()) / 2;
  const double interaction = 1.5 * mass / std::pow(2, Dim / 2.0);
  const double angular = Dim > 1 ? mass * (0.7 * 0.8 + 0.4 * 0.3) : 0;
  const double energy = kinetic + potential + interaction - angular / 2;

  CHECK(agree(result.mass, mass));
  CHECK(agree(result.kinetic_energy, kinetic));
  CHECK(agree(result.potential_energy, potential));
  CHECK(agree(result.interaction_energy, interaction));
  CHECK(agree(result.angular_momentum, angular));
  CHECK(agree(result.rotation_energy, -angular / 2));
  CHECK(agree(result.energy, energy));
  CHECK(agree(result.chemical_potential, (energy + interaction) / mass));
  CHECK(agree((result.centre - packet.centre).norm(), 0));
  CHECK(agree((result.first_moments - mass * packet.centre).norm(), 0));
  CHECK(agree((result.second_moments - moments).norm(), 0));
}

TEST_CASE("A wave packet's observables have their closed forms at any angle", "[analysis]") {
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  check_packet(packet_line(basis), 0);
  for (const double angle : {0.0, 0.6, -2.0, 100.0}) check_packet(packet_plane(basis), angle);
  check_packet(packet_box(basis), 2.5);
}

TEST_CASE("A vortex that turns with the rotation has the lower energy", "[analysis]") {
  const double charge = GENERATE(1.0, -1.0);
  const State vortex(cube<2>(48, 8), 0, [&](const auto& x) {
    return std::complex(x[0], charge * x[1]) * std::exp(-x.squaredNorm() / 2) / std::sqrt(pi);
  });
  const auto result = observables(
      Equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, Rotation(0.25))), vortex);
  CHECK(agree(result.angular_momentum, charge));
  CHECK(agree(result.energy, 2 - charge / 4));
  CHECK(agree(result.chemical_potential, result.energy));
}

TEST_CASE("Observables take users' operators at the state's time", "[analysis]") {
  const Rotation<double> spin_up([](double t) { return t * t; }, [](double t) { return 2 * t; });
  const auto slope = rotating_potential<2>([](const auto& x, double t) { return t * x[0]; }, spin_up);
  const DensityNonlinearity quintic([](double n) { return n * n; }, [](double n) { return n * n * n / 3; });
  const State state = turned_state(packet_plane(Basis::fourier), {1.5, 0.9}, WavePacket<2>{});
  const auto result = observables(Equation(Laplacian<2>{}, slope, quintic), state);

  CHECK(agree(result.potential_energy, 1.5 * 0.7 * result.mass));
  CHECK(agree(result.rotation_energy, -3 * 0.68 * result.mass));
  CHECK(agree(result.interaction_energy, result.mass / 9));
  CHECK(agree(result.chemical_potential, result.energy / result.mass + 2.0 / 9));

  const Equation no_primitive(Laplacian<2>{}, slope, DensityNonlinearity([](double n) { return n * n; }));
  CHECK_THROWS_WITH(observables(no_primitive, state), mentions("no primitive"));
}

TEST_CASE("A real field has no angular momentum, whatever its highest modes", "[analysis]") {
  State state = noise(Grid<2>({8, GENERATE(6, 7)}, {2.0, 3.0}, GENERATE(Basis::fourier, Basis::sine)));
  state.values().imag() = 0;
  CHECK(agree(observables(test_equation<2>(1), state).angular_momentum, 0));
}

TEST_CASE("The highest mode of an axis has its kinetic energy", "[analysis]") {
  State zigzag(Grid<1>({6}, {1.5}, GENERATE(Basis::fourier, Basis::sine)), 0,
               Eigen::Vector<double, 6>{1, -1, 1, -1, 1, -1});
  CHECK(agree(observables(test_equation<1>(0), zigzag).kinetic_energy, 3 * 2 * pi * pi));
}

TEST_CASE("An empty state has zero observables, and a non-finite one has none", "[analysis]") {
  State state(cube<2>(6, 2), Clock<>{});
  const auto result = observables(test_equation<2>(1), state);
  CHECK(result.energy == 0);
  CHECK(result.chemical_potential == 0);
  CHECK(result.centre == Point<2>(0, 0));

  state.values()[7] = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_AS(observables(test_equation<2>(1), state), NonFiniteError);
}

}  // namespace rotgpe::testing::closed_form_observables
