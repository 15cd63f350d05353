#pragma once

#include <fftw3.h>

#include <complex>
#include <memory>
#include <mutex>
#include <rotgpe/core/errors.hpp>
#include <rotgpe/core/export.hpp>
#include <rotgpe/core/function_ref.hpp>
#include <rotgpe/space/fftw_threads.hpp>
#include <string_view>

namespace rotgpe {

/// FFTW's planner is not thread-safe. The library holds this lock to make and destroy plans; hold it too if
/// other threads of your program do either.
ROTGPE_EXPORT inline std::mutex& fftw_planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

namespace detail {

/// FFTW's functions for one precision. A program links only the precisions that it instantiates.
template <RealScalar Real>
struct Fftw;

#define ROTGPE_FFTW_PRECISION(Real, prefix)                     \
  template <>                                                   \
  struct Fftw<Real> {                                           \
    using Plan = prefix##_plan;                                 \
    using Complex = prefix##_complex;                           \
    static constexpr auto plan_dft = prefix##_plan_guru64_dft;  \
    static constexpr auto plan_r2r = prefix##_plan_guru64_r2r;  \
    static constexpr auto execute_dft = prefix##_execute_dft;   \
    static constexpr auto execute_r2r = prefix##_execute_r2r;   \
    static constexpr auto alignment_of = prefix##_alignment_of; \
    static constexpr auto destroy_plan = prefix##_destroy_plan; \
  }

ROTGPE_FFTW_PRECISION(float, fftwf);
ROTGPE_FFTW_PRECISION(double, fftw);
ROTGPE_FFTW_PRECISION(long double, fftwl);
#undef ROTGPE_FFTW_PRECISION

// FFTW takes no const pointers, even for input that a plan preserves.
template <RealScalar Real>
Real* fftw_reals(const std::complex<Real>* values) {
  return reinterpret_cast<Real*>(const_cast<std::complex<Real>*>(values));
}

template <RealScalar Real>
typename Fftw<Real>::Complex* fftw_complexes(const std::complex<Real>* values) {
  return reinterpret_cast<typename Fftw<Real>::Complex*>(fftw_reals(values));
}

/// Whether plans made on a Buffer may run on these values.
template <RealScalar Real>
bool has_plan_alignment(const std::complex<Real>* values) {
  return Fftw<Real>::alignment_of(fftw_reals(values)) == 0;
}

/// The first multiple of `step` from `least` on that has no prime factor above `largest_prime`.
inline Index fast_length(Index least, Index step, Index largest_prime) {
  for (Index length = round_up(least, step);; length += step) {
    Index rest = length;
    for (Index factor = 2; factor <= largest_prime; ++factor) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return length;
  }
}

/// Owns an FFTW plan, made and destroyed under the planner's lock.
template <RealScalar Real>
class FftwPlan {
  using Plan = typename Fftw<Real>::Plan;

 public:
  FftwPlan() = default;

  /// `transform` names it in the error. FFTW itself plans all that the library asks for.
  [[gnu::cold]] FftwPlan(std::string_view transform, FunctionRef<Plan()> make) {
    const std::lock_guard lock(fftw_planner_mutex());
    const SerialPlanning serial(fftw_thread_setting<Real>());
    plan_.reset(make());
    if (plan_) return;
    throw std::runtime_error(
        text("rotgpe: FFTW could not plan ", transform,
             "; if the program links a substitute such as MKL, link FFTW itself before it"));
  }

  [[nodiscard]] Plan get() const { return plan_.get(); }

 private:
  struct Destroy {
    void operator()(Plan plan) const {
      const std::lock_guard lock(fftw_planner_mutex());
      Fftw<Real>::destroy_plan(plan);
    }
  };

  std::unique_ptr<std::remove_pointer_t<Plan>, Destroy> plan_;
};

}  // namespace detail
}  // namespace rotgpe
