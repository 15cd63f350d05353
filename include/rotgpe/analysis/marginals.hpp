#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <rotgpe/space/sweeper.hpp>
#include <span>
#include <vector>

namespace rotgpe::detail {

/// How one component's sum of |psi|^2 is spread along one axis, over the points and over the modes.
template <RealScalar Real>
struct Marginal {
  using T = Time<Real>;

  Axis<Real> axis;
  std::span<const T> at_point;
  std::span<const T> in_mode;

  /// In the `count` outermost points at each end.
  [[nodiscard]] T in_outermost(Index count) const {
    return sum(at_point.first(slot(count))) + sum(at_point.last(slot(count)));
  }

  /// In the `count` highest modes. Fourier modes are highest in the middle of the list, sine modes at its
  /// end.
  [[nodiscard]] T in_highest(Index count) const {
    const Index start = axis.basis == Basis::sine ? axis.points - count : axis.points / 2 - count / 2;
    return sum(in_mode.subspan(slot(start), slot(count)));
  }

  /// The distance from the centre beyond which lies no more than `rest`.
  [[nodiscard]] T extent(T rest) const {
    Index j = 0;
    while (2 * j + 2 < axis.points && (rest -= at_point[slot(j)] + at_point[slot(axis.points - 1 - j)]) >= 0)
      ++j;
    return -axis.coordinate(j);
  }

  /// The wavenumber beyond which lies no more than `rest`.
  [[nodiscard]] T bandwidth(T rest) const {
    const bool pairs = axis.basis == Basis::fourier;
    Index j = pairs ? axis.points / 2 : axis.points - 1;
    while (j > 0 && (rest -= in_mode[slot(j)] + (pairs ? in_mode[slot(axis.points - j)] : 0)) >= 0) --j;
    return std::abs(axis.wavenumber(j));
  }

  /// The first point up to which lies more than `part`.
  [[nodiscard]] Index quantile(T part) const {
    Index j = 0;
    while (j + 1 < axis.points && (part -= at_point[slot(j)]) >= 0) ++j;
    return j;
  }

  /// In four parts, whose additions overlap.
  static T sum(std::span<const T> values) { return std::reduce(values.begin(), values.end()); }
};

/// The share of other components' density that their round-off may have put into one, as under a Rabi
/// coupling. That is epsilon^2 for each stage, and this leaves room for a long run.
template <RealScalar Real>
Time<Real> round_off_share() {
  constexpr Time<Real> epsilon = std::numeric_limits<Real>::epsilon();
  return epsilon * std::sqrt(epsilon);
}

/// The marginals of a field's components along all axes, for one forward transform.
template <int Dim, RealScalar Real>
class Marginals {
  using T = Time<Real>;

 public:
  using Visitor = FunctionRef<void(int axis, const Batch<Real>& batch)>;

  /// `sweeper` is made for the components.
  [[gnu::cold]] Marginals(const Sweeper<Dim, Real>& sweeper, int components)
      : grid_(sweeper.grid()), masses_(slot(components)) {
    for (std::size_t l = 0; l < slot(Dim); ++l)
      starts_[l + 1] = starts_[l] + 2 * components * grid_.points()[l];
    stride_ = round_up(starts_.back(), cache_line_bytes / Index{sizeof(T)});
    grid_.distribution().collectively([&] { sums_ = Buffer<T>(sweeper.threads() * stride_); });
  }

  /// `also` sees every batch of lines on the way. Collective.
  void measure(Sweeper<Dim, Real>& sweeper, const std::complex<Real>* field, Visitor also = {}) {
    std::fill_n(sums_.data(), sums_.size(), T(0));
    for (int l = 0; l < Dim; ++l) {
      sweeper.read(field, l, [&](const Batch<Real>& batch) {
        for (int c = 0; c < components(); ++c) {
          T* sums = sums_.data() + batch.thread * stride_ + start(l, c);
          sweeper.transform(l).forward(batch.lines(c), batch.scratch());
          add_densities(sums, batch.lines(c), batch.length, batch.count);
          add_densities(sums + batch.length, batch.scratch(), batch.length, batch.count);
        }
        if (also) also(l, batch);
      });
    }
    add_up();
    for (int c = 0; c < components(); ++c) {
      masses_[slot(c)] = Marginal<Real>::sum(along(0, c).at_point);
      for (int l = 0; l < Dim; ++l) weigh_modes(sweeper.transform(l), sums_.data() + start(l, c));
    }
  }

