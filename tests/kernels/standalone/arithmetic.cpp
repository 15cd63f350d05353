// The other kernels against their formulas in long double. Inputs lie in [-1, 1], and outputs start one entry
// into their arrays: no vector is aligned, and the entries on either side must stay.

#include <rotgpe/kernels/loss_kernels.hpp>

#include "checks.hpp"

namespace rotgpe::testing::kernel_checks {

using detail::Kernels;
using detail::slot;

template <RealScalar Real>
class ArithmeticChecks {
  using Exact = std::complex<long double>;

 public:
  ArithmeticChecks(const Kernels<Real>& kernels, Tally& tally) : kernels_(kernels), tally_(tally) {}

  void run() {
    check_polynomial("polynomial without an offset", Offset::none);
    check_polynomial("polynomial with an offset", Offset::apart);
    check_polynomial("polynomial in place", Offset::in_place);
    check_density();
    check_add_scaled();
    check_multiply();
    check_transpose();
    check_losses();
  }

 private:
  enum class Offset { none, apart, in_place };

  static long double exact_density(const Exact& z) { return z.real() * z.real() + z.imag() * z.imag(); }

  /// kernel(out, exact, count) fills `out` by the kernel and `exact` by the formula. Both hold the same at
  /// first.
  template <class Kernel>
  void check_reals(const std::string& what, long double bound, Kernel kernel) {
    WorstError<Real> error;
    for (Index count = 0; count <= longest_line; ++count) {
      auto out = random_.reals(count + 2);
      std::vector<long double> exact(out.begin(), out.end());
      kernel(out.data() + 1, exact.data() + 1, count);
      for (std::size_t i = 0; i < out.size(); ++i) error.add(out[i] - exact[i]);
    }
    tally_.expect_at_most("the error of " + what, error.epsilons, bound);
  }

  void check_polynomial(const std::string& what, Offset kind) {
    check_reals(what, 6, [&](Real* out, long double* exact, Index count) {
      const auto c = random_.reals(4);
      const detail::LinePolynomial<Real> polynomial{c[0], c[1], c[2], c[3]};
      const auto xi = random_.reals(count);
      const auto psi = random_.complexes(count);
      const auto apart = random_.reals(count);
      const Real* offset = kind == Offset::none ? nullptr : kind == Offset::apart ? apart.data() : out;
      for (Index i = 0; i < count; ++i) {
        const long double x = xi[slot(i)];
        exact[i] = c[0] + c[1] * x + c[2] * x * x + c[3] * exact_density(psi[slot(i)]);
        if (offset != nullptr) exact[i] += offset[i];
      }
      kernels_.polynomial(out, offset, &polynomial, xi.data(), psi.data(), count);
    });
  }

  void check_density() {
    check_reals("density", 2, [&](Real* out, long double* exact, Index count) {
      const auto psi = random_.complexes(count);
      for (Index i = 0; i < count; ++i) exact[i] = exact_density(psi[slot(i)]);
      kernels_.density(out, psi.data(), count);
    });
  }

  void check_add_scaled() {
    check_reals("add_scaled", 2, [&](Real* out, long double* exact, Index count) {
      const Real weight = random_.reals(1)[0];
      const auto values = random_.reals(count);
      for (Index i = 0; i < count; ++i) exact[i] += static_cast<long double>(weight) * values[slot(i)];
      kernels_.add_scaled(out, weight, values.data(), count);
    });
  }

  void check_multiply() {
    WorstError<Real> error;
    for (Index count = 0; count <= longest_line; ++count) {
      for (Index lines = 0; lines <= 9; ++lines) {
        const Index distance = count + lines % 3;
        const auto factors = random_.complexes(count);
        auto data = random_.complexes(lines * distance + 2);
        std::vector<Exact> exact(data.begin(), data.end());
        for (Index line = 0; line < lines; ++line) {
          for (Index i = 0; i < count; ++i) exact[slot(1 + line * distance + i)] *= Exact(factors[slot(i)]);
        }
        kernels_.multiply(data.data() + 1, factors.data(), count, lines, distance);
        for (std::size_t i = 0; i < data.size(); ++i) error.add(data[i], exact[i]);
      }
    }
    tally_.expect_at_most("the error of multiply", error.epsilons, 2);
  }

  void check_losses() {
    const detail::LossKernels<Real> losses(kernels_);
    bool within = true;
    check_reals("three_body", 2, [&](Real* out, long double* exact, Index count) {
      auto densities = random_.reals(count, 0, 1);
      const Real sign = count % 2 == 0 ? 1 : -1;
      for (Index i = 0; i < count; ++i)
        exact[i] = std::pow(1 + sign * std::pow(densities[slot(i)] / 8.0L, 2), -0.25L);
      within = within && losses.three_body(out, sign, Real(0.125), densities.data(), count);
      if (count == 0) return;
      densities[slot(count / 2)] = Real(1.01);
      within = within && !losses.three_body(densities.data(), sign, Real(0.125), densities.data(), count);
    });
    tally_.expect("three_body knows its reach", within);

    WorstError<Real> error;
    for (Index count = 0; count <= longest_line; ++count) {
      const auto factors = random_.reals(count);
      auto data = random_.complexes(count + 2);
      std::vector<Exact> exact(data.begin(), data.end());
      for (Index i = 0; i < count; ++i) exact[slot(i + 1)] *= 0.75L * factors[slot(i)];
      losses.scale(data.data() + 1, Real(0.75), factors.data(), count);
      for (std::size_t i = 0; i < data.size(); ++i) error.add(data[i], exact[i]);
    }
    tally_.expect_at_most("the error of scale", error.epsilons, 1);
  }

  void check_transpose() {
    constexpr Index longest_side = 19;  // two of the widest squares and a remainder
    const auto from = random_.complexes(longest_side * (longest_side + 2));
    bool exact = true;
    for (Index rows = 0; rows <= longest_side; ++rows) {
      for (Index columns = 0; columns <= longest_side; ++columns) {
        const Index from_stride = columns + rows % 3;
        const Index to_stride = rows + columns % 2;
        std::vector<std::complex<Real>> to(slot(columns * to_stride + 2), 7);
        auto expected = to;
        for (Index i = 0; i < rows * columns; ++i) {
          const Index row = i / columns;
          const Index column = i % columns;
          expected[slot(1 + column * to_stride + row)] = from[slot(row * from_stride + column)];
        }
        kernels_.transpose(to.data() + 1, to_stride, from.data(), from_stride, rows, columns);
        exact = exact && to == expected;
      }
    }
    tally_.expect("transpose moves each entry, and nothing else", exact);
  }

  const Kernels<Real>& kernels_;
  Tally& tally_;
  Random<Real> random_;
};

void check_arithmetic(Tally& tally) {
  for_all_kernels(tally, [&](const auto& kernels) { ArithmeticChecks(kernels, tally).run(); });
}

}  // namespace rotgpe::testing::kernel_checks
