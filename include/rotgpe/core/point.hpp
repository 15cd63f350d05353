#pragma once

#include <Eigen/Core>
#include <cmath>
#include <rotgpe/core/eigen_alignment.hpp>
#include <rotgpe/core/scalar.hpp>

namespace rotgpe {

template <int Dim, RealScalar Real = double>
using Point = Eigen::Matrix<Real, Dim, 1>;

template <int Dim, RealScalar Real = double>
using SquareMatrix = Eigen::Matrix<Real, Dim, Dim>;

namespace detail {

template <class Derived>
void as_eigen_dense(const Eigen::DenseBase<Derived>& /*value*/) {}

/// Any dense Eigen object. Views such as segment() derive from the base of another type than their own.
template <class T>
concept EigenDense = requires(const T& value) {
  detail::as_eigen_dense(value);
};

// Written out, because each Eigen expression takes longer to compile than a whole function.

/// a b.
template <int Dim, RealScalar Real>
SquareMatrix<Dim, Real> product(const SquareMatrix<Dim, Real>& a, const SquareMatrix<Dim, Real>& b) {
  SquareMatrix<Dim, Real> result;
  for (int l = 0; l < Dim; ++l) {
    for (int m = 0; m < Dim; ++m) {
      result(l, m) = 0;
      for (int k = 0; k < Dim; ++k) result(l, m) += a(l, k) * b(k, m);
    }
  }
  return result;
}

/// a^T.
template <int Dim, RealScalar Real>
SquareMatrix<Dim, Real> transposed(SquareMatrix<Dim, Real> a) {
  for (int l = 0; l < Dim; ++l) {
    for (int m = 0; m < l; ++m) std::swap(a(l, m), a(m, l));
  }
  return a;
}

/// a x.
template <int Dim, RealScalar Real, RealScalar Other>
Point<Dim, Real> image(const SquareMatrix<Dim, Real>& a, const Point<Dim, Other>& x) {
  Point<Dim, Real> result;
  for (int l = 0; l < Dim; ++l) {
    result[l] = 0;
    for (int m = 0; m < Dim; ++m) result[l] += a(l, m) * static_cast<Real>(x[m]);
  }
  return result;
}

}  // namespace detail

/// R in x = R xi, the paper's (8a), from Lagrangian to original coordinates: [[cos, sin], [-sin, cos]] on the
/// first two axes.
template <int Dim, RealScalar Real>
SquareMatrix<Dim, Real> rotation_matrix([[maybe_unused]] Real angle) {
  SquareMatrix<Dim, Real> matrix = SquareMatrix<Dim, Real>::Zero();
  matrix(Dim - 1, Dim - 1) = 1;
  if constexpr (Dim >= 2) {
    matrix(0, 0) = matrix(1, 1) = std::cos(angle);
    matrix(0, 1) = std::sin(angle);
    matrix(1, 0) = -matrix(0, 1);
  }
  return matrix;
}

}  // namespace rotgpe
