#pragma once

#include <array>
#include <rotgpe/core/buffer.hpp>
#include <rotgpe/space/axis.hpp>
#include <rotgpe/space/fftw.hpp>

namespace rotgpe::detail {

/// FFTW's unnormalised transforms of `lines` adjacent lines along one axis. They run out of place, keep their
/// input, and need arrays with has_plan_alignment(). Planning touches only scratch memory.
template <RealScalar Real>
class AxisTransform {
 public:
  using Complex = std::complex<Real>;

  AxisTransform() = default;

  [[gnu::cold]] AxisTransform(const Axis<Real>& axis, Index lines, unsigned effort = FFTW_ESTIMATE)
      : axis_(axis), lines_(lines) {
    Buffer<Complex> in(lines * axis.points);
    Buffer<Complex> out(lines * axis.points);
    if (axis.basis == Basis::fourier) {
      forward_ = plan_fourier(in.data(), out.data(), FFTW_FORWARD, effort);
      backward_ = plan_fourier(in.data(), out.data(), FFTW_BACKWARD, effort);
    } else {
      forward_ = plan_real(in.data(), out.data(), FFTW_RODFT10, effort);
      backward_ = plan_real(in.data(), out.data(), FFTW_RODFT01, effort);
      cosine_sum_ = plan_real(in.data(), out.data(), FFTW_REDFT01, FFTW_ESTIMATE);
    }
  }

  [[nodiscard]] const Axis<Real>& axis() const { return axis_; }

  void forward(const Complex* values, Complex* modes) const { execute(forward_, values, modes); }
  void backward(const Complex* modes, Complex* values) const { execute(backward_, modes, values); }

  /// The factor that makes backward(forward(x)) equal x.
  [[nodiscard]] Real normalisation() const {
    return 1 / static_cast<Real>(axis_.basis == Basis::sine ? 2 * axis_.points : axis_.points);
  }

  /// Parseval: the sum of |values|^2 is that of weight(j) |modes[j]|^2.
  [[nodiscard]] Real weight(Index j) const {
    return axis_.basis == Basis::sine && j == axis_.points - 1 ? normalisation() / 2 : normalisation();
  }

  /// The wavenumber in a first derivative. The Nyquist mode has no sign, so it gets 0.
  [[nodiscard]] Real odd_wavenumber(Index j) const { return 2 * j == axis_.points ? 0 : axis_.wavenumber(j); }

  /// d/dxi at the points, normalised, from the result of forward(), which it overwrites.
  void derivative(Complex* modes, Complex* values) const {
    const Index n = axis_.points;
    const Real scale = normalisation();
    for (Complex* line = modes; line < modes + lines_ * n; line += n) {
      if (axis_.basis == Basis::fourier) {
        for (Index j = 0; j < n; ++j) {
          line[j] = Complex(-line[j].imag(), line[j].real()) * (odd_wavenumber(j) * scale);
        }
      } else {
        // Sine mode j turns into cosine mode j + 1; the last of those vanishes at the points.
        for (Index j = n - 1; j > 0; --j) line[j] = line[j - 1] * (axis_.wavenumber(j - 1) * scale);
        line[0] = 0;
      }
    }
    execute(axis_.basis == Basis::fourier ? backward_ : cosine_sum_, modes, values);
  }

 private:
  using Api = Fftw<Real>;

  FftwPlan<Real> plan_fourier(Complex* in, Complex* out, int sign, unsigned effort) const {
    const fftw_iodim64 line{axis_.points, 1, 1};
    const fftw_iodim64 batch{lines_, axis_.points, axis_.points};
    return FftwPlan<Real>("a Fourier transform", [&] {
      return Api::plan_dft(1, &line, 1, &batch, fftw_complexes(in), fftw_complexes(out), sign, effort);
    });
  }

  FftwPlan<Real> plan_real(Complex* in, Complex* out, fftw_r2r_kind kind, unsigned effort) const {
    const fftw_iodim64 line{axis_.points, 2, 2};
    const std::array<fftw_iodim64, 2> lines_and_parts{
        {{lines_, 2 * axis_.points, 2 * axis_.points}, {2, 1, 1}}};
    return FftwPlan<Real>("the sine transform of hard walls", [&] {
      return Api::plan_r2r(1, &line, 2, lines_and_parts.data(), fftw_reals(in), fftw_reals(out), &kind,
                           effort | FFTW_PRESERVE_INPUT);
    });
  }

  void execute(const FftwPlan<Real>& plan, const Complex* in, Complex* out) const {
    if (axis_.basis == Basis::fourier) {
      Api::execute_dft(plan.get(), fftw_complexes(in), fftw_complexes(out));
    } else {
      Api::execute_r2r(plan.get(), fftw_reals(in), fftw_reals(out));
    }
  }

  Axis<Real> axis_;
  Index lines_ = 0;
  FftwPlan<Real> forward_;
  FftwPlan<Real> backward_;
  FftwPlan<Real> cosine_sum_;
};

}  // namespace rotgpe::detail
