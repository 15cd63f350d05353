#pragma once

// A lattice and a round beam are sums of products of one factor for each axis, at every angle. So a kick
// needs only n sines or exponentials for each axis, and each line a few sums of tables.

#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/terms/potential_parts.hpp>
#include <vector>

namespace rotgpe::detail {

/// The sum over the products of weight Re(factor_0(xi_0) factor_1(xi_1) ...).
template <int Dim, RealScalar Real>
class SeparableSum {
  using T = Time<Real>;

 public:
  /// Writes the factors of one axis at its coordinates.
  using Factors = FunctionRef<void(int axis, const T* xi, Index count, std::complex<T>* factors)>;

  explicit SeparableSum(const Grid<Dim, Real>& grid) {
    for (int l = 0; l < Dim; ++l) {
      starts_[slot(l + 1)] = starts_[slot(l)] + grid.axis(l).points;
      for (Index j = 0; j < grid.axis(l).points; ++j) coordinates_.push_back(grid.axis(l).coordinate(j));
    }
  }

  void clear() { count_ = 0; }

  /// `is_real` says that no factor has an imaginary part.
  void add(T weight, bool is_real, Factors write) {
    const Index size = starts_.back();
    if (count_ == products_.size())
      products_.push_back({0, false, Buffer<std::complex<T>>(size), Buffer<Real>(2 * size)});
    Product& product = products_[count_++];
    product.weight = weight;
    product.is_real = is_real;
    for (std::size_t l = 0; l < slot(Dim); ++l)
      write(static_cast<int>(l), coordinates_.data() + starts_[l], starts_[l + 1] - starts_[l],
            product.factors.data() + starts_[l]);
    for (Index j = 0; j < size; ++j) {
      product.parts[j] = static_cast<Real>(product.factors[j].real());
      product.parts[size + j] = static_cast<Real>(product.factors[j].imag());
    }
  }

  void add_to(const Line<Dim, Real>& line, Real* phase) const {
    for (std::size_t k = 0; k < count_; ++k) {
      const Product& product = products_[k];
      std::complex<T> across = product.weight;
      for (std::size_t l = 0; l < slot(Dim); ++l) {
        if (l != slot(line.axis)) across = times(across, product.factors[starts_[l] + line.index[l]]);
      }
      const Real* along = product.parts.data() + starts_[slot(line.axis)];
      if (across.real() != 0) kernel_->add_scaled(phase, static_cast<Real>(across.real()), along, line.size);
      if (!product.is_real)
        kernel_->add_scaled(phase, static_cast<Real>(-across.imag()), along + starts_.back(), line.size);
    }
  }

 private:
  /// Each list holds one axis after the other.
  struct Product {
    T weight;
    bool is_real;
    Buffer<std::complex<T>> factors;
    Buffer<Real> parts;  // the real ones, and then the imaginary ones
  };

  std::array<Index, slot(Dim + 1)> starts_{};
  std::vector<T> coordinates_;
  std::vector<Product> products_;
  std::size_t count_ = 0;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

/// A potential that writes itself into a SeparableSum for each kick.
template <int Dim, RealScalar Real, PointwisePotential P>
class SeparablePart : public PointwisePart<Dim, Real, P> {
 public:
  SeparablePart(const P& given, const Grid<Dim, Real>& grid)
      : PointwisePart<Dim, Real, P>(given, grid), sum_(grid) {}

  void prepare(const TurnedKick<Dim, Time<Real>>& kick) final {
    sum_.clear();
    write(kick, sum_);
  }

  void add_phase_on_grid(const Line<Dim, Real>& line, const TurnedKick<Dim, Time<Real>>& /*kick*/,
                         Real* phase) const final {
    sum_.add_to(line, phase);
  }

 private:
  virtual void write(const TurnedKick<Dim, Time<Real>>& kick, SeparableSum<Dim, Real>& sum) = 0;

