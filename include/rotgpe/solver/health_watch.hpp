#pragma once

#include <algorithm>
#include <optional>
#include <rotgpe/analysis/aliasing.hpp>
#include <rotgpe/engine/engine.hpp>
#include <rotgpe/solver/cloud_motion.hpp>
#include <rotgpe/solver/step_stability.hpp>
#include <vector>

namespace rotgpe::detail {

/// What is known of the field that a call starts from.
enum class Start {
  unknown,
  measured  ///< a multiple of the field of the last check, so it has the same fractions
};

/// Passes a run's flows on to the engine, and checks the field's health before the cloud can have reached the
/// box's edge or the highest wavenumber: between steps if that is soon enough, else between flows, else
/// between the parts of one flow. All of it is collective.
template <int Dim, RealScalar Real>
class HealthWatch {
  using T = Time<Real>;

 public:
  /// All that depends on the steps so far, so that a copy undoes rejected ones.
  struct Record {
    Health worst;
    std::vector<Health> warnings;  ///< the checks at which a limit was first crossed, until they are reported
    CloudMotion<Dim, Real> motion;
    Frequencies frequencies;
    int steps = 0;   ///< since the last check
    int drifts = 0;  ///< likewise
    bool moved = false;
    bool outgrew_grid = false;  ///< by itself; what follows from that is not the steps' fault
  };

  [[gnu::cold]] HealthWatch(Engine<Dim, Real>& engine, const HealthLimits& limits)
      : limits_(limits),
        marginals_(engine.sweeper(), engine.components()),
        probe_(engine.sweeper(), engine.components(), engine.probed_terms()) {}

  [[nodiscard]] Record& record() { return record_; }

  /// Those that the engine counts, but did only for the checks.
  [[nodiscard]] std::int64_t transforms() const { return transforms_; }

  /// How often a field was measured, and the last one's marginals.
  [[nodiscard]] Index checks() const { return checks_; }
  [[nodiscard]] const Marginals<Dim, Real>& marginals() const { return marginals_; }

  /// Checks the field that a call starts from. `tolerance` is its relative error, or 1 if that is unknown.
  void begin(Engine<Dim, Real>& engine, const MethodOutline& method, T time, T final_time, double tolerance,
             Start start) {
    const bool continues = end_time_ == time;
    const Health before =
        std::exchange(record_.worst, {.limits = limits_, .components = engine.components()});
    if (!continues) {
      origin_ = time;
      record_.frequencies = {};
      record_.outgrew_grid = false;
      marginals_.forget_masses();
      unprobed_drifts_ = drifts_per_full_probe;
    }
    first_call_ = !continues;
    direction_ = final_time < time ? -1 : 1;
    end_time_.reset();
    final_time_ = final_time;
    tolerance_ = tolerance;
    time_ = sample_time_ = time;
    step_ = 0;
    record_.warnings.clear();
    record_.warnings.reserve(2);
    check(engine, method, continues ? before : Health{}, start);
  }

  /// Checks the field that a call ends on.
  void end(Engine<Dim, Real>& engine, const MethodOutline& method, T time) {
    time_ = time;
    end_time_ = time;
    // A potential that is switched on is most likely there at the end.
    constexpr Index drifts_that_pay = 200;
    if (first_call_ || unprobed_drifts_ >= drifts_that_pay) unprobed_drifts_ = drifts_per_full_probe;
    if (record_.moved) check(engine, method);
  }

  void begin_step(Engine<Dim, Real>& engine, const MethodOutline& method, T t, T h) {
    // A check costs about one stage, and forces other than the potentials' are only as fresh as the last one.
    constexpr int most_drifts = 100;
    constexpr T overshoot = 1.25;  // of a table's flows beyond the end of their step
    time_ = t;
    const auto steps = static_cast<T>(record_.steps);
    const bool too_far = steps > 0 && overshoot * record_.motion.usage() * (steps + 1) > steps;
    if (too_far || record_.drifts >= most_drifts) check(engine, method);
    ++record_.steps;
    step_ = std::abs(h);
  }

