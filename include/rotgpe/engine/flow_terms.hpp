#pragma once

// Pointwise terms that change densities. Each has an exact flow, which runs on both sides of the phase of a
// kick; see Kick::lead().

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <rotgpe/engine/density_terms.hpp>
#include <rotgpe/operators/interaction.hpp>
#include <rotgpe/space/sweeper.hpp>

namespace rotgpe::detail {

template <int Dim, RealScalar Real>
class FlowTerm {
 public:
  virtual ~FlowTerm() = default;

  virtual void prepare(Time<Real> duration) = 0;

  /// `scratch` has room for one line of every component.
  virtual void apply(const Line<Dim, Real>& line, std::complex<Real>* scratch) const = 0;
};

/// A negative sub-step turns a loss into a gain, which later sub-steps cancel only while it is small. With an
/// absorbing layer, one step of the tuned tables keeps its eigenvalues in the unit disc at a gain of 4, and
/// KahanLi8 no longer does at 16.
template <RealScalar T>
void require_small_gain(T density_ratio, long double duration) {
  constexpr T largest_gain = 4;
  if (density_ratio <= largest_gain) return;
  throw StepSizeError(text(
      "rotgpe: a loss runs backwards over a sub-step of ", duration, " and multiplies the density by ",
      density_ratio, ", but at most ", largest_gain,
      " is allowed; take more steps, or run forward with Splitting<Strang>, which has no negative sub-step"));
}

template <int Dim, RealScalar Real, DensityLoss N>
class DensityLossTerm final : public FlowTerm<Dim, Real> {
  using Wide = EvaluationScalar<N, Real>;

 public:
  DensityLossTerm(N loss, int components) : loss_(std::move(loss)), components_(components) {}

  void prepare(Time<Real> duration) override {
    duration_ = static_cast<Wide>(duration);
    require_small_gain(static_cast<Wide>(loss_.survival(duration_)(positive_density<Wide>(Real(0)))),
                       duration_);
  }

  void apply(const Line<Dim, Real>& line, std::complex<Real>* /*scratch*/) const override {
    if (duration_ == 0) return;
    const auto survival = loss_.survival(duration_);
    Wide largest = 0;
    for (Index j = 0; j < line.size; ++j) {
      Real density = 0;
      for (int c = 0; c < components_; ++c) density += squared_modulus(line.values(c)[j]);
      const auto ratio = static_cast<Wide>(survival(positive_density<Wide>(density)));
      largest = std::max(largest, ratio);
      for (int c = 0; c < components_; ++c) line.values(c)[j] *= static_cast<Real>(std::sqrt(ratio));
    }
    require_small_gain(largest, duration_);
  }

 private:
  N loss_;
  int components_;
  Wide duration_ = 0;
};

template <int Dim, RealScalar Real>
class EdgeLossTerm final : public FlowTerm<Dim, Real> {
 public:
  template <EdgeLoss N>
  EdgeLossTerm(const N& loss, const Grid<Dim, Real>& grid, int components) : components_(components) {
    using Wide = EvaluationScalar<N, Real>;
    std::optional<int> only;
    if constexpr (requires { loss.axis(); }) only = loss.axis();
    if (only && (*only < 0 || *only >= Dim)) {
      reject("the edge loss's axis is ", *only, ", but must be from 0 to ", Dim - 1);
    }
    for (int l = 0; l < Dim; ++l) {
      Profile& profile = profiles_[slot(l)];
      profile = {grid.axis(l), Buffer<Real>(grid.axis(l).points), Buffer<Real>(grid.axis(l).points)};
      if (only.value_or(l) != l) continue;
      for (Index j = 0; j < profile.axis.points; ++j) {
        profile.rates[j] = require_non_negative(
            "the edge loss's rate", static_cast<Real>(loss.rate(static_cast<Wide>(profile.axis.coordinate(j)),
                                                                static_cast<Wide>(profile.axis.half_width))));
      }
      peak_rate_ += *std::max_element(profile.rates.data(), profile.rates.data() + profile.axis.points);
    }
  }

  void prepare(Time<Real> duration) override {
    require_small_gain(std::exp(-duration * peak_rate_), duration);
    for (Profile& profile : profiles_) {
      for (Index j = 0; j < profile.axis.points; ++j) {
        profile.factors[j] = std::exp(-static_cast<Real>(duration) * profile.rates[j] / 2);
      }
    }
  }

