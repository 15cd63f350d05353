#pragma once

#include <functional>
#include <iostream>

#include "any_solver.hpp"
#include "problem.hpp"
#include "progress_bar.hpp"
#include "results.hpp"
#include "signals.hpp"

namespace simulate {

/// One run from its start or its checkpoint, to the final time or to a signal.
template <int Dim>
class Simulation {
  using State = rotgpe::State<Dim>;

 public:
  /// All that can be refused beforehand is refused here, before any file changes.
  explicit Simulation(Settings settings)
      : settings_(std::move(settings)),
        equation_(make_equation<Dim>(settings_)),
        now_(starting_point<Dim>(settings_)),
        start_time_(now_.state.time()),
        final_time_(settings_.number("time")),
        progress_(start_time_, final_time_) {
    if (!settings_.resuming()) {
      const auto start = observables(equation_, now_.state);
      if (start.mass == 0)
        throw UsageError("the initial state is 0 on the whole grid; check --initial and --half-width");
      settings_.set("initial-mass", start.mass);
      settings_.set("initial-energy", start.energy);
      settings_.set("run", fingerprint());
    }
    if (settings_.has("step") && start_time_ < final_time_) count_steps();
    const auto warn = [this](const rotgpe::Health& health) {
      if (!results_) return;  // in a rehearsal
      progress_.end_line();
      std::cerr << "Warning at t = " << health.time << ": " << health.advice() << '\n';
      settings_.set("health", health.advice());
    };
    solver_ = make_solver(settings_.text("method"), now_.state.grid(), equation_,
                          {.threads = settings_.threads(), .on_health_warning = warn}, now_.controller);
  }

  /// Takes the first step and writes nothing, to learn whether the solver refuses the settings.
  void rehearse() && {
    using Never = typename AnySolver<Dim>::AtTimes;
    auto observers = rotgpe::together(
        Never(), Never(), rotgpe::every(1, std::function([](const State&) { return rotgpe::Run::stop; })));
    advance(observers);
  }

  /// Returns false if a signal stopped it.
  bool run() {
    Folder& folder = settings_.folder();
    folder.claim();
    // Another run may have finished while this one was setting up.
    if (!settings_.resuming() && !settings_.overwriting()) folder.require_no_results();
    folder.require_writable(settings_.has("snapshot-interval"));
    std::cout << settings_.text("method") << " on " << now_.state.grid() << ", from t = " << start_time_
              << " to " << final_time_ << std::endl;
    if (!settings_.resuming()) {
      folder.remove_results();
      save(now_.state);  // first, so that a run that has written anything can be resumed
    }
    results_.emplace(settings_, now_.state, observables(equation_, now_.state));
    folder.restore_permissions();
    if (settings_.resuming() && settings_.values() != now_.parameters) save(now_.state);  // an extension
    progress_.show(start_time_);
    const rotgpe::Report report = start_time_ < final_time_ ? advance() : rotgpe::Report{};
    progress_.end_line();
    if (!report.health.ok()) settings_.set("health", report.health.advice());
    save(now_.state);
    if (report.stopped) {
      std::cout << "Stopped at t = " << now_.state.time()
                << " with a checkpoint. Go on with --resume --output " << settings_.folder().path() << '\n';
    } else {
      summarise(report);
      folder.restore_permissions();
    }
    return !report.stopped;
  }

 private:
  /// Tells apart runs that differ only in what is not stored, or in what an extension changes.
  [[nodiscard]] std::int64_t fingerprint() const {
    using rotgpe::detail::crc32_of;
    const std::span values(now_.state.values().data(), static_cast<std::size_t>(now_.state.values().size()));
    return crc32_of(digits(settings_.number(settings_.has("step") ? "step" : "time")),
                    crc32_of(std::as_bytes(values)));
  }

  /// The step shrinks a little if a whole number of them does not reach an extended final time.
  void count_steps() {
    const double steps =
        std::ceil((final_time_ - start_time_) / settings_.number("step") * (1 - 1e-12) - 1e-6);
    if (steps > 1e15)
      throw UsageError("--time is ", final_time_, ", which takes ", steps,
                       " steps; at most 1e15 can be taken");
    steps_ = std::max<std::int64_t>(1, std::llround(steps));
    step_ = (final_time_ - start_time_) / static_cast<double>(steps_);
    if (std::abs(step_ / settings_.number("step") - 1) > 1e-6) settings_.set("step", step_);
  }