  /// `samples` are those of Engine::drift_at(), if the engine needs them. They are used up.
  void drift(Engine<Dim, Real>& engine, const MethodOutline& method, T duration, Kick<T>* samples) {
    for (int part = 0; part < most_parts && record_.motion.usage_after(duration) > 1; ++part) {
      if (!record_.moved) {
        const T share = 1 / record_.motion.usage_after(duration);
        const Kick<T> first = samples ? samples->split_off(share) : Kick<T>();
        pass_drift(engine, share * duration, samples ? &first : nullptr);
        duration -= share * duration;
      }
      check(engine, method);
    }
    pass_drift(engine, duration, samples);
    ++record_.drifts;
    ++unprobed_drifts_;
  }

  void kick(Engine<Dim, Real>& engine, const MethodOutline& method, const Kick<T>& kick) {
    T usage = usage_after(engine, kick);
    if (usage <= 1) return pass_kick(engine, kick);
    Kick<T> rest = kick;
    for (int part = 0; part < most_parts && usage > 1; ++part) {
      if (!record_.moved) pass_kick(engine, rest.split_off(1 / usage));
      check(engine, method);
      usage = usage_after(engine, rest);
    }
    pass_kick(engine, rest);
  }

  /// After a step that had no flows.
  void count_whole_step(const MethodOutline& method, T t, T h) {
    time_ = sample_time_ = t + h;
    record_.motion.add_drift(h);
    record_.drifts += method.transforms_per_step / 2;
    record_.moved = true;
  }

 private:
  /// Each part may take the cloud a twentieth of the way across, so this many show any that leaves.
  static constexpr int most_parts = 64;
  static constexpr Index drifts_per_full_probe = 2500;
  /// Of the spectrum. The tracers take the kick.
  T usage_after(Engine<Dim, Real>& engine, const Kick<T>& kick) {
    T usage = 0;
    if (!record_.motion.guards()) return usage;
    engine.grid().distribution().collectively([&] {
      engine.hamiltonian().prepare(kick, no_axis);
      usage = record_.motion.add_kick(engine.hamiltonian(), engine.grid());
    });
    return usage;
  }

  void pass_drift(Engine<Dim, Real>& engine, T duration, const Kick<T>* samples) {
    if (std::exchange(cut_a_drift_, false)) transforms_ += 2;
    samples ? engine.drift_at(*samples) : engine.drift(duration);
    time_ += duration;
    record_.motion.add_drift(duration);
    record_.moved = true;
  }

  void pass_kick(Engine<Dim, Real>& engine, const Kick<T>& kick) {
    cut_a_drift_ = false;
    engine.kick(kick);
    if (!kick.samples().empty()) sample_time_ = kick.samples().back().time;
    record_.moved = true;
  }

  /// `inherited` has the verdict on the steps that led to a call's first field.
  void check(Engine<Dim, Real>& engine, const MethodOutline& method, const Health& inherited = {},
             Start start = Start::unknown) {
    const auto& processes = engine.grid().distribution();
    auto& hamiltonian = engine.hamiltonian();
    cut_a_drift_ = record_.moved && (cut_a_drift_ || engine.holds_a_drift());
    engine.finish();
    // The equation is asked only at times that the method has asked it at.
    const Kick<T> frozen(sample_time_, grid_time(hamiltonian));
    processes.collectively([&] { hamiltonian.prepare(frozen, Dim - 1); });
    const std::optional<ThermalCloud> cloud = engine.thermal_cloud();
    // Heat is measured against the mass itself, not against fractions of it.
    if (start == Start::unknown || cloud) {
      aliased_ = probe_.measure(engine.sweeper(), hamiltonian, marginals_, engine.field(),
                                lines_per_probe(hamiltonian), checks_, [&] { return engine.probed_field(); });
    }
    if (start == Start::unknown) ++checks_;
    if (!record_.moved && !marginals_.has_latest_masses()) marginals_.forget_masses();
    if (hamiltonian.any(&TermTraits::mixes_components)) marginals_.remember_masses();
    Health now =
        health_of(marginals_, hamiltonian.frame().at(sample_time_), limits_, cloud ? &*cloud : nullptr);
    now.time = static_cast<double>(time_);
    keep_worst(now, aliased_);
    book(now, method, inherited);

    hamiltonian.read_field(engine.field());
    processes.collectively([&] {
      record_.motion.start(hamiltonian, marginals_, engine.field(), record_.worst, direction_);
      record_.frequencies =
          highest_frequencies(record_.frequencies, record_.motion.tracers(), hamiltonian, engine.grid());
    });
    record_.steps = record_.drifts = 0;
    record_.moved = false;
  }

