#pragma once

#include <array>
#include <optional>
#include <rotgpe/analysis/line_interpolator.hpp>

namespace rotgpe::detail {

/// Entry (i, j) of a plane lies at data[i * strides[0] + j * strides[1]].
template <class Value>
struct PlaneView {
  Value* data;
  std::array<Index, 2> strides;

  Value& operator()(Index i, Index j) const { return data[i * strides[0] + j * strides[1]]; }
};

/// The ends of equal cells from -L to L, and how a series goes on beyond them.
struct Knots {
  Index cells = 0;
  bool periodic = true;
  int parity = -1;  ///< about a wall: a sine series is odd, and its derivative even

  struct Image {
    Index index;
    int sign;
  };

  [[nodiscard]] Index size() const { return periodic ? cells : cells + 1; }

  /// The knot in the box that stands for knot i.
  [[nodiscard]] Image image(Index i) const {
    if (i >= 0 && i < size()) return {i, 1};
    const Index period = periodic ? cells : 2 * cells;
    i = (i % period + period) % period;
    return i < size() ? Image{i, 1} : Image{period - i, parity};
  }
};

/// Writes a plane's spectral interpolant, or a derivative of it, as the sum of c_ij w(u - i) w(v - j), where
/// u and v count half cells from -L. The modes of c are those of the plane, divided by the transform of the
/// kernel w; the only error is that transform's tail beyond 3 pi / 2. The coefficients take four fields.
/// Each process gives its slab of the plane, and holds a band of j. Collective.
template <RealScalar Real>
class RefinedPlane {
 public:
  using Complex = std::complex<Real>;
  using Axes = std::array<Axis<Real>, 2>;

  RefinedPlane(const Axes& axes, const Distribution<Real>& processes, long double (*transform)(long double),
               std::optional<int> derivative, int threads)
      : knots_{knots_of(axes[0], derivative == 0), knots_of(axes[1], derivative == 1)},
        rows_(processes.slab(axes[0].points, processes.rank()).count),
        band_(processes.slab(knots_[1].size(), processes.rank())),
        pitch_(knots_[0].cells + 1),  // odd, so that the lines do not compete for the same cache sets
        threads_(threads),
        along_{refiner(axes[0], knots_[0], {derivative == 0, transform}),
               refiner(axes[1], knots_[1], {derivative == 1, transform})},
        coefficients_(std::max(band_.count * pitch_, rows_ * knots_[1].size()), "a refined plane") {
    if (processes.ranks() > 1) transposer_ = processes.transposer(axes[0].points, knots_[1].size(), 1);
  }

  void load(PlaneView<const Complex> values) {
    PlaneView<Complex> half_done{coefficients_.data(), {1, pitch_}};
    if (transposer_) half_done.strides = {knots_[1].size(), 1};
    parallel_for(rows_, threads_, [&](Index begin, Index end, int thread) {
      for (Index i = begin; i < end; ++i) {
        along_[1].evaluate(&values(i, 0), values.strides[1], &half_done(i, 0), half_done.strides[1], thread);
      }
    });
    if (transposer_) {
      transposer_->copy_to_columns(half_done.data);
      half_done = {transposer_->columns(), {band_.count, 1}};
    }
    parallel_for(band_.count, threads_, [&](Index begin, Index end, int thread) {
      for (Index j = begin; j < end; ++j) {
        along_[0].evaluate(&half_done(0, j), half_done.strides[0], &coefficients_[j * pitch_], 1, thread);
      }
    });
  }

  [[nodiscard]] const std::array<Knots, 2>& knots() const { return knots_; }

  /// c_ij for all i, or null if another process holds them.
  [[nodiscard]] const Complex* line(Index j) const {
    j -= band_.start;
    return j >= 0 && j < band_.count ? &coefficients_[j * pitch_] : nullptr;
  }

  /// True only if other processes hold all of these lines.
  [[nodiscard]] bool lacks_lines(Index first, Index count) const {
    const bool in_box = first >= 0 && first + count <= knots_[1].size();
    return in_box && (first + count <= band_.start || first >= band_.start + band_.count);
  }

 private:
  static Knots knots_of(const Axis<Real>& axis, bool differentiated) {
    return {2 * axis.points, axis.basis == Basis::fourier, differentiated ? 1 : -1};
  }

  [[nodiscard]] LineInterpolator<Real> refiner(const Axis<Real>& axis, Knots knots, ModeFilter filter) const {
    return {axis, {knots.cells, axis.half_width, Basis::fourier}, knots.size(), filter, threads_};
  }

  std::array<Knots, 2> knots_;
  Index rows_;
  Slab band_;
  Index pitch_;
  int threads_;
  std::array<LineInterpolator<Real>, 2> along_;
  Buffer<Complex> coefficients_;
  std::shared_ptr<Transposer<Real>> transposer_;
};

}  // namespace rotgpe::detail
