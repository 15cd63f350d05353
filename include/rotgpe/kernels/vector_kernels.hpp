#pragma once

#include <rotgpe/kernels/phase_rotation.hpp>
#include <rotgpe/kernels/scalar_kernels.hpp>
#include <rotgpe/kernels/simd.hpp>

namespace rotgpe::detail {

/// The kernels of ScalarKernels on short vectors.
template <VectorScalar Real, InstructionSet Set>
class VectorKernels : public PhaseRotation<Real, Set> {
  using S = Simd<Real, Set>;
  using Vector = typename S::Vector;
  using Complex = std::complex<Real>;
  using Remainder = ScalarKernels<Real>;

 public:
  [[gnu::always_inline]] static void polynomial(Real* phase, const Real* offset,
                                                const LinePolynomial<Real>* p, const Real* xi,
                                                const Complex* psi, Index count) {
    const auto [constant, linear, quadratic, cubic] = *p;
    Index i = 0;
    for (; i + S::lanes <= count; i += S::lanes) {
      Vector x;
      Vector density;
      S::load(x, xi + i);
      load_density(density, psi + i);
      Vector sum = (quadratic * x + linear) * x + constant + cubic * density;
      if (offset != nullptr) {
        S::load(x, offset + i);
        sum += x;
      }
      S::store(phase + i, sum);
    }
    Remainder::polynomial(phase + i, offset != nullptr ? offset + i : nullptr, p, xi + i, psi + i, count - i);
  }

  [[gnu::always_inline]] static void multiply(Complex* data, const Complex* factors, Index count, Index lines,
                                              Index distance) {
    const Index i = count - count % S::complex_lanes;
    Index line = 0;
    for (; line + 4 <= lines; line += 4) multiply_lines<4>(data + line * distance, factors, i, distance);
    for (; line < lines; ++line) multiply_lines<1>(data + line * distance, factors, i, distance);
    if (i < count) Remainder::multiply(data + i, factors + i, count - i, lines, distance);
  }

  [[gnu::always_inline]] static void density(Real* out, const Complex* psi, Index count) {
    Index i = 0;
    for (; i + S::lanes <= count; i += S::lanes) {
      Vector value;
      load_density(value, psi + i);
      S::store(out + i, value);
    }
    Remainder::density(out + i, psi + i, count - i);
  }

  [[gnu::always_inline]] static void add_scaled(Real* sum, Real weight, const Real* values, Index count) {
    Index i = 0;
    for (; i + S::lanes <= count; i += S::lanes) {
      Vector total;
      Vector value;
      S::load(total, sum + i);
      S::load(value, values + i);
      S::store(sum + i, total + weight * value);
    }
    Remainder::add_scaled(sum + i, weight, values + i, count - i);
  }

  [[gnu::always_inline]] static void transpose(Complex* to, Index to_stride, const Complex* from,
                                               Index from_stride, Index rows, Index columns) {
    const Index whole_rows = rows - rows % side;
    const Index whole_columns = columns - columns % side;
    // The longer side is the field's strided one: walk it once, in order.
    const bool by_rows = rows >= columns;
    const Index slow_from = by_rows ? from_stride : 1;
    const Index slow_to = by_rows ? 1 : to_stride;
    const Index fast_from = by_rows ? 1 : from_stride;
    const Index fast_to = by_rows ? to_stride : 1;
    for (Index slow = 0; slow < (by_rows ? whole_rows : whole_columns); slow += side) {
      for (Index fast = 0; fast < (by_rows ? whole_columns : whole_rows); fast += side) {
        transpose_square(to + slow * slow_to + fast * fast_to, to_stride,
                         from + slow * slow_from + fast * fast_from, from_stride);
      }
    }
    if (whole_columns < columns) {
      Remainder::transpose(to + whole_columns * to_stride, to_stride, from + whole_columns, from_stride,
                           whole_rows, columns - whole_columns);
    }
    if (whole_rows < rows) {
      Remainder::transpose(to + whole_rows, to_stride, from + whole_rows * from_stride, from_stride,
                           rows - whole_rows, columns);
    }
  }

 private:
  static constexpr int side = S::complex_lanes;

  static constexpr int alternate(int i) { return i + i % 2 * S::lanes; }
  static constexpr int real_twice(int i) { return i - i % 2; }
  static constexpr int imag_twice(int i) { return i - i % 2 + 1; }
  static constexpr int swap_parts(int i) { return i + 1 - 2 * (i % 2); }

  template <int Block>
  static constexpr int upper_row(int i) {
    return i / 2 / Block % 2 == 0 ? i : i - 2 * Block + S::lanes;
  }

  template <int Block>
  static constexpr int lower_row(int i) {
    return upper_row<Block>(i) + 2 * Block;
  }

  [[gnu::always_inline]] static void load_density(Vector& density, const Complex* psi) {
    Vector real;
    Vector imag;
    S::load_parts(real, imag, psi);
    density = real * real + imag * imag;
    S::template shuffle<S::lane_of_point>(density, density, density);
  }

  template <int Lines>
  [[gnu::always_inline]] static void multiply_lines(Complex* data, const Complex* factors, Index count,
                                                    Index distance) {
    Vector signs;
    S::template shuffle<alternate>(signs, Vector{} - Real(1), Vector{} + Real(1));
#pragma GCC unroll 2
    for (Index i = 0; i < count; i += S::complex_lanes) {
      Vector factor;
      Vector real;
      Vector imag;
      S::load(factor, factors + i);
      S::template shuffle<real_twice>(real, factor, factor);
      S::template shuffle<imag_twice>(imag, factor, factor);
      imag *= signs;
#pragma GCC unroll 4
      for (Index line = 0; line < Lines; ++line) {
        Vector z;
        Vector swapped;
        S::load(z, data + line * distance + i);
        S::template shuffle<swap_parts>(swapped, z, z);
        S::store(data + line * distance + i, z * real + swapped * imag);
      }
    }
  }

  /// Swaps the off-diagonal Block x Block pieces, then those of twice the size.
  template <int Block>
  [[gnu::always_inline]] static void swap_blocks([[maybe_unused]] Vector* rows) {
    if constexpr (Block < side) {
#pragma GCC unroll 8
      for (int pair = 0; pair < side / 2; ++pair) {
        const int row = pair / Block * 2 * Block + pair % Block;
        const Vector upper = rows[row];
        const Vector lower = rows[row + Block];
        S::template shuffle<upper_row<Block>>(rows[row], upper, lower);
        S::template shuffle<lower_row<Block>>(rows[row + Block], upper, lower);
      }
      swap_blocks<2 * Block>(rows);
    }
  }

  [[gnu::always_inline]] static void transpose_square(Complex* to, Index to_stride, const Complex* from,
                                                      Index from_stride) {
    Vector rows[slot(side)];  // NOLINT(*-avoid-c-arrays): a template argument would drop the vector attribute
#pragma GCC unroll 8
    for (int row = 0; row < side; ++row) S::load(rows[row], from + row * from_stride);
    swap_blocks<1>(rows);
#pragma GCC unroll 8
    for (int row = 0; row < side; ++row) S::store(to + row * to_stride, rows[row]);
  }
};

}  // namespace rotgpe::detail
