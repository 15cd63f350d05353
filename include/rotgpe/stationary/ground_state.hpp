#pragma once

#include <rotgpe/stationary/search.hpp>

namespace rotgpe {
namespace detail {

template <Potential P>
bool has_table(const P& potential, int components) {
  bool found = false;
  for (int c = 0; c < components; ++c) {
    for_each_potential(potential, c, components,
                       [&]<Potential Leaf>(const Leaf& /*leaf*/) { found = found || StoredPotential<Leaf>; });
  }
  return found;
}

}  // namespace detail

/// The lowest minimum of the energy, rotation included, that a search from several seeded starts finds at
/// the options' mass. Throws NoGroundStateError or NotConvergedError rather than return anything else.
/// It needs less than eight fields of memory. Collective.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] GroundState<Dim, Real> ground_state(const Grid<Dim, Real>& grid, const E& equation,
                                                  const GroundStateOptions& options = {}) {
  const Time<Real> time = options.time.value_or(0);
  detail::require_stationary_problem(grid, equation, time, options);
  detail::Descent<Dim, Real> descent(grid, equation, time, options);
  const auto on_grid = [&](const Grid<Dim, Real>& coarse) {
    return detail::Functional<Dim, Real>(coarse, equation, time, options, descent.effort());
  };
  typename detail::Search<Dim, Real>::Coarsening coarsen;
  if (!detail::has_table(equation.potential(), equation.components())) coarsen = on_grid;
  return descent.refine(detail::Search<Dim, Real>(descent).run(coarsen));
}

/// The minimum that `start` descends to, without a search, after it is scaled to the options' mass. At rest,
/// a start without nodes also fills every well with a level below mu. Any other may keep its symmetry, and so
/// end on a saddle: a soliton stays, and a rotating cloud without a vortex need not grow one.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] GroundState<Dim, Real> ground_state(State<Dim, Real> start, const E& equation,
                                                  const GroundStateOptions& options = {}) {
  const Time<Real> time = options.time ? *options.time : start.time();
  detail::require_stationary_problem(start.grid(), equation, time, options);
  detail::Descent<Dim, Real> descent(start.grid(), equation, time, options);
  descent.adopt(start);
  return descent.refine(std::move(start));
}

}  // namespace rotgpe
