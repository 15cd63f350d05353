#pragma once

#include <cstdint>
#include <iostream>
#include <limits>
#include <random>
#include <rotgpe/kernels/dispatch.hpp>
#include <string>
#include <vector>

namespace rotgpe::testing::kernel_checks {

/// detail::supported_kernels, compiled with the flags under test.
template <RealScalar Real>
std::vector<detail::Kernels<Real>> kernels_under_test();

/// Prints and counts the outcomes.
struct Tally {
  std::string subject;
  int passed = 0;
  int failed = 0;

  void expect(const std::string& what, bool holds) {
    std::cout << (holds ? "ok     " : "FAILED ") << subject << ": " << what << '\n';
    ++(holds ? passed : failed);
  }

  void expect_at_most(const std::string& what, long double epsilons, long double bound) {
    expect(detail::text(what, " is ", static_cast<float>(epsilons), " epsilon, at most ", bound),
           epsilons <= bound);
  }
};

/// The largest of some errors, in units of Real's epsilon. Once NaN, it stays so.
template <RealScalar Real>
struct WorstError {
  long double epsilons = 0;

  void add(long double error) {
    const long double scaled = std::abs(error) / std::numeric_limits<Real>::epsilon();
    if (std::isnan(scaled) || scaled > epsilons) epsilons = scaled;
  }

  void add(const std::complex<Real>& value, const std::complex<long double>& exact) {
    add(value.real() - exact.real());
    add(value.imag() - exact.imag());
  }
};

/// The same sequence in every run.
template <RealScalar Real>
class Random {
 public:
  std::vector<Real> reals(Index count, long double low = -1, long double high = 1) {
    std::vector<Real> values(detail::slot(count));
    for (Real& value : values) value = next(low, high);
    return values;
  }

  /// Both parts lie in [-1, 1].
  std::vector<std::complex<Real>> complexes(Index count) {
    std::vector<std::complex<Real>> values(detail::slot(count));
    for (auto& value : values) value = {next(-1, 1), next(-1, 1)};
    return values;
  }

 private:
  Real next(long double low, long double high) {
    return static_cast<Real>(low + (high - low) * (static_cast<long double>(engine_()) * 0x1p-64L));
  }

  std::mt19937_64 engine_{1};
};

/// Counts up to this one give every remainder after none, one and two of the widest vectors.
constexpr Index longest_line = 49;

/// Calls check(kernels) for each precision and instruction set.
template <class Check>
void for_all_kernels(Tally& tally, Check check) {
  const auto check_each = [&](const char* precision, const auto& sets) {
    for (const auto& kernels : sets) {
      tally.subject = detail::text(precision, ", ", kernels.name);
      check(kernels);
    }
  };
  check_each("float", kernels_under_test<float>());
  check_each("double", kernels_under_test<double>());
  check_each("long double", kernels_under_test<long double>());
}

void check_rotation(Tally& tally);
void check_arithmetic(Tally& tally);

}  // namespace rotgpe::testing::kernel_checks