  SeparableSum<Dim, Real> sum_;
};

/// sin^2(k x) = 1/2 - Re(exp(-2 i k x)) / 2.
template <int Dim, RealScalar Real, RealScalar Own>
class LatticePart final : public SeparablePart<Dim, Real, OpticalLattice<Dim, Own>> {
  using T = Time<Real>;

 public:
  LatticePart(const OpticalLattice<Dim, Own>& lattice, const Grid<Dim, Real>& grid)
      : SeparablePart<Dim, Real, OpticalLattice<Dim, Own>>(lattice, grid),
        phases_(*std::max_element(grid.points().begin(), grid.points().end())) {}

 private:
  void write(const TurnedKick<Dim, T>& kick, SeparableSum<Dim, Real>& sum) override {
    T mean = 0;
    for (int m = 0; m < Dim; ++m) {
      const auto depth = static_cast<T>(this->potential().depths()[m]);
      if (depth == 0) continue;
      mean += depth / 2;
      for (const auto& sample : kick.samples()) {
        sum.add(-sample.weight * depth / 2, false,
                [&](int l, const T* xi, Index count, std::complex<T>* factors) {
                  const T wavenumber =
                      2 * static_cast<T>(this->potential().wavenumbers()[m]) * sample.pose.turn(m, l);
                  for (Index j = 0; j < count; ++j) phases_[j] = wavenumber * xi[j];
                  std::fill_n(factors, count, T(1));
                  kernels<T>().rotate(factors, phases_.data(), count);
                });
      }
    }
    sum.add(kick.weight * mean, true, [](int /*l*/, const T* /*xi*/, Index count, std::complex<T>* factors) {
      std::fill_n(factors, count, T(1));
    });
  }

  Buffer<T> phases_;
};

/// A round Gaussian about the beam's centre in xi, or its sum over the images in a box at rest.
template <int Dim, RealScalar Real, RealScalar Own>
class StirrerPart final : public SeparablePart<Dim, Real, GaussianStirrer<Dim, Own>> {
  using T = Time<Real>;

 public:
  StirrerPart(const GaussianStirrer<Dim, Own>& stirrer, const Grid<Dim, Real>& grid)
      : SeparablePart<Dim, Real, GaussianStirrer<Dim, Own>>(stirrer, grid) {
    stirrer.require_box(grid);
  }

  void require_turnable() const override { this->potential().require_turnable(); }

 private:
  void write(const TurnedKick<Dim, T>& kick, SeparableSum<Dim, Real>& sum) override {
    // A factor below epsilon^2 is none, which also keeps products clear of slow subnormal numbers.
    const T faintest = 2 * std::log(T{std::numeric_limits<Real>::epsilon()});
    for (const auto& sample : kick.samples()) {
      const auto beam = this->potential().frozen_at(sample.pose.time);
      const Point<Dim, T> centre = image(transposed(sample.pose.turn), beam.centre);
      sum.add(sample.weight * beam.height, true,
              [&](int l, const T* xi, Index count, std::complex<T>* factors) {
                for (Index j = 0; j < count; ++j)
                  factors[j] = l == 2 ? 1 : beam.along(l, xi[j] - centre[l], faintest).value;
              });
    }
  }
};

/// The part that evaluates a potential. A class that derives from these two may have another V.
template <int Dim, RealScalar Real, PointwisePotential P>
struct PartFor {
  using Type = PointwisePart<Dim, Real, P>;
};

template <int Dim, RealScalar Real, RealScalar Own>
struct PartFor<Dim, Real, OpticalLattice<Dim, Own>> {
  using Type = LatticePart<Dim, Real, Own>;
};

template <int Dim, RealScalar Real, RealScalar Own>
struct PartFor<Dim, Real, GaussianStirrer<Dim, Own>> {
  using Type = StirrerPart<Dim, Real, Own>;
};

}  // namespace rotgpe::detail
