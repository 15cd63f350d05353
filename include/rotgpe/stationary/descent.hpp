#pragma once

#include <rotgpe/analysis/aliasing.hpp>
#include <rotgpe/analysis/resample.hpp>
#include <rotgpe/stationary/aligner.hpp>
#include <rotgpe/stationary/existence.hpp>
#include <rotgpe/stationary/lower_level.hpp>
#include <rotgpe/stationary/nodes.hpp>
#include <rotgpe/stationary/wells.hpp>

namespace rotgpe::detail {

/// One call of ground_state() or imaginary_time(): it keeps count, reports progress, and judges the end.
/// The equation and the options outlive it.
template <int Dim, RealScalar Real>
class Descent {
  using T = Time<Real>;

 public:
  /// Options without a time take `start_time`.
  Descent(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model, const GroundStateOptions& options,
          T start_time = 0)
      : model_(model),
        options_(options),
        functional_(grid, model, checked_time(options, grid, model.components(), start_time), options,
                    effort_) {
    require_slow_rotation(functional_);
    require_bounded_dispersion(functional_);
    wells_ = find_wells(functional_);
  }

  /// From a user's start, which it changes as adopt() says.
  Descent(State<Dim, Real>& start, const Model<Dim, Real>& model, const GroundStateOptions& options)
      : Descent(start.grid(), model, options, start.time()) {
    adopt(start);
  }

  Descent(const Descent&) = delete;
  Descent& operator=(const Descent&) = delete;
  ~Descent() = default;

  [[nodiscard]] const Model<Dim, Real>& model() const { return model_; }
  [[nodiscard]] const GroundStateOptions& options() const { return options_; }
  [[nodiscard]] Effort& effort() { return effort_; }
  [[nodiscard]] Functional<Dim, Real>& functional() { return functional_; }
  [[nodiscard]] const std::vector<std::vector<Well<Dim>>>& wells() const { return wells_; }

  [[nodiscard]] bool has_several_wells() const {
    return std::any_of(wells_.begin(), wells_.end(), [](const auto& wells) { return wells.size() > 1; });
  }

  void report(const Diagnostics<T>& diagnostics) {
    // Also without a callback, because another rank may have one.
    functional_.grid().distribution().collectively([&] {
      if (!options_.on_progress) return;
      options_.on_progress({effort_.starts, effort_.searching, effort_.iterations,
                            effort_.transforms(functional_.grid().size()), diagnostics.energy,
                            diagnostics.residual});
    });
  }

  [[nodiscard]] std::optional<Artefact> artefact(const State<Dim, Real>& state,
                                                 const Diagnostics<T>& diagnostics) {
    return find_artefact(functional_, state, diagnostics, options_.health_limits);
  }

  [[noreturn]] void fail(State<Dim, Real> state, const Diagnostics<T>& diagnostics,
                         const ResidualGoal<T>& goal, const std::string& why) {
    const std::string advice = measure_health(model_, state, options_.health_limits).advice();
    const int c = goal.furthest(diagnostics);
    const bool apart = functional_.components() > 1 && !functional_.exchanges_mass();
    throw NotConvergedError(text("the residual", apart ? text(" of component ", c) : "", " is ",
                                 std::setprecision(3), diagnostics.of(c).residual, ", but the tolerance is ",
                                 goal.of(diagnostics.of(c)), "; ", why, advice.empty() ? "" : "; ", advice),
                            std::move(state), static_cast<double>(diagnostics.residual));
  }

  /// Minimises down to the tolerance, and on from there if a lower well is empty.
  [[nodiscard]] GroundState<Dim, Real> refine(State<Dim, Real> state) {
    effort_.searching = false;
    const Diagnostics<T> diagnostics = minimise(state, searched_ || nodeless_start_);
    return conclude(std::move(state), diagnostics);
  }

  /// The same for a state that meets the looser tolerance of imaginary time, which mixes close levels and
  /// hides what a coupling gives to a minority.
  [[nodiscard]] GroundState<Dim, Real> accept(State<Dim, Real> state, const Diagnostics<T>& diagnostics) {
    const bool has_trace =
        std::any_of(diagnostics.components.begin(), diagnostics.components.end(),
                    [](const auto& part) { return part.share < Diagnostics<T>::minor_share; });
    if (has_trace || (has_several_wells() && must_be_lowest(state))) return refine(std::move(state));
    return conclude(std::move(state), diagnostics);
  }

