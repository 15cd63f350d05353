#pragma once

#include <algorithm>
#include <bit>
#include <numbers>
#include <rotgpe/analysis/value_at.hpp>
#include <rotgpe/kernels/dispatch.hpp>
#include <rotgpe/space/axis_transform.hpp>

namespace rotgpe::detail {

/// Evaluates a line's spectral interpolant at start + j step, j < count, in O(n log n), and gives 0 outside
/// the box. With k j = (k^2 + j^2 - (j - k)^2) / 2 the sum over modes k is a convolution (Bluestein's chirp
/// transform).
template <RealScalar Real>
class LineInterpolator {
  using Complex = std::complex<Real>;

 public:
  LineInterpolator(const Axis<Real>& axis, Index count, long double step, int threads)
      : axis_(axis),
        count_(count),
        step_(step),
        period_(axis.basis == Basis::sine ? 2 * axis.points : axis.points),
        modes_(period_ / 2 * 2 + 1),
        length_(fast_length(modes_ + count - 1)),
        to_modes_({period_, 1}, 1),
        convolution_({length_, 1}, 1),
        mode_chirp_(modes_),
        point_chirp_(count),
        response_(length_),
        lines_(2 * threads * length_),
        phases_(threads * length_) {
    const long double rate = pi * step / cell() / static_cast<long double>(period_);
    const auto chirp = [&](Index i, long double modulus) {
      return static_cast<Complex>(
          std::polar(modulus, rate * static_cast<long double>(i) * static_cast<long double>(i)));
    };
    const Index highest = modes_ / 2;
    for (Index k = -highest; k <= highest; ++k) {
      // On an even number of points, the highest mode is a cosine: half of it has either sign.
      const long double share = 2 * std::abs(k) == period_ ? 0.5L : 1.0L;
      mode_chirp_[k + highest] = chirp(k, share / static_cast<long double>(period_));
    }
    for (Index j = 0; j < count; ++j) point_chirp_[j] = chirp(j, 1 / static_cast<long double>(length_));
    for (Index lag = 1 - modes_; lag < count; ++lag)
      lines_[(lag + length_) % length_] = std::conj(chirp(lag + highest, 1));
    convolution_.forward(lines_.data(), response_.data());
  }

  /// Writes value j to out[j * stride].
  void evaluate(const Complex* values, long double start, Complex* out, Index stride, int thread) {
    Complex* line = lines_.data() + 2 * thread * length_;
    Complex* spectrum = line + length_;
    std::copy_n(values, axis_.points, line);
    if (axis_.basis == Basis::sine) {
      for (Index j = 0; j < axis_.points; ++j) line[period_ - 1 - j] = -values[j];
    }
    to_modes_.forward(line, spectrum);

    const Index highest = modes_ / 2;
    std::copy_n(spectrum + period_ - highest, highest, line);
    std::copy_n(spectrum, highest + 1, line + highest);
    std::fill(line + modes_, line + length_, Complex{});
    shift(line, start, phases_.data() + thread * length_);

    const auto multiply = kernels<Real>().multiply;
    multiply(line, mode_chirp_.data(), modes_, 1, 0);
    convolution_.forward(line, spectrum);
    multiply(spectrum, response_.data(), length_, 1, 0);
    convolution_.backward(spectrum, line);
    multiply(line, point_chirp_.data(), count_, 1, 0);
    for (Index j = 0; j < count_; ++j) {
      out[j * stride] = is_inside(axis_, start + static_cast<long double>(j) * step_) ? line[j] : Complex{};
    }
  }

 private:
  static constexpr long double pi = std::numbers::pi_v<long double>;

  /// 2^a or 3 * 2^a, and a multiple of a cache line.
  static Index fast_length(Index least) {
    const auto power = static_cast<Index>(std::bit_ceil(slot(std::max<Index>(least, 32))));
    return power / 4 * 3 >= least ? power / 4 * 3 : power;
  }

  [[nodiscard]] long double cell() const {
    return 2.0L * axis_.half_width / static_cast<long double>(axis_.points);
  }

  /// Moves the origin of the modes from the first grid point to `start`.
  void shift(Complex* modes, long double start, Real* phases) const {
    const long double cells =
        (start + axis_.half_width) / cell() - (axis_.basis == Basis::sine ? 0.5L : 0.0L);
    const auto per_mode =
        static_cast<Time<Real>>(-2 * pi * std::remainder(cells / static_cast<long double>(period_), 1.0L));
    const Index highest = modes_ / 2;
    for (Index i = 0; i < modes_; ++i)
      phases[i] = static_cast<Real>(per_mode * static_cast<Time<Real>>(i - highest));
    kernels<Real>().rotate(modes, phases, modes_);
  }

  Axis<Real> axis_;
  Index count_;
  long double step_;
  Index period_;  // a sine series is the Fourier series of the values and their negative mirror image
  Index modes_;
  Index length_;  // of the convolution
  AxisTransform<Real> to_modes_;
  AxisTransform<Real> convolution_;
  Buffer<Complex> mode_chirp_;
  Buffer<Complex> point_chirp_;
  Buffer<Complex> response_;
  Buffer<Complex> lines_;
  Buffer<Real> phases_;
};

}  // namespace rotgpe::detail
