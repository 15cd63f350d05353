#pragma once

// fftw_plan_with_nthreads() holds for all later plans of the process. The library's plans are a few lines
// long and run inside its own threads, so threads of FFTW's would only slow them down.

#ifndef __ELF__
#include <dlfcn.h>
#endif

#include <rotgpe/core/scalar.hpp>

namespace rotgpe::detail {

/// Null unless the program links FFTW's threads library, and `get` also before FFTW 3.3.9.
struct FftwThreadSetting {
  int (*get)() = nullptr;
  void (*set)(int) = nullptr;
};

template <RealScalar Real>
FftwThreadSetting fftw_thread_setting();

// A weak reference needs no library, and unlike a weak declaration it leaves the user's own calls strong.
// The linker of macOS insists on a definition, so there the functions are looked up while the program runs.
#ifdef __ELF__
#define ROTGPE_FFTW_THREAD_SETTING(Real, prefix)                                         \
  [[gnu::weakref(#prefix "_planner_nthreads")]] static int prefix##_get_threads();       \
  [[gnu::weakref(#prefix "_plan_with_nthreads")]] static void prefix##_set_threads(int); \
  template <>                                                                            \
  inline FftwThreadSetting fftw_thread_setting<Real>() {                                 \
    return {prefix##_get_threads, prefix##_set_threads};                                 \
  }
#else
#define ROTGPE_FFTW_THREAD_SETTING(Real, prefix)                                                  \
  template <>                                                                                     \
  inline FftwThreadSetting fftw_thread_setting<Real>() {                                          \
    return {reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, #prefix "_planner_nthreads")),        \
            reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, #prefix "_plan_with_nthreads"))}; \
  }
#endif

ROTGPE_FFTW_THREAD_SETTING(float, fftwf)
ROTGPE_FFTW_THREAD_SETTING(double, fftw)
ROTGPE_FFTW_THREAD_SETTING(long double, fftwl)
#undef ROTGPE_FFTW_THREAD_SETTING

/// While it exists, FFTW plans for one thread. It needs the planner's lock.
/// A setting of 1 is left alone: before fftw_init_threads(), setting any number invalidates all plans.
class SerialPlanning {
 public:
  explicit SerialPlanning(FftwThreadSetting setting)
      : setting_(setting), users_threads_(setting.get != nullptr ? setting.get() : 1) {
    if (users_threads_ > 1) setting_.set(1);
  }

  SerialPlanning(const SerialPlanning&) = delete;
  SerialPlanning& operator=(const SerialPlanning&) = delete;

  ~SerialPlanning() {
    if (users_threads_ > 1) setting_.set(users_threads_);
  }

 private:
  FftwThreadSetting setting_;
  int users_threads_;
};

}  // namespace rotgpe::detail