 private:
  /// Of Phases::spread. A soliton, a vortex or a current that somebody asks for has far more.
  static constexpr T spread_of_nodes = T(1e-3);
  /// A well that is held at the wrong sign with this share of the mass costs its square in energy.
  static constexpr T harmless_spread = T(1e-6);

  /// Takes a user's start to the original coordinates and to the time of the problem.
  void adopt(State<Dim, Real>& start) {
    start.own_values();
    start.grid().distribution().collectively([&] {
      require_components(start, functional_.components());
      require_finite_field("the start", start.values().data(), start.grid(), start.components());
    });
    if (start.angle() != 0) start = resample(start);
    start.set_clock({functional_.time(), 0});
    effort_.starts = 1;
    searched_ = false;
    if (functional_.speed() != 0) return;
    const Phases<T> phases = phases_of(functional_, start);
    const bool one_phase = phases.spread < spread_of_nodes;
    nodeless_start_ = one_phase || (has_several_wells() && has_smooth_phase(functional_, start));
    if (!nodeless_start_ || !functional_.is_real()) return;
    if (!one_phase) return take_modulus(start);
    start_phases_ = phases.means;
    for (int c = 0; c < start.components(); ++c)
      start.values(c) *= std::complex<Real>(std::conj(start_phases_[slot(c)]));
  }

  /// A user's start keeps its nodes, and under rotation its lack of vortices, though they make it a saddle.
  [[nodiscard]] bool must_be_lowest(const State<Dim, Real>& state) {
    if (searched_) return true;
    return functional_.speed() == 0 &&
           (nodeless_start_ || phases_of(functional_, state).spread < spread_of_nodes);
  }

