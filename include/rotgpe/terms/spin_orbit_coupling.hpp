#pragma once

#include <rotgpe/operators/laplacian.hpp>
#include <rotgpe/operators/mixtures.hpp>
#include <rotgpe/operators/potential.hpp>
#include <rotgpe/terms/spin_orbit_term.hpp>

namespace rotgpe {
namespace detail {

/// Any Eigen matrix or expression, so that one braced list may hold several types.
struct HermitianArgument {
  template <EigenDense Matrix>
  HermitianArgument(const Matrix& given) : matrix(require_hermitian("a spin-orbit matrix", given)) {}

  CouplingMatrix matrix;
};

}  // namespace detail

/// H = sum_l p_l S_l, with the momentum p in the original coordinates and one constant Hermitian matrix S_l
/// for each axis. Add it to a Laplacian.
template <int Dim>
requires detail::SupportedDimension<Dim>
class SpinOrbitCoupling {
 public:
  explicit SpinOrbitCoupling(std::initializer_list<detail::HermitianArgument> matrices)
      : matrices_(matrices) {
    if (matrices.size() != Dim)
      detail::reject("the spin-orbit coupling has ", matrices.size(),
                     " matrices, but must have one for each of the ", Dim, " axes");
    for (int l = 1; l < Dim; ++l) {
      if (matrix(l).rows() == components()) continue;
      detail::reject("the spin-orbit matrix of axis ", l, " has ", matrix(l).rows(),
                     " rows, but must have the ", components(), " of axis 0");
    }
  }

  [[nodiscard]] int components() const { return static_cast<int>(matrix(0).rows()); }

  /// For the library's own use.
  [[nodiscard]] const detail::CouplingMatrix& matrix(int axis) const {
    return matrices_.at(detail::slot(axis)).matrix;
  }

 private:
  std::vector<detail::HermitianArgument> matrices_;
};

namespace detail {

/// A Laplacian plus a SpinOrbitCoupling.
template <int Dim>
class SpinOrbitLaplacian {
 public:
  static constexpr int dimension = Dim;

  SpinOrbitLaplacian(Laplacian<Dim> laplacian, SpinOrbitCoupling<Dim> coupling)
      : laplacian_(std::move(laplacian)), coupling_(std::move(coupling)) {
    if (coupling_.components() == components()) return;
    reject("the spin-orbit coupling is made for ", coupling_.components(),
           " components, but must have one for each of the Laplacian's ", components(), " masses");
  }

  [[nodiscard]] int components() const { return laplacian_.components(); }
  [[nodiscard]] const Laplacian<Dim>& laplacian() const { return laplacian_; }

  template <RealScalar Real>
  struct KineticCouplingOn final : SpinOrbitTerm<Dim, Real> {
    KineticCouplingOn(const SpinOrbitLaplacian& given, const Setting<Dim, Real>& setting)
        : SpinOrbitTerm<Dim, Real>(given.matrices<Time<Real>>(), given.masses<Time<Real>>(), setting) {}
  };

 private:
  template <RealScalar T>
  [[nodiscard]] std::vector<SmallMatrix<T>> matrices() const {
    std::vector<SmallMatrix<T>> result(Dim, SmallMatrix<T>(components()));
    for (int l = 0; l < Dim; ++l) {
      for (int row = 0; row < components(); ++row) {
        for (int column = 0; column < components(); ++column)
          result[slot(l)](row, column) = std::complex<T>(coupling_.matrix(l)(row, column));
      }
    }
    return result;
  }

  template <RealScalar T>
  [[nodiscard]] std::vector<T> masses() const {
    std::vector<T> result(slot(components()));
    for (int c = 0; c < components(); ++c) result[slot(c)] = static_cast<T>(laplacian_.mass(c));
    return result;
  }

  Laplacian<Dim> laplacian_;
  SpinOrbitCoupling<Dim> coupling_;
};

}  // namespace detail

/// The kinetic operator of a gas with spin-orbit coupling.
template <class K, int Dim>
requires KineticOperator<K> || Interaction<K> || Potential<K>
auto operator+(K laplacian, SpinOrbitCoupling<Dim> coupling) {
  static_assert(std::same_as<K, Laplacian<Dim>>,
                "rotgpe: a SpinOrbitCoupling adds only to a Laplacian of the same dimension, in an "
                "Equation's first argument");
  return detail::SpinOrbitLaplacian<Dim>(std::move(laplacian), std::move(coupling));
}

template <class K, int Dim>
requires KineticOperator<K> || Interaction<K> || Potential<K>
auto operator+(SpinOrbitCoupling<Dim> coupling, K laplacian) {
  return std::move(laplacian) + std::move(coupling);
}

}  // namespace rotgpe
