#include "checks.hpp"

namespace rotgpe::testing::kernel_checks {

template <RealScalar Real>
std::vector<detail::Kernels<Real>> kernels_under_test() {
  return detail::supported_kernels<Real>();
}

template std::vector<detail::Kernels<float>> kernels_under_test();
template std::vector<detail::Kernels<double>> kernels_under_test();
template std::vector<detail::Kernels<long double>> kernels_under_test();

}  // namespace rotgpe::testing::kernel_checks
