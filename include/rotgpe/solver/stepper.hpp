#pragma once

#include <limits>
#include <optional>
#include <rotgpe/engine/real_time_engine.hpp>
#include <rotgpe/solver/health_watch.hpp>
#include <rotgpe/solver/method_outline.hpp>
#include <rotgpe/solver/options.hpp>

namespace rotgpe::detail {

/// What a step is for.
enum class Pass {
  rehearsal,  ///< only to raise the operators' errors
  unwatched,  ///< without health checks
  watched
};

/// A method on the engine.
template <int Dim, RealScalar Real>
class Stepper {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  /// `make_engine` is empty unless the equation brings its own.
  [[gnu::cold]] Stepper(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model,
                        EngineMaker<Dim, Real> make_engine, const ErasedMethod<T>& method,
                        SolverOptions options)
      : options_(std::move(options)),
        owned_engine_(make_engine ? make_engine(grid, model, options_.threads)
                                  : new RealTimeEngine<Dim, Real>(grid, model, options_.threads)),
        engine_(*owned_engine_),
        method_(outline_of(method, engine_.has_unsteady_drift())),
        step_(method.step) {
    grid.distribution().collectively([&] {
      require_valid(options_.health_limits);
      require_at_least("backup_bytes", options_.backup_bytes, 0);
    });
    if ((method_.has_commutators && engine_.needs_drift_times()) ||
        (method_.has_quadratures && method_.has_untimed_drifts && engine_.has_unsteady_drift())) {
      reject(
          "this method loses its order under a dispersion or a damped, unsteady rotation, because its kicks "
          "have ",
          method_.has_commutators ? "commutators" : "several samples and its drifts none",
          "; use a Splitting or a Cfqm");
    }
    if (options_.check_health) watch_.emplace(engine_, options_.health_limits);
    if (options_.planning == Planning::measure) measure_plans();
  }

  [[nodiscard]] Engine<Dim, Real>& engine() { return engine_; }
  [[nodiscard]] const Engine<Dim, Real>& engine() const { return engine_; }
  [[nodiscard]] const Grid<Dim, Real>& grid() const { return engine_.grid(); }
  [[nodiscard]] const SolverOptions& options() const { return options_; }
  [[nodiscard]] const MethodOutline& method() const { return method_; }

  /// Null if health is not checked.
  [[nodiscard]] HealthWatch<Dim, Real>* watch() { return watch_ ? &*watch_ : nullptr; }

  /// Those of the engine's steps, and those that count_transform() was told of; health aside.
  [[nodiscard]] std::int64_t transforms() const {
    return engine_.transforms() + other_transforms_ - (watch_ ? watch_->transforms() : 0);
  }
  void count_transform() { ++other_transforms_; }

  /// The shortest time in which a wave that the grid resolves gets from the centre to the edge, as the engine
  /// was started.
  [[nodiscard]] T crossing_time() {
    std::array<T, slot(Dim)> band{};
    for (int l = 0; l < Dim; ++l)
      band[slot(l)] = grid().axis(l).points > 1 ? grid().axis(l).highest_wavenumber() : 0;
    const Pose<Dim, T> pose = engine_.frame().template pose<Dim>(engine_.frame().start.time);
    T shortest = std::numeric_limits<T>::max();
    for (int c = 0; c < engine_.components(); ++c) {
      const auto speed = engine_.hamiltonian().kinetic().top_speed(c, band, pose);
      for (std::size_t l = 0; l < slot(Dim); ++l) {
        if (speed[l] > 0) shortest = std::min(shortest, grid().half_widths()[l] / speed[l]);
      }
    }
    return shortest;
  }

  /// Checks the input of a call. Collective.
  void require_fits(const State<Dim, Real>& state, T final_time) const {
    require_matching(state, final_time);
    require_finite_values(state);
  }

  void require_finite_values(const State<Dim, Real>& state) const {
    grid().distribution().collectively(
        [&] { require_finite_field("the state", state.values().data(), grid(), state.components()); });
  }

  /// The part of require_fits() that does not read the values.
  void require_matching(const State<Dim, Real>& state, T final_time) const {
    grid().distribution().collectively([&] {
      require_same_grid("the state", state.grid(), grid());
      require_components(state, engine_.components());
      static_cast<void>(state.values());  // it may have been moved from
      require_finite("the final time", final_time);
      require_finite("the time to go", final_time - state.time());
      grid().distribution().require_same("the state's time", state.time());
      grid().distribution().require_same("the final time", final_time);
      static_cast<void>(Frame<T>{engine_.frame().rotation, state.clock()}.at(final_time));
    });
  }

  /// On the way from the clock with which the engine was started. Collective.
  [[nodiscard]] Clock<T> clock_at(T time) const {
    Clock<T> clock;
    grid().distribution().collectively([&] { clock = engine_.frame().at(time); });
    return clock;
  }

