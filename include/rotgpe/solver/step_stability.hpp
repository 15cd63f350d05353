#pragma once

// Which steps are stable; docs/health.md has the derivation.

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <rotgpe/solver/method_outline.hpp>
#include <rotgpe/solver/tracers.hpp>
#include <span>

namespace rotgpe::detail {

/// The frequencies of a problem on a grid.
struct Frequencies {
  double kinetic = 0;    ///< the range of the kinetic energy
  double nonlinear = 0;  ///< the largest |n f'(n)|
  double trap = 0;       ///< that of the potential's curvature across the cloud
};

/// Raises `so_far` to the frequencies at these tracers, of which neighbours in the list give the curvature.
/// The Hamiltonian is prepared for a kick with one sample. Collective.
template <int Dim, RealScalar Real>
Frequencies highest_frequencies(const Frequencies& so_far, const std::vector<Tracer<Dim, Real>>& tracers,
                                const Hamiltonian<Dim, Real>& hamiltonian, const Grid<Dim, Real>& grid) {
  using T = Time<Real>;
  std::array<long double, 3> largest{so_far.kinetic, so_far.nonlinear, so_far.trap};
  const auto raise = [&](std::size_t which, long double value) {
    if (is_finite(value)) largest[which] = std::max(largest[which], value);
  };
  std::array<T, slot(Dim)> last_impulse{};
  for (std::size_t i = 0; i < tracers.size(); ++i) {
    const Tracer<Dim, Real>& tracer = tracers[i];
    const auto& scales = hamiltonian.kinetic().scales(tracer.component);
    const auto impulse = hamiltonian.potential().of(tracer.component).impulse(tracer.xi, grid);
    T bandwidth = 0;
    T work = 0;
    T inertia = 0;
    for (int l = 0; l < Dim; ++l) {
      const T way =
          i > 0 && tracers[i - 1].component == tracer.component ? tracer.xi[l] - tracers[i - 1].xi[l] : 0;
      if (grid.axis(l).points > 1) bandwidth += scales.bandwidths[slot(l)];
      work += (impulse[slot(l)] - last_impulse[slot(l)]) * way / hamiltonian.kick().weight;
      inertia += scales.masses[slot(l)] * way * way;
    }
    raise(0, bandwidth);
    raise(1, tracer.nonlinear_energy);
    if (work > 0) raise(2, std::sqrt(work / inertia));
    last_impulse = impulse;
  }
  grid.distribution().maximum(largest);
  return {static_cast<double>(largest[0]), static_cast<double>(largest[1]), static_cast<double>(largest[2])};
}

/// S_j = |sum b_i exp(2 pi i j c_i)| over the kicks' weights b_i and places c_i.
inline double resonance_strength(const MethodOutline& method, int j) {
  std::complex<double> sum = 0;
  for (const auto& [place, weight] : method.kicks)
    sum += weight * std::polar(1.0, 2 * std::numbers::pi * j * place);
  return std::abs(sum);
}

/// A mode whose phase turns by j pi in a step grows at the rate f S_j. This is the largest such rate on the
/// grid.
inline double resonant_growth_rate(const MethodOutline& method, const Frequencies& frequencies, double step) {
  constexpr double most_resonances = 64;  // every table has a strong one among these
  // The nonlinearity raises a short wave's frequency by f, and the resonance is up to f wide.
  const double turn = step * (frequencies.kinetic + 2 * frequencies.nonlinear);
  double strength = 0;
  for (int j = 1; j <= std::min(turn / std::numbers::pi, most_resonances); ++j) {
    strength = std::max(strength, resonance_strength(method, j));
  }
  return frequencies.nonlinear * strength;
}

/// How far one step takes a classical oscillator from its true place in phase space, relative to its
/// amplitude.
inline double oscillator_error(const MethodOutline& method, double angle) {
  double error = 0;
  for (const std::complex<double> start : {std::complex(1.0, 0.0), std::complex(0.0, 1.0)}) {
    double x = start.real();
    double p = start.imag();
    double drifted = 0;
    for (const auto& [place, weight] : method.kicks) {
      x += angle * (place - std::exchange(drifted, place)) * p;
      p -= angle * weight * x;
    }
    x += angle * (1 - drifted) * p;
    error = std::max(error, std::abs(std::complex(x, p) - start * std::polar(1.0, -angle)));
  }
  return error;
}

/// Whether such steps distort the motion in the trap beyond recognition.
inline bool outruns_trap(const MethodOutline& method, const Frequencies& frequencies, double step) {
  constexpr double distortion = 0.2;
  return oscillator_error(method, frequencies.trap * step) > distortion;
}

/// Whether resonances have had the time to grow from the errors of a step to the limits of health.
inline bool may_resonate(const MethodOutline& method, const Frequencies& frequencies, double step,
                         double elapsed) {
  constexpr double e_foldings = 5;
  return resonant_growth_rate(method, frequencies, step) * elapsed > e_foldings;
}

/// Whether they have: a smooth cloud's spectrum falls all the way, and they leave a peak or a plateau on it.
/// `least` is the sum of |psi|^2 that it must hold to matter.
template <RealScalar Real>
bool shows_resonance(const Marginal<Real>& marginal, Time<Real> least) {
  using T = Time<Real>;
  constexpr Index bands = 10;
  constexpr T peak_rise = 2;
  constexpr Index plateau_bands = 3;  // aliasing alone levels the last two
  constexpr T plateau_fall = 8;  // from 1 to the limit of 1e-7, a spectrum falls a hundredfold in as many
  constexpr T bulk = 0.01;       // a band with more of the mass is the cloud itself, which may be level
  constexpr T flood = 100;       // times the least: only exponential growth gets so far between two checks
  std::array<T, slot(bands)> in_band{};
  for (Index j = 0; j < marginal.axis.points; ++j) {
    const T place = bands * std::abs(marginal.axis.wavenumber(j)) / marginal.axis.highest_wavenumber();
    in_band[slot(std::min(static_cast<Index>(place), bands - 1))] += marginal.in_mode[slot(j)];
  }
  const T mass = Marginal<Real>::sum(in_band);
  if (in_band.back() > flood * least) return true;
  for (auto low = std::max_element(in_band.begin(), in_band.end()) + 1; low < in_band.end(); ++low) {
    for (auto high = low + 1; high < in_band.end(); ++high) {
      const bool level = high - low >= plateau_bands && plateau_fall * *high >= *low &&
                         (*low < bulk * mass || high + 1 == in_band.end());
      if (*high >= least && (level || *high >= peak_rise * *low)) return true;
    }
  }
  return false;
}

/// A step below `step` under which no mode grows by more than a factor e within `duration`.
inline double stable_step(const MethodOutline& method, const Frequencies& frequencies, double step,
                          double duration) {
  constexpr double distortion = 0.01;
  constexpr double margin = 0.85;  // for a cloud that grows denser, and for the advice's two digits
  constexpr double notch = 0.95;
  while (resonant_growth_rate(method, frequencies, step) * duration > 1 ||
         oscillator_error(method, frequencies.trap * step) > distortion) {
    step *= notch;
  }
  return margin * step;
}

}  // namespace rotgpe::detail
