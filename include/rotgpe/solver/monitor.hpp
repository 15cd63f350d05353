#pragma once

#include <optional>
#include <rotgpe/solver/observer.hpp>
#include <rotgpe/solver/stepper.hpp>

namespace rotgpe::detail {

/// What looks at the state between the steps of one call: the observers and the health check. It keeps the
/// report.
template <int Dim, RealScalar Real>
class Monitor {
  using T = Time<Real>;

 public:
  using Watchers = std::vector<Watcher<State<Dim, Real>>>;

  Monitor(Stepper<Dim, Real>& stepper, Watchers watchers, T start_time, T final_time)
      : stepper_(stepper),
        watchers_(std::move(watchers)),
        final_time_(final_time),
        direction_(final_time < start_time ? -1 : 1),
        slack_(16 * std::numeric_limits<T>::epsilon() * std::max(std::abs(start_time), std::abs(final_time))),
        time_at_visit_(start_time),
        transforms_at_start_(stepper.transforms()),
        transforms_at_pause_(transforms_at_start_) {
    report_.health.time = static_cast<double>(start_time);
    report_.health.limits = stepper.options().health_limits;
  }

  /// Collective.
  void require_same_schedules() const {
    const auto& processes = stepper_.grid().distribution();
    processes.require_same("the number of observers", static_cast<long double>(watchers_.size()));
    for (const auto& watcher : watchers_) {
      processes.require_same("an observer's interval", static_cast<long double>(watcher.interval()));
      processes.require_same("the number of output times", static_cast<long double>(watcher.times().size()));
      for (const long double time : watcher.times()) processes.require_same("an output time", time);
    }
  }

  /// Checks the state that the engine was started on. `tolerance` is the run's, or 1 if it has none.
  void begin(double tolerance, Start start = Start::unknown) {
    if (auto* watch = stepper_.watch())
      watch->begin(stepper_.engine(), stepper_.method(), time_at_visit_, final_time_, tolerance, start);
  }

  void count_accepted(std::int64_t steps = 1) { report_.accepted_steps += steps; }
  void count_rejected(std::int64_t steps) { report_.rejected_steps += steps; }

  /// Whether `time` comes before `other` in this call, by more than round-off.
  [[nodiscard]] bool precedes(T time, T other) const { return direction_ * (other - time) > slack_; }

  /// The next output time, or the final time. No step may cross it.
  [[nodiscard]] T next_stop() const {
    T stop = final_time_;
    for (const auto& watcher : watchers_) {
      const std::optional<T> time = next_time(watcher);
      if (time && precedes(*time, stop)) stop = *time;
    }
    return stop;
  }

  /// Whether visit() has anything to do short of the next stop.
  [[nodiscard]] bool is_due() const {
    const auto due = [&](const auto& watcher) { return watcher.is_due(report_.accepted_steps, false); };
    return std::any_of(watchers_.begin(), watchers_.end(), due) || pause_is_due();
  }

  /// Looks at a complete state. Afterwards the engine must be started again.
  Run visit(const State<Dim, Real>& state, bool at_end) {
    const bool stop = call_observers(state, at_end);
    time_at_visit_ = state.time();
    if (stepper_.watch() && (at_end || stop || pause_is_due())) report_health(state, at_end || stop);
    report_.stopped = stop && !at_end;
    return stop || at_end ? Run::stop : Run::proceed;
  }

  [[nodiscard]] Report report() {
    report_.transforms = stepper_.transforms() - transforms_at_start_;
    return report_;
  }

 private:
  [[nodiscard]] std::optional<T> next_time(const Watcher<State<Dim, Real>>& watcher) const {
    const auto passed = [&](long double time) { return !precedes(time_at_visit_, static_cast<T>(time)); };
    const long double* begin = watcher.times().data();
    const long double* end = begin + watcher.times().size();
    // The times ascend, so those that are passed come first in a forward run and last in a backward one.
    const bool forward = direction_ > 0;
    const long double* border =
        std::partition_point(begin, end, [&](long double time) { return passed(time) == forward; });
    if (border == (forward ? end : begin)) return std::nullopt;
    return static_cast<T>(forward ? border[0] : border[-1]);
  }

  /// Returns whether one of them, on any process, says stop.
  bool call_observers(const State<Dim, Real>& state, bool at_end) {
    const auto& processes = state.grid().distribution();
    bool stop = false;
    for (auto& watcher : watchers_) {
      const std::optional<T> time = next_time(watcher);
      const bool on_time = time && !precedes(state.time(), *time);
      if (!on_time && !watcher.is_due(report_.accepted_steps, at_end)) continue;
      processes.collectively(
          [&] { stop = watcher.call(state, report_.accepted_steps) == Run::stop || stop; });
      stop = processes.any(stop);
    }
    return stop;
  }

  /// Warnings wait for a complete state, and so does the backup of fixed steps. Completing one costs a sweep.
  [[nodiscard]] bool pause_is_due() const {
    constexpr std::int64_t transforms_per_backup = 500;
    constexpr std::int64_t transforms_per_warning = 100;
    if (!stepper_.watch()) return false;
    return stepper_.transforms() - transforms_at_pause_ >=
           (stepper_.watch()->record().warnings.empty() ? transforms_per_backup : transforms_per_warning);
  }

  void report_health(const State<Dim, Real>& state, bool last) {
    HealthWatch<Dim, Real>& watch = *stepper_.watch();
    transforms_at_pause_ = stepper_.transforms();
    if (last) watch.end(stepper_.engine(), stepper_.method(), state.time());
    report_.health = watch.record().worst;
    const auto& warn = stepper_.options().on_health_warning;
    for (const Health& warning : watch.record().warnings) {
      state.grid().distribution().collectively([&] {
        if (warn) warn(warning);
      });
    }
    watch.record().warnings.clear();
  }

  Stepper<Dim, Real>& stepper_;
  Watchers watchers_;
  T final_time_;
  T direction_;
  T slack_;
  T time_at_visit_;
  std::int64_t transforms_at_start_;
  std::int64_t transforms_at_pause_;
  Report report_;
};

}  // namespace rotgpe::detail
