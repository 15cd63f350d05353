#pragma once

// Checks on users' own Eigen arrays.

#include <Eigen/Core>
#include <complex>
#include <rotgpe/space/grid.hpp>

namespace rotgpe {

/// An Eigen array or expression whose entries run like a grid's: a vector, or a row-major matrix.
/// Eigen's default, a column-major matrix, would swap the axes.
template <class Array>
concept GridOrderedArray = detail::EigenDense<Array> &&
    (Array::IsVectorAtCompileTime != 0 || Array::IsRowMajor != 0);

/// Such an array with complex values of its own that can be written.
template <class Array, class Real>
concept FieldArray = GridOrderedArray<Array> && requires(Array& array) {
  { array.data() } -> std::same_as<std::complex<Real>*>;
};

namespace detail {

template <GridOrderedArray Array, int Dim, RealScalar Real>
void require_shape(const Array& array, const Grid<Dim, Real>& grid, Index components) {
  if (array.size() != components * grid.local_size()) {
    reject("the array has ", array.size(), " entries, but must have ", components * grid.local_size(),
           " for ", components, " component(s) on ", grid);
  }
  if (Array::IsVectorAtCompileTime == 0 && array.cols() != grid.points().back()) {
    reject("the array has ", array.cols(), " columns, but must have one for each of the last axis's ",
           grid.points().back(), " points");
  }
}

template <GridOrderedArray Array>
void require_contiguous(const Array& array) {
  if (array.innerStride() != 1 ||
      (Array::IsVectorAtCompileTime == 0 && array.outerStride() != array.cols())) {
    reject("the array has strides ", array.innerStride(), " and ", array.outerStride(),
           ", but its entries must be contiguous");
  }
}

/// Copies the entries in the grid's order, converting each.
template <GridOrderedArray Array, class Value>
void copy_entries(const Array& array, Value* out) {
  const auto& entries = array.eval();
  for (Index row = 0; row < entries.rows(); ++row) {
    for (Index column = 0; column < entries.cols(); ++column) {
      if constexpr (std::is_arithmetic_v<typename Array::Scalar>) {
        *out++ = static_cast<typename Eigen::NumTraits<Value>::Real>(entries(row, column));
      } else {
        *out++ = static_cast<Value>(entries(row, column));
      }
    }
  }
}

/// Names the first entry that is not finite, and where it lies. Not collective.
template <class Value, int Dim, RealScalar Real>
void require_finite_field(std::string_view name, const Value* values, const Grid<Dim, Real>& grid,
                          Index components) {
  const Index count = components * grid.local_size();
  const Index bad = find_non_finite(values, count);
  if (bad == count) return;
  const Point<Dim, Real> xi = grid.lagrangian_point(bad % grid.local_size());
  std::string place;
  for (int l = 0; l < Dim; ++l) place += text(l > 0 ? ", " : "", xi[l]);
  reject(name, " is ", values[bad], " at the grid point (", place, "), but must be finite");
}

}  // namespace detail
}  // namespace rotgpe
