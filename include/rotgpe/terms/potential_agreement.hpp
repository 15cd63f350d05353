#pragma once

// A potential that meets several concepts describes one V in several ways, and the kick uses only the
// cheapest. These checks keep it from dropping what another description adds.

#include <algorithm>
#include <functional>
#include <rotgpe/operators/quadratic_potential.hpp>
#include <rotgpe/space/grid.hpp>
#include <vector>

namespace rotgpe::detail {

template <Potential P>
inline constexpr bool may_disagree = int{CompositePotential<P>} + int{QuadraticPotential<P>} +
                                         int{StoredPotential<P>} + int{PointwisePotential<P>} >
                                     1;

template <int Dim, RealScalar Real>
inline constexpr bool may_disagree<RotatingQuadraticPotential<Dim, Real>> = false;

/// V at a grid point by each description, first by the one that the kick uses.
template <Potential P, int Dim, RealScalar Real>
std::vector<std::pair<const char*, long double>> described_values(const P& potential,
                                                                  const Grid<Dim, Real>& grid, Index offset,
                                                                  Time<Real> t) {
  using Wide = EvaluationScalar<P, Real>;
  const Point<Dim, Wide> x = grid.lagrangian_point(offset).template cast<Wide>();
  std::vector<std::pair<const char*, long double>> values;
  if constexpr (CompositePotential<P>) {
    static_assert(!P::per_component, "rotgpe: a per_component potential cannot also have a single value");
    const auto sum = [&](const auto&... parts) {
      return (0.0L + ... + described_values(parts, grid, offset, t)[0].second);
    };
    values.emplace_back("potentials()", std::apply(sum, potential.potentials()));
  }
  if constexpr (QuadraticPotential<P>) {
    const SquareMatrix<Dim, Wide> hessian = potential.hessian(t).template cast<Wide>();
    values.emplace_back("hessian(t)", x.dot(hessian * x) / 2);
  }
  if constexpr (StoredPotential<P>) values.emplace_back("values()", potential.values().data()[offset]);
  if constexpr (PointwisePotential<P>) values.emplace_back("operator()", potential(x, static_cast<Wide>(t)));
  return values;
}

/// Compares the descriptions on the whole grid at the first time, and at one point after another from then
/// on.
template <Potential P, int Dim, RealScalar Real>
class AgreementCheck {
 public:
  AgreementCheck(P potential, const Grid<Dim, Real>& grid) : potential_(std::move(potential)), grid_(grid) {}

  void operator()(Time<Real> t) {
    constexpr Index far_apart = 7919;  // a prime, so that all points get their turn
    if (grid_.local_size() == 0) return;
    if (calls_++ > 0) return compare(calls_ * far_apart % grid_.local_size(), t);
    for (Index offset = 0; offset < grid_.local_size(); ++offset) {
      largest_ = std::max(largest_, std::abs(described_values(potential_, grid_, offset, t)[0].second));
    }
    for (Index offset = 0; offset < grid_.local_size(); ++offset) compare(offset, t);
  }

 private:
  void compare(Index offset, Time<Real> t) {
    constexpr long double slack = 1e-6L;  // either description may have parameters in float
    const auto values = described_values(potential_, grid_, offset, t);
    const auto& [used, value] = values.front();
    largest_ = std::max(largest_, std::abs(value));
    for (const auto& [other, other_value] : values) {
      if (!(std::abs(other_value - value) > slack * largest_)) continue;
      reject("a potential gives V = ", value, " by its ", used, " and ", other_value, " by its ", other,
             " at one point at t = ", t,
             ", but both must describe the same V; remove one, or add two potentials with +");
    }
  }

  P potential_;
  Grid<Dim, Real> grid_;
  Index calls_ = 0;
  long double largest_ = 0;
};

/// Adds a check for each part of the potential that needs one.
template <Potential P, int Dim, RealScalar Real>
void add_agreement_checks(std::vector<std::function<void(Time<Real>)>>& checks, const P& potential,
                          const Grid<Dim, Real>& grid) {
  if constexpr (may_disagree<P>) checks.emplace_back(AgreementCheck<P, Dim, Real>(potential, grid));
  if constexpr (CompositePotential<P>) {
    std::apply([&](const auto&... parts) { (add_agreement_checks(checks, parts, grid), ...); },
               potential.potentials());
  }
}

}  // namespace rotgpe::detail
