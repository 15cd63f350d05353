#pragma once

#include <cmath>
#include <optional>
#include <rotgpe/analysis/line_interpolator.hpp>
#include <rotgpe/space/state.hpp>
#include <rotgpe/space/sweeper.hpp>
#include <utility>

namespace rotgpe {
namespace detail {

/// Takes a state through changes of one axis each, and keeps only the latest result.
template <int Dim, RealScalar Real>
class Resampler {
  using Complex = std::complex<Real>;

 public:
  Resampler(const State<Dim, Real>& source, const Grid<Dim, Real>& target) : source_(source) {
    if (!source.grid().distribution().same_processes(target.distribution())) {
      reject("the target is a grid of ", target, ", but must be on the same processes as the state's, ",
             source.grid());
    }
  }

  [[nodiscard]] const Grid<Dim, Real>& grid() const { return current().grid(); }

  /// Replaces axis l: the new field at y is the old one at xi_l = scale y + shear (the other in-plane
  /// coordinate).
  void map_axis(int l, const Axis<Real>& to, long double scale = 1, long double shear = 0) {
    if (to == grid().axis(l) && scale == 1 && shear == 0) return;
    State<Dim, Real> next(with_axis(grid(), l, to), source_.clock(), source_.components());
    Sweeper<Dim, Real> sweeper(grid(), 1);
    const long double step = scale * 2 * to.half_width / static_cast<long double>(to.points);
    const long double start = -scale * to.half_width + (to.basis == Basis::sine ? step / 2 : 0);
    LineInterpolator<Real> interpolator(grid().axis(l), to.points, step, sweeper.threads());
    Index inner = l == 0 ? sweeper.lines(0) : 1;
    for (int m = l + 1; l > 0 && m < Dim; ++m) inner *= grid().axis(m).points;

    for (int c = 0; c < next.components(); ++c) {
      const auto transposer = l == 0 ? transposer_for(next.grid()) : nullptr;
      Complex* out = transposer ? transposer->columns() : next.values(c).data();
      sweeper.read(current().values(c).data(), l, [&](const Batch<Real>& batch) {
        for (Index i = 0; i < batch.count; ++i) {
          const Line<Dim, Real> line = sweeper.line(l, batch, i);
          const long double across = Dim > 1 && l < 2 ? line.origin[(1 - l) % Dim] : 0;
          interpolator.evaluate(line.values(0), start + shear * across,
                                out + line.number / inner * to.points * inner + line.number % inner, inner,
                                line.thread);
        }
      });
      if (transposer) transposer->move_to_rows(next.values(c).data());
    }
    latest_ = std::move(next);
  }

  void swap_first_axes() requires(Dim > 1) {
    State<Dim, Real> next(with_axis(with_axis(grid(), 0, grid().axis(1)), 1, grid().axis(0)), source_.clock(),
                          source_.components());
    const Index rows = grid().points()[0];
    const Index columns = next.grid().slab().count;
    const Index tuple = grid().size() / (rows * grid().points()[1]);
    const auto transposer = transposer_for(grid());
    for (int c = 0; c < next.components(); ++c) {
      if (transposer) transposer->copy_to_columns(current().values(c).data());
      const Complex* in = transposer ? transposer->columns() : current().values(c).data();
      Complex* out = next.values(c).data();
      for (Index column = 0; column < columns; ++column) {
        for (Index row = 0; row < rows; ++row)
          out = std::copy_n(in + (row * columns + column) * tuple, tuple, out);
      }
    }
    latest_ = std::move(next);
  }

  /// From Lagrangian to original coordinates in the plane, by two shears that also stretch. Beyond an eighth
  /// of a turn the axes trade places, which keeps both shears below 1.
  void turn(long double angle, const Axis<Real>& x0, const Axis<Real>& x1) requires(Dim > 1) {
    const long double c = std::cos(angle);
    const long double s = std::sin(angle);
    const bool quarter_turn = std::abs(s) > std::abs(c);
    const long double shear = quarter_turn ? c / s : -s / c;
    // The first shear moves wavenumbers from axis 0 to axis 1, which needs room for them.
    Axis<Real> finer = grid().axis(1);
    const long double more = std::abs(shear) * 2 * finer.half_width / grid().axis(0).spacing();
    if (more > 1e-9L) finer.points += static_cast<Index>(more) + 2;
    map_axis(1, finer);
    if (quarter_turn) {
      map_axis(0, x1, -1 / s, shear);
      map_axis(1, x0, s, c);
      swap_first_axes();
    } else {
      map_axis(0, x0, 1 / c, shear);
      map_axis(1, x1, c, s);
    }
    if (latest_) clear_outside(c, s);
  }

