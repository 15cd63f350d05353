#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <rotgpe/core/buffer.hpp>
#include <rotgpe/operators/potential.hpp>
#include <rotgpe/space/array_view.hpp>
#include <span>

namespace rotgpe {

enum class Symmetry {
  none,
  about_axis  ///< V depends on x_1 and x_2 only through their distance from the axis of rotation
};

namespace detail {

/// One concept, because clang 14 ignores a constructor's requires-clause when it deduces a class's arguments.
template <class F, int Dim, class Real>
concept PointFunction = !EigenDense<F> && std::invocable<F, const Point<Dim, Real>&>;

}  // namespace detail

/// A time-independent V(x), stored once on a grid. The grid turns and the table with it, so an equation that
/// rotates, or a state whose angle is not 0, needs Symmetry::about_axis. Copies share the values.
template <int Dim, RealScalar Real = double>
class TabulatedPotential {
 public:
  static constexpr int dimension = Dim;
  using Scalar = Real;

  /// From x -> V(x). A declared symmetry is checked at every point, which doubles the calls.
  template <detail::PointFunction<Dim, Real> Function>
  TabulatedPotential(const Grid<Dim, Real>& grid, Function function, Symmetry symmetry = Symmetry::none,
                     const Rotation<detail::Given<Real>>& rotation = {})
      : grid_(grid), symmetry_(symmetry), rotation_(detail::require_plane<Dim>(rotation)) {
    fill([&](Real* values) {
      detail::for_each_point(
          grid, [&](Index i, const Point<Dim, Real>& x) { values[i] = static_cast<Real>(function(x)); });
    });
    if (symmetry == Symmetry::about_axis) grid.distribution().collectively([&] { check_symmetry(function); });
  }

  /// From real values laid out as State::values(). A declared symmetry is taken on trust.
  template <GridOrderedArray Array>
  requires std::is_arithmetic_v<typename Array::Scalar> TabulatedPotential(
      const Grid<Dim, Real>& grid, const Array& array, Symmetry symmetry = Symmetry::none,
      const Rotation<detail::Given<Real>>& rotation = {})
      : grid_(grid), symmetry_(symmetry), rotation_(detail::require_plane<Dim>(rotation)) {
    fill([&](Real* values) {
      detail::require_shape(array, grid, 1);
      detail::copy_entries(array, values);
    });
  }

  [[nodiscard]] const Grid<Dim, Real>& grid() const { return grid_; }
  [[nodiscard]] Symmetry symmetry() const { return symmetry_; }
  [[nodiscard]] const Rotation<Real>& rotation() const { return rotation_; }
  [[nodiscard]] std::span<const Real> values() const {
    return {values_->data(), detail::slot(values_->size())};
  }

 private:
  void fill(detail::FunctionRef<void(Real*)> write) {
    grid_.distribution().collectively([&] {
      detail::Buffer<Real> values(grid_.local_size(), "a tabulated potential");
      write(values.data());
      detail::require_finite_field("the potential", values.data(), grid_, 1);
      values_ = std::make_shared<const detail::Buffer<Real>>(std::move(values));
    });
  }

  template <std::invocable<const Point<Dim, Real>&> Function>
  void check_symmetry([[maybe_unused]] Function& function) const {
    if constexpr (Dim > 1) {
      Real largest = 0;
      for (const Real value : values()) largest = std::max(largest, std::abs(value));
      detail::for_each_point(grid_, [&](Index i, const Point<Dim, Real>& x) {
        Point<Dim, Real> turned = x;
        turned[0] = std::hypot(x[0], x[1]);
        turned[1] = 0;
        const auto there = static_cast<Real>(function(std::as_const(turned)));
        if (std::abs(there - (*values_)[i]) <= 1000 * std::numeric_limits<Real>::epsilon() * largest) return;
        detail::reject("the potential is ", (*values_)[i], " at (", x[0], ", ", x[1], ") and ", there,
                       " at (", turned[0],
                       ", 0), but Symmetry::about_axis needs them equal; use rotating_potential");
      });
    }
  }

  Grid<Dim, Real> grid_;
  Symmetry symmetry_;
  Rotation<Real> rotation_;
  std::shared_ptr<const detail::Buffer<Real>> values_;
};

}  // namespace rotgpe
