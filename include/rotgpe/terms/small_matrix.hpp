#pragma once

#include <algorithm>
#include <limits>
#include <rotgpe/kernels/scalar_kernels.hpp>
#include <utility>
#include <vector>

namespace rotgpe::detail {

/// A complex matrix of a few rows. Eigen's decompositions would each take seconds to compile.
template <RealScalar T>
class SmallMatrix {
 public:
  using Complex = std::complex<T>;

  explicit SmallMatrix(int size) : size_(size), entries_(slot(Index{size} * size)) {}

  [[nodiscard]] Complex& operator()(int row, int column) {
    return entries_[slot(Index{column} * size_ + row)];
  }
  [[nodiscard]] Complex operator()(int row, int column) const {
    return entries_[slot(Index{column} * size_ + row)];
  }

  void clear() { std::fill(entries_.begin(), entries_.end(), Complex{}); }

  void add(T weight, const SmallMatrix& other) {
    for (std::size_t k = 0; k < entries_.size(); ++k) entries_[k] += weight * other.entries_[k];
  }

  /// The largest sum of moduli in a column. No eigenvalue's modulus is larger.
  [[nodiscard]] T norm() const {
    T most = 0;
    for (int column = 0; column < size_; ++column) {
      T sum = 0;
      for (int row = 0; row < size_; ++row) sum += std::abs((*this)(row, column));
      most = std::max(most, sum);
    }
    return most;
  }

  /// vector <- this^-1 vector, for a positive definite matrix, which needs no pivoting and is used up.
  void solve(Complex* vector) {
    SmallMatrix& a = *this;
    for (int pivot = 0; pivot < size_; ++pivot) {
      for (int row = pivot + 1; row < size_; ++row) {
        const Complex factor = a(row, pivot) / a(pivot, pivot).real();
        for (int column = pivot + 1; column < size_; ++column)
          a(row, column) -= times(factor, a(pivot, column));
        vector[row] -= times(factor, vector[pivot]);
      }
    }
    for (int row = size_ - 1; row >= 0; --row) {
      for (int column = row + 1; column < size_; ++column)
        vector[row] -= times(a(row, column), vector[column]);
      vector[row] /= a(row, row).real();
    }
  }

  /// The least eigenvalue of a Hermitian matrix, which is used up, and its unit eigenvector. By Jacobi's
  /// rotations.
  T lowest(std::vector<Complex>& eigenvector) {
    constexpr int most_sweeps = 30;  // they converge quadratically, so a few do
    SmallMatrix basis(size_);
    for (int c = 0; c < size_; ++c) basis(c, c) = 1;
    const T negligible = std::numeric_limits<T>::epsilon() * norm();
    for (int sweep = 0, turns = 1; turns > 0 && sweep < most_sweeps; ++sweep) {
      turns = 0;
      for (int p = 0; p < size_; ++p) {
        for (int q = 0; q < p; ++q) turns += annul(p, q, negligible, basis) ? 1 : 0;
      }
    }
    int least = 0;
    for (int c = 1; c < size_; ++c) least = (*this)(c, c).real() < (*this)(least, least).real() ? c : least;
    eigenvector.assign(&basis(0, least), &basis(0, least) + size_);
    return (*this)(least, least).real();
  }

 private:
  /// Turns the basis in the plane of p and q until entry (p, q) is 0. False if there was no need.
  bool annul(int p, int q, T negligible, SmallMatrix& basis) {
    SmallMatrix& a = *this;
    const T modulus = std::abs(a(p, q));
    if (!(modulus > negligible)) return false;
    const T gap = (a(p, p) - a(q, q)).real();
    const T angle = std::atan2(std::copysign(2 * modulus, gap), std::abs(gap)) / 2;
    const T cosine = std::cos(angle);
    const Complex sine = a(p, q) * (std::sin(angle) / modulus);
    const auto turn = [cosine](Complex& u, Complex& v, const Complex& across) {
      const Complex old = std::exchange(u, cosine * u + times(std::conj(across), v));
      v = cosine * v - times(across, old);
    };
    for (int c = 0; c < size_; ++c) {
      turn(a(c, p), a(c, q), sine);
      turn(basis(c, p), basis(c, q), sine);
    }
    for (int c = 0; c < size_; ++c) turn(a(p, c), a(q, c), std::conj(sine));
    return true;
  }

  int size_;
  std::vector<Complex> entries_;  // column by column
};

}  // namespace rotgpe::detail
