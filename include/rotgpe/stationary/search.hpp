#pragma once

#include <rotgpe/stationary/descent.hpp>
#include <rotgpe/stationary/seeded_starts.hpp>

namespace rotgpe::detail {

/// Relaxes seeded starts just far enough to rank them, and keeps the best.
template <int Dim, RealScalar Real>
class Search {
  using T = Time<Real>;
  using Field = State<Dim, Real>;

 public:
  /// Makes the problem on another grid. Empty if it exists only on its own.
  using Coarsening = FunctionRef<Functional<Dim, Real>(const Grid<Dim, Real>&)>;

  explicit Search(Descent<Dim, Real>& descent) : descent_(descent) {}

  /// The best state, on the problem's grid.
  Field run(Coarsening coarsen) {
    Functional<Dim, Real>& fine = descent_.functional();
    descent_.effort().searching = true;
    // At rest there are few starts, and each converges fast.
    const Grid<Dim, Real> grid = coarsen && fine.speed() != 0 ? probe() : fine.grid();
    if (grid == fine.grid()) return std::move(finalists_on(fine, 0).front());
    std::vector<Field> finalists;
    {
      Functional<Dim, Real> coarse = coarsen(grid);
      finalists = finalists_on(coarse, coarse_error);
    }
    for (Field& finalist : finalists) finalist = regrid(finalist, fine.grid());
    if (finalists.size() == 1) return std::move(finalists[0]);
    Minimiser<Dim, Real> minimiser(fine);
    relax(minimiser, finalists[0], 100, unbeaten, 0);
    const T first = minimiser.standing().energy - margin(minimiser.standing());
    relax(minimiser, finalists[1], 100, first, 0);
    return std::move(finalists[minimiser.standing().energy < first ? 1 : 0]);
  }

 private:
  static constexpr T unbeaten = std::numeric_limits<T>::max();
  static constexpr T coarse_error = 5e-5;  // of the energy per particle, relative to its scale

  struct Rank {
    bool sound = false;
    T energy = unbeaten;
    T mu = unbeaten;  // tells different minima from turned copies of one

    [[nodiscard]] bool beats(const Rank& other, T margin) const {
      return sound == other.sound ? energy < other.energy - margin : sound;
    }
  };

  /// Keeps round-off from deciding between copies of one state.
  [[nodiscard]] T margin(const Standing<T>& standing) const {
    return T(1e-7) * standing.scale * descent_.functional().total_mass() + standing.energy_noise / 16;
  }

  /// Relaxes one lattice a little, to see what space and what wavenumbers such states need.
  Grid<Dim, Real> probe() {
    Functional<Dim, Real>& fine = descent_.functional();
    Field state = fine.empty_state();
    SeededStarts<Dim, Real>(fine, state, descent_.options().seed).write(0, state, state);
    Minimiser<Dim, Real> minimiser(fine);
    relax(minimiser, state, 30, unbeaten, 0);
    return coarse_grid_for(fine, state);
  }

  /// The best state, and another minimum if one comes within `doubt` of it.
  std::vector<Field> finalists_on(Functional<Dim, Real>& functional, T doubt) {
    Field state = functional.empty_state();
    SeededStarts<Dim, Real> starts(functional, state, descent_.options().seed);
    const int count = descent_.options().starts.value_or(starts.count());
    std::vector<Field> finalists;
    finalists.push_back(functional.empty_state());
    if (doubt > 0) finalists.push_back(functional.empty_state());
    Minimiser<Dim, Real> minimiser(functional);
    const Standing<T>& standing = minimiser.standing();
    Rank best;
    Rank second;
    T rival = unbeaten;
    for (int k = 0; k < count; ++k) {
      ++descent_.effort().starts;
      starts.write(k, state, finalists[0]);
      relax(minimiser, state, 600, rival, doubt / 10);
      const auto error = artefact(functional, state, standing, descent_.options().health_limits);
      // A metastable cloud counts for more than a collapsed or dissolved one, whatever their energies. But
      // if the rotation flings a start out to a lower energy, the trap does not hold.
      const bool flung_out =
          error && error->reason() == NoGroundStateError::Reason::not_confined && functional.speed() != 0;
      Rank rank{!error || flung_out, standing.energy, standing.chemical_potentials[0]};
      const bool distinct = std::abs(rank.mu - best.mu) > 4 * doubt * standing.scale;
      if (rank.beats(best, margin(standing))) {
        std::swap(best, rank);
        std::swap(finalists[0], state);
        starts.reward();
        if (best.sound) rival = best.energy + doubt * standing.scale * functional.total_mass();
        if (flung_out && doubt == 0) break;  // a coarse grid's box is tight, so its verdict is not final
      }
      if (doubt > 0 && distinct && rank.beats(second, margin(standing))) {
        second = rank;
        std::swap(finalists[1], state);
      }
    }
    if (doubt > 0 && (!second.sound || second.energy > rival)) finalists.pop_back();
    // Without rotation and exchange the modulus has no more energy, and no sign is trapped in a side well.
    if (functional.speed() == 0 && !functional.exchanges_mass()) {
      for (std::complex<Real>& value : finalists[0].values()) value = std::sqrt(squared_modulus(value));
    }
    return finalists;
  }

  /// Ends early where the energy falls too slowly to reach `rival`, or to change by the relative `accuracy`.
  void relax(Minimiser<Dim, Real>& minimiser, Field& state, std::int64_t most, T rival, T accuracy) {
    constexpr int window = 20;
    constexpr T patience = 10;  // windows
    most = std::min(most, descent_.options().max_iterations.value_or(most));
    const Standing<T>& standing = minimiser.standing();
    minimiser.start(state);
    T earlier = standing.energy;
    for (std::int64_t iteration = 1; iteration <= most && !minimiser.is_stuck(); ++iteration) {
      if (standing.residual <= std::max(T(2e-5) * standing.scale, standing.residual_noise)) return;
      minimiser.iterate();
      ++descent_.effort().iterations;
      descent_.report(standing);
      if (iteration % window != 0) continue;
      const T prospect = patience * (earlier - standing.energy);
      if (standing.energy - prospect > rival) return;
      if (prospect < accuracy * standing.scale * descent_.functional().total_mass()) return;
      earlier = standing.energy;
    }
  }

  Descent<Dim, Real>& descent_;
};

}  // namespace rotgpe::detail
