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

/// Calls visit(set) for every instruction set that this processor runs, the fastest last.
template <std::invocable<BaselineSet> Visit>
void for_supported_sets(const Visit& visit) {
  visit(BaselineSet{});
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) visit(Avx2Set{});
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) visit(Avx512Set{});
#endif
}

/// The scalar ones, and then those of each set.
template <RealScalar Real>
[[gnu::cold]] std::vector<Kernels<Real>> supported_kernels() {
  std::vector<Kernels<Real>> sets(1);
  if constexpr (VectorScalar<Real>) {
    for_supported_sets([&]<InstructionSet Set>(Set /*set*/) {
      using K = VectorKernels<Real, Set>;
      sets.push_back({Set::name, Set::template run<&K::rotate>, Set::template run<&K::polynomial>,
                      Set::template run<&K::multiply>, Set::template run<&K::density>,
                      Set::template run<&K::add_scaled>, Set::template run<&K::transpose>});
    });
  }
  return sets;
}

/// The fastest. Only a benchmark assigns others, before it makes a solver.
template <RealScalar Real>
Kernels<Real>& kernels() {
  static Kernels<Real> fastest = supported_kernels<Real>().back();
  return fastest;
}

/// Calls visit(set) for the instruction set of these kernels, unless they are the scalar ones.
template <RealScalar Real, class Visit>
requires(!VectorScalar<Real> ||
         std::invocable<Visit, BaselineSet>) void with_set_of([[maybe_unused]] const Kernels<Real>& chosen,
                                                              [[maybe_unused]] const Visit& visit) {
  if constexpr (VectorScalar<Real>) {
    for_supported_sets([&]<InstructionSet Set>(Set set) {
      if (chosen.name == Set::name) visit(set);
    });
  }
}

}  // namespace rotgpe::detail