  [[nodiscard]] State<Dim, Real> result(Time<Real> angle) {
    if (!latest_) latest_ = source_;
    latest_->set_clock({source_.time(), angle});
    return std::move(*latest_);
  }

 private:
  [[nodiscard]] const State<Dim, Real>& current() const { return latest_ ? *latest_ : source_; }

  /// The second shear rings beyond the cut that the first has made, if the field is not small there.
  void clear_outside(long double c, long double s) requires(Dim > 1) {
    const Axis<Real> xi0 = source_.grid().axis(0);
    const Axis<Real> xi1 = source_.grid().axis(1);
    const Index tuple = grid().size() / (grid().points()[0] * grid().points()[1]);
    for (Index offset = 0; offset < grid().local_size(); offset += tuple) {
      const Point<Dim, Real> x = grid().lagrangian_point(offset);
      if (is_inside(xi0, c * x[0] - s * x[1]) && is_inside(xi1, s * x[0] + c * x[1])) continue;
      for (int k = 0; k < source_.components(); ++k) latest_->values(k).segment(offset, tuple).setZero();
    }
  }

  static Grid<Dim, Real> with_axis(const Grid<Dim, Real>& grid, int l, const Axis<Real>& axis) {
    auto points = grid.points();
    auto half_widths = grid.half_widths();
    auto bases = grid.bases();
    points[slot(l)] = axis.points;
    half_widths[slot(l)] = axis.half_width;
    bases[slot(l)] = axis.basis;
    return grid.resized(points, half_widths, bases);
  }

  const State<Dim, Real>& source_;
  std::optional<State<Dim, Real>> latest_;
};

}  // namespace detail

/// The state in the original coordinates, so with angle 0, on any grid: a window, a finer one, a thin slice.
/// It takes O(N log N) and about four more fields. The result is 0 where the turned box does not reach, and
/// spectrally accurate if the state vanishes at the box's edge.
template <int Dim, RealScalar Real>
[[nodiscard]] State<Dim, Real> resample(const State<Dim, Real>& state, const Grid<Dim, Real>& grid) {
  std::optional<State<Dim, Real>> result;
  state.grid().distribution().collectively([&] {
    detail::Resampler<Dim, Real> resampler(state, grid);
    constexpr int last = Dim - 1;
    if (Dim == 3 && grid.axis(last).points <= state.grid().axis(last).points)
      resampler.map_axis(last, grid.axis(last));
    if constexpr (Dim > 1) resampler.turn(state.angle(), grid.axis(0), grid.axis(1));
    resampler.map_axis(last, grid.axis(last));
    result = resampler.result(0);
  });
  return std::move(*result);
}

/// The same on the state's own grid.
template <int Dim, RealScalar Real>
[[nodiscard]] State<Dim, Real> resample(const State<Dim, Real>& state) {
  return resample(state, state.grid());
}

/// Moves a state spectrally to a finer or larger grid, to go on there: the angle stays, and new space is
/// empty. A coarser or smaller grid just samples the state, so check its health().
template <int Dim, RealScalar Real>
[[nodiscard]] State<Dim, Real> regrid(const State<Dim, Real>& state, const Grid<Dim, Real>& grid) {
  std::optional<State<Dim, Real>> result;
  state.grid().distribution().collectively([&] {
    detail::Resampler<Dim, Real> resampler(state, grid);
    for (int l = 0; l < Dim; ++l) resampler.map_axis(l, grid.axis(l));
    result = resampler.result(state.angle());
  });
  return std::move(*result);
}

}  // namespace rotgpe
