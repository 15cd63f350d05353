#pragma once

#include <Eigen/Core>
#include <complex>
#include <cstring>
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

/// A beginner's psi(x, y).
template <class F, int Dim, class Real>
concept FunctionOfCoordinates =
    !EigenDense<F> && !WaveFunction<F, Dim, Real> &&
    ((Dim == 1 && std::invocable<F, Real>) || (Dim == 2 && std::invocable<F, Real, Real>) ||
     (Dim == 3 && std::invocable<F, Real, Real, Real>));

inline constexpr int most_components = 64;

/// Selects the constructor behind borrow_state().
struct Borrow {};

template <int Dim, RealScalar T>
Clock<T> require_valid(const Clock<T>& clock) {
  require_finite("the time", clock.time);
  require_finite("the angle", clock.angle);
  if (Dim == 1 && clock.angle != 0) reject("the angle is ", clock.angle, ", but must be 0 in one dimension");
  return clock;
}

}  // namespace detail

/// A wave function of one or more components on a grid, with its time and angle. It owns its values, unless
/// it comes from borrow_state().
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

  /// Copies real or complex values, laid out as in values(), from an Eigen array or a standard container.
  template <detail::ReadableArray Array>
  State(const Grid<Dim, Real>& grid, const Clock<Time<Real>>& clock, const Array& values, int components = 1)
      : State(grid, clock, components) {
    grid_.distribution().collectively([&] {
      detail::require_shape(detail::as_eigen(values), grid_, components_);
      detail::copy_entries(detail::as_eigen(values), data_.data());
      detail::require_finite_field("the initial value", data_.data(), grid_, components_);
    });
  }

  /// The same with the angle 0. Values that Solver::step() has evolved need the Clock that it returned.
  template <detail::ReadableArray Array>
  State(const Grid<Dim, Real>& grid, Time<Real> time, const Array& values, int components = 1)
      : State(grid, Clock<Time<Real>>{time, 0}, values, components) {}

  /// All zero, to be filled through values().
  State(const Grid<Dim, Real>& grid, const Clock<Time<Real>>& clock, int components = 1)
      : grid_(grid), components_(components) {
    grid_.distribution().collectively([&] {
      start_at(clock);
      data_ = detail::Buffer<Complex>(size(), detail::text("a state on ", grid_));
    });
  }

  /// For the library's own use.
  template <detail::FieldReference<Real> Array>
  State(detail::Borrow /*tag*/, const Grid<Dim, Real>& grid, const Clock<Time<Real>>& clock, Array&& values,
        int components)
      : grid_(grid), components_(components), holding_(Holding::borrows) {
    grid_.distribution().collectively([&] {
      start_at(clock);
      borrowed_ = detail::checked_field(values, grid_, components_).data();
    });
  }

  // Two mistakes, and their remedies.

  template <class... Functions>
  requires(detail::FunctionOfCoordinates<Functions, Dim, Real> || ...)
      State(const Grid<Dim, Real>& grid, Time<Real> /*time*/, Functions... /*functions*/)
      : State(grid, {}) {
    static_assert(sizeof...(Functions) == 0,
                  "rotgpe: an initial function takes one point; write [](const Point<Dim>& x) { ... } and "
                  "use x[0], x[1]");
  }

  template <class When, detail::ColumnMajorMatrix Array>
  State(const Grid<Dim, Real>& grid, When /*time*/, const Array& /*values*/, int /*components*/ = 1)
      : State(grid, {}) {
    detail::refuse_column_major<Array>();
  }

  /// A copy owns its values.
  State(const State& other)
      : grid_(other.grid_), clock_(other.clock_), components_(other.components_), data_(other.data_) {
    if (!other.is_borrowed()) return;
    data_ = detail::Buffer<Complex>(size(), "a copy");
    std::copy_n(other.borrowed_, size(), data_.data());
  }

  /// A move hands a borrowed array on.
  State(State&& other) noexcept : grid_(other.grid_), components_(other.components_) { take(other); }

  /// A borrowed state stays on its array, and writes the values there.
  State& operator=(const State& other) {
    if (this == &other) return *this;
    if (holding_ != Holding::owns) {
      write_through(other);
    } else if (other.is_borrowed()) {
      *this = State(other);
    } else {
      data_ = other.data_;
      label_as(other);
    }
    return *this;
  }

  /// It throws only on a state that has borrowed.
  // NOLINTNEXTLINE(performance-noexcept-move-constructor,bugprone-exception-escape)
  State& operator=(State&& other) {
    if (holding_ == Holding::owns) {
      take(other);
    } else if (is_borrowed() && other.is_borrowed() && other.borrowed_ != borrowed_) {
      detail::reject(
          "a borrowed state is moved into another, but must stay on its array; make a new state to "
          "borrow the other array, or assign without a move to copy its values");
    } else {
      write_through(other);
    }
    return *this;
  }

  ~State() = default;

  /// A borrowed state stays on its array, and exchanges the values.
  // NOLINTNEXTLINE(bugprone-exception-escape): as in an assignment
  friend void swap(State& a, State& b) {
    if (a.holding_ == Holding::owns && b.holding_ == Holding::owns) return std::swap(a, b);
    a.require_same_shape(b);
    const State first = a;
    a = std::as_const(b);
    b = first;
  }

  /// Whether the values lie in the user's own array.
  [[nodiscard]] bool is_borrowed() const { return holding_ == Holding::borrows; }

  /// For the library's own use: a function that takes a state by value leaves the user's array alone.
  void own_values() {
    if (!is_borrowed()) return;
    grid_.distribution().collectively([&] {
      State copy = *this;
      take(copy);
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
  /// the other. Under MPI, this rank's slab. It is a view, so the state must outlive it; eval() makes a copy.
  [[nodiscard]] Values values() { return {is_borrowed() ? borrowed_ : data_.data(), checked_size()}; }
  [[nodiscard]] ConstValues values() const {
    return {is_borrowed() ? borrowed_ : data_.data(), checked_size()};
  }

  [[nodiscard]] Values values(int component) {
    return {values().data() + start(component), grid_.local_size()};
  }
  [[nodiscard]] ConstValues values(int component) const {
    return {values().data() + start(component), grid_.local_size()};
  }

 private:
  enum class Holding { owns, borrows, handed_on };

  [[nodiscard]] Index size() const { return components_ * grid_.local_size(); }

  void start_at(const Clock<Time<Real>>& clock) {
    set_clock(clock);
    if (components_ < 1 || components_ > detail::most_components) {
      detail::reject("components is ", components_, ", but must be from 1 to ", detail::most_components);
    }
    grid_.distribution().require_same("components", components_);
    grid_.distribution().require_same("the time", clock.time);
  }

  void label_as(const State& other) {
    grid_ = other.grid_;
    clock_ = other.clock_;
    components_ = other.components_;
  }

  void take(State& other) {
    label_as(other);
    data_ = std::move(other.data_);
    borrowed_ = other.borrowed_;
    holding_ = other.is_borrowed() ? Holding::borrows : Holding::owns;
    if (other.is_borrowed()) other.holding_ = Holding::handed_on;
  }

  void require_same_shape(const State& other) const {
    if (other.grid_ == grid_ && other.components_ == components_) return;
    detail::reject("a state of ", other.components_, " component(s) on ", other.grid_,
                   " is to replace one of ", components_, " on ", grid_,
                   ", but must be like it, since a borrowed array keeps its shape");
  }

  void write_through(const State& other) {
    if (holding_ == Holding::handed_on) {
      detail::reject(
          "the state's borrowed array was moved to another state, but must stay to be assigned to; "
          "leave out std::move, and write swap(a, b) in place of std::swap(a, b)");
    }
    require_same_shape(other);
    const ConstValues source = other.values();
    if (size() > 0)
      std::memmove(borrowed_, source.data(), detail::slot(size()) * sizeof(Complex));  // they may overlap
    clock_ = other.clock_;
  }

  template <WaveFunction<Dim, Real> Function>
  Complex* sample(Function& function, Complex* out) const {
    detail::for_each_point(grid_, [&](Index offset, const Point<Dim, Real>& x) {
      const auto value = function(x);
      out[offset] = {static_cast<Real>(std::real(value)), static_cast<Real>(std::imag(value))};
    });
    return out + grid_.local_size();
  }

  [[nodiscard]] Index checked_size() const {
    if (!is_borrowed() && data_.size() != size()) {
      detail::reject("the state was moved from, but must hold values");
    }
    return size();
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
  Complex* borrowed_ = nullptr;
  Holding holding_ = Holding::owns;
};

/// A state on your own std::vector, std::array, std::span, or Eigen array or map, laid out as
/// State::values(). Nothing is copied, so the memory must stay where it is while the state is used. Under MPI
/// it holds this rank's slab. A copy of the state owns its values; assigning to the state writes into your
/// array.
template <int Dim, RealScalar Real, detail::LastingField<Real> Array>
[[nodiscard]] State<Dim, Real> borrow_state(const Grid<Dim, Real>& grid, const Clock<Time<Real>>& clock,
                                            Array&& values, int components = 1) {
  return {detail::Borrow{}, grid, clock, values, components};
}

/// The same with the angle 0.
template <int Dim, RealScalar Real, detail::LastingField<Real> Array>
[[nodiscard]] State<Dim, Real> borrow_state(const Grid<Dim, Real>& grid, Time<Real> time, Array&& values,
                                            int components = 1) {
  return borrow_state(grid, Clock<Time<Real>>{time, 0}, values, components);
}

/// A mistake, and its remedy.
template <int Dim, RealScalar Real, class When, detail::ColumnMajorMatrix Array>
State<Dim, Real> borrow_state(const Grid<Dim, Real>& grid, When time, Array&& values, int components = 1) {
  return {grid, time, values, components};
}

}  // namespace rotgpe
