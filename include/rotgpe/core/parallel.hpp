#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <rotgpe/core/buffer.hpp>
#include <rotgpe/core/function_ref.hpp>
#include <span>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace rotgpe::detail {

/// What OpenMP would use, or 1 without it.
inline int available_threads() {
#ifdef _OPENMP
  return omp_get_max_threads();
#else
  return 1;
#endif
}

/// The cores on which OpenMP may run this process's threads, or 1 without it.
inline int available_cores() {
#ifdef _OPENMP
  return omp_get_num_procs();
#else
  return 1;
#endif
}

/// Threads for a field of `points`: as requested (0 takes `available`), but none for too little work.
inline int useful_threads(int requested, [[maybe_unused]] int available, [[maybe_unused]] Index points) {
  require_at_least("threads", requested, 0);
#ifdef _OPENMP
  constexpr Index points_per_thread = 8192;  // below this, moving data between cores costs what it saves
  return static_cast<int>(
      std::clamp<Index>(points / points_per_thread, 1, requested > 0 ? requested : std::max(available, 1)));
#else
  return 1;
#endif
}

/// Gives each thread one contiguous share of [0, count): body(begin, end, thread).
/// The first exception is rethrown once all threads have finished.
[[gnu::noinline]] inline void parallel_for(Index count, [[maybe_unused]] int threads,
                                           FunctionRef<void(Index, Index, int)> body) {
#ifdef _OPENMP
  if (threads > 1 && count > 1) {
    std::exception_ptr error;
    std::atomic_flag failed;
#pragma omp parallel num_threads(threads) default(none) shared(count, body, error, failed)
    {
      const int thread = omp_get_thread_num();
      const int team = omp_get_num_threads();
      try {
        body(count * thread / team, count * (thread + 1) / team, thread);
      } catch (...) {
        if (!failed.test_and_set()) error = std::current_exception();
      }
    }
    if (error) std::rethrow_exception(error);
    return;
  }
#endif
  body(0, count, 0);
}

/// Running sums, one set per thread and each on its own cache lines.
class ThreadSums {
 public:
  ThreadSums(int threads, Index count)
      : count_(count), stride_(round_up(count, 8)), sums_((threads + 1) * stride_) {}

  [[nodiscard]] long double* of(int thread) { return sums_.data() + (thread + 1) * stride_; }

  void clear() { std::fill_n(sums_.data(), sums_.size(), 0.0L); }

  /// Over the threads. The result lives in this object.
  [[nodiscard, gnu::noinline]] std::span<long double> total() {
    for (Index i = 0; i < count_; ++i) {
      sums_[i] = 0;
      for (Index start = stride_; start < sums_.size(); start += stride_) sums_[i] += sums_[start + i];
    }
    return {sums_.data(), slot(count_)};
  }

 private:
  Index count_;
  Index stride_;
  Buffer<long double> sums_;
};

}  // namespace rotgpe::detail
