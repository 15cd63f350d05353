#pragma once

#include <algorithm>
#include <rotgpe/schemes/flows.hpp>
#include <rotgpe/schemes/tables.hpp>

namespace rotgpe {
namespace detail {

struct ExampleFlows {
  void drift(double /*duration*/) {}
  void kick(const Kick<double>& /*kick*/) {}
};

}  // namespace detail

/// A time integrator: step(flows, t, h) emits the flows from t to t + h.
///   order                      of the whole method
///   transforms_per_step        forward and inverse d-dimensional transforms, before any drifts merge
///   needs_rkn                  the order needs [B, [B, [B, A]]] = 0
///   needs_potential_commutator the order needs all time dependence to be a potential that commutes with the
///   rest
template <class M>
concept Method = requires(detail::ExampleFlows& flows) {
  { M::order } -> std::convertible_to<int>;
  { M::transforms_per_step } -> std::convertible_to<int>;
  { M::needs_rkn } -> std::convertible_to<bool>;
  { M::needs_potential_commutator } -> std::convertible_to<bool>;
  M::step(flows, 0.0, 1.0);
};

namespace detail {

/// Emits a splitting over `duration`. drift(weight) emits the drift for a weight of the table, and
/// make_kick(weight, elapsed) gives the kick, after drifts that add up to the fraction `elapsed`.
template <SplittingTable Split, RealScalar T, Flows<T> F, std::invocable<T> Drift,
          std::invocable<T, T> MakeKick>
void split(F& flows, T duration, const Drift& drift, const MakeKick& make_kick) {
  static_assert(check_table<Split>());
  constexpr std::size_t first = Split::kicks.size() > Split::drifts.size() ? 1 : 0;
  long double elapsed = 0;
  long double lead = 0;  // what is left of the last weight after its share in the flow before it
  for (std::size_t i = first; i < first + Split::drifts.size() + Split::kicks.size(); ++i) {
    if (i % 2 == 0) {
      const long double weight = Split::drifts[i / 2 - first];
      drift(static_cast<T>(weight));
      elapsed += weight;
      lead = weight - lead;
    } else {
      const long double weight = Split::kicks[i / 2];
      Kick<T> kick = make_kick(static_cast<T>(weight), static_cast<T>(elapsed));
      kick.set_lead(static_cast<T>(lead) * duration);
      flows.kick(kick);
      lead = weight - lead;
    }
  }
}

/// The kick with weights[k] * scale at the times t + nodes[k] h.
template <Coefficients List, RealScalar T>
Kick<T> quadrature_kick(const List& nodes, const List& weights, T t, T h, T scale) {
  Kick<T> kick;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    kick.add(typename Kick<T>::Sample{t + static_cast<T>(nodes[k]) * h, static_cast<T>(weights[k]) * scale});
  }
  return kick;
}

/// Splits the autonomous flow of h sum_k weights[k] H(t + nodes[k] h): the paper's (19c).
template <SplittingTable Split, Coefficients List, RealScalar T, Flows<T> F>
void split_exponential(F& flows, const List& nodes, const List& weights, T t, T h) {
  const T duration = static_cast<T>(sum_of(weights)) * h;
  const auto share = [&](T weight, T /*elapsed*/ = 0) {
    return quadrature_kick(nodes, weights, t, h, weight * h);
  };
  const auto drift = [&](T weight) {
    if constexpr (TimedFlows<F, T>) {
      if (flows.needs_drift_times()) return flows.drift_at(share(weight));
    }
    flows.drift(weight * duration);
  };
  split<Split>(flows, duration, drift, share);
}

template <SplittingTable Split>
inline constexpr int transforms_of = 2 * static_cast<int>(Split::drifts.size());

}  // namespace detail

/// The splitting alone: time advances with the drifts, and each kick takes B at the time reached.
template <SplittingTable Split>
struct Splitting {
  static constexpr int order = Split::order;
  static constexpr int transforms_per_step = detail::transforms_of<Split>;
  static constexpr bool needs_rkn = Split::needs_rkn;
  static constexpr bool needs_potential_commutator = false;

  template <RealScalar T, Flows<T> F>
  static void step(F& flows, T t, T h) {
    detail::split<Split>(
        flows, h, [&](T weight) { flows.drift(weight * h); },
        [&](T weight, T elapsed) { return Kick<T>(t + elapsed * h, weight * h); });
  }
};

/// A commutator-free quasi-Magnus integrator, the paper's (19), whose exponentials are each one step of
/// `Split`.
template <CfqmTable Table, SplittingTable Split>
struct Cfqm {
  static_assert(detail::check_table<Table>());

  static constexpr int order = std::min<int>(Table::order, Split::order);
  static constexpr int transforms_per_step = int{Table::weights.size()} * detail::transforms_of<Split>;
  // [B, [B, [B, A]]] first enters the error of a symmetric splitting at order 5.
  static constexpr bool needs_rkn = Split::needs_rkn && (order > 4 || !detail::is_symmetric<Split>());
  static constexpr bool needs_potential_commutator = false;

  template <RealScalar T, Flows<T> F>
  static void step(F& flows, T t, T h) {
    for (const auto& row : Table::weights) detail::split_exponential<Split>(flows, Table::nodes, row, t, h);
  }
};

/// The sixth-order modified CFQM integrator of Bader, Blanes and Kopylov, the paper's (20): two exponentials
/// between two kicks that carry the commutator h^3 [[A, D], D] / 25920. Two misprints of the paper are
/// corrected here: for a potential that commutator is minus |grad D|^2, and the nonlinearity is frozen only
/// within each kick.
template <SplittingTable Split>
struct Bbk {
  static constexpr int order = std::min<int>(6, Split::order);
  static constexpr int transforms_per_step = 2 * detail::transforms_of<Split>;
  static constexpr bool needs_rkn = Split::needs_rkn;
  static constexpr bool needs_potential_commutator = order > 4;
  static constexpr bool needs_laplacian = true;  // its outer kicks leave A out

  template <RealScalar T, Flows<T> F>
  static void step(F& flows, T t, T h) {
    flows.kick(outer_kick(outer, t, h));
    detail::split_exponential<Split>(flows, nodes, inner, t, h);
    detail::split_exponential<Split>(flows, nodes, reversed(inner), t, h);
    flows.kick(outer_kick(reversed(outer), t, h));
  }

 private:
  using Row = std::array<long double, 3>;

  // The paper's (20a); `inner` includes the factor 1/2 of the two exponentials.
  static constexpr long double sqrt15 = 3.872983346207416885179265399782399610833L;
  static constexpr Row nodes{0.5L - sqrt15 / 10, 0.5L, 0.5L + sqrt15 / 10};
  static constexpr Row outer{(10 + sqrt15) / 180, -1.0L / 9, (10 - sqrt15) / 180};
  static constexpr Row inner{(15 + 8 * sqrt15) / 180, 1.0L / 3, (15 - 8 * sqrt15) / 180};

  static constexpr Row reversed(const Row& row) { return {row[2], row[1], row[0]}; }

  template <RealScalar T>
  static Kick<T> outer_kick(const Row& weights, T t, T h) {
    Kick<T> kick = detail::quadrature_kick(nodes, weights, t, h, h);
    kick.add(typename Kick<T>::Commutator{t + static_cast<T>(nodes[0]) * h, t + static_cast<T>(nodes[2]) * h,
                                          h * h * h / 25920});
    return kick;
  }
};

}  // namespace rotgpe
