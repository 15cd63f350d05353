// Exact solutions, derived in the original coordinates, where -omega' L_z = i omega' (J x) . grad.

#include <numbers>

#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"
#include "support/runge_kutta.hpp"

namespace rotgpe::testing::exact_solutions {

using Complex = std::complex<double>;
constexpr Complex i(0, 1);

/// J x = (-x_2, x_1, 0).
Eigen::Matrix3d quarter_turn() { return Eigen::Matrix3d{{0, -1, 0}, {1, 0, 0}, {0, 0, 0}}; }

Rotation<double> wobbling() {
  return {[](double t) { return 5 + 0.3 * t + std::sin(2 * t) / 4; },
          [](double t) { return 0.3 + std::cos(2 * t) / 2; }};
}

/// psi = exp(c - x^T M x / 2) with M' = i (Gamma - M^2) + omega' (J^T M + M J) and c' = -i trace(M) / 2.
/// The unknowns are M, and c in the corner beyond it.
template <int Dim, class M>
double gaussian_error(const Grid<Dim>& grid, const RotatingQuadraticPotential<Dim>& trap, M method,
                      double end, Steps steps) {
  using Unknowns = Eigen::Matrix4cd;
  const auto gaussian = [](const Unknowns& y) {
    return [y](const Point<Dim>& x) {
      return std::exp(y(3, 3) - (x * x.transpose()).cwiseProduct(y.topLeftCorner<Dim, Dim>()).sum() / 2.0);
    };
  };
  const auto slope = [&](double t, const Unknowns& y) {
    const Eigen::Matrix3cd m = y.topLeftCorner<3, 3>();
    const Eigen::Matrix3cd turning = trap.rotation().speed(t) * m * quarter_turn();
    Unknowns change = Unknowns::Zero();
    change.topLeftCorner<3, 3>() = turning + turning.transpose() - i * m * m;
    const Point<Dim> frequencies(trap.frequencies(t).data());
    change.diagonal().head<Dim>() += i * frequencies.cwiseAbs2();
    change(3, 3) = -i * m.trace() / 2.0;
    return change;
  };
  const Eigen::Matrix3cd widths{{1.2, 0.1 * i, 0.05}, {0.1 * i, 0.9, -0.1}, {0.05, -0.1, 1}};
  Unknowns first = Unknowns::Zero();
  first.topLeftCorner<Dim, Dim>() = widths.topLeftCorner<Dim, Dim>();

  constexpr double start = 0.5;
  State state(grid, start, gaussian(first));
  Solver(grid, Equation(Laplacian<Dim>{}, trap), method).advance(state, end, steps);
  return largest_error(state, gaussian(runge_kutta(slope, first, start, end, 3000)));
}

TEMPLATE_TEST_CASE("A Gaussian in the rotating anisotropic trap follows its Riccati equation", "[accuracy]",
                   Splitting<Rkn6>, Bbk<Rkn6>, (Cfqm<Cf6_5Opt, Prk6>)) {
  const Grid<2> grid({63, 60}, {10.0, 9.5});
  const auto ramp = [](double t) { return std::array{0.8 + 0.1 * t, 1.2 - 0.1 * std::sin(t)}; };
  using Trap = RotatingQuadraticPotential<2>;
  CHECK(gaussian_error(grid, Trap({0.8, 1.2}, Rotation(0.5)), TestType{}, 2, {16}) < 1e-10);
  CHECK(gaussian_error(grid, Trap({0.8, 1.2}, Rotation(-0.3)), TestType{}, -1, {16}) < 1e-10);
  CHECK(gaussian_error(grid, Trap(ramp, wobbling()), TestType{}, 2, {20}) < 1e-10);
}

TEST_CASE("A tilted Gaussian in three dimensions follows its Riccati equation", "[accuracy]") {
  const RotatingQuadraticPotential<3> trap({0.8, 1.2, 1.0}, wobbling());
  CHECK(gaussian_error(Grid<3>({48, 45, 40}, {8.0, 8.0, 7.5}), trap, Splitting<Rkn6>{}, 1.25, {4}) < 1e-9);
}

TEST_CASE("The centre of mass moves like a particle, for any coupling", "[accuracy]") {
  const double theta = GENERATE(-1.0, 0.0, 8.0);
  const Rotation<double> rotation = GENERATE(Rotation(0.5), wobbling());
  // X' = P - omega' J X and P' = -Gamma X - omega' J P.
  const auto slope = [&](double t, const Eigen::Vector4d& y) {
    const double speed = rotation.speed(t);
    return Eigen::Vector4d(y[2] + speed * y[1], y[3] - speed * y[0], -0.64 * y[0] + speed * y[3],
                           -1.44 * y[1] - speed * y[2]);
  };
  const Eigen::Vector4d first(0.6, -0.4, 0.2, 0.5);
  State state(cube<2>(96, 10), 1, [&](const auto& x) {
    return std::exp(-(x - first.head<2>()).squaredNorm() / 3 + i * first.tail<2>().dot(x)) / 2.0;
  });
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.8, 1.2}, rotation),
                          CubicNonlinearity(theta));
  Solver(state.grid(), equation).advance(state, 3, Steps{20});
  const Eigen::Vector4d last = runge_kutta(slope, first, 1.0, 3.0, 2000);
  CAPTURE(theta, rotation.is_steady());
  CHECK((observables(equation, state).centre - last.head<2>()).norm() < 1e-8);
}