  rotgpe::Report advance() {
    using Callback = typename AnySolver<Dim>::Callback;
    constexpr double point_transforms_between_looks = 2e7;
    const double work = static_cast<double>(now_.state.grid().size()) * solver_->transforms_per_step();
    const std::int64_t interval = std::llround(std::clamp(point_transforms_between_looks / work, 1.0, 20.0));
    // In this order, a checkpoint follows the output for its own time.
    auto observers = rotgpe::together(
        rotgpe::at_times(Schedule(settings_, "csv-interval").times(),
                         Callback([this](const State& state) { add_row(state); })),
        rotgpe::at_times(Schedule(settings_, "snapshot-interval").times(),
                         Callback([this](const State& state) { results_->add_snapshot(state); })),
        rotgpe::every(interval, std::function([this](const State& state) { return look_up(state); })));
    return advance(observers);
  }

  rotgpe::Report advance(typename AnySolver<Dim>::Observers& observers) {
    if (steps_ > 0) return solver_->advance(now_.state, final_time_, rotgpe::Steps{steps_}, observers);
    return solver_->advance(now_.state, final_time_, rotgpe::Tolerance{settings_.number("tolerance")},
                            observers);
  }

  rotgpe::Run look_up(const State& state) {
    progress_.show(state.time());
    // From inside a step that an output time has cut, a resumed run would take other steps.
    if (steps_ > 0 && std::abs(std::remainder((state.time() - start_time_) / step_, 1)) > 1e-6) {
      return rotgpe::Run::proceed;
    }
    if (stop_signal != 0) return rotgpe::Run::stop;
    if (since_checkpoint_.seconds() >= settings_.number("checkpoint-interval")) save(state);
    return rotgpe::Run::proceed;
  }

  void add_row(const State& state) { results_->table().add_row(state.time(), observables(equation_, state)); }

  void save(const State& state) {
    if (results_) results_->table().sync();
    rotgpe::write_checkpoint(settings_.folder().checkpoint(), state, solver_->controller(),
                             settings_.values());
    since_checkpoint_ = {};
  }

  void summarise(const rotgpe::Report& report) const {
    std::cout << report.accepted_steps << " steps (" << report.rejected_steps << " rejected), "
              << report.transforms << " transforms\n";
    const auto end = observables(equation_, now_.state);
    const auto print_drift = [](const char* name, double first, double last) {
      std::cout << name << std::setprecision(12) << last << ", relative drift " << std::setprecision(2)
                << (last - first) / std::abs(first) << '\n';
    };
    print_drift("mass    ", settings_.number("initial-mass"), end.mass);
    print_drift("energy  ", settings_.number("initial-energy"), end.energy);
    std::cout << "health  "
              << (settings_.has("health") ? settings_.text("health")
                                          : "the box holds the cloud, and the grid resolves it")
              << '\n';
    const double window = settings_.number("window");
    const double peak = results_->draw(now_.state, window);
    std::cout << std::setprecision(4) << "In " << settings_.folder().path() << ": density.png ("
              << (Dim == 3 ? "column density" : "|psi|^2") << " from 0 to " << peak << " on [" << -window
              << ", " << window << (Dim == 1 ? "]" : "]^2") << "), phase.png, observables.csv, "
              << (settings_.has("snapshot-interval") ? "snapshots.h5, " : "") << "checkpoint.h5\n";
  }

  Settings settings_;
  decltype(make_equation<Dim>(settings_)) equation_;
  rotgpe::Checkpoint<Dim> now_;
  double start_time_;
  double final_time_;
  std::int64_t steps_ = 0;  // that remain; 0 under a tolerance
  double step_ = 0;
  ProgressBar progress_;
  Stopwatch since_checkpoint_;
  std::optional<Results<Dim>> results_;
  std::unique_ptr<AnySolver<Dim>> solver_;
};

}  // namespace simulate