  void apply(const Line<Dim, Real>& line, std::complex<Real>* /*scratch*/) const override {
    Real across = 1;
    for (int l = 0; l < Dim; ++l) {
      if (l != line.axis) across *= profiles_[slot(l)].factors[line.index[slot(l)]];
    }
    const Real* along = profiles_[slot(line.axis)].factors.data();
    for (int c = 0; c < components_; ++c) {
      for (Index j = 0; j < line.size; ++j) line.values(c)[j] *= across * along[j];
    }
  }

 private:
  struct Profile {
    Axis<Real> axis;
    Buffer<Real> rates;
    Buffer<Real> factors;
  };

  int components_;
  std::array<Profile, slot(Dim)> profiles_;
  Real peak_rate_ = 0;  // in a corner
};

/// psi <- exp(-i duration H) psi at every point, for a constant Hermitian H.
template <int Dim, RealScalar Real>
class LinearCouplingTerm final : public FlowTerm<Dim, Real> {
  using Complex = std::complex<Real>;
  using Wide = std::complex<long double>;

 public:
  /// H, row by row.
  LinearCouplingTerm(std::vector<Wide> hermitian, const Grid<Dim, Real>& grid, int components)
      : components_(components),
        hermitian_(std::move(hermitian)),
        sum_(hermitian_.size()),
        product_(hermitian_.size()),
        propagator_(hermitian_.size()),
        imaginary_units_(slot(*std::max_element(grid.points().begin(), grid.points().end())), Complex(0, 1)) {
    for (const Wide& entry : hermitian_) norm_ += std::abs(entry);
  }

  /// Scaling and squaring of a Taylor sum, which needs no allocation.
  void prepare(Time<Real> duration) override {
    idle_ = duration == 0;
    constexpr int terms = 14;  // (1/4)^14 / 14! is below the epsilon of long double
    int squarings = 0;
    std::frexp(4 * norm_ * duration, &squarings);
    squarings = std::max(squarings, 0);
    const long double step = std::ldexp(static_cast<long double>(duration), -squarings);
    std::fill(sum_.begin(), sum_.end(), Wide{});
    for (int k = terms + 1; k > 0; --k) {
      multiply_sum(hermitian_, Wide(0, -step / k));
      for (int c = 0; c < components_; ++c) sum_[at(c, c)] += 1;
    }
    for (int k = 0; k < squarings; ++k) multiply_sum(sum_, 1);
    for (std::size_t i = 0; i < sum_.size(); ++i) propagator_[i] = static_cast<Complex>(sum_[i]);
  }

  /// P psi = i (Im P) psi + (Re P) psi, which the vector kernels can do.
  void apply(const Line<Dim, Real>& line, Complex* scratch) const override {
    if (idle_) return;
    for (int c = 0; c < components_; ++c) std::copy_n(line.values(c), line.size, scratch + c * line.size);
    for (int c = 0; c < components_; ++c) {
      Complex* out = line.values(c);
      std::fill_n(out, line.size, Complex{});
      const auto add = [&](Real weight, int d) {
        kernel_->add_scaled(fftw_reals(out), weight, fftw_reals(scratch + d * line.size), 2 * line.size);
      };
      for (int d = 0; d < components_; ++d) add(propagator_[at(c, d)].imag(), d);
      kernel_->multiply(out, imaginary_units_.data(), line.size, 1, line.size);
      for (int d = 0; d < components_; ++d) add(propagator_[at(c, d)].real(), d);
    }
  }

 private:
  [[nodiscard]] std::size_t at(int row, int column) const { return slot(Index{row} * components_ + column); }

  /// sum <- factor * left * sum.
  void multiply_sum(const std::vector<Wide>& left, Wide factor) {
    for (int row = 0; row < components_; ++row) {
      for (int column = 0; column < components_; ++column) {
        Wide entry = 0;
        for (int k = 0; k < components_; ++k) entry += times(left[at(row, k)], sum_[at(k, column)]);
        product_[at(row, column)] = times(factor, entry);
      }
    }
    sum_.swap(product_);
  }

  int components_;
  std::vector<Wide> hermitian_;
  std::vector<Wide> sum_;
  std::vector<Wide> product_;
  std::vector<Complex> propagator_;
  std::vector<Complex> imaginary_units_;
  long double norm_ = 0;
  bool idle_ = false;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
