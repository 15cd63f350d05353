#pragma once

#include <algorithm>
#include <rotgpe/space/axis_transform.hpp>
#include <rotgpe/space/line_driver.hpp>

namespace rotgpe::detail {

/// One axis's factor of the drift, exp(-i duration k^2 / (2 m)), as a table of n numbers.
template <RealScalar Real>
class AxisDrift {
  using Complex = std::complex<Real>;

 public:
  AxisDrift(const Axis<Real>& axis, Time<Real> particle_mass)
      : energies_(axis.points), phases_(axis.points), factors_(axis.points) {
    for (Index j = 0; j < axis.points; ++j) {
      const Time<Real> k = axis.wavenumber(j);
      energies_[j] = static_cast<Real>(k * k / (2 * particle_mass));
    }
  }

  void prepare(Time<Real> duration, const AxisTransform<Real>& transform) {
    if (duration == duration_) return;
    duration_ = duration;
    const Index n = factors_.size();
    std::fill_n(phases_.data(), n, Real(0));
    std::fill_n(factors_.data(), n, Complex(transform.normalisation()));
    kernel_->add_scaled(phases_.data(), static_cast<Real>(duration), energies_.data(), n);
    kernel_->rotate(factors_.data(), phases_.data(), n);
  }

  void apply(const AxisTransform<Real>& transform, const Batch<Real>& batch, Index field) const {
    transform.forward(batch.lines(field), batch.scratch);
    batch.prefetcher->dose();
    kernel_->multiply(batch.scratch, factors_.data(), batch.length, batch.count, batch.length);
    transform.backward(batch.scratch, batch.lines(field));
    batch.prefetcher->dose();
  }

 private:
  Buffer<Real> energies_;
  Buffer<Real> phases_;
  Buffer<Complex> factors_;
  Time<Real> duration_ = 0;  // of the table; nobody asks for a drift over 0
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