  /// Starts the engine, and throws what can be foreseen before the field changes.
  void start(Complex* field, const Clock<T>& clock) {
    engine_.start(field, clock);
    if (!phase_tried_) engine_.try_phase(clock.time);
    phase_tried_ = true;
  }

  /// Throws what the operators' parameters, or the step's length, would raise in this step.
  void rehearse(T t, T h) {
    engine_.rehearse_step(t, h);
    relay(Pass::rehearsal, t, h);
  }

  /// Hands one step to the engine. The field is a solution only after Engine::finish().
  void step(T t, T h, Pass pass) {
    if (pass == Pass::watched && watch_) watch_->begin_step(engine_, method_, t, h);
    relay(pass, t, h);
  }

  /// Takes a field from `clock` to `time` in equal steps, and returns the clock there.
  Clock<T> cross(Complex* field, const Clock<T>& clock, T time, std::int64_t steps, Pass pass) {
    const T h = (time - clock.time) / static_cast<T>(steps);
    engine_.start(field, clock);
    for (std::int64_t done = 0; done < steps; ++done) {
      const T t = clock.time + static_cast<T>(done) * h;
      step(t, done + 1 < steps ? h : time - t, pass);  // a jump may lie just beyond `time`
    }
    engine_.finish();
    return clock_at(time);
  }

  /// Announces work, so that plans are measured once that pays. Call it only when the engine has finished.
  void expect_steps(std::int64_t steps) {
    constexpr double point_transforms_that_pay = 3e8;
    const double transforms =
        static_cast<double>(engine_.transforms()) + static_cast<double>(steps) * method_.transforms_per_step;
    if (options_.planning == Planning::automatic && !plans_measured_ &&
        transforms * static_cast<double>(grid().size()) > point_transforms_that_pay) {
      measure_plans();
    }
  }

 private:
  /// Passes the flows of one step on. Each kick takes B at the time that the drifts have reached, so unless
  /// the method says otherwise, each drift takes A at the time that the kicks have reached. Time is then two
  /// variables of an autonomous system, and a general splitting keeps its order.
  struct Relay final : FlowSink<T> {
    Relay(Stepper& owner, Pass purpose, T t) : stepper(owner), pass(purpose), start(t) {
      this->needs_drift_times = stepper.engine_.needs_drift_times();
    }

    void drift(T duration, const Kick<T>* samples) override {
      lag += duration;
      if (!this->needs_drift_times) return pass_drift(duration, nullptr);
      Kick<T> timed = samples ? *samples : Kick<T>(start + kicked, duration);
      pass_drift(duration, &timed);
    }

    void kick(const Kick<T>& kick) override {
      if (kick.has_lead()) return pass_kick(kick);
      Kick<T> led = kick;
      led.set_lead(lag);
      pass_kick(led);
    }

    void whole_step(T t, T h) override {
      if (pass == Pass::rehearsal) return;
      stepper.engine_.whole_step(t, h);
      if (is_watched()) stepper.watch_->count_whole_step(stepper.method_, t, h);
    }

    void pass_drift(T duration, Kick<T>* samples) {
      if (is_watched()) return stepper.watch_->drift(stepper.engine_, stepper.method_, duration, samples);
      if (pass != Pass::rehearsal)
        return samples ? stepper.engine_.drift_at(*samples) : stepper.engine_.drift(duration);
      stepper.engine_.rehearse_drift(samples ? *samples : Kick<T>(start, duration));
    }

    void pass_kick(const Kick<T>& kick) {
      lag -= kick.weight();
      kicked += kick.weight();
      if (is_watched()) return stepper.watch_->kick(stepper.engine_, stepper.method_, kick);
      pass == Pass::rehearsal ? stepper.engine_.rehearse(kick) : stepper.engine_.kick(kick);
    }

    [[nodiscard]] bool is_watched() const { return pass == Pass::watched && stepper.watch_; }

    Stepper& stepper;
    Pass pass;
    T start;
    T kicked = 0;
    T lag = 0;  // of the kicks' weights behind the drifts
  };

  void relay(Pass pass, T t, T h) {
    Relay flows(*this, pass, t);
    step_(flows, t, h);
  }

  void measure_plans() {
    grid().distribution().collectively([&] { engine_.sweeper().measure_plans(); });
    plans_measured_ = true;
  }

  SolverOptions options_;
  std::unique_ptr<Engine<Dim, Real>> owned_engine_;
  Engine<Dim, Real>& engine_;
  std::optional<HealthWatch<Dim, Real>> watch_;
  MethodOutline method_;
  std::int64_t other_transforms_ = 0;
  void (*step_)(FlowSink<T>&, T, T);
  bool plans_measured_ = false;
  bool phase_tried_ = false;
};

/// Marks a field that an exception caught in the middle of a step, so that it cannot pass for a solution.
template <RealScalar Real>
void spoil(std::complex<Real>* field, Index size) {
  constexpr Real nan = std::numeric_limits<Real>::quiet_NaN();
  std::fill_n(field, size, std::complex<Real>(nan, nan));
}

}  // namespace rotgpe::detail
