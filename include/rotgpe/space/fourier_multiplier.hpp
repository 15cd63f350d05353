#pragma once

#include <rotgpe/space/modes.hpp>

namespace rotgpe::detail {

/// Applies operators to whole states that act on the modes of one axis, or of all. All of it is collective.
template <int Dim, RealScalar Real>
class FourierMultiplier {
  using Complex = std::complex<Real>;

 public:
  /// Changes modes in place, and multiplies them by their `scale`.
  using Change = FunctionRef<void(const Lines<Dim, Real>& modes)>;

  /// The last two are those of a Sweeper.
  FourierMultiplier(const Grid<Dim, Real>& grid, int components, int threads = 0, int periodic_axes = 0)
      : components_(components), sweeper_(grid, 2 * components, threads, periodic_axes) {}

  [[nodiscard]] const Sweeper<Dim, Real>& sweeper() const { return sweeper_; }

  /// How often a state was transformed along one axis since this was last asked.
  [[nodiscard]] int take_count() { return std::exchange(axis_transforms_, 0); }

  void along(Complex* field, int axis, Change change) {
    sweeper_.bind({field}, components_);
    sweeper_.sweep(axis, [&](const Batch<Real>& batch) {
      const Lines<Dim, Real> lines{sweeper_, axis, batch};
      change(modes_of(lines, components_));
      restore_from_modes(lines, components_);
    });
    sweeper_.release();
    axis_transforms_ += 2;
  }

  /// Adds to `out` what along() would make of `in`.
  void add_along(const Complex* in, Complex* out, int axis, Change change) {
    sweeper_.bind({const_cast<Complex*>(in), out}, components_);
    sweeper_.sweep(axis, [&](const Batch<Real>& batch) {
      change(modes_of<Dim, Real>({sweeper_, axis, batch}, components_));
      const Lines<Dim, Real> parts{sweeper_, axis, batch, batch.spectra + components_};
      restore_from_modes(parts, components_);
      for (int c = 0; c < components_; ++c) {
        kernels<Real>().add_scaled(fftw_reals(batch.lines(components_ + c)), 1, fftw_reals(parts.fields[c]),
                                   2 * batch.count * batch.length);
      }
    });
    sweeper_.release();
    axis_transforms_ += 2;
  }

  /// Runs `work` while the axes from `first_axis` on are transformed.
  void in_modes_from(int first_axis, Complex* field, FunctionRef<void()> work) {
    transform(field, first_axis, Transform::forward);
    work();
    transform(field, first_axis, Transform::backward);
  }

  /// With all axes transformed. The lines lie along the first.
  void across(Complex* field, Change change) {
    in_modes_from(1, field, [&] { along(field, 0, change); });
  }

 private:
  void transform(Complex* field, int first_axis, Transform kind) {
    sweeper_.bind({field}, components_);
    transform_axes(sweeper_, components_, first_axis, kind);
    axis_transforms_ += std::max(Dim - first_axis, 0);
  }

  int components_;
  Sweeper<Dim, Real> sweeper_;
  int axis_transforms_ = 0;
};

}  // namespace rotgpe::detail
