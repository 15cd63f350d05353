#pragma once

#include <rotgpe/damping/mass_keeper.hpp>

namespace rotgpe::detail {

/// exp(-(i + gamma) duration k^2 / (2 m) + twist lever k) on the modes of one axis, where lever k is that
/// axis's half of L_z. The real factor differs from line to line, and is the product of two small tables: one
/// for every few lines, and one for the lines between.
template <int Dim, RealScalar Real>
class Shear {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  Shear(Engine<Dim, Real>& engine, const Reservoir<Dim, Real>& reservoir, int axis)
      : engine_(&engine),
        reservoir_(&reservoir),
        axis_(axis),
        size_(engine.grid().points()[slot(axis)]),
        levers_(Dim > 1 && axis < 2 && !engine.frame().rotation.is_at_rest()
                    ? engine.grid().axis(1 - axis).points
                    : 1),
        stride_(std::lround(std::sqrt(static_cast<double>(levers_)))),
        rotations_(engine.components() * size_),
        coarse_(engine.components() * divide_up(levers_, stride_) * size_),
        fine_(stride_ * size_),
        lines_(4 * size_) {
    const AxisTransform<Real>& transform = engine.sweeper().transform(axis);
    for (Index j = 0; j < size_; ++j) {
      line(squares)[j] = transform.axis().wavenumber(j) * transform.axis().wavenumber(j) / 2;
      line(momenta)[j] = (axis == 0 ? -1 : 1) * transform.odd_wavenumber(j);
    }
  }

  void prepare(T duration, T twist) {
    if (std::exchange(prepared_, std::array{duration, twist}) == std::array{duration, twist}) return;
    const Kernels<Real>& kernel = kernels<Real>();
    const auto exponential = reservoir_->kernel().exponential;
    const Axis<Real> across = engine_->grid().axis(levers_ > 1 ? 1 - axis_ : axis_);
    for (Index i = 1; i < stride_; ++i)
      exponential(&fine_[i * size_], static_cast<Real>(twist * static_cast<T>(i) * across.spacing()),
                  line(momenta), size_);
    std::fill_n(rotations_.data(), rotations_.size(),
                Complex(engine_->sweeper().transform(axis_).normalisation()));
    for (int c = 0; c < engine_->components(); ++c) {
      std::fill_n(line(phases), size_, Real(0));
      kernel.add_scaled(line(phases), static_cast<Real>(duration / engine_->hamiltonian().kinetic().mass(c)),
                        line(squares), size_);
      kernel.rotate(&rotations_[c * size_], line(phases), size_);
      for (Index i = 0; i < levers_; i += stride_) {
        std::fill_n(line(exponents), size_, Real(0));
        kernel.add_scaled(line(exponents), -reservoir_->gamma(), line(phases), size_);
        kernel.add_scaled(line(exponents), static_cast<Real>(twist * across.coordinate(i)), line(momenta),
                          size_);
        exponential(coarse(c, i), 1, line(exponents), size_);
      }
    }
  }

  /// It is the `factor`th for the keeper.
  void apply(const Batch<Real>& batch, MassKeeper<Dim, Real>& keeper, int factor) {
    const int components = engine_->components();
    const Lines<Dim, Real> psi{engine_->sweeper(), axis_, batch};
    const Lines<Dim, Real> modes = modes_of(psi, components);
    for (Index i = 0; i < batch.count; ++i) {
      const Line<Dim, Real> one = modes[i];
      const Index lever = levers_ > 1 ? one.index[slot((1 - axis_) % Dim)] : 0;
      for (int c = 0; c < components; ++c)
        keeper.grow(factor, one, c, coarse(c, lever), &fine_[lever % stride_ * size_]);
    }
    for (int c = 0; c < components; ++c)
      kernels<Real>().multiply(modes.fields[c], &rotations_[c * size_], size_, batch.count, size_);
    restore_from_modes(psi, components);
  }

 private:
  enum Work { squares, momenta, phases, exponents };

  [[nodiscard]] Real* line(Work which) { return &lines_[which * size_]; }

  [[nodiscard]] Real* coarse(int component, Index lever) {
    return &coarse_[(lever / stride_ * engine_->components() + component) * size_];
  }

  Engine<Dim, Real>* engine_;
  const Reservoir<Dim, Real>* reservoir_;
  int axis_;
  Index size_;
  Index levers_;  // the points of the plane's other axis, or 1 without rotation
  Index stride_;
  Buffer<Complex> rotations_;  // with the transform's normalisation
  Buffer<Real> coarse_;
  Buffer<Real> fine_;
  Buffer<Real> lines_;
  std::optional<std::array<T, 2>> prepared_;
};

}  // namespace rotgpe::detail
