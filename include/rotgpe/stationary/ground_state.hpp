#pragma once

#include <rotgpe/stationary/search.hpp>

namespace rotgpe {
namespace detail {

template <int Dim, RealScalar Real>
GroundState<Dim, Real> search_ground_state(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model,
                                           const GroundStateOptions& options) {
  Descent<Dim, Real> descent(grid, model, options);
  return descent.refine(Search<Dim, Real>(descent).run());
}

template <int Dim, RealScalar Real>
GroundState<Dim, Real> descend(State<Dim, Real> start, const Model<Dim, Real>& model,
                               const GroundStateOptions& options) {
  Descent<Dim, Real> descent(start, model, options);
  return descent.refine(std::move(start));
}

}  // namespace detail

/// The lowest minimum of the energy, rotation included, that a search from several seeded starts finds at
/// the options' mass. Throws NoGroundStateError or NotConvergedError rather than return anything else.
/// It needs less than eight fields of memory. Collective.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] GroundState<Dim, Real> ground_state(const Grid<Dim, Real>& grid, const E& equation,
                                                  const GroundStateOptions& options = {}) {
  return detail::search_ground_state(grid, detail::stationary_model<Dim, Real>(equation), options);
}

/// The minimum that `start` descends to, without a search, after it is scaled to the options' mass. At rest,
/// a start without nodes also fills every well with a level below mu. Any other may keep its symmetry, and so
/// end on a saddle: a soliton stays, and a rotating cloud without a vortex need not grow one.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] GroundState<Dim, Real> ground_state(State<Dim, Real> start, const E& equation,
                                                  const GroundStateOptions& options = {}) {
  return detail::descend(std::move(start), detail::stationary_model<Dim, Real>(equation), options);
}

}  // namespace rotgpe