TEST_CASE("A cloud in a round 2D trap breathes at twice its frequency", "[accuracy]") {
  constexpr double gamma = 1.3;
  constexpr double theta = 4;
  constexpr double pi = std::numbers::pi;
  // I = integral of r^2 |psi|^2 obeys I'' = 4 E - 4 gamma^2 I, with E the energy without the rotation.
  constexpr double mean = (pi / 2 + gamma * gamma * pi / 2 + theta * pi / 4) / (gamma * gamma);
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({gamma, gamma}, Rotation(0.6)),
                          CubicNonlinearity(theta));
  State state(cube<2>(80, 7.5), 0, [](const auto& x) { return std::exp(-x.squaredNorm() / 2); });
  int observed = 0;
  Solver(state.grid(), equation).advance(state, 3, Steps{96}, every(16, [&](const State<2>& now) {
                                           const double expected =
                                               mean + (pi - mean) * std::cos(2 * gamma * now.time());
                                           CHECK(std::abs(observables(equation, now).second_moments.trace() -
                                                          expected) < 1e-8);
                                           ++observed;
                                         }));
  CHECK(observed == 6);
}

TEMPLATE_TEST_CASE("A bright soliton keeps its shape, speed and phase", "[accuracy]", Splitting<Rkn6>,
                   Bbk<Rkn6>) {
  const auto soliton = [](double t) {
    constexpr double height = 1.2;
    constexpr double speed = 0.8;
    return [t](const Point<1>& x) {
      return std::polar(height / std::cosh(height * (x[0] - speed * t)),
                        speed * x[0] + (height * height - speed * speed) * t / 2);
    };
  };
  const Equation equation(Laplacian<1>{}, rotating_potential<1>([](const auto& /*x*/) { return 0.0; }),
                          CubicNonlinearity(-1.0));
  State state(Grid<1>({375}, {25.0}, GENERATE(Basis::fourier, Basis::sine)), -2, soliton(-2));
  Solver(state.grid(), equation, TestType{}).advance(state, 3, Steps{200});
  CHECK(largest_error(state, soliton(3)) < 1e-10);
}

TEST_CASE("A plane wave turns its phase at k^2 / 2 + f(density)", "[accuracy]") {
  const auto wave = [](double t) {
    return
        [t](const Point<2>& x) { return std::polar(0.5, 3 * x[0] - 2 * x[1] - (6.5 + std::log(1.25)) * t); };
  };
  const Equation equation(Laplacian<2>{}, rotating_potential<2>([](const auto& /*x*/) { return 0.0; }),
                          DensityNonlinearity([](double n) { return std::log1p(n); }));
  State state(Grid<2>({7, 9}, {std::numbers::pi, 2 * std::numbers::pi}), 0, wave(0));
  Solver(state.grid(), equation, Splitting<Strang>{}).advance(state, 1, Steps{3});
  CHECK(largest_error(state, wave(1)) < 1e-14);
}

}  // namespace rotgpe::testing::exact_solutions
