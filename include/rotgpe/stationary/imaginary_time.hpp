#pragma once

#include <rotgpe/stationary/descent.hpp>
#include <rotgpe/stationary/starts.hpp>

namespace rotgpe {
namespace detail {

/// Strang splitting of dpsi/dtau = -H psi. Both half kicks take the nonlinearity from the normalised state at
/// the start of the step, so that the state where it settles is off by O(step^2) rather than O(step).
template <int Dim, RealScalar Real>
class ImaginaryFlow {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  ImaginaryFlow(Descent<Dim, Real>& descent, T step)
      : descent_(descent),
        functional_(descent.functional()),
        current_{functional_},
        filter_(functional_),
        work_(functional_.template field<Complex>()),
        previous_(functional_.template field<Complex>()),
        step_(step) {}

  /// Flows to the tolerance. Empty if the flow gives up, because it would take too long to get there or to a
  /// verdict on the box.
  std::optional<Diagnostics<T>> run(State<Dim, Real>& state) {
    constexpr std::int64_t interval = 50;  // of the checks, which cost two transforms each
    const std::int64_t most = descent_.options().max_iterations.value_or(1'000'000);
    const ResidualGoal<T> goal{std::max(T(1e-5), T(1e4) * std::numeric_limits<Real>::epsilon()),
                               descent_.options().tolerance};
    const Diagnostics<T>& diagnostics = current_.diagnostics;
    std::int64_t& steps = descent_.effort().iterations;
    current_.psi = state.values().data();
    measure();
    while (!goal.is_met(diagnostics)) {
      if (steps == most) {
        descent_.fail(std::move(state), diagnostics, goal,
                      text("max_iterations = ", most, " is reached at a step of ", step_));
      }
      const Diagnostics<T> before = diagnostics;
      const std::int64_t count = std::min(interval, most - steps);
      for (std::int64_t k = 1; k < count; ++k) take_step();
      const std::vector<T> speeds = take_timed_step();
      steps += count;
      measure();
      descent_.report(diagnostics);
      if (needs_shorter_step(before, speeds, goal)) step_ /= 2;
      if (!goal.is_met(diagnostics) && steps < most && is_futile(state, steps, goal)) return std::nullopt;
    }
    return diagnostics;
  }

 private:
  /// If the step is unstable, or all that remains of the residuals is the splitting's error.
  [[nodiscard]] bool needs_shorter_step(const Diagnostics<T>& before, const std::vector<T>& speeds,
                                        const ResidualGoal<T>& goal) const {
    constexpr T slight = T(0.01);
    const Diagnostics<T>& now = current_.diagnostics;
    bool settled = true;
    for (int c = 0; c < functional_.components(); ++c) {
      const T residual = now.of(c).residual;
      const bool worse = now.is_minority(c) ? residual > (1 - slight) * before.of(c).residual
                                            : now.energy > before.energy + before.energy_noise;
      if (worse && speeds[slot(c)] * step_ > slight) return true;
      settled = settled && (goal.is_met(now.of(c)) || speeds[slot(c)] < slight * residual);
    }
    return settled;
  }

  /// If the cloud stays at the box's edge, or creeps from one well to another: that takes the inverse of
  /// their levels' distance. Throws if it has collapsed.
  bool is_futile(const State<Dim, Real>& state, std::int64_t steps, const ResidualGoal<T>& goal) {
    constexpr std::int64_t watch_interval = 500;
    constexpr std::int64_t creep_interval = 10'000;
    if (steps % watch_interval != 0) return false;
    const Diagnostics<T>& diagnostics = current_.diagnostics;
    auto artefact = descent_.artefact(state, diagnostics);
    if (watch_.is_hopeless(artefact, diagnostics)) return true;
    if (steps % creep_interval != 0) return false;
    if (artefact && artefact->is_collapse()) throw std::move(artefact->error);
    const T residual = diagnostics.of(goal.furthest(diagnostics)).residual;
    const bool creeps = residual > std::exchange(earlier_residual_, residual) / 2;
    return artefact || (creeps && descent_.has_several_wells() && functional_.speed() == 0);
  }

