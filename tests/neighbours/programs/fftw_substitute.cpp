// Like MKL's wrappers, this library has no plan for a real transform with a loop or a stride.

#include <fftw3.h>

fftw_plan fftw_plan_guru64_r2r(int /*rank*/, const fftw_iodim64* /*dims*/, int /*howmany_rank*/,
                               const fftw_iodim64* /*howmany_dims*/, double* /*in*/, double* /*out*/,
                               const fftw_r2r_kind* /*kind*/, unsigned /*flags*/) {
  return nullptr;
}
