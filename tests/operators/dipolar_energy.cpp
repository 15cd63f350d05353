// The dipolar energy of Gaussians against closed forms.

#include <numbers>
#include <rotgpe/core/constants.hpp>
#include <thread>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::dipolar_energy {

using Wide = long double;
using Vector = Point<3, Wide>;
constexpr Wide pi = detail::pi_v<Wide>;

/// For a density of mass 1 with standard deviations s, Parseval's theorem and 1 / k^2 = the integral of
/// exp(-u k^2) give E = (sum of n_l^2 D_l - 1/3) / (4 sqrt(pi) s_1 s_2 s_3) for g_d = 1, with the
/// depolarisation factors D_l = (s_1 s_2 s_3 / 2) * integral over u > 0 of 1 / ((s_l^2 + u) sqrt(product of
/// (s_m^2 + u))).
Wide gaussian_energy(const Vector& s, const Vector& axis) {
  const Vector n = axis.normalized();
  constexpr Wide step = 0.25;
  Wide sum = 0;
  for (int i = -240; i <= 240; ++i) {
    const Wide u = std::exp(i * step);
    const auto shifted = (s.array().square() + u).eval();
    sum += (n.array().square() / shifted).sum() / std::sqrt(shifted.prod()) * u * step * s.prod() / 2;
  }
  return (sum - 1.0L / 3) / (4 * std::sqrt(pi) * s.prod());
}

/// That density about `centre`, in the original coordinates, on a grid that has turned by `angle`.
template <int Dim, class Real>
State<Dim, Real> gaussian(const Grid<Dim, Real>& grid, const Vector& s, Time<Real> angle = 0,
                          const Vector& centre = Vector::Zero()) {
  const SquareMatrix<Dim, Wide> turn = rotation_matrix<Dim>(static_cast<Wide>(angle));
  const Wide height = 1 / std::sqrt((std::sqrt(2 * pi) * s.head<Dim>()).prod());
  State<Dim, Real> state(grid, 0, [&](const Point<Dim, Real>& xi) {
    const Point<Dim, Wide> x = turn * xi.template cast<Wide>() - centre.head<Dim>();
    return height * std::exp(static_cast<Time<Real>>(-x.cwiseQuotient(s.head<Dim>()).squaredNorm() / 4));
  });
  state.set_clock({0, angle});
  return state;
}

template <int Dim, class Real, class N>
Wide energy(const N& interaction, const State<Dim, Real>& state) {
  const RotatingQuadraticPotential<Dim, Real> trap(first_of<Dim, Real>({1, 1, 1}));
  return observables(Equation(Laplacian<Dim>{}, trap, interaction), state).interaction_energy;
}

/// Relative to the energy's scale, since the energy itself can vanish.
Wide error(Wide measured, const Vector& s, const Vector& axis) {
  return std::abs(measured - gaussian_energy(s, axis)) * 12 * std::sqrt(pi) * s.prod();
}

const std::array<Vector, 4> axes{{{0, 0, 1}, {1, 0, 0}, {0.6L, 0, 0.8L}, {1, -2, 1.5}}};

TEST_CASE("The oracle for Gaussians agrees with the anisotropy function f(kappa)") {
  // E = -f(kappa) / (12 sqrt(pi) s_r^2 s_z) for dipoles along the axis of symmetry, with kappa = s_r / s_z.
  const Wide kappa = 0.4L;
  const Wide root = std::sqrt(1 - kappa * kappa);
  const Wide f = (1 + 2 * kappa * kappa - 3 * kappa * kappa * std::atanh(root) / root) / (root * root);
  CHECK(std::abs(gaussian_energy({kappa, kappa, 1}, {0, 0, 1}) + f / (12 * std::sqrt(pi) * kappa * kappa)) <
        1e-16);
}

TEST_CASE("A Gaussian's dipolar energy has its closed form in cubic, flat and long boxes") {
  const Vector s = GENERATE(Vector(1, 1, 1), Vector(0.9L, 1.2L, 1), Vector(5, 4, 0.05L),
                            Vector(0.2L, 0.25L, 20), Vector(30, 1, 0.1L));
  const Point<3> box = (8 * s).cast<double>();
  const auto state = gaussian(Grid<3>({32, 31, 33}, {box[0], box[1], box[2]}), s);
  for (const Vector& axis : axes) {
    CAPTURE(s, axis);
    CHECK(error(energy(DipolarInteraction<3>(1, axis), state), s, axis) < 1e-12);
  }
}

TEST_CASE("The dipoles' axis is in the original coordinates of a turned state") {
  const Vector s(0.8L, 1.1L, 0.5L);
  const auto state = gaussian(Grid<3>({45, 44, 30}, {9.0, 9.0, 4.0}), s, 0.7, {0.4L, -0.3L, 0.1L});
  for (const Vector& axis : axes)
    CHECK(error(energy(DipolarInteraction<3>(1, axis), state), s, axis) < 1e-12);
}

TEST_CASE("The quasi-2D dipolar energy is that of the 3D Gaussian") {
  const Wide width = GENERATE(0.01L, 0.3L, 1.0L, 25.0L);
  const Vector s(0.8L, 1.1L, width / std::sqrt(2.0L));
  const Vector long_cloud(20, 0.2L, s[2]);
  const auto turned = gaussian(Grid<2>({45, 48}, {9.0, 9.5}), s, -2.1, {0.4L, -0.3L, 0});
  const auto stretched = gaussian(Grid<2>({32, 35}, {160.0, 1.6}), long_cloud);
  for (const Vector& axis : axes) {
    CAPTURE(width, axis);
    const DipolarInteraction<2> dipoles(1, axis, width);
    CHECK(error(energy(dipoles, turned), s, axis) < 1e-12);
    CHECK(error(energy(dipoles, stretched), long_cloud, axis) < 1e-12);
  }
}

TEST_CASE("The dipolar energy is exact in float and long double too") {
  const Vector s(0.9L, 1.2L, 0.5L);
  const DipolarInteraction<2> dipoles(1, axes[3], s[2] * std::sqrt(2.0L));
  CHECK(error(energy(dipoles, gaussian(Grid<2, float>({33, 35}, {8.0F, 9.0F}), s)), s, axes[3]) < 2e-6);
  CHECK(error(energy(dipoles, gaussian(Grid<2, Wide>({64, 64}, {10.0L, 12.0L}), s)), s, axes[3]) < 1e-17);
}

TEST_CASE("Copies of a dipolar interaction serve several grids and threads at once") {
  const Vector s(1, 1.2L, 0.5L);
  const DipolarInteraction<2> dipoles(1, axes[2], s[2] * std::sqrt(2.0L));
  std::array<Wide, 4> worst{};
  std::vector<std::thread> threads;
  for (std::size_t i = 0; i < worst.size(); ++i) {
    threads.emplace_back([&, i] {
      for (std::size_t round = 0; round < 4; ++round) {
        const Grid<2> grid({40, 40}, {9.0 + 0.25 * static_cast<double>((i + round) % 3), 10.0});
        worst[i] = std::max(worst[i], error(energy(dipoles, gaussian(grid, s)), s, axes[2]));
      }
    });
  }
  for (auto& thread : threads) thread.join();
  for (const Wide value : worst) CHECK(value < 1e-12);
}

}  // namespace rotgpe::testing::dipolar_energy
