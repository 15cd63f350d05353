#pragma once

#include <algorithm>
#include <optional>
#include <rotgpe/analysis/plane_turner.hpp>
#include <rotgpe/space/state.hpp>
#include <rotgpe/space/sweeper.hpp>
#include <utility>

namespace rotgpe {
namespace detail {

/// Evaluates a state's spectral interpolant, or its derivative along an axis of xi, on another grid. Axes
/// that lose points go first, so that no field on the way is larger than both ends.
template <int Dim, RealScalar Real>
class Resampler {
  using Complex = std::complex<Real>;

 public:
  Resampler(const State<Dim, Real>& source, const Grid<Dim, Real>& target, std::optional<int> derivative = {})
      : source_(source), target_(target), derivative_(derivative) {
    if (!source.grid().distribution().same_processes(target.distribution())) {
      reject("the target is a grid of ", target, ", but must be on the same processes as the state's, ",
             source.grid());
    }
  }

  /// The target's points are values of xi.
  [[nodiscard]] State<Dim, Real> in_lagrangian_coordinates() && {
    for (const bool growing : {false, true}) {
      for (int l = 0; l < Dim; ++l) {
        if (grows(l) == growing) map_axis(l);
      }
    }
    return result(source_.angle());
  }

  /// The target's points are values of x.
  [[nodiscard]] State<Dim, Real> in_original_coordinates() && {
    if constexpr (Dim > 1) {
      if (source_.angle() != 0) {
        if (Dim == 3 && !grows(2)) map_axis(2);
        turn_planes();
        if (Dim == 3 && grows(2)) map_axis(2);
        return result(0);
      }
    }
    return std::move(*this).in_lagrangian_coordinates();
  }

 private:
  [[nodiscard]] const State<Dim, Real>& current() const { return latest_ ? *latest_ : source_; }
  [[nodiscard]] const Grid<Dim, Real>& grid() const { return current().grid(); }
  [[nodiscard]] bool grows(int l) const { return target_.axis(l).points > source_.grid().axis(l).points; }

  [[nodiscard]] State<Dim, Real> result(Time<Real> angle) {
    if (!latest_) latest_ = source_;
    latest_->set_clock({source_.time(), angle});
    return std::move(*latest_);
  }

  /// An empty state whose axes from `first` to `last` are the target's.
  [[nodiscard]] State<Dim, Real> next_state(int first, int last) const {
    auto points = grid().points();
    auto half_widths = grid().half_widths();
    auto bases = grid().bases();
    for (std::size_t l = slot(first); l <= slot(last); ++l) {
      points[l] = target_.points()[l];
      half_widths[l] = target_.half_widths()[l];
      bases[l] = target_.bases()[l];
    }
    return {grid().resized(points, half_widths, bases), source_.clock(), source_.components()};
  }

  void map_axis(int l) {
    const Axis<Real> to = target_.axis(l);
    if (to == grid().axis(l) && derivative_ != l) return;
    State<Dim, Real> next = next_state(l, l);
    Sweeper<Dim, Real> sweeper(grid(), 1);
    LineInterpolator<Real> interpolator(grid().axis(l), to, to.points, {.differentiate = derivative_ == l},
                                        sweeper.threads());
    Index inner = l == 0 ? sweeper.lines(0) : 1;
    for (int m = l + 1; l > 0 && m < Dim; ++m) inner *= grid().axis(m).points;

    for (int c = 0; c < next.components(); ++c) {
      const auto transposer = l == 0 ? transposer_for(next.grid()) : nullptr;
      Complex* out = transposer ? transposer->columns() : next.values(c).data();
      sweeper.read(current().values(c).data(), l, [&](const Batch<Real>& batch) {
        for (Index i = 0; i < batch.count; ++i) {
          const Index line = batch.first + i;
          interpolator.evaluate(batch.line(0, i), 1, out + line / inner * to.points * inner + line % inner,
                                inner, batch.thread);
        }
      });
      if (transposer) transposer->move_to_rows(next.values(c).data());
    }
    latest_ = std::move(next);
  }

