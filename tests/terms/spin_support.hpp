#pragma once

// What the tests of spin.hpp share. Callables are erased, so that the cases share their code too.

#include <rotgpe/spin.hpp>

#include "support/runge_kutta.hpp"
#include "terms/sample_terms.hpp"

namespace rotgpe::testing::terms {

using Exact = std::complex<long double>;
using Spinor = Eigen::Array<Exact, Eigen::Dynamic, 1>;
using Matrix = Eigen::MatrixXcd;

template <int Dim>
auto driven(std::function<Matrix(const Point<Dim>&, double)> matrix) {
  return driven_coupling<Dim>(std::move(matrix));
}

inline Matrix scaled(Matrix matrix, double factor) { return matrix *= factor; }

inline Matrix seeded_hermitian(int size, int seed) {
  SeededNumbers numbers(seed);
  Matrix matrix(size, size);
  for (int c = 0; c < size; ++c) {
    for (int d = 0; d <= c; ++d) {
      matrix(c, d) = {numbers.between(-1, 1), c == d ? 0 : numbers.between(-1, 1)};
      matrix(d, c) = std::conj(matrix(c, d));
    }
  }
  return matrix;
}

template <int Dim>
Laplacian<Dim> equal_masses(int components, double mass = 1) {
  return Laplacian<Dim>(std::vector<double>(detail::slot(components), mass));
}

/// A state that fills its periodic box.
inline constexpr HealthLimits uniform_gas{.edge_mass = 1};

template <int Dim, class Real>
Spinor spinor_at(const State<Dim, Real>& state, Index point) {
  Spinor psi(state.components());
  for (int c = 0; c < state.components(); ++c) psi[c] = state.values(c)[point];
  return psi;
}

inline double distance(const Spinor& a, const Spinor& b) {
  long double sum = 0;
  for (Index c = 0; c < a.size(); ++c) sum += std::norm(a[c] - b[c]);
  return static_cast<double>(std::sqrt(sum));
}

inline Spinor image_under(const Matrix& matrix, const Spinor& psi) {
  Spinor image = Spinor::Zero(psi.size());
  for (Index c = 0; c < psi.size(); ++c) {
    for (Index d = 0; d < psi.size(); ++d) image[c] += Exact(matrix(c, d)) * psi[d];
  }
  return image;
}

/// psi(end) for i psi' = h(t, psi), by Runge and Kutta.
inline Spinor integrated(const std::function<Spinor(long double, const Spinor&)>& h, const Spinor& psi,
                         long double start, long double end, int steps) {
  return runge_kutta([&](long double t, const Spinor& y) -> Spinor { return Exact(0, -1) * h(t, y); }, psi,
                     start, end, steps);
}

/// Runs the check with the kernels of each instruction set.
template <class Real>
void with_every_instruction_set(const std::function<void()>& check) {
  struct Restorer {
    detail::Kernels<Real> fastest = detail::kernels<Real>();
    ~Restorer() { detail::kernels<Real>() = fastest; }
  } const restorer;
  for (const auto& set : detail::supported_kernels<Real>()) {
    CAPTURE(set.name);
    detail::kernels<Real>() = set;
    check();
  }
}

/// Every component is white noise.
template <class Real>
State<1, Real> noisy_spinors(const Grid<1, Real>& grid, int components) {
  const auto all = noise(Grid<1, Real>({components * grid.size()}, {1}));
  return {grid, 0.0, all.values(), components};
}

/// The states of the two reference problems are made of this.
inline double gauss(double x, double y) { return std::exp(-(x * x + y * y) / 2) / std::sqrt(operators::pi); }

}  // namespace rotgpe::testing::terms
