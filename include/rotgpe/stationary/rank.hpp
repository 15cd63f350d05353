#pragma once

#include <rotgpe/stationary/existence.hpp>

namespace rotgpe::detail {

/// Keeps round-off, and what a start has left to relax, from deciding between copies of one state.
template <RealScalar T>
T energy_margin(const Diagnostics<T>& diagnostics) {
  T margin = diagnostics.energy_noise / 16;
  for (const auto& part : diagnostics.components) margin += T(1e-7) * part.weight;
  return margin;
}

/// Where a relaxed start stands among the others of a search.
template <RealScalar T>
struct Rank {
  /// A metastable cloud counts for more than a collapsed or dissolved one, whatever their energies. But if a
  /// lower state only lacks room, or the rotation has thrown it out, the box or the trap is at fault.
  bool counts = false;
  bool collapsed = false;
  T energy = std::numeric_limits<T>::max();
  Diagnostics<T> diagnostics{};
  /// Of each component, per particle, in the field of the others. The total hides that of a minority.
  std::vector<T> own_energies{};

  [[nodiscard]] bool beats(const Rank& other) const {
    constexpr T clear_gain = T(1e-3);  // of the scale; these energies are off by the others' residuals
    if (other.own_energies.empty()) return true;
    if (counts != other.counts) return counts;
    if (std::abs(energy - other.energy) > energy_margin(diagnostics)) return energy < other.energy;
    T gain = 0;
    for (int c = 0; slot(c) < own_energies.size(); ++c) {
      const T scale = std::max(diagnostics.of(c).scale, other.diagnostics.of(c).scale);
      if (diagnostics.is_minority(c)) gain += (other.own_energies[slot(c)] - own_energies[slot(c)]) / scale;
    }
    return gain > clear_gain;
  }
};

template <int Dim, RealScalar Real>
Rank<Time<Real>> rank_of(Functional<Dim, Real>& functional, const State<Dim, Real>& state,
                         const Diagnostics<Time<Real>>& diagnostics,
                         const std::optional<Artefact>& artefact) {
  using T = Time<Real>;
  constexpr T handicap = T(1e-4);  // of the scale, so that a copy at the edge loses to one in the middle
  Rank<T> rank{true, artefact && artefact->is_collapse(), diagnostics.energy, diagnostics};
  if (artefact) {
    const bool at_rest = functional.speed() == 0;
    rank.counts = !rank.collapsed && !(at_rest && artefact->is_gas);
    if (at_rest) rank.energy += handicap * diagnostics.scale * functional.total_mass();
  }
  const std::complex<Real>* psi = state.values().data();
  const auto squares = functional.template integrate<1>([&](int /*c*/, Index begin, Index end) {
    T sum = 0;
    for (Index i = begin; i < end; ++i)
      sum += squared_modulus(widened(psi[i])) * squared_modulus(widened(psi[i]));
    return std::array{sum};
  });
  for (int c = 0; c < functional.components(); ++c)
    rank.own_energies.push_back(diagnostics.of(c).mu -
                                functional.cubic(c, c) * squares[slot(c)][0] / (2 * functional.mass(c)));
  return rank;
}

}  // namespace rotgpe::detail