  void measure() {
    current_.refresh();
    current_.write_residual(work_.data());
  }

  void take_step() {
    Complex* psi = current_.psi;
    Real* factors = current_.f.data();
    const Real* u = functional_.potential();
    functional_.write_nonlinearity(psi, factors, current_.remainder.data());
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const auto mu = static_cast<Real>(current_.diagnostics.of(c).mu);
      const auto half = static_cast<Real>(step_ / 2);
      constexpr Real largest = 8;  // binds only where a step is far too long, and keeps it finite
      for (Index i = begin; i < end; ++i) {
        factors[i] = std::exp(std::min(largest, half * (mu - u[i] - factors[i])));
        psi[i] *= factors[i];
      }
    });
    add_remainder();
    exchange();
    filter_.decay(psi, step_);
    exchange();
    add_remainder();
    functional_.for_ranges([&](int /*c*/, Index begin, Index end) {
      for (Index i = begin; i < end; ++i) psi[i] *= factors[i];
    });
    functional_.normalise(psi);
  }

  /// Half a step with G as a constant source.
  void add_remainder() {
    kernels<Real>().add_scaled(fftw_reals(current_.psi), static_cast<Real>(-step_ / 2),
                               fftw_reals(current_.remainder.data()), 2 * current_.remainder.size());
  }

  /// exp(-step R / 2), to the order of the splitting.
  void exchange() {
    if (!functional_.has_exchange()) return;
    std::copy_n(current_.psi, work_.size(), work_.data());
    functional_.add_exchange(static_cast<Real>(-step_ / 4), current_.psi, work_.data());
    functional_.add_exchange(static_cast<Real>(-step_ / 2), work_.data(), current_.psi);
  }

  /// Returns |dpsi/dtau| / |psi| of each component.
  std::vector<T> take_timed_step() {
    std::copy_n(current_.psi, previous_.size(), previous_.data());
    take_step();
    for (Index i = 0; i < previous_.size(); ++i) previous_[i] -= current_.psi[i];
    const auto changes = functional_.overlap(previous_.data(), previous_.data());
    std::vector<T> speeds(changes.size());
    for (int c = 0; c < functional_.components(); ++c)
      speeds[slot(c)] = std::sqrt(changes[slot(c)][0] / functional_.mass(c)) / step_;
    return speeds;
  }

  Descent<Dim, Real>& descent_;
  Functional<Dim, Real>& functional_;
  Iterate<Dim, Real> current_;
  KineticFilter<Dim, Real> filter_;
  Buffer<Complex> work_;
  Buffer<Complex> previous_;
  T step_;
  EdgeWatch watch_;
  T earlier_residual_ = std::numeric_limits<T>::max();
};

template <int Dim, RealScalar Real>
GroundState<Dim, Real> flow_down(State<Dim, Real> start, const Model<Dim, Real>& model, Time<Real> step,
                                 const GroundStateOptions& options) {
  start.grid().distribution().collectively([&] { require_positive("the step", step); });
  start.grid().distribution().require_same("the step", step);
  Descent<Dim, Real> descent(start, model, options);
  const auto diagnostics = ImaginaryFlow<Dim, Real>(descent, step).run(start);
  return diagnostics ? descent.accept(std::move(start), *diagnostics) : descent.refine(std::move(start));
}

}  // namespace detail

/// Plain imaginary-time splitting from `start`, with the result and the errors of ground_state(), which is
/// much faster. The step is halved whenever the state has settled above the tolerance, because a step leaves
/// a residual of O(step^2). So the default tolerance is only 1e-5 of the energy scale. Progress is reported
/// every 50 steps. Conjugate gradients finish what the flow cannot: the choice among several wells, and the
/// verdict on a cloud that stays at the box's edge.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] GroundState<Dim, Real> imaginary_time(State<Dim, Real> start, const E& equation,
                                                    detail::Given<Time<Real>> step,
                                                    const GroundStateOptions& options = {}) {
  return detail::flow_down(std::move(start), detail::stationary_model<Dim, Real>(equation), step, options);
}

}  // namespace rotgpe
