#pragma once

// Checks on users' own arrays.

#include <Eigen/Core>
#include <complex>
#include <rotgpe/space/grid.hpp>
#include <span>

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

/// A std::vector, std::array, std::span or the like.
template <class Array>
concept ContiguousRange = !EigenDense<Array> && requires(Array & array) {
  std::span(array);
};

/// An array of real or complex numbers to copy from.
template <class Array>
concept ReadableArray = GridOrderedArray<Array> ||
    (ContiguousRange<const Array>&& requires(const Array& array) {
      std::complex<long double>(*std::data(array));
    });

template <class Array>
concept ColumnMajorMatrix =
    EigenDense<std::remove_cvref_t<Array>> && !GridOrderedArray<std::remove_cvref_t<Array>>;

/// An array to work on in place: a named one, or a temporary view. `Array` is as deduced for `Array&&`.
template <class Array, class Real>
concept FieldReference = FieldArray<std::remove_reference_t<Array>, Real> ||
    (ContiguousRange<std::remove_reference_t<Array>>&&
         std::constructible_from<std::span<std::complex<Real>>, Array>);

template <class Derived>
void as_eigen_owner(const Eigen::PlainObjectBase<Derived>& /*array*/) {}

template <class Array>
concept EigenOwner = requires(const Array& array) {
  detail::as_eigen_owner(array);
};

/// A FieldReference whose values outlive the expression that names it.
template <class Array, class Real>
concept LastingField = FieldReference<Array, Real> &&(std::is_reference_v<Array> || !EigenOwner<Array>);

/// An Eigen array as it is, and any other as an Eigen vector on the same memory.
template <class Array>
requires EigenDense<Array> || ContiguousRange<Array>
decltype(auto) as_eigen(Array& array) {
  if constexpr (EigenDense<Array>) {
    return array;
  } else {
    using Entry = std::remove_pointer_t<decltype(std::data(array))>;
    using Vector = Eigen::Array<std::remove_const_t<Entry>, Eigen::Dynamic, 1>;
    return Eigen::Map<std::conditional_t<std::is_const_v<Entry>, const Vector, Vector>>(std::data(array),
                                                                                        std::ssize(array));
  }
}

template <ColumnMajorMatrix Array>
void refuse_column_major() {
  static_assert(
      !ColumnMajorMatrix<Array>,
      "rotgpe: a column-major matrix would swap the axes; use Eigen::Matrix<Scalar, Eigen::Dynamic, "
      "Eigen::Dynamic, Eigen::RowMajor>, or pass matrix.transpose() if each column runs along the last axis");
}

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

/// The values of a user's array, once it is known to hold finite fields on this grid. Not collective.
template <class Array, int Dim, RealScalar Real>
requires FieldReference<Array&, Real> std::span<std::complex<Real>> checked_field(Array& array,
                                                                                  const Grid<Dim, Real>& grid,
                                                                                  Index components) {
  auto&& values = as_eigen(array);
  require_shape(values, grid, components);
  require_contiguous(values);
  require_finite_field("the array", values.data(), grid, components);
  return {values.data(), slot(values.size())};
}

}  // namespace detail
}  // namespace rotgpe
