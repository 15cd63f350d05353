#pragma once

#include <Eigen/Core>
#include <complex>
#include <rotgpe/core/buffer.hpp>
#include <rotgpe/space/array_view.hpp>
#include <rotgpe/space/grid.hpp>

namespace rotgpe {

/// When a field holds, and how far its grid has turned by then: x = rotation_matrix(angle) xi.
template <RealScalar T = double>
struct Clock {
  T time = 0;
  T angle = 0;

  bool operator==(const Clock&) const = default;
};

/// x -> psi(x), real or complex.
template <class F, int Dim, class Real>
concept WaveFunction = !detail::EigenDense<F> && requires(F f, const Point<Dim, Real>& x) {
  std::complex<long double>(f(x));
};

namespace detail {

template <int Dim, RealScalar T>
Clock<T> require_valid(const Clock<T>& clock) {
  require_finite("the time", clock.time);
  require_finite("the angle", clock.angle);
  if (Dim == 1 && clock.angle != 0) reject("the angle is ", clock.angle, ", but must be 0 in one dimension");
  return clock;
}

}  // namespace detail

/// A wave function of one or more components on a grid, with its time and angle.
template <int Dim, RealScalar Real = double>
class State {
 public:
  using Complex = std::complex<Real>;
  using Values = Eigen::Map<Eigen::Array<Complex, Eigen::Dynamic, 1>>;
  using ConstValues = Eigen::Map<const Eigen::Array<Complex, Eigen::Dynamic, 1>>;

  /// Samples one function for each component, on one thread. The angle is 0, and nothing is normalised.
  template <WaveFunction<Dim, Real> First, WaveFunction<Dim, Real>... Others>
  State(const Grid<Dim, Real>& grid, Time<Real> time, First first, Others... others)
      : State(grid, Clock<Time<Real>>{time, 0}, 1 + int{sizeof...(Others)}) {
    grid_.distribution().collectively([&] {
      [[maybe_unused]] Complex* next = sample(first, data_.data());
      ((next = sample(others, next)), ...);
      detail::require_finite_field("the initial value", data_.data(), grid_, components_);
    });
  }

  /// Copies real or complex values, laid out as in values().
  template <GridOrderedArray Array>
  State(const Grid<Dim, Real>& grid, Time<Real> time, const Array& values, int components = 1)
      : State(grid, Clock<Time<Real>>{time, 0}, components) {
    grid_.distribution().collectively([&] {
      detail::require_shape(values, grid_, components_);
      detail::copy_entries(values, data_.data());
      detail::require_finite_field("the initial value", data_.data(), grid_, components_);
    });
  }

  /// All zero, to be filled through values().
  State(const Grid<Dim, Real>& grid, const Clock<Time<Real>>& clock, int components = 1)
      : grid_(grid), components_(components) {
    grid_.distribution().collectively([&] {
      set_clock(clock);
      if (components < 1 || components > most_components) {
        detail::reject("components is ", components, ", but must be from 1 to ", most_components);
      }
      grid_.distribution().require_same("components", components);
      grid_.distribution().require_same("the time", clock.time);
      data_ = detail::Buffer<Complex>(components * grid_.local_size(), detail::text("a state on ", grid_));
    });
  }

  [[nodiscard]] const Grid<Dim, Real>& grid() const { return grid_; }
  [[nodiscard]] int components() const { return components_; }
  [[nodiscard]] const Clock<Time<Real>>& clock() const { return clock_; }
  [[nodiscard]] Time<Real> time() const { return clock_.time; }
  [[nodiscard]] Time<Real> angle() const { return clock_.angle; }

  /// Relabels the values; it neither evolves nor turns them.
  void set_clock(const Clock<Time<Real>>& clock) { clock_ = detail::require_valid<Dim>(clock); }

  /// The values at the grid's points, so in Lagrangian coordinates: last axis fastest, one component after
  /// the other. Under MPI, this rank's slab.
  [[nodiscard]] Values values() { return {data_.data(), checked_size()}; }
  [[nodiscard]] ConstValues values() const { return {data_.data(), checked_size()}; }

  [[nodiscard]] Values values(int component) {
    return {values().data() + start(component), grid_.local_size()};
  }
  [[nodiscard]] ConstValues values(int component) const {
    return {values().data() + start(component), grid_.local_size()};
  }

 private:
  static constexpr int most_components = 64;

  template <WaveFunction<Dim, Real> Function>
  Complex* sample(Function& function, Complex* out) const {
    detail::for_each_point(grid_, [&](Index offset, const Point<Dim, Real>& x) {
      const auto value = function(x);
      out[offset] = {static_cast<Real>(std::real(value)), static_cast<Real>(std::imag(value))};
    });
    return out + grid_.local_size();
  }

  [[nodiscard]] Index checked_size() const {
    if (data_.size() != components_ * grid_.local_size()) {
      detail::reject("the state was moved from, but must hold values");
    }
    return data_.size();
  }

  [[nodiscard]] Index start(int component) const {
    if (component < 0 || component >= components_) {
      detail::reject("component is ", component, ", but must be from 0 to ", components_ - 1);
    }
    return component * grid_.local_size();
  }

  Grid<Dim, Real> grid_;
  Clock<Time<Real>> clock_;
  int components_;
  detail::Buffer<Complex> data_;
};

}  // namespace rotgpe