  Diagnostics<T> minimise(State<Dim, Real>& state, bool nodeless) {
    constexpr std::int64_t longest_artefact = 500;  // iterations
    constexpr std::int64_t longest_in_noise = 300;
    const std::int64_t most = options_.max_iterations.value_or(20'000);
    const std::int64_t watch_interval = searched_ ? 20 : 50;  // a user's start may have far to go
    const ResidualGoal<T> goal{default_residual<Real>(), options_.tolerance, true};
    Minimiser<Dim, Real> minimiser(functional_);
    const Diagnostics<T>& diagnostics = minimiser.diagnostics();
    minimiser.start(state, goal, nodeless && functional_.is_real());
    Aligner<Dim, Real> aligner(functional_, minimiser);
    EdgeWatch watch;
    std::int64_t iterations = 0;
    const auto iterate = [&] {
      if (iterations == most) return;
      minimiser.iterate();
      ++iterations;
      ++effort_.iterations;
      report(diagnostics);
    };
    for (std::int64_t round = 0, in_the_noise = 0;; ++round) {
      if (ResidualGoal<T>{}.is_met(diagnostics)) ++in_the_noise;
      const bool last = iterations == most || minimiser.is_stuck() || in_the_noise > longest_in_noise;
      if (round > 0 && (last || goal.is_met(diagnostics))) minimiser.refresh();
      if (ResidualGoal<T>{goal.relative, goal.absolute, !last}.is_met(diagnostics)) return diagnostics;
      if (round > 0 && round % watch_interval == 0) {
        auto found = artefact(state, diagnostics);
        const bool lasts = watch.is_hopeless(found, diagnostics) || round % longest_artefact == 0;
        // The cloud may yet leave a well at the edge for a lower one.
        const bool may_move = functional_.speed() == 0 && has_several_wells() && !last;
        if (found && lasts && (found->is_collapse() || !may_move)) throw std::move(found->error);
      }
      const ComponentDiagnostics<T>& furthest = diagnostics.of(goal.furthest(diagnostics));
      if (last)
        fail(std::move(state), diagnostics, goal, why_stopped(furthest, iterations == most ? most : 0));
      iterate();
      aligner.align_if_due(goal.of(furthest), iterate);
    }
  }

  /// Wells that barely touch may have come to rest with opposite signs. A coarse grid can even favour that.
  void remove_nodes(State<Dim, Real>& state, Diagnostics<T>& diagnostics) {
    if (!functional_.is_real() || phases_of(functional_, state).spread <= harmless_spread) return;
    take_modulus(state);
    diagnostics = minimise(state, true);
  }

  /// The state with this share of its mass in a level below mu; empty if there is none.
  std::optional<State<Dim, Real>> with_lower_level(const State<Dim, Real>& state,
                                                   const Diagnostics<T>& diagnostics, T share) {
    if (!functional_.is_real() && !has_several_wells()) return std::nullopt;
    LowerLevel<Dim, Real> level(functional_, state, diagnostics, {default_residual<Real>()});
    if (!has_several_wells() && !level.leaves_room()) return std::nullopt;
    return std::move(level).fill(share, [&] {
      ++effort_.iterations;
      report(diagnostics);
    });
  }

  /// Goes on from a stationary state for as long as it leaves a lower level empty.
  GroundState<Dim, Real> conclude(State<Dim, Real> state, Diagnostics<T> diagnostics) {
    if (!must_be_lowest(state)) return succeed(std::move(state), diagnostics);
    constexpr int most_ties = 6;  // the energy does not show what a minority gains
    T share = T(0.5);
    remove_nodes(state, diagnostics);
    for (int ties = 0; ties < most_ties;) {
      std::optional<State<Dim, Real>> trial = with_lower_level(state, diagnostics, share);
      if (!trial) break;
      Diagnostics<T> reached = minimise(*trial, true);
      remove_nodes(*trial, reached);
      const T gain = diagnostics.energy - reached.energy;
      if (gain <= diagnostics.energy_noise) ++ties;
      if (gain < -diagnostics.energy_noise) {
        share /= 8;  // so much has led into another basin
        continue;
      }
      state = std::move(*trial);
      diagnostics = std::move(reached);
    }
    return succeed(std::move(state), diagnostics);
  }

  [[nodiscard]] GroundState<Dim, Real> succeed(State<Dim, Real> state, const Diagnostics<T>& diagnostics) {
    if (auto found = artefact(state, diagnostics)) throw std::move(found->error);
    for (int c = 0; slot(c) < start_phases_.size(); ++c)
      state.values(c) *= std::complex<Real>(start_phases_[slot(c)]);
    GroundState<Dim, Real> result{std::move(state)};
    T weighted = 0;
    for (int c = 0; c < functional_.components(); ++c) {
      const T mu = diagnostics.of(c).mu;
      const bool differs = functional_.constraints().holds_magnetisation();
      weighted += (differs ? diagnostics.of(c).share * functional_.total_mass() : functional_.mass(c)) * mu;
      result.component_chemical_potentials.push_back(static_cast<Real>(mu));
    }
    result.energy = static_cast<Real>(diagnostics.energy);
    result.chemical_potential = static_cast<Real>(weighted / functional_.total_mass());
    result.residual = static_cast<Real>(diagnostics.residual);
    result.starts = effort_.starts;
    result.iterations = effort_.iterations;
    result.transforms = effort_.transforms(functional_.grid().size());
    result.health = measure_health(model_, result.state, options_.health_limits);
    return result;
  }

  /// `limit` is max_iterations if that was reached.
  static std::string why_stopped(const ComponentDiagnostics<T>& component, std::int64_t limit) {
    if (limit > 0) return text("max_iterations = ", limit, " is reached");
    if (component.residual <= 10 * component.residual_noise)
      return "round-off allows no less on this grid in this precision";
    return "the energy does not fall along -H psi, so check the nonlinearity's primitive, or the local "
           "term's energy";
  }

  const Model<Dim, Real>& model_;
  const GroundStateOptions& options_;
  Effort effort_;
  Functional<Dim, Real> functional_;
  std::vector<std::vector<Well<Dim>>> wells_;
  bool searched_ = true;
  bool nodeless_start_ = false;
  std::vector<std::complex<T>> start_phases_;  // taken from a nodeless start, and given back to the result
};

}  // namespace rotgpe::detail
