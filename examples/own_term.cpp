// A new kind of term, in one file: it steps, has an energy and finds its ground state like the library's own.
#include <iostream>
#include <rotgpe/rotgpe.hpp>

/// Twists the spin of two components inside a beam: the energy density is kappa(x) s^2 / 2, with the spin
/// density s = 2 Re(conj(psi_0) psi_1).
struct Twist {
  static constexpr int dimension = 2;
  using Values = std::span<std::complex<double>>;
  using Psi = std::span<const std::complex<double>>;
  double strength;

  [[nodiscard]] static int components() { return 2; }

  [[nodiscard]] double energy(Psi psi, const rotgpe::Point<2>& x, double /*t*/) const {
    return kappa(x) * spin(psi) * spin(psi) / 2;
  }

  /// H = kappa s sigma_x.
  void apply(Psi psi, const rotgpe::Point<2>& x, double /*t*/, Values out) const {
    out[0] = kappa(x) * spin(psi) * psi[1];
    out[1] = kappa(x) * spin(psi) * psi[0];
  }

  /// H keeps s, so its flow is a turn about that axis.
  void flow(Values psi, const rotgpe::Point<2>& x, double /*t*/, double duration) const {
    const double angle = duration * kappa(x) * spin(psi);
    const std::complex<double> across(0, -std::sin(angle));
    const std::complex<double> first = psi[0];
    psi[0] = std::cos(angle) * first + across * psi[1];
    psi[1] = std::cos(angle) * psi[1] + across * first;
  }

  [[nodiscard]] double kappa(const rotgpe::Point<2>& x) const {
    return strength * std::exp(-x[0] * x[0] / 8);
  }
  static double spin(Psi psi) { return 2 * std::real(std::conj(psi[0]) * psi[1]); }
};

int main() {
  using namespace rotgpe;
  const Grid<2> grid({48, 48}, {7.0, 7.0});
  const Equation equation(Laplacian<2>{1.0, 1.0}, RotatingQuadraticPotential<2>({1.0, 1.2}, Rotation(0.3)),
                          CubicNonlinearity(10.0) + Twist{.strength = -4});
  const auto ground = ground_state(grid, equation);

  // A stationary state only turns its phase, at the rate mu.
  State state = ground.state;
  Solver(grid, equation).advance(state, 1.0, Tolerance{1e-8});
  const auto turn = value_at(state, {0.5, 0.5}) / value_at(ground.state, {0.5, 0.5});
  const double error = std::abs(turn - std::polar(1.0, -ground.chemical_potential));
  std::cout << "energy " << ground.energy << ", stationary to " << error << '\n';
  return error < 1e-6 ? 0 : 1;
}
