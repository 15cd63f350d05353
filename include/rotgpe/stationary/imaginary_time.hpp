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
        work_(functional_.template field<Complex>()),
        previous_(functional_.template field<Complex>()),
        step_(step) {}

  GroundState<Dim, Real> run(State<Dim, Real> state) {
    constexpr std::int64_t interval = 50;  // of the checks, which cost two transforms each
    const std::int64_t most = descent_.options().max_iterations.value_or(1'000'000);
    const T relative = std::max(T(1e-5), T(1e4) * std::numeric_limits<Real>::epsilon());
    const Standing<T>& standing = current_.standing;
    std::int64_t& steps = descent_.effort().iterations;
    current_.psi = state.values().data();
    measure();
    while (standing.residual > descent_.tolerance(standing, relative)) {
      if (steps == most) {
        descent_.fail(std::move(state), standing, descent_.tolerance(standing, relative),
                      text("max_iterations = ", most, " is reached at a step of ", step_));
      }
      const T ceiling = standing.energy + standing.energy_noise;
      const std::int64_t count = std::min(interval, most - steps);
      for (std::int64_t k = 1; k < count; ++k) take_step();
      const T speed = take_timed_step();
      steps += count;
      measure();
      descent_.report(standing);
      // What remains of the residual is then the splitting's error, or the step is unstable.
      const bool unstable = standing.energy > ceiling && speed * step_ > T(0.01);
      if (speed < standing.residual / 100 || unstable) step_ /= 2;
      if (steps % (200 * interval) == 0) descent_.require_genuine(state, standing);
    }
    return descent_.succeed(std::move(state), standing);
  }

 private:
  void measure() {
    current_.refresh();
    current_.write_residual(work_.data());
  }

  void take_step() {
    Complex* psi = current_.psi;
    Real* factors = current_.f.data();
    const Real* u = functional_.potential();
    functional_.write_nonlinearity(psi, factors);
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const auto mu = static_cast<Real>(current_.standing.chemical_potentials[slot(c)]);
      const auto half = static_cast<Real>(step_ / 2);
      constexpr Real largest = 8;  // binds only where a step is far too long, and keeps it finite
      for (Index i = begin; i < end; ++i) {
        factors[i] = std::exp(std::min(largest, half * (mu - u[i] - factors[i])));
        psi[i] *= factors[i];
      }
    });
    exchange();
    functional_.kinetic().decay(psi, step_);
    exchange();
    functional_.for_ranges([&](int /*c*/, Index begin, Index end) {
      for (Index i = begin; i < end; ++i) psi[i] *= factors[i];
    });
    functional_.normalise(psi);
  }

  /// exp(-step R / 2), to the order of the splitting.
  void exchange() {
    if (!functional_.exchanges_mass()) return;
    std::copy_n(current_.psi, work_.size(), work_.data());
    functional_.add_exchange(static_cast<Real>(-step_ / 4), current_.psi, work_.data());
    functional_.add_exchange(static_cast<Real>(-step_ / 2), work_.data(), current_.psi);
  }

  /// Returns |dpsi/dtau| / |psi|.
  T take_timed_step() {
    std::copy_n(current_.psi, previous_.size(), previous_.data());
    take_step();
    for (Index i = 0; i < previous_.size(); ++i) previous_[i] -= current_.psi[i];
    T change = 0;
    for (const auto& part : functional_.overlap(previous_.data(), previous_.data())) change += part[0];
    return std::sqrt(change / functional_.total_mass()) / step_;
  }

  Descent<Dim, Real>& descent_;
  Functional<Dim, Real>& functional_;
  Iterate<Dim, Real> current_;
  Buffer<Complex> work_;
  Buffer<Complex> previous_;
  T step_;
};

}  // namespace detail

/// Plain imaginary-time splitting from `start`, with the result and the errors of ground_state(), which is
/// much faster. The step is halved whenever the state has settled above the tolerance, because a step leaves
/// a residual of O(step^2). So the default tolerance is only 1e-5 of the energy scale. Progress is reported
/// every 50 steps.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] GroundState<Dim, Real> imaginary_time(State<Dim, Real> start, const E& equation,
                                                    detail::Given<Time<Real>> step,
                                                    const GroundStateOptions& options = {}) {
  const Time<Real> time = options.time ? *options.time : start.time();
  start.grid().distribution().collectively([&] { detail::require_positive("the step", step); });
  start.grid().distribution().require_same("the step", step);
  detail::require_stationary_problem(start.grid(), equation, time, options);
  detail::Descent<Dim, Real> descent(start.grid(), equation, time, options);
  descent.adopt(start);
  return detail::ImaginaryFlow<Dim, Real>(descent, step).run(std::move(start));
}

}  // namespace rotgpe
