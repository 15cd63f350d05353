#pragma once

// States and wrappers that the tests of operators share.

#include <numbers>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::operators {

inline constexpr double pi = std::numbers::pi;
inline constexpr std::complex<double> imaginary_unit(0, 1);

/// Heavy particles in a trap that turns fast put a few steps into the asymptotic range of the tuned tables.
inline constexpr double heavy = 4;

/// An anisotropic trap that rotates, except in one dimension.
template <int Dim>
RotatingQuadraticPotential<Dim> trap(long double first = 0.8L, long double second = 1.2L) {
  return RotatingQuadraticPotential<Dim>(first_of<Dim, double>({first, second, 1}),
                                         Rotation(Dim == 1 ? 0 : 3));
}

template <int Dim>
Grid<Dim> small_grid() {
  return Grid<Dim>(
      [] {
        if constexpr (Dim == 1) return std::array<Index, 1>{64};
        if constexpr (Dim == 2) return std::array<Index, 2>{48, 50};
        if constexpr (Dim == 3) return std::array<Index, 3>{32, 30, 32};
      }(),
      Dim == 3 ? first_of<Dim, double>({6.4L, 6, 6.2L}) : first_of<Dim, double>({7.6L, 7.8L, 0}));
}

/// Gaussians that are displaced and moving, each component differently, at t = 0.2 on a grid that has turned.
template <int Dim>
State<Dim> moving_cloud(const Grid<Dim>& grid, int components = 1, double variant = 0) {
  State<Dim> state(grid, Clock<>{0.2, Dim == 1 ? 0 : 0.4}, components);
  for (int c = 0; c < components; ++c) {
    const double a = variant + 2 * c + 1;
    const Point<Dim> centre = 0.3 * Point<3>(std::cos(a), std::sin(a), std::cos(2 * a)).head<Dim>();
    const Point<Dim> momentum = 0.3 * Point<3>(std::sin(3 * a), std::cos(a), 0.5).head<Dim>();
    state.values(c) =
        State(grid, 0.0, [&](const Point<Dim>& xi) {
          return std::exp(-(xi - centre).squaredNorm() / 2 + imaginary_unit * momentum.dot(xi)) / (1.0 + c);
        }).values();
  }
  return state;
}

/// The state at `final_time`.
template <int Dim, class Real, class E, class M = DefaultMethod<E>>
State<Dim, Real> evolved(const E& equation, State<Dim, Real> state, double final_time, std::int64_t steps,
                         M method = {}) {
  Solver(state.grid(), equation, method).advance(state, final_time, Steps{steps});
  return state;
}

/// A soft core: U = strength exp(-x^2 / a_1^2 - y^2 / a_2^2).
struct GaussianKernel {
  static constexpr int dimension = 2;
  double strength = 1;
  Point<2> ranges{0.7, 1.1};

  [[nodiscard]] double fourier_kernel(const Point<2>& k, double /*t*/) const {
    return strength * pi * ranges.prod() * std::exp(-k.cwiseProduct(ranges).squaredNorm() / 4);
  }
};

template <int Dim = 2, class N>
auto scalar_equation(const N& interaction) {
  return Equation(Laplacian<Dim>{heavy}, trap<Dim>(), interaction);
}

/// Two components that differ in mass and trap.
template <int Dim = 2, class N>
auto mixture(const N& interaction) {
  return Equation(Laplacian<Dim>{heavy, 1.5 * heavy}, per_component(trap<Dim>(), trap<Dim>(1.3L, 1)),
                  interaction);
}

inline double ramp(double t) { return 1 + std::sin(2 * t); }

/// Over half a unit of time from moving_cloud().
template <class E, class M>
double measured_order(const E& equation, M method, std::int64_t coarsest) {
  const auto start = moving_cloud(small_grid<E::dimension>(), equation.components());
  const auto result = measure_order(equation, start, start.time() + 0.5, method, Steps{coarsest});
  return result.order;
}

template <class E, class M>
void check_order(const E& equation, M method, std::int64_t coarsest = 3) {
  const double order = measured_order(equation, method, coarsest);
  CAPTURE(order, M::order, M::transforms_per_step);
  CHECK(std::abs(order - M::order) < 0.3);
}

}  // namespace rotgpe::testing::operators
