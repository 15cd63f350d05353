#pragma once

#include <array>
#include <limits>
#include <memory>
#include <ostream>
#include <rotgpe/core/errors.hpp>
#include <rotgpe/core/point.hpp>
#include <rotgpe/space/axis.hpp>
#include <rotgpe/space/distribution.hpp>

namespace rotgpe {

/// The box [-L_0, L_0) x ... with n_0 x ... points, the last axis fastest in memory. It holds no arrays.
/// It stands still in Lagrangian coordinates, so it must hold the cloud at every angle.
template <int Dim, RealScalar Real = double>
requires detail::SupportedDimension<Dim>
class Grid {
 public:
  static constexpr int dimension = Dim;
  using Scalar = Real;
  using Indices = std::array<Index, detail::slot(Dim)>;
  using Lengths = std::array<Real, detail::slot(Dim)>;
  using Bases = std::array<Basis, detail::slot(Dim)>;

  Grid(const Indices& points, const Lengths& half_widths, Basis basis = Basis::fourier)
      : Grid(points, half_widths, everywhere(basis), std::make_shared<detail::Distribution<Real>>()) {}

  /// With a basis for each axis.
  Grid(const Indices& points, const Lengths& half_widths, const Bases& bases) requires(Dim > 1)
      : Grid(points, half_widths, bases, std::make_shared<detail::Distribution<Real>>()) {}

  // No move operations: a grid that was moved from would have no processes.
  Grid(const Grid&) = default;
  Grid& operator=(const Grid&) = default;
  ~Grid() = default;

  /// Other points and lengths, with the same bases and on the same processes.
  [[nodiscard]] Grid resized(const Indices& points, const Lengths& half_widths) const {
    return resized(points, half_widths, bases_);
  }

  [[nodiscard]] Grid resized(const Indices& points, const Lengths& half_widths, const Bases& bases) const {
    return Grid(points, half_widths, bases, distribution_);
  }

  [[nodiscard]] const Indices& points() const { return points_; }
  [[nodiscard]] const Lengths& half_widths() const { return half_widths_; }
  [[nodiscard]] const Bases& bases() const { return bases_; }

  [[nodiscard]] Axis<Real> axis(int l) const {
    if (l < 0 || l >= Dim) reject_axis(l);
    return {points_[detail::slot(l)], half_widths_[detail::slot(l)], bases_[detail::slot(l)]};
  }

  /// The number of points on all processes together.
  [[nodiscard]] Index size() const { return size_; }

  [[nodiscard]] Time<Real> cell_volume() const {
    Time<Real> volume = 1;
    for (int l = 0; l < Dim; ++l) volume *= 2 * axis(l).half_width / static_cast<Time<Real>>(axis(l).points);
    return volume;
  }

  /// The part of the first axis that this process holds: all of it, except under MPI.
  [[nodiscard]] Slab slab() const { return slab_; }
  [[nodiscard]] Index local_size() const { return size_ / points_[0] * slab_.count; }

  /// The Lagrangian coordinates of entry `offset` of this process's values.
  [[nodiscard]] Point<Dim, Real> lagrangian_point(Index offset) const {
    Point<Dim, Real> xi;
    for (int l = Dim - 1; l > 0; --l) {
      xi[l] = axis(l).coordinate(offset % axis(l).points);
      offset /= axis(l).points;
    }
    xi[0] = axis(0).coordinate(slab_.start + offset);
    return xi;
  }

  bool operator==(const Grid& other) const {
    return points_ == other.points_ && half_widths_ == other.half_widths_ && bases_ == other.bases_ &&
           (distribution_ == other.distribution_ || distribution_->same_processes(*other.distribution_));
  }

  friend std::ostream& operator<<(std::ostream& out, const Grid& grid) {
    for (int l = 0; l < Dim; ++l) out << (l > 0 ? " x " : "") << grid.axis(l).points;
    out << " points on ";
    for (int l = 0; l < Dim; ++l) {
      const Axis<Real> axis = grid.axis(l);
      out << (l > 0 ? " x [" : "[") << -axis.half_width << ", " << axis.half_width
          << (axis.basis == Basis::sine ? "] with walls" : ")");
    }
    if (grid.distribution_->ranks() > 1) out << " over " << grid.distribution_->ranks() << " ranks";
    return out;
  }

