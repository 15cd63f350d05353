#pragma once

#include <rotgpe/kernels/matrix_kernels.hpp>
#include <rotgpe/terms/term.hpp>

namespace rotgpe::detail {

/// A Hermitian matrix at each point or mode of a line: weight times `entries`, plus `offset`. Both hold the
/// packed part without trace, and after it the mean of the diagonal.
template <RealScalar Real>
struct MatrixLine {
  Strided<const Real> entries;
  Real weight;
  const Real* offset;
};

/// Products with a MatrixLine, and its exponential.
template <int Dim, RealScalar Real>
class MatrixAlgebra {
  using Complex = std::complex<Real>;

 public:
  explicit MatrixAlgebra(const Setting<Dim, Real>& setting)
      : size_(setting.components),
        work_(setting.sweeper.threads(), 1, ManyLevelFlow<Real>::work_bytes(size_)),
        images_(setting.template scratch<Complex>(size_)) {}

  /// How many numbers a matrix takes, and the place of the last, which is the mean.
  [[nodiscard]] Index entries() const { return mean() + 1; }
  [[nodiscard]] Index mean() const { return Index{size_} * size_; }

  /// Calls put(entry, value) for each number of a Hermitian matrix(row, column) with `size` rows.
  template <std::invocable<int, int> Matrix, std::copy_constructible Put>
  static void pack(int size, const Matrix& matrix, const Put& put) {
    auto mean = std::real(matrix(0, 0));
    for (int c = 1; c < size; ++c) mean += std::real(matrix(c, c));
    mean /= static_cast<decltype(mean)>(size);
    put(Index{size} * size, mean);
    for (int row = 0; row < size; ++row) {
      put(packed_entry(size, row, row), std::real(matrix(row, row)) - mean);
      for (int column = 0; column < row; ++column) {
        put(packed_entry(size, column, row), std::real(matrix(row, column)));
        put(packed_entry(size, row, column), std::imag(matrix(row, column)));
      }
    }
  }

  /// out += M psi.
  void add_product(const MatrixLine<Real>& matrix, const Line<Dim, Real>& psi, Strided<Complex> out) const {
    const auto entry = [&](Index k, Index j) {
      return matrix.weight * matrix.entries[k][j] + matrix.offset[k];
    };
    for (int row = 0; row < size_; ++row) {
      const Complex* own = psi.values(row);
      for (Index j = 0; j < psi.size; ++j)
        out[row][j] += (entry(packed_entry(size_, row, row), j) + entry(mean(), j)) * own[j];
      for (int column = 0; column < row; ++column) {
        const Complex* other = psi.values(column);
        for (Index j = 0; j < psi.size; ++j) {
          const Complex below(entry(packed_entry(size_, column, row), j),
                              entry(packed_entry(size_, row, column), j));
          out[row][j] += times(below, other[j]);
          out[column][j] += times(std::conj(below), own[j]);
        }
      }
    }
  }

  /// <psi, M psi>.
  [[nodiscard]] Time<Real> expectation(const MatrixLine<Real>& matrix, const Line<Dim, Real>& psi) const {
    const Strided<Complex> images = cleared(images_.of(psi.thread), size_, psi.size);
    add_product(matrix, psi, images);
    return real_overlap(psi, images, size_);
  }

  /// psi <- factor exp(-i (M - its mean)) psi. The mean is a phase, which callers have cheaper ways to apply.
  void mix(const MatrixLine<Real>& matrix, Complex factor, const Line<Dim, Real>& psi) const {
    const MatrixExponent<Real> exponent{size_,  matrix.entries, matrix.weight, matrix.offset,
                                        factor, psi.fields,     psi.offset};
    size_ == 2 ? two_levels_({exponent}, psi.size)
               : many_levels_({exponent, work_.of(psi.thread)[0]}, psi.size);
  }

 private:
  int size_;
  Scratch<std::byte> work_;
  Scratch<Complex> images_;
  LaneLoop<TwoLevelFlow<Real>> two_levels_;
  LaneLoop<ManyLevelFlow<Real>> many_levels_;
};

}  // namespace rotgpe::detail
