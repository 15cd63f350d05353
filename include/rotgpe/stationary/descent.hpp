#pragma once

#include <rotgpe/analysis/resample.hpp>
#include <rotgpe/stationary/aligner.hpp>
#include <rotgpe/stationary/existence.hpp>

namespace rotgpe::detail {

/// One call of ground_state() or imaginary_time(): it keeps count, reports progress, and judges the end.
template <int Dim, RealScalar Real>
class Descent {
  using T = Time<Real>;

 public:
  template <EquationIn<Dim> E>
  Descent(const Grid<Dim, Real>& grid, const E& equation, T time, const GroundStateOptions& options)
      : options_(options), functional_(grid, equation, time, options, effort_) {}

  Descent(const Descent&) = delete;
  Descent& operator=(const Descent&) = delete;
  ~Descent() = default;

  [[nodiscard]] const GroundStateOptions& options() const { return options_; }
  [[nodiscard]] Effort& effort() { return effort_; }
  [[nodiscard]] Functional<Dim, Real>& functional() { return functional_; }

  /// Takes a user's start to the original coordinates and to the time of the problem.
  void adopt(State<Dim, Real>& start) {
    start.grid().distribution().collectively([&] {
      require_components(start, functional_.components());
      require_finite_field("the start", start.values().data(), start.grid(), start.components());
    });
    if (start.angle() != 0) start = resample(start);
    start.set_clock({functional_.time(), 0});
    effort_.starts = 1;
  }

  void report(const Standing<T>& standing) {
    // Also without a callback, because another rank may have one.
    functional_.grid().distribution().collectively([&] {
      if (!options_.on_progress) return;
      options_.on_progress({effort_.starts, effort_.searching, effort_.iterations,
                            effort_.transforms(functional_.grid().size()), standing.energy,
                            standing.residual});
    });
  }

  /// `relative` times the state's energy scale, unless the user has set a tolerance.
  [[nodiscard]] T tolerance(const Standing<T>& standing, T relative) const {
    if (options_.tolerance) return *options_.tolerance;
    return std::max(relative * standing.scale, standing.residual_noise);
  }

  void require_genuine(const State<Dim, Real>& state, const Standing<T>& standing) {
    if (auto error = artefact(functional_, state, standing, options_.health_limits)) throw std::move(*error);
  }

  [[nodiscard]] GroundState<Dim, Real> succeed(State<Dim, Real> state, const Standing<T>& standing) {
    require_genuine(state, standing);
    GroundState<Dim, Real> result{std::move(state)};
    T weighted = 0;
    for (int c = 0; c < functional_.components(); ++c) {
      const T mu = standing.chemical_potentials[slot(c)];
      weighted += functional_.mass(c) * mu;
      result.component_chemical_potentials.push_back(static_cast<Real>(mu));
    }
    result.energy = static_cast<Real>(standing.energy);
    result.chemical_potential = static_cast<Real>(weighted / functional_.total_mass());
    result.residual = static_cast<Real>(standing.residual);
    result.starts = effort_.starts;
    result.iterations = effort_.iterations;
    result.transforms = effort_.transforms(functional_.grid().size());
    result.health = health(result.state, options_.health_limits);
    return result;
  }

  [[noreturn]] void fail(State<Dim, Real> state, const Standing<T>& standing, T goal,
                         const std::string& why) {
    const std::string advice = health(state, options_.health_limits).advice();
    throw NotConvergedError(
        text("the residual is ", std::setprecision(3), standing.residual, ", but the tolerance is ", goal,
             "; ", why, advice.empty() ? "" : "; ", advice),
        std::move(state), static_cast<double>(standing.residual));
  }

  /// Minimises down to the tolerance.
  [[nodiscard]] GroundState<Dim, Real> refine(State<Dim, Real> state) {
    effort_.searching = false;
    const std::int64_t most = options_.max_iterations.value_or(20'000);
    const T relative = std::pow(T(std::numeric_limits<Real>::epsilon()), T(2) / 3);
    Minimiser<Dim, Real> minimiser(functional_);
    const Standing<T>& standing = minimiser.standing();
    minimiser.start(state);
    Aligner<Dim, Real> aligner(functional_, minimiser);
    std::int64_t iterations = 0;
    const auto iterate = [&] {
      if (iterations == most) return;
      minimiser.iterate();
      ++iterations;
      ++effort_.iterations;
      report(standing);
    };
    for (std::int64_t round = 0, in_the_noise = 0;; ++round) {
      if (standing.residual <= standing.residual_noise) ++in_the_noise;
      const bool last = iterations == most || minimiser.is_stuck() || in_the_noise > 300;
      if (round > 0 && (last || standing.residual <= tolerance(standing, relative))) minimiser.refresh();
      const T goal = tolerance(standing, relative);
      if (standing.residual <= goal) return succeed(std::move(state), standing);
      if (round % 500 == 499) require_genuine(state, standing);
      if (last) fail(std::move(state), standing, goal, why_stopped(standing, iterations == most ? most : 0));
      iterate();
      aligner.align_if_due(goal, iterate);
    }
  }

 private:
  /// `limit` is max_iterations if that was reached.
  static std::string why_stopped(const Standing<T>& standing, std::int64_t limit) {
    if (limit > 0) return text("max_iterations = ", limit, " is reached");
    if (standing.residual <= 10 * standing.residual_noise)
      return "round-off allows no less on this grid in this precision";
    return "the energy does not fall along -H psi, so check the nonlinearity's primitive";
  }

  const GroundStateOptions& options_;
  Effort effort_;
  Functional<Dim, Real> functional_;
};

}  // namespace rotgpe::detail