  /// For the library's own use.
  [[nodiscard]] const detail::Distribution<Real>& distribution() const { return *distribution_; }

 protected:
  [[gnu::cold]] Grid(const Indices& points, const Lengths& half_widths, const Bases& bases,
                     std::shared_ptr<const detail::Distribution<Real>> distribution)
      : points_(points), half_widths_(half_widths), bases_(bases), distribution_(std::move(distribution)) {
    distribution_->collectively([this] { check_and_count(); });
    for (int l = 0; l < Dim && distribution_->ranks() > 1; ++l) {
      distribution_->require_same(detail::text("points[", l, "]"), static_cast<long double>(axis(l).points));
      distribution_->require_same(detail::text("half_widths[", l, "]"), axis(l).half_width);
      distribution_->require_same(detail::text("bases[", l, "]"), static_cast<int>(axis(l).basis));
    }
    slab_ = distribution_->slab(points_[0], distribution_->rank());
  }

  static Bases everywhere(Basis basis) {
    Bases bases{};
    bases.fill(basis);
    return bases;
  }

 private:
  [[noreturn, gnu::cold]] static void reject_axis(int l) {
    detail::reject("the axis is ", l, ", but must be from 0 to ", Dim - 1);
  }

  [[gnu::cold]] void check_and_count() {
    // Leaves room to count bytes of several components in an Index.
    constexpr Index most = std::numeric_limits<Index>::max() / 1024;
    for (int l = 0; l < Dim; ++l) {
      const Index points = detail::require_at_least(detail::text("points[", l, "]"), axis(l).points, 1);
      detail::require_positive(detail::text("half_widths[", l, "]"), axis(l).half_width);
      if (points > most / size_) {
        detail::reject("points gives ", *this, ", but their number must be at most ", most);
      }
      size_ *= points;
      const Real highest = axis(l).highest_wavenumber();
      if (!detail::is_finite(highest * highest) ||
          !detail::is_finite(axis(l).half_width * axis(l).half_width)) {
        detail::reject("half_widths[", l, "] is ", axis(l).half_width,
                       ", but its square and that of the highest wavenumber must be finite");
      }
    }
  }

  Indices points_;
  Lengths half_widths_;
  Bases bases_;
  std::shared_ptr<const detail::Distribution<Real>> distribution_;
  Index size_ = 1;
  Slab slab_;
};

namespace detail {

template <int Dim, RealScalar Real>
[[gnu::cold]] void require_same_grid(std::string_view name, const Grid<Dim, Real>& given,
                                     const Grid<Dim, Real>& needed) {
  if (!(given == needed)) reject(name, " is on a grid of ", given, ", but must be on ", needed);
}

/// Moves a field on this grid between the split along the first axis and that along the second. Null on a
/// single process, where both are the same. Collective.
template <int Dim, RealScalar Real>
std::shared_ptr<Transposer<Real>> transposer_for([[maybe_unused]] const Grid<Dim, Real>& grid) {
  if constexpr (Dim > 1) {
    const auto& n = grid.points();
    if (grid.distribution().ranks() > 1)
      return grid.distribution().transposer(n[0], n[1], grid.size() / (n[0] * n[1]));
  }
  return nullptr;
}

/// Calls visit(offset, xi) for this process's points in memory order, on one thread.
template <int Dim, RealScalar Real, std::invocable<Index, const Point<Dim, Real>&> Visit>
void for_each_point(const Grid<Dim, Real>& grid, Visit&& visit) {
  const Axis<Real> last = grid.axis(Dim - 1);
  for (Index row = 0; row < grid.local_size(); row += last.points) {
    Point<Dim, Real> xi = grid.lagrangian_point(row);
    for (Index j = 0; j < last.points; ++j) {
      xi[Dim - 1] = last.coordinate(j);
      visit(row + j, std::as_const(xi));
    }
  }
}

}  // namespace detail
}  // namespace rotgpe