  /// Probing all lines for aliasing costs several stages, so most checks take turns with a few. Only a
  /// function of x can hide on a few lines.
  [[nodiscard]] Index lines_per_probe(const Hamiltonian<Dim, Real>& hamiltonian) {
    const bool full = unprobed_drifts_ >= drifts_per_full_probe;
    if (full) unprobed_drifts_ = 0;
    bool may_hide = hamiltonian.potential().any(&PotentialSum<Dim, Real>::has_function);
    for (const auto& term : hamiltonian.terms())
      may_hide = may_hide || (term->traits().between_points && !term->as_phase());
    if (Dim == 1) return full ? 1 : may_hide ? 4 : 8;
    return full && may_hide ? 1 : 16;
  }

  void book(Health now, const MethodOutline& method, const Health& inherited) {
    Health& worst = record_.worst;
    const bool spread = now.box_too_small() && !worst.box_too_small();
    const bool sharpened = now.grid_too_coarse() && !worst.grid_too_coarse();
    const bool tail_is_new =
        now.spectral_tail > limits_.spectral_tail && worst.spectral_tail <= limits_.spectral_tail;
    if (worst.ok()) worst.time = now.time;
    keep_worst(worst, now);
    if (!spread && !sharpened && !tail_is_new) return;

    const Health& earlier = inherited.stable_step > 0 ? inherited : worst;
    now.unstable_step = earlier.unstable_step;
    now.stable_step = earlier.stable_step;
    if (!now.step_too_long()) judge_steps(now, method, spread);
    if (step_ > 0 && (spread || tail_is_new) && !now.step_too_long()) record_.outgrew_grid = true;
    worst.unstable_step = now.unstable_step;
    worst.stable_step = now.stable_step;
    if (spread || sharpened) record_.warnings.push_back(now);
  }

  /// Whether the steps may be, or are, why the cloud has just reached the box's edge, or else the highest
  /// wavenumber.
  [[gnu::cold]] void judge_steps(Health& now, const MethodOutline& method, bool at_edge) const {
    constexpr double margin = 3;  // a fraction this much below a limit is taken to matter too
    const double fraction = (at_edge ? limits_.edge_mass : limits_.spectral_tail) / margin;
    if (step_ == 0 || method.kicks.empty() || std::pow(margin * tolerance_, 2) < fraction) return;
    const auto step = static_cast<double>(step_);
    const auto since_origin = [&](T time) { return static_cast<double>(std::abs(time - origin_)); };
    const bool outruns = outruns_trap(method, record_.frequencies, step);
    if (!outruns && !may_resonate(method, record_.frequencies, step, since_origin(time_))) return;

    now.stable_step = stable_step(method, record_.frequencies, step, since_origin(final_time_));
    if (record_.outgrew_grid) return;
    const int c = at_edge ? now.edge_component : now.tail_component;
    const Marginal<Real> marginal = marginals_.along(at_edge ? now.edge_axis : now.tail_axis, c);
    if (outruns || shows_resonance(marginal, fraction * marginals_.mass(c))) now.unstable_step = step;
  }

  HealthLimits limits_;
  Marginals<Dim, Real> marginals_;
  AliasingProbe<Dim, Real> probe_;
  Health aliased_;  // at the last check
  Record record_;
  std::optional<T> end_time_;  // of the last call
  T origin_ = 0;               // the start of the first of the calls that followed each other
  T final_time_ = 0;
  double tolerance_ = 1;
  T time_ = 0;         // that the drifts have reached
  T sample_time_ = 0;  // of the last kick
  T step_ = 0;
  T direction_ = 1;
  bool first_call_ = true;
  Index checks_ = 0;
  Index unprobed_drifts_ = 0;  // since all lines were probed
  bool cut_a_drift_ = false;   // the last check came between two drifts that would have merged
  std::int64_t transforms_ = 0;
};

}  // namespace rotgpe::detail
