#pragma once

// All that needs only Eigen and FFTW.

#include <rotgpe/analysis/aliasing.hpp>
#include <rotgpe/analysis/fields.hpp>
#include <rotgpe/analysis/health.hpp>
#include <rotgpe/analysis/kinetic_spectra.hpp>
#include <rotgpe/analysis/momentum_distribution.hpp>
#include <rotgpe/analysis/observables.hpp>
#include <rotgpe/analysis/resample.hpp>
#include <rotgpe/analysis/value_at.hpp>
#include <rotgpe/analysis/vortex_tracker.hpp>
#include <rotgpe/analysis/vortices.hpp>
#include <rotgpe/compiled.hpp>
#include <rotgpe/damping/thermal.hpp>
#include <rotgpe/damping/wigner.hpp>
#include <rotgpe/io/npy.hpp>
#include <rotgpe/operators/dipolar.hpp>
#include <rotgpe/operators/equation.hpp>
#include <rotgpe/operators/function_potential.hpp>
#include <rotgpe/operators/lab_units.hpp>
#include <rotgpe/operators/losses.hpp>
#include <rotgpe/operators/mixtures.hpp>
#include <rotgpe/operators/nonlinearities.hpp>
#include <rotgpe/operators/quadratic_potential.hpp>
#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/operators/tabulated_potential.hpp>
#include <rotgpe/schemes/cfqm_tables.hpp>
#include <rotgpe/schemes/compositions.hpp>
#include <rotgpe/schemes/splitting_tables.hpp>
#include <rotgpe/solver/order.hpp>
#include <rotgpe/solver/solver.hpp>
#include <rotgpe/stationary/ground_state.hpp>
#include <rotgpe/stationary/imaginary_time.hpp>
#include <rotgpe/stationary/periodic_vortices.hpp>
#include <rotgpe/stationary/starts.hpp>
#include <rotgpe/terms/dispersion.hpp>
