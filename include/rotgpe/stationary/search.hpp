#pragma once

#include <rotgpe/stationary/descent.hpp>
#include <rotgpe/stationary/rank.hpp>
#include <rotgpe/stationary/seeded_starts.hpp>
#include <rotgpe/stationary/well_starts.hpp>

namespace rotgpe::detail {

/// Relaxes seeded starts just far enough to rank them, and keeps the best.
template <int Dim, RealScalar Real>
class Search {
  using T = Time<Real>;
  using Field = State<Dim, Real>;

 public:
  explicit Search(Descent<Dim, Real>& descent) : descent_(descent) {}

  /// The best state, on the problem's grid.
  Field run() {
    Functional<Dim, Real>& fine = descent_.functional();
    descent_.effort().searching = true;
    // At rest there are few starts, and each converges fast. A table exists only on its own grid.
    const bool has_table = fine.hamiltonian().potential().any(&PotentialSum<Dim, Real>::has_table);
    const Grid<Dim, Real> grid = !has_table && fine.speed() != 0 ? probe() : fine.grid();
    if (grid == fine.grid()) return std::move(finalists_on(fine, 0).front());
    std::vector<Field> finalists;
    {
      Functional<Dim, Real> coarse(grid, descent_.model(), fine.time(), descent_.options(),
                                   descent_.effort());
      finalists = finalists_on(coarse, coarse_error);
    }
    for (Field& finalist : finalists) finalist = regrid(finalist, fine.grid());
    if (finalists.size() == 1) return std::move(finalists[0]);
    Minimiser<Dim, Real> minimiser(fine);
    relax(fine, minimiser, finalists[0], 100, unbeaten, 0);
    const T first = minimiser.diagnostics().energy - energy_margin(minimiser.diagnostics());
    relax(fine, minimiser, finalists[1], 100, first, 0);
    return std::move(finalists[minimiser.diagnostics().energy < first ? 1 : 0]);
  }

 private:
  static constexpr T unbeaten = std::numeric_limits<T>::max();
  static constexpr T coarse_error = 5e-5;  // of the energy per particle, relative to its scale

  /// Relaxes one lattice a little, to see what space and what wavenumbers such states need.
  Grid<Dim, Real> probe() {
    Functional<Dim, Real>& fine = descent_.functional();
    Field state = fine.empty_state();
    SeededStarts<Dim, Real>(fine, state, descent_.options().seed).write(0, state, state);
    Minimiser<Dim, Real> minimiser(fine);
    relax(fine, minimiser, state, 30, unbeaten, 0);
    return coarse_grid_for(fine, state, minimiser.diagnostics());
  }

  /// The best state, and another minimum if one comes within `doubt` of it.
  std::vector<Field> finalists_on(Functional<Dim, Real>& functional, T doubt) {
    Field state = functional.empty_state();
    SeededStarts<Dim, Real> starts(functional, state, descent_.options().seed);
    std::optional<WellStarts<Dim, Real>> in_wells;
    std::vector<Field> finalists;
    finalists.push_back(functional.empty_state());
    if (doubt > 0) finalists.push_back(functional.empty_state());
    Minimiser<Dim, Real> minimiser(functional);
    const Diagnostics<T>& diagnostics = minimiser.diagnostics();
    Rank<T> best;
    Rank<T> second;
    T rival = unbeaten;
    for (int k = 0;; ++k) {
      const int past_shapes = k - starts.count();
      if (past_shapes == 0) in_wells.emplace(functional, descent_.wells(), best.diagnostics, best.collapsed);
      const int wells = in_wells ? in_wells->count() : 0;
      if (k == descent_.options().starts.value_or(starts.count() + wells)) break;
      ++descent_.effort().starts;
      const bool in_well = in_wells && past_shapes < wells;
      if (in_well) {
        in_wells->write(past_shapes, state, finalists[0]);
      } else {
        starts.write(k - wells, state, finalists[0]);
      }
      relax(functional, minimiser, state, 600, rival, doubt / 10);
      const auto artefact = find_artefact(functional, state, diagnostics, descent_.options().health_limits);
      Rank<T> rank = rank_of(functional, state, diagnostics, artefact);
      // mu tells different minima from turned copies of one.
      const bool distinct =
          k > 0 && std::abs(diagnostics.of(0).mu - best.diagnostics.of(0).mu) > 4 * doubt * diagnostics.scale;
      if (rank.beats(best)) {
        std::swap(best, rank);
        std::swap(finalists[0], state);
        if (!in_well) starts.reward();
        if (best.counts) rival = best.energy + doubt * diagnostics.scale * functional.total_mass();
        // The trap does not hold. A coarse grid's box is tight, so its verdict is not final.
        if (artefact && best.counts && functional.speed() != 0 && doubt == 0) break;
      }
      if (doubt > 0 && distinct && rank.beats(second)) {
        second = rank;
        std::swap(finalists[1], state);
      }
    }
    if (doubt > 0 && (!second.counts || second.energy > rival)) finalists.pop_back();
    if (functional.is_real()) take_modulus(finalists[0]);
    return finalists;
  }

  /// Ends early where the energy falls too slowly to reach `rival` or to change by the relative `accuracy`,
  /// and where the cloud stays at the box's edge.
  void relax(Functional<Dim, Real>& functional, Minimiser<Dim, Real>& minimiser, Field& state,
             std::int64_t most, T rival, T accuracy) {
    constexpr int window = 20;
    constexpr T patience = 10;  // windows
    const ResidualGoal<T> goal{T(2e-5)};
    most = std::min(most, descent_.options().max_iterations.value_or(most));
    const Diagnostics<T>& diagnostics = minimiser.diagnostics();
    minimiser.start(state, goal, functional.is_real());
    T earlier = diagnostics.energy;
    EdgeWatch watch;
    for (std::int64_t iteration = 1; iteration <= most && !minimiser.is_stuck(); ++iteration) {
      if (goal.is_met(diagnostics)) return;
      minimiser.iterate();
      ++descent_.effort().iterations;
      descent_.report(diagnostics);
      if (iteration % window != 0) continue;
      const T prospect = patience * (std::exchange(earlier, diagnostics.energy) - diagnostics.energy);
      if (diagnostics.is_minority(goal.furthest(diagnostics))) {
        if (diagnostics.energy - std::abs(prospect) - energy_margin(diagnostics) > rival) return;
      } else if (diagnostics.energy - prospect > rival ||
                 prospect < accuracy * diagnostics.scale * functional.total_mass()) {
        return;
      }
      if (watch.is_hopeless(find_artefact(functional, state, diagnostics, descent_.options().health_limits),
                            diagnostics))
        return;
    }
  }

  Descent<Dim, Real>& descent_;
};

}  // namespace rotgpe::detail
