#pragma once

#include <rotgpe/kernels/scalar_kernels.hpp>
#include <rotgpe/kernels/vector_kernels.hpp>
#include <string_view>
#include <vector>

namespace rotgpe::detail {

/// The kernels for one instruction set; ScalarKernels says what each computes.
template <RealScalar Real>
struct Kernels {
  using Scalar = ScalarKernels<Real>;

  std::string_view name = "scalar";
  decltype(&Scalar::rotate) rotate = Scalar::rotate;
  decltype(&Scalar::polynomial) polynomial = Scalar::polynomial;
  decltype(&Scalar::multiply) multiply = Scalar::multiply;
  decltype(&Scalar::density) density = Scalar::density;
  decltype(&Scalar::add_scaled) add_scaled = Scalar::add_scaled;
  decltype(&Scalar::transpose) transpose = Scalar::transpose;
};

template <VectorScalar Real, InstructionSet Set>
Kernels<Real> vector_kernels(std::string_view name) {
  using K = VectorKernels<Real, Set>;
  return {name,
          Set::template run<&K::rotate>,
          Set::template run<&K::polynomial>,
          Set::template run<&K::multiply>,
          Set::template run<&K::density>,
          Set::template run<&K::add_scaled>,
          Set::template run<&K::transpose>};
}

/// Every set that this processor runs, the fastest last.
template <RealScalar Real>
[[gnu::cold]] std::vector<Kernels<Real>> supported_kernels() {
  std::vector<Kernels<Real>> sets(1);
  if constexpr (VectorScalar<Real>) {
    sets.push_back(vector_kernels<Real, BaselineSet>("baseline"));
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
      sets.push_back(vector_kernels<Real, Avx2Set>("avx2"));
    }
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
      sets.push_back(vector_kernels<Real, Avx512Set>("avx512"));
    }
#endif
  }
  return sets;
}

template <RealScalar Real>
const Kernels<Real>& kernels() {
  static const Kernels<Real> fastest = supported_kernels<Real>().back();
  return fastest;
}

}  // namespace rotgpe::detail
