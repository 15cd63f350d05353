#pragma once

#include <algorithm>
#include <bit>
#include <rotgpe/analysis/value_at.hpp>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/kernels/dispatch.hpp>
#include <rotgpe/space/axis_transform.hpp>

namespace rotgpe::detail {

/// Point j of an axis, without the round-off of the axis' own precision.
template <RealScalar Real>
long double exact_coordinate(const Axis<Real>& axis, Index j) {
  return Axis<long double>{axis.points, axis.half_width, axis.basis}.coordinate(j);
}

/// What happens to the modes of a line before they are summed.
struct ModeFilter {
  bool differentiate = false;
  /// Divides by this Fourier transform of a kernel, whose argument is in radians per cell of the target.
  long double (*deconvolve)(long double) = nullptr;
};

/// Evaluates a line's spectral interpolant at the first `count` points of another axis, in O(n log n), and
/// gives 0 outside the box. In the same box, the sum over modes k is one Fourier transform. In another,
/// k j = (k^2 + j^2 - (j - k)^2) / 2 makes it a convolution (Bluestein's chirp transform).
/// A count of to.points + 1 reaches the far wall of a sine series.
template <RealScalar Real>
class LineInterpolator {
  using Complex = std::complex<Real>;
  using Wide = std::complex<long double>;

 public:
  LineInterpolator(const Axis<Real>& from, const Axis<Real>& to, Index count, ModeFilter filter, int threads)
      : from_(from),
        count_(count),
        inside_(points_inside(from, to, count)),
        same_box_(from.half_width == to.half_width),
        period_(boxes_per_period() * from.points),
        modes_(period_ / 2 * 2 + 1),
        length_(same_box_ ? boxes_per_period() * to.points : fast_length(modes_ + inside_.count, 16, 3)),
        pitch_(round_up(std::max(modes_, length_), cache_line_bytes / Index{sizeof(Complex)})),
        to_modes_({period_, 1}, 1),
        to_points_({length_, 1}, 1),
        mode_factors_(modes_),
        lines_(2 * threads * pitch_) {
    const long double period = 2.0L * from.half_width * static_cast<long double>(boxes_per_period());
    const long double step = 2.0L * to.half_width / static_cast<long double>(to.points);
    const long double shift = (exact_coordinate(to, inside_.start) - exact_coordinate(from, 0)) / period;
    const long double rate = same_box_ || inside_.count < 2 ? 0 : step / period / 2;
    for (Index k = -modes_ / 2; k <= modes_ / 2; ++k) {
      const long double wavenumber = 2 * pi * static_cast<long double>(k) / period;
      // On an even number of points, the highest mode is a cosine: half of it has either sign.
      const long double share = 2 * std::abs(k) == period_ ? 0.5L : 1.0L;
      Wide factor = share / static_cast<long double>(period_) * turns(shift, k);
      if (rate != 0) factor *= turns(rate, k * k);
      if (filter.differentiate) factor *= Wide(0, wavenumber);
      if (filter.deconvolve != nullptr) factor /= filter.deconvolve(wavenumber * step);
      mode_factors_[k + modes_ / 2] = static_cast<Complex>(factor);
    }
    if (!same_box_) prepare_convolution(rate);
  }

  /// Reads in[j * in_stride], and then writes out[j * out_stride].
  void evaluate(const Complex* in, Index in_stride, Complex* out, Index out_stride, int thread) {
    Complex* line = lines_.data() + 2 * thread * pitch_;
    Complex* spectrum = line + pitch_;
    for (Index j = 0; j < from_.points; ++j) line[j] = in[j * in_stride];
    for (Index j = from_.points; j < period_; ++j) line[j] = -line[period_ - 1 - j];
    to_modes_.forward(line, spectrum);

    const Index highest = modes_ / 2;
    std::copy_n(spectrum + period_ - highest, highest, line);
    std::copy_n(spectrum, highest + 1, line + highest);
    kernels<Real>().multiply(line, mode_factors_.data(), modes_, 1, 0);
    if (same_box_) {
      sum_modes(line, spectrum);
    } else {
      convolve(line, spectrum);
    }

    for (Index j = 0; j < inside_.start; ++j) out[j * out_stride] = 0;
    for (Index j = 0; j < inside_.count; ++j) out[(inside_.start + j) * out_stride] = line[j];
    for (Index j = inside_.start + inside_.count; j < count_; ++j) out[j * out_stride] = 0;
  }

 private:
  static constexpr long double pi = pi_v<long double>;

  /// A sine series is the Fourier series of the values and their negative mirror image.
  [[nodiscard]] Index boxes_per_period() const { return from_.basis == Basis::sine ? 2 : 1; }

  static Slab points_inside(const Axis<Real>& from, const Axis<Real>& to, Index count) {
    Slab inside;
    for (Index j = 0; j < count; ++j) {
      if (is_inside(from, exact_coordinate(to, j)) && inside.count++ == 0) inside.start = j;
    }
    return inside;
  }

  /// exp(2 pi i rate n). The product's rounding error is kept, because whole turns take its leading digits.
  static Wide turns(long double rate, Index n) {
    const auto factor = static_cast<long double>(n);
    return std::polar(1.0L, 2 * pi * std::fma(rate, factor, -std::rint(rate * factor)));
  }

  void prepare_convolution(long double rate) {
    point_chirp_ = Buffer<Complex>(inside_.count);
    response_ = Buffer<Complex>(length_);
    for (Index j = 0; j < inside_.count; ++j) {
      point_chirp_[j] = static_cast<Complex>(turns(rate, j * j) / static_cast<long double>(length_));
    }
    for (Index lag = 1 - modes_; lag < inside_.count; ++lag) {
      const Index distance = lag + modes_ / 2;
      lines_[(lag + length_) % length_] = static_cast<Complex>(turns(-rate, distance * distance));
    }
    to_points_.forward(lines_.data(), response_.data());
  }

  /// Modes that the target's points cannot tell apart add up.
  void sum_modes(Complex* line, Complex* spectrum) const {
    std::fill_n(spectrum, length_, Complex{});
    Index bin = (length_ - modes_ / 2 % length_) % length_;
    for (Index i = 0; i < modes_; ++i) {
      spectrum[bin] += line[i];
      if (++bin == length_) bin = 0;
    }
    to_points_.backward(spectrum, line);
  }

  void convolve(Complex* line, Complex* spectrum) const {
    std::fill(line + modes_, line + length_, Complex{});
    to_points_.forward(line, spectrum);
    kernels<Real>().multiply(spectrum, response_.data(), length_, 1, 0);
    to_points_.backward(spectrum, line);
    kernels<Real>().multiply(line, point_chirp_.data(), inside_.count, 1, 0);
  }

  Axis<Real> from_;
  Index count_;
  Slab inside_;  // the target's points in the box
  bool same_box_;
  Index period_;
  Index modes_;
  Index length_;  // of the transform to the target's points
  Index pitch_;
  AxisTransform<Real> to_modes_;
  AxisTransform<Real> to_points_;
  Buffer<Complex> mode_factors_;
  Buffer<Complex> point_chirp_;
  Buffer<Complex> response_;
  Buffer<Complex> lines_;
};

}  // namespace rotgpe::detail
