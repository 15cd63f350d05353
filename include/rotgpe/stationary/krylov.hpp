#pragma once

#include <optional>
#include <rotgpe/stationary/field_algebra.hpp>

namespace rotgpe::detail {

/// Solves A x = b roughly, for a real-linear A that may be indefinite: preconditioned biconjugate gradients,
/// smoothed to the quasi-minimal residual (Zhou and Walker, SIAM J. Sci. Comput. 1994). For a symmetric A
/// that is MINRES. It holds four vectors, and two more once an A was not symmetric. Collective.
template <RealScalar Real>
class KrylovSolver {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Field = Buffer<Complex>;

 public:
  using Map = FunctionRef<void(const Complex* in, Complex* out)>;

  struct System {
    Map apply;
    Map precondition;  ///< symmetric and positive; it also defines the residual's norm
    Map transposed{};  ///< left out if A is symmetric
  };

  /// It stops at the first of these.
  struct Limits {
    T reduction;  ///< of the residual
    int iterations;
    std::optional<T> length{};  ///< of x
  };

  explicit KrylovSolver(const FieldAlgebra<Real>& algebra) : algebra_(algebra) {}

  /// Write b here before each solve(), which overwrites it.
  [[nodiscard]] Complex* right_side() { return residual_.data(); }

  void solve(const System& system, const Limits& limits, Complex* x) {
    Complex* r = residual_.data();
    Complex* p = direction_.data();
    Complex* work = work_.data();
    algebra_.clear(x);
    algebra_.clear(iterate_.data());
    system.precondition(r, p);
    if (system.transposed) start_shadows();
    const Complex* left_direction = system.transposed ? shadow_direction_.data() : p;
    T product = algebra_.dot(r, p);
    T smoothed_square = product;
    const T goal = limits.reduction * limits.reduction * product;
    for (int k = 0; k < limits.iterations && product != 0; ++k) {
      system.apply(p, work);
      const T step = product / algebra_.dot(left_direction, work);
      if (!is_finite(static_cast<Real>(step))) return;
      algebra_.add(iterate_.data(), step, p);
      algebra_.add(r, -step, work);
      if (system.transposed) {
        system.transposed(left_direction, work);
        algebra_.add(shadow_residual_.data(), -step, work);
      }
      system.precondition(r, work);
      const T square = algebra_.dot(r, work);
      const T share = smoothed_square / (smoothed_square + square);
      algebra_.blend(x, 1 - share, share, iterate_.data());
      smoothed_square = share * square;
      if (smoothed_square <= goal || (limits.length && algebra_.norm(x) > *limits.length)) return;
      const T next_product = system.transposed ? algebra_.dot(shadow_residual_.data(), work) : square;
      const T kept = next_product / std::exchange(product, next_product);
      algebra_.blend(p, kept, 1, work);
      if (!system.transposed) continue;
      system.precondition(shadow_residual_.data(), work);
      algebra_.blend(shadow_direction_.data(), kept, 1, work);
    }
  }

 private:
  void start_shadows() {
    if (!std::exchange(has_shadows_, true)) {
      shadow_residual_ = algebra_.zeros();
      shadow_direction_ = algebra_.zeros();
    }
    algebra_.copy(residual_.data(), shadow_residual_.data());
    algebra_.copy(direction_.data(), shadow_direction_.data());
  }

  FieldAlgebra<Real> algebra_;
  Field residual_ = algebra_.zeros();
  Field direction_ = algebra_.zeros();
  Field iterate_ = algebra_.zeros();  // before smoothing
  Field work_ = algebra_.zeros();
  Field shadow_residual_;
  Field shadow_direction_;
  bool has_shadows_ = false;
};

}  // namespace rotgpe::detail