  [[nodiscard]] const Grid<Dim, Real>& grid() const { return grid_; }
  [[nodiscard]] int components() const { return static_cast<int>(masses_.size()); }

  /// The sum of |psi|^2, without the cell's volume.
  [[nodiscard]] T mass(int component) const { return masses_[slot(component)]; }

  /// What fractions refer to: the mass, or a larger one that was remembered.
  [[nodiscard]] T full_mass(int component) const {
    return remembered_.empty() ? mass(component) : std::max(mass(component), remembered_[slot(component)]);
  }

  /// For components that a coupling fills and empties: what is left after a pulse is no cloud of its own.
  void remember_masses() {
    remembered_.resize(masses_.size());
    latest_.resize(masses_.size());
    for (int c = 0; c < components(); ++c) {
      remembered_[slot(c)] = full_mass(c);
      latest_[slot(c)] = mass(c);
    }
  }
  void forget_masses() { remembered_.clear(); }

  /// Whether the masses are about those that were last remembered, so that the field may be the same cloud.
  [[nodiscard]] bool has_latest_masses() const {
    constexpr T slight = T(0.01);  // more than a user's own term changes between two calls
    for (std::size_t c = 0; c < latest_.size(); ++c) {
      if (std::abs(masses_[c] - latest_[c]) > slight * Marginal<Real>::sum(masses_)) return false;
    }
    return true;
  }

  /// As much mass as the other components' round-off may have put into this one.
  [[nodiscard]] T round_off(int component) const {
    T others = 0;
    for (int c = 0; c < components(); ++c) others += c == component ? 0 : mass(c);
    return round_off_share<Real>() * others;
  }

  [[nodiscard]] bool is_empty(int component) const { return mass(component) <= round_off(component); }

  [[nodiscard]] Marginal<Real> along(int l, int component) const {
    const T* sums = sums_.data() + start(l, component);
    const Index n = grid_.points()[slot(l)];
    return {grid_.axis(l), {sums, slot(n)}, {sums + n, slot(n)}};
  }

 private:
  [[nodiscard]] Index start(int l, int component) const {
    return starts_[slot(l)] + 2 * component * grid_.points()[slot(l)];
  }

  /// Over the threads and the processes.
  void add_up() {
    for (Index share = stride_; share < sums_.size(); share += stride_) {
      for (Index i = 0; i < starts_.back(); ++i) sums_[i] += sums_[share + i];
    }
    if (grid_.distribution().ranks() == 1) return;
    std::vector<long double> wide(sums_.data(), sums_.data() + starts_.back());
    grid_.distribution().sum(wide);
    for (Index i = 0; i < starts_.back(); ++i) sums_[i] = static_cast<T>(wide[slot(i)]);
  }

  /// By Parseval's weights, of which only the last can differ.
  static void weigh_modes(const AxisTransform<Real>& transform, T* sums) {
    const Index n = transform.axis().points;
    const T weight = transform.weight(0);
    for (Index j = 0; j + 1 < n; ++j) sums[n + j] *= weight;
    sums[2 * n - 1] *= transform.weight(n - 1);
  }

  Grid<Dim, Real> grid_;
  std::vector<T> masses_;
  std::vector<T> remembered_;
  std::vector<T> latest_;
  std::array<Index, slot(Dim + 1)> starts_{};  // of each axis in one thread's sums
  Index stride_ = 0;
  Buffer<T> sums_;
};

}  // namespace rotgpe::detail
