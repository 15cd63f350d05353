#pragma once

// What the CMake target rotgpe::compiled holds: all that depends only on the dimension and the precision. Its
// sources define these instances, and its users declare them. Any other precision compiles from the headers.

#include <rotgpe/analysis/aliasing.hpp>
#include <rotgpe/analysis/observables.hpp>
#include <rotgpe/analysis/resample.hpp>
#include <rotgpe/solver/integrator.hpp>
#include <rotgpe/stationary/ground_state.hpp>
#include <rotgpe/stationary/imaginary_time.hpp>

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and keywords
#define ROTGPE_INSTANCES(linkage, Dim, Real)                                                                 \
  namespace rotgpe {                                                                                         \
  linkage template Health health(const State<Dim, Real>&, const HealthLimits&);                              \
  linkage template State<Dim, Real> resample(const State<Dim, Real>&, const Grid<Dim, Real>&);               \
  linkage template State<Dim, Real> regrid(const State<Dim, Real>&, const Grid<Dim, Real>&);                 \
  linkage template class detail::Integrator<Dim, Real>;                                                      \
  linkage template Observables<Dim, Real> detail::measure_observables(const detail::Model<Dim, Real>&,       \
                                                                      const State<Dim, Real>&);              \
  linkage template Health detail::measure_health(const detail::Model<Dim, Real>&, const State<Dim, Real>&,   \
                                                 const HealthLimits&);                                       \
  linkage template State<Dim, Real> detail::thomas_fermi_state(const Grid<Dim, Real>&,                       \
                                                               const detail::Model<Dim, Real>&,              \
                                                               const GroundStateOptions&);                   \
  linkage template GroundState<Dim, Real> detail::search_ground_state(const Grid<Dim, Real>&,                \
                                                                      const detail::Model<Dim, Real>&,       \
                                                                      const GroundStateOptions&);            \
  linkage template GroundState<Dim, Real> detail::descend(State<Dim, Real>, const detail::Model<Dim, Real>&, \
                                                          const GroundStateOptions&);                        \
  linkage template GroundState<Dim, Real> detail::flow_down(State<Dim, Real>,                                \
                                                            const detail::Model<Dim, Real>&, Time<Real>,     \
                                                            const GroundStateOptions&);                      \
  }

#define ROTGPE_DECLARE_INSTANCES(Real) \
  ROTGPE_INSTANCES(extern, 1, Real)    \
  ROTGPE_INSTANCES(extern, 2, Real)    \
  ROTGPE_INSTANCES(extern, 3, Real)
// NOLINTEND(bugprone-macro-parentheses)

#ifdef ROTGPE_COMPILED_FLOAT
ROTGPE_DECLARE_INSTANCES(float)
#endif
#ifdef ROTGPE_COMPILED_DOUBLE
ROTGPE_DECLARE_INSTANCES(double)
#endif
#ifdef ROTGPE_COMPILED_LONG_DOUBLE
ROTGPE_DECLARE_INSTANCES(long double)
#endif
