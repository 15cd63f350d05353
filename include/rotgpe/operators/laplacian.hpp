#pragma once

#include <initializer_list>
#include <rotgpe/core/errors.hpp>
#include <vector>

namespace rotgpe {

namespace detail {

template <class K>
concept HasMasses = requires(const K& kinetic, int c) {
  { kinetic.mass(c) } -> std::convertible_to<long double>;
};

/// An operator that names its own KineticTerm, which is made from it and a Setting.
template <class K>
concept BringsKineticTerm = requires {
  typename K::template KineticTermOn<double>;
};

/// A laplacian() and a KineticCoupling, which is made from the operator and a Setting.
template <class K>
concept BringsKineticCoupling = requires(const K& kinetic) {
  { kinetic.laplacian() } -> HasMasses;
  typename K::template KineticCouplingOn<double>;
};

}  // namespace detail

/// The kinetic part: k^2 / (2 mass(c)) for component c, that plus a SpinOrbitCoupling, or what
/// dispersion() returns. Only the first both factorises by axis and looks the same in turning coordinates.
template <class K>
concept KineticOperator = detail::SupportedDimension<K::dimension> &&
    (detail::HasMasses<K> || detail::BringsKineticTerm<K> ||
     detail::BringsKineticCoupling<K>)&&requires(const K& kinetic) {
  { kinetic.components() } -> std::convertible_to<int>;
};

/// -Laplacian / (2 m), in the grid's basis.
template <int Dim>
requires detail::SupportedDimension<Dim>
class Laplacian {
 public:
  static constexpr int dimension = Dim;

  /// One component with m = 1.
  Laplacian() = default;

  /// One particle mass for each component of a mixture.
  Laplacian(std::initializer_list<long double> masses) : masses_(masses) { check(); }

  template <RealScalar Real>
  explicit Laplacian(const std::vector<Real>& masses) : masses_(masses.begin(), masses.end()) {
    check();
  }

  [[nodiscard]] int components() const { return static_cast<int>(masses_.size()); }
  [[nodiscard]] long double mass(int component) const { return masses_.at(detail::slot(component)); }

 private:
  void check() const {
    detail::require_at_least("the number of masses", components(), 1);
    for (int c = 0; c < components(); ++c) detail::require_positive(detail::text("masses[", c, "]"), mass(c));
  }

  std::vector<long double> masses_{1};
};

}  // namespace rotgpe
