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
    if (!coarsen || fine.speed() == 0) return best_on(fine);
    const Grid<Dim, Real> grid = probe();
    if (grid == fine.grid()) return best_on(fine);
    Functional<Dim, Real> coarse = coarsen(grid);
    return regrid(best_on(coarse), fine.grid());
  }

 private:
  struct Rank {
    bool sound = false;
    T energy = std::numeric_limits<T>::max();
  };

  /// Relaxes one lattice a little, to see what space and what wavenumbers such states need.
  Grid<Dim, Real> probe() {
    Functional<Dim, Real>& fine = descent_.functional();
    Field state = fine.empty_state();
    SeededStarts<Dim, Real>(fine, state, descent_.options().seed).write(0, state, state);
    Minimiser<Dim, Real> minimiser(fine);
    relax(minimiser, state, 30, std::numeric_limits<T>::max());
    return coarse_grid_for(fine, state);
  }

  Field best_on(Functional<Dim, Real>& functional) {
    Field state = functional.empty_state();
    SeededStarts<Dim, Real> starts(functional, state, descent_.options().seed);
    const int count = descent_.options().starts.value_or(starts.count());
    Field best = functional.empty_state();
    Minimiser<Dim, Real> minimiser(functional);
    const Standing<T>& standing = minimiser.standing();
    Rank record;
    for (int k = 0; k < count; ++k) {
      ++descent_.effort().starts;
      starts.write(k, state, best);
      relax(minimiser, state, 600, record.sound ? record.energy : std::numeric_limits<T>::max());
      const auto error = artefact(functional, state, standing, descent_.options().health_limits);
      // A metastable cloud counts for more than a collapsed or dissolved one, whatever their energies. But
      // if the rotation flings a start out to a lower energy, the trap does not hold.
      const bool flung_out =
          error && error->reason() == NoGroundStateError::Reason::not_confined && functional.speed() != 0;
      const Rank rank{!error || flung_out, standing.energy};
      // The margin keeps round-off from deciding between copies of one state.
      const T margin = T(1e-7) * standing.scale * functional.total_mass() + standing.energy_noise / 16;
      if (rank.sound == record.sound ? rank.energy >= record.energy - margin : record.sound) continue;
      record = rank;
      std::swap(best, state);
      starts.reward();
      if (flung_out) break;
    }
    // Without rotation and exchange the modulus has no more energy, and no sign is trapped in a side well.
    if (functional.speed() == 0 && !functional.exchanges_mass()) {
      for (std::complex<Real>& value : best.values()) value = std::sqrt(squared_modulus(value));
    }
    return best;
  }

  /// Ends early where the energy falls too slowly to reach `rival`.
  void relax(Minimiser<Dim, Real>& minimiser, Field& state, std::int64_t most, T rival) {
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
      if (standing.energy - patience * (earlier - standing.energy) > rival) return;
      earlier = standing.energy;
    }
  }

  Descent<Dim, Real>& descent_;
};

}  // namespace rotgpe::detail
