#pragma once

// psi <- factor exp(-i M) psi, for a Hermitian matrix M without trace at each point of a line.

#include <rotgpe/core/scratch.hpp>
#include <rotgpe/kernels/lanes.hpp>

namespace rotgpe::detail {

/// A Hermitian matrix is packed into size^2 real numbers, row by row: on and above the diagonal its real
/// parts, and below it its imaginary parts.
constexpr Index packed_entry(int size, int row, int column) { return Index{row} * size + column; }

/// M = weight entries + offset, both packed.
template <RealScalar R>
struct MatrixExponent {
  using Real = R;

  int size;
  Strided<const R> entries;  ///< a line for each
  R weight;
  const R* offset;
  std::complex<R> factor;
  std::complex<R>* const* fields;
  Index start;  ///< of the line in each field

  template <Lanes L>
  [[gnu::always_inline]] void load_entry(typename L::Value& to, Index entry, Index j) const {
    L::load(to, entries.first + entry * entries.stride + j);
    to = to * weight + offset[entry];
  }
};

/// Two components: M^2 is a number, so exp(-i M) = cos - i sinc M.
template <RealScalar R>
struct TwoLevelFlow : MatrixExponent<R> {
  template <Lanes L>
  [[gnu::always_inline]] void at(Index j) const {
    typename L::Value diagonal;
    Parts<L> below;
    this->template load_entry<L>(diagonal, packed_entry(2, 0, 0), j);
    this->template load_entry<L>(below.re, packed_entry(2, 0, 1), j);
    this->template load_entry<L>(below.im, packed_entry(2, 1, 0), j);
    const AngleFunctions<L> angle(diagonal * diagonal + below.re * below.re + below.im * below.im);
    std::complex<R>* first = this->fields[0] + this->start + j;
    std::complex<R>* second = this->fields[1] + this->start + j;
    Parts<L> u;
    Parts<L> v;
    L::load(u.re, u.im, first);
    L::load(v.re, v.im, second);
    store(first, (u * angle.cosine).minus_i(angle.sinc, (u * diagonal).plus(below.conj(), v)));
    store(second, (v * angle.cosine).minus_i(angle.sinc, (v * -diagonal).plus(below, u)));
  }

 private:
  template <Lanes L>
  [[gnu::always_inline]] void store(std::complex<R>* to, const Parts<L>& z) const {
    const R re = this->factor.real();
    const R im = this->factor.imag();
    L::store(to, z.re * re - z.im * im, z.re * im + z.im * re);
  }
};

/// Any number of components, by a Taylor sum to round-off. A large M is halved first, and the result applied
/// repeatedly, or squared if that is cheaper.
template <RealScalar R>
struct ManyLevelFlow : MatrixExponent<R> {
  /// For three vectors and two matrices, in the widest lanes.
  static constexpr Index work_bytes(int size) { return 2 * cache_line_bytes * size * (2 * size + 3); }

  void* work;  ///< starts on a cache line

  template <Lanes L>
  [[gnu::always_inline]] void at(Index j) const {
    const int n = this->size;
    auto* matrix = static_cast<Parts<L>*>(work);  // row by row
    Parts<L>* power = matrix + n * n;             // column by column
    Parts<L>* psi = power + n * n;
    R norm = read_matrix(matrix, j);
    int halvings = 0;
    for (; norm > 1 && halvings < std::numeric_limits<R>::max_exponent; ++halvings) norm /= 2;
    const R step = halvings == 0 ? 1 : std::ldexp(R(1), -halvings);
    const bool squares = step * static_cast<R>(n) < 1;
    for (int c = 0; c < n; ++c) L::load(psi[c].re, psi[c].im, this->fields[c] + this->start + j);
    for (int k = 0; squares && k < n * n; ++k) {
      power[k] = Parts<L>{};
      power[k].re += R(k % (n + 1) == 0 ? 1 : 0);
    }
    for (int k = 0; k < (squares ? n : 1 << halvings); ++k)
      advance(squares ? power + k * n : psi, matrix, step, terms_for(norm), psi + n);
    for (int k = 0; squares && k <= halvings; ++k) {
      for (int entry = 0; entry < n * n; ++entry) matrix[entry] = power[entry % n * n + entry / n];
      for (int column = 0; column < (k < halvings ? n : 1); ++column)
        multiply(k < halvings ? power + column * n : psi, matrix, psi + n);
    }
    for (int c = 0; c < n; ++c) {
      const Parts<L> z = (psi[c] * this->factor.real()).minus_i(-this->factor.imag(), psi[c]);
      L::store(this->fields[c] + this->start + j, z.re, z.im);
    }
  }

 private:
  [[gnu::always_inline]] static int terms_for(R norm) {
    constexpr int most = 21;  // 1 / 21! is below the epsilon of long double
    int terms = 1;
    for (R power = norm * norm, factorial = 2;
         terms < most && power > std::numeric_limits<R>::epsilon() / 2 * factorial; power *= norm)
      factorial *= static_cast<R>(++terms + 1);
    return terms;
  }

  /// Returns a bound on its eigenvalues: without a trace, sqrt(1 - 1 / size) of the Frobenius norm.
  template <Lanes L>
  [[gnu::always_inline]] R read_matrix(Parts<L>* matrix, Index j) const {
    const int n = this->size;
    typename L::Value square{};
    for (int row = 0; row < n; ++row) {
      for (int column = 0; column <= row; ++column) {
        Parts<L> z{};
        this->template load_entry<L>(z.re, packed_entry(n, column, row), j);
        if (column < row) this->template load_entry<L>(z.im, packed_entry(n, row, column), j);
        matrix[row * n + column] = z;
        matrix[column * n + row] = z.conj();
        square += (z.re * z.re + z.im * z.im) * R(column < row ? 2 : 1);
      }
    }
    return std::sqrt(L::largest(square) * static_cast<R>(n - 1) / static_cast<R>(n));
  }

  template <Lanes L>
  [[gnu::always_inline]] Parts<L> row_times(const Parts<L>* row, const Parts<L>* vector) const {
    Parts<L> sum = row[0].times(vector[0]);
    for (int c = 1; c < this->size; ++c) sum = sum.plus(row[c], vector[c]);
    return sum;
  }

  template <Lanes L>
  [[gnu::always_inline]] void multiply(Parts<L>* vector, const Parts<L>* matrix, Parts<L>* spare) const {
    for (int c = 0; c < this->size; ++c) spare[c] = row_times(matrix + c * this->size, vector);
    for (int c = 0; c < this->size; ++c) vector[c] = spare[c];
  }

  /// vector <- exp(-i step M) vector, by Horner's rule. `spare` has room for two vectors.
  template <Lanes L>
  [[gnu::always_inline]] void advance(Parts<L>* vector, const Parts<L>* matrix, R step, int terms,
                                      Parts<L>* spare) const {
    const int n = this->size;
    const Parts<L>* sum = vector;
    for (int k = terms; k > 0; --k) {
      Parts<L>* next = spare + k % 2 * n;
      const R share = step / static_cast<R>(k);
      for (int c = 0; c < n; ++c) next[c] = vector[c].minus_i(share, row_times(matrix + c * n, sum));
      sum = next;
    }
    for (int c = 0; c < n; ++c) vector[c] = sum[c];
  }
};

}  // namespace rotgpe::detail