  /// Processes turn whole planes of their own if there are enough, and otherwise share each plane.
  void turn_planes() requires(Dim > 1) {
    State<Dim, Real> next = next_state(0, 1);
    const Distribution<Real>& processes = grid().distribution();
    const Distribution<Real> alone;
    const auto& n = grid().points();
    const auto& m = next.grid().points();
    const Index planes = Dim == 3 ? n.back() : 1;
    const bool dealt_out = processes.ranks() > 1 && planes >= processes.ranks();
    const int threads =
        useful_threads(0, processes.default_threads(), 4 * std::max(n[0] * n[1], m[0] * m[1]));
    PlaneTurner<Real> turner({grid().axis(0), grid().axis(1)}, source_.angle(),
                             {target_.axis(0), target_.axis(1)}, derivative_, dealt_out ? alone : processes,
                             threads);
    for (int c = 0; c < next.components(); ++c) {
      const Complex* in = current().values(c).data();
      Complex* out = next.values(c).data();
      if (Dim == 3 && dealt_out) {
        turn_own_planes(turner, in, out);
        continue;
      }
      for (Index k = 0; k < planes; ++k) {
        // A process whose slab is empty has no array to point into.
        turner.turn({in + (grid().slab().count > 0 ? k : 0), {n[1] * planes, planes}},
                    {out + (next.grid().slab().count > 0 ? k : 0), {m[1] * planes, planes}});
      }
    }
    latest_ = std::move(next);
  }

  /// With the last two axes exchanged, a transposer splits the planes instead of the first axis.
  void turn_own_planes(PlaneTurner<Real>& turner, const Complex* in, Complex* out) const requires(Dim > 1) {
    const Distribution<Real>& processes = grid().distribution();
    const Index planes = grid().points().back();
    const Index own = processes.slab(planes, processes.rank()).count;
    const Index n = grid().points()[1];
    const Index m = target_.points()[1];
    const auto exchange_axes = [](Complex* to, const Complex* from, Index layers, Index rows, Index columns) {
      for (Index start = 0; start < layers * rows * columns; start += rows * columns) {
        kernels<Real>().transpose(to + start, rows, from + start, columns, rows, columns);
      }
    };
    const auto before = processes.transposer(grid().points()[0], planes, n);
    const auto after = processes.transposer(target_.points()[0], planes, m);
    Buffer<Complex> rows(planes * std::max(grid().slab().count * n, target_.slab().count * m));
    exchange_axes(rows.data(), in, grid().slab().count, n, planes);
    before->copy_to_columns(rows.data());
    for (Index k = 0; k < own; ++k) {
      turner.turn({before->columns() + k * n, {own * n, 1}}, {after->columns() + k * m, {own * m, 1}});
    }
    after->move_to_rows(rows.data());
    exchange_axes(out, rows.data(), target_.slab().count, planes, m);
  }

  const State<Dim, Real>& source_;
  const Grid<Dim, Real>& target_;
  std::optional<int> derivative_;
  std::optional<State<Dim, Real>> latest_;
};

}  // namespace detail

/// The state in the original coordinates, so with angle 0, on any grid: a window, a finer one, a thin slice.
/// Each value is that of value_at(), to round-off, and so 0 where the turned box does not reach. It takes
/// O(N log N) and about four more fields, where N is the size of the larger grid.
template <int Dim, RealScalar Real>
[[nodiscard]] State<Dim, Real> resample(const State<Dim, Real>& state, const Grid<Dim, Real>& grid) {
  std::optional<State<Dim, Real>> result;
  state.grid().distribution().collectively(
      [&] { result = detail::Resampler<Dim, Real>(state, grid).in_original_coordinates(); });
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
  state.grid().distribution().collectively(
      [&] { result = detail::Resampler<Dim, Real>(state, grid).in_lagrangian_coordinates(); });
  return std::move(*result);
}

}  // namespace rotgpe
