#pragma once

// Where H is real, the modulus of a state has no more energy than the state, so the lowest has no nodes.

#include <rotgpe/core/constants.hpp>
#include <rotgpe/stationary/functional.hpp>

namespace rotgpe::detail {

template <RealScalar T>
struct Phases {
  std::vector<std::complex<T>> means;  ///< of each component, of modulus 1
  /// 1 - |integral of psi |psi|| / mass, of the worst component: 0 if its phase is the same everywhere, and
  /// twice the smaller share of the mass if it has two signs.
  T spread = 0;
};

template <int Dim, RealScalar Real>
Phases<Time<Real>> phases_of(Functional<Dim, Real>& functional, const State<Dim, Real>& state) {
  using T = Time<Real>;
  const std::complex<Real>* psi = state.values().data();
  auto integrals = functional.template integrate<3>([&](int /*c*/, Index begin, Index end) {
    std::array<T, 3> sums{};
    for (Index i = begin; i < end; ++i) {
      const T density = squared_modulus(widened(psi[i]));
      sums[0] += density;
      sums[1] += std::sqrt(density) * psi[i].real();
      sums[2] += std::sqrt(density) * psi[i].imag();
    }
    return sums;
  });
  Phases<T> phases;
  for (auto& sums : integrals) {
    const T modulus = std::hypot(sums[1], sums[2]);
    phases.means.push_back(modulus > 0 ? std::complex<T>(sums[1], sums[2]) / modulus : T(1));
    sums[1] = modulus;
  }
  for (const auto& sums : functional.pooled(integrals)) {
    if (sums[0] > 0) phases.spread = std::max(phases.spread, 1 - sums[1] / sums[0]);
  }
  return phases;
}

/// Whether the phase jumps along a line, as at a node or beside a vortex, or winds round a closed one.
template <RealScalar Real>
bool has_phase_defect(const std::complex<Real>* line, Index size, bool closed) {
  using T = Time<Real>;
  constexpr T jump = T(1.5);  // one of the four sides of a cell with a vortex has pi / 2 or more
  std::complex<T> previous = closed ? widened(line[size - 1]) : T(0);
  T winding = 0;
  for (Index j = 0; j < size; ++j) {
    if (line[j] == Real(0)) continue;
    const T change = previous == T(0) ? 0 : std::arg(times(std::conj(previous), widened(line[j])));
    if (std::abs(change) > jump) return true;
    winding += change;
    previous = widened(line[j]);
  }
  return closed && std::abs(winding) > pi_v<T>;
}

/// Whether the phase can be smoothed away, as that of a moving cloud can. Collective.
template <int Dim, RealScalar Real>
bool has_smooth_phase(Functional<Dim, Real>& functional, const State<Dim, Real>& state) {
  using T = Time<Real>;
  constexpr T vacant = T(1e-10);  // of the mean density; no current passes a periodic edge with less
  const Grid<Dim, Real>& grid = state.grid();
  const auto masses = functional.overlap(state.values().data(), state.values().data());
  const T volume = grid.cell_volume() * static_cast<T>(grid.size());
  ThreadSums defects(functional.sweeper().threads(), 1);
  for (int l = 0; l < Dim; ++l) {
    functional.sweeper().read(state.values().data(), l, [&](const Batch<Real>& batch) {
      for (int c = 0; c < state.components(); ++c) {
        for (Index i = 0; i < batch.count; ++i) {
          const std::complex<Real>* line = batch.line(c, i);
          const bool closed = grid.axis(l).basis == Basis::fourier &&
                              squared_modulus(widened(line[0])) * volume > vacant * masses[slot(c)][0];
          if (has_phase_defect(line, batch.length, closed)) ++*defects.of(batch.thread);
        }
      }
    });
  }
  return !grid.distribution().any(defects.total()[0] > 0);
}

template <int Dim, RealScalar Real>
void take_modulus(State<Dim, Real>& state) {
  for (std::complex<Real>& value : state.values())
    value = static_cast<Real>(std::sqrt(squared_modulus(widened(value))));
}

}  // namespace rotgpe::detail
