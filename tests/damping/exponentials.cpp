// The damping kernels of every instruction set, against libm in long double.

#include "damping/unsplit.hpp"

namespace rotgpe::testing::damping::exponentials {

template <class Real>
void check_kernels(const detail::DampingKernels<Real>& kernel, double size, double cubic) {
  using Wide = long double;
  constexpr Index count = 37;
  const Wide epsilon = std::numeric_limits<Real>::epsilon();
  const detail::CubicDamping<Real> flow{Real(0.125), static_cast<Real>(size / 4), static_cast<Real>(cubic)};
  SeededNumbers numbers(3);
  std::vector<Real> phases(count);
  std::vector<std::complex<Real>> psi(count);
  for (Real& phase : phases) phase = static_cast<Real>(numbers.between(0, size));
  for (auto& value : psi)
    value = std::polar(static_cast<Real>(numbers.between(0.1, 1)), static_cast<Real>(numbers.between(0, 6)));
  phases[3] = flow.shift;

  std::vector<Real> growths(count);
  kernel.exponential(growths.data(), -flow.gamma, phases.data(), count);
  const detail::MassChange found = kernel.weigh(psi.data(), growths.data(), growths.data(), 8, count);
  auto grown = psi;
  kernel.grow(grown.data(), growths.data(), growths.data(), count);
  auto flowed = psi;
  auto totals = phases;
  kernel.logistic(flowed.data(), totals.data(), &flow, count);

  Wide worst = 0;
  const auto compare = [&](auto value, auto exact, Wide scale) {
    const Wide error = std::abs(decltype(exact)(value) - exact) / scale;
    worst = error <= worst ? worst : std::isnan(error) ? HUGE_VALL : error;
  };
  Wide change = 0;
  for (std::size_t j = 0; j < psi.size(); ++j) {
    const std::complex<Wide> value = psi[j];
    const Wide x = -Wide{flow.gamma} * phases[j];
    compare(growths[j], std::expm1(x), std::abs(std::expm1(x)));
    compare(grown[j], value * std::exp(2 * x), 1);
    change += 8 * std::norm(value) * std::expm1(4 * x);
    const Wide p = Wide{phases[j]} - flow.shift;
    const Wide u =
        flow.cubic * std::norm(value) * (p == 0 ? 2 * flow.gamma : -std::expm1(-2 * flow.gamma * p) / p);
    const Wide total = p + std::log1p(u) / (2 * flow.gamma);
    compare(totals[j], total, size + std::abs(cubic));
    compare(flowed[j], value * std::exp(-flow.gamma * total), std::max(1.0L, std::exp(-flow.gamma * total)));
  }
  compare(found.change, change, std::abs(change));
  CAPTURE(size, cubic);
  CHECK(worst < 12 * epsilon);
}

TEMPLATE_TEST_CASE("the damping kernels are exact to round-off", "", float, double) {
  for (const auto& set : detail::supported_kernels<TestType>()) {
    CAPTURE(set.name);
    for (const double size : {1e-9, 0.99, 30.0}) {
      for (const double cubic : {0.0, 0.009, -0.1, 0.8, 20.0})
        check_kernels(detail::DampingKernels<TestType>(set), size, cubic);
    }
  }
}

}  // namespace rotgpe::testing::damping::exponentials
