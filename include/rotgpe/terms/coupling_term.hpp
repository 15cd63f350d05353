#pragma once

#include <algorithm>
#include <cmath>
#include <rotgpe/operators/interaction.hpp>
#include <rotgpe/terms/term.hpp>
#include <vector>

namespace rotgpe::detail {

/// H is one constant Hermitian matrix at every point.
template <int Dim, RealScalar Real>
class CouplingTerm final : public Term<Dim, Real> {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Wide = std::complex<long double>;
  using Matrix = std::vector<Wide>;  // row by row

 public:
  template <LinearCoupling N>
  CouplingTerm(const N& coupling, const Setting<Dim, Real>& setting)
      : CouplingTerm(entries_of(coupling.hermitian_matrix(), setting.components), setting) {}

  /// Scaling and squaring of a Taylor sum, which needs no allocation.
  void prepare_flow(Side side, const TurnedKick<Dim, T>& samples, int /*axis*/) override {
    idle_[side] = samples.weight == 0;
    constexpr int terms = 14;  // (1/4)^14 / 14! is below the epsilon of long double
    int squarings = 0;
    std::frexp(4 * norm_ * samples.weight, &squarings);
    squarings = std::max(squarings, 0);
    const long double step = std::ldexp(static_cast<long double>(samples.weight), -squarings);
    Matrix& sum = propagators_[side];
    std::fill(sum.begin(), sum.end(), Wide{});
    for (int k = terms + 1; k > 0; --k) {
      multiply(sum, hermitian_, Wide(0, -step / k));
      for (int c = 0; c < this->components(); ++c) sum[at(c, c)] += 1;
    }
    for (int k = 0; k < squarings; ++k) multiply(sum, sum, 1);
  }

  void flow(Side side, const Lines<Dim, Real>& psi) const override {
    for (Index i = 0; i < psi.batch.count && !idle_[side]; ++i) {
      const Line<Dim, Real> line = psi[i];
      const Strided<Complex> result = product_with(propagators_[side], line);
      for (int c = 0; c < this->components(); ++c) std::copy_n(result[c], line.size, line.values(c));
    }
  }

  void apply(const Line<Dim, Real>& psi, Strided<Complex> out) const override {
    const Strided<Complex> result = product_with(hermitian_, psi);
    for (int c = 0; c < this->components(); ++c)
      add_line(out[c], static_cast<Real>(this->kick().weight), result[c], psi.size);
  }

  [[nodiscard]] T energy(const Line<Dim, Real>& psi) const override {
    return this->kick().weight * real_overlap(psi, product_with(hermitian_, psi), this->components());
  }

  void linearise(const Line<Dim, Real>& /*psi*/, const Line<Dim, Real>& change,
                 Strided<Complex> out) const override {
    apply(change, out);
  }

 private:
  CouplingTerm(Matrix hermitian, const Setting<Dim, Real>& setting)
      : Term<Dim, Real>(setting, {.energy = coupling_part,
                                  .linear = true,
                                  .steady = true,
                                  .mixes_components = !is_diagonal(hermitian, setting.components)}),
        hermitian_(std::move(hermitian)),
        propagators_{hermitian_, hermitian_},
        product_(hermitian_),
        imaginary_units_(slot(setting.sweeper.longest_line()), Complex(0, 1)),
        work_(setting.template scratch<Complex>(setting.components)) {
    for (const Wide& entry : hermitian_) norm_ += std::abs(entry);
  }

  template <std::invocable<int, int> Given>
  static Matrix entries_of(const Given& matrix, int components) {
    if (matrix.rows() != components || matrix.cols() != components) {
      reject("the linear coupling is ", matrix.rows(), " x ", matrix.cols(), ", but must be ", components,
             " x ", components);
    }
    Matrix entries(slot(Index{components} * components));
    for (int k = 0; k < components * components; ++k)
      entries[slot(k)] = matrix(k / components, k % components);
    return entries;
  }

  static bool is_diagonal(const Matrix& matrix, int components) {
    for (std::size_t k = 0; k < matrix.size(); ++k) {
      if (k % slot(components + 1) != 0 && matrix[k] != Wide{}) return false;
    }
    return true;
  }

  [[nodiscard]] std::size_t at(int row, int column) const {
    return slot(Index{row} * this->components() + column);
  }

  void add_line(Complex* sum, Real weight, const Complex* values, Index size) const {
    if (weight != 0) kernel_->add_scaled(fftw_reals(sum), weight, fftw_reals(values), 2 * size);
  }

  /// M psi = i (Im M) psi + (Re M) psi, which the vector kernels can do.
  Strided<Complex> product_with(const Matrix& matrix, const Line<Dim, Real>& psi) const {
    const int components = this->components();
    const Strided<Complex> result = cleared(work_.of(psi.thread), components, psi.size);
    for (int c = 0; c < components; ++c) {
      for (int d = 0; d < components; ++d)
        add_line(result[c], static_cast<Real>(matrix[at(c, d)].imag()), psi.values(d), psi.size);
      kernel_->multiply(result[c], imaginary_units_.data(), psi.size, 1, psi.size);
      for (int d = 0; d < components; ++d)
        add_line(result[c], static_cast<Real>(matrix[at(c, d)].real()), psi.values(d), psi.size);
    }
    return result;
  }

  /// matrix <- factor * left * matrix.
  void multiply(Matrix& matrix, const Matrix& left, Wide factor) {
    for (int row = 0; row < this->components(); ++row) {
      for (int column = 0; column < this->components(); ++column) {
        Wide entry = 0;
        for (int k = 0; k < this->components(); ++k) entry += times(left[at(row, k)], matrix[at(k, column)]);
        product_[at(row, column)] = times(factor, entry);
      }
    }
    matrix.swap(product_);
  }

  Matrix hermitian_;
  std::array<Matrix, 2> propagators_;
  Matrix product_;
  std::vector<Complex> imaginary_units_;
  Scratch<Complex> work_;
  long double norm_ = 0;
  std::array<bool, 2> idle_{};
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
