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

}  // namespace detail

/// R in x = R xi, from Lagrangian to original coordinates: [[cos, sin], [-sin, cos]] on the first two axes.
template <int Dim, RealScalar Real>
SquareMatrix<Dim, Real> rotation_matrix([[maybe_unused]] Real angle) {
  SquareMatrix<Dim, Real> matrix = SquareMatrix<Dim, Real>::Identity();
  if constexpr (Dim >= 2) {
    matrix(0, 0) = matrix(1, 1) = std::cos(angle);
    matrix(0, 1) = std::sin(angle);
    matrix(1, 0) = -matrix(0, 1);
  }
  return matrix;
}

}  // namespace rotgpe
