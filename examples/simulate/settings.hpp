#pragma once

#include <filesystem>

#include "flags.hpp"
#include "folder.hpp"
#include "methods.hpp"

namespace simulate {

/// The flags, completed by defaults or by the checkpoint. The files store values() as their parameters.
class Settings {
 public:
  explicit Settings(Parameters given)
      : values_(std::move(given)), folder_(has("output") ? text("output") : "results") {
    resuming_ = values_.erase("resume") > 0;
    overwriting_ = values_.erase("overwrite") > 0;
    if (resuming_ && overwriting_) throw UsageError("--resume and --overwrite exclude each other");
    if (has("steps") && has("tolerance")) throw UsageError("--steps and --tolerance exclude each other");
    if (has("method")) set("method", method_name(text("method")));
    if (has("threads")) threads_ = static_cast<int>(count("threads"));
    values_.erase("output");
    values_.erase("threads");
    resuming_ ? take_over_checkpoint() : add_defaults();
    for (const char* interval : {"csv-interval", "snapshot-interval"}) {
      if (has(interval) && number("time") / number(interval) > 1e6) {
        throw UsageError("--", interval, " is ", number(interval),
                         ", but must be at least a millionth of --time");
      }
    }
    require_drawable_window();
    if (!resuming_ && !overwriting_) folder_.require_no_results();
  }

  [[nodiscard]] bool resuming() const { return resuming_; }
  [[nodiscard]] bool overwriting() const { return overwriting_; }
  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] const Folder& folder() const { return folder_; }
  [[nodiscard]] Folder& folder() { return folder_; }

  [[nodiscard]] const Parameters& values() const { return values_; }
  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] double number(const std::string& name) const { return get<double>(name); }
  [[nodiscard]] std::int64_t count(const std::string& name) const { return get<std::int64_t>(name); }
  [[nodiscard]] std::string text(const std::string& name) const { return get<std::string>(name); }
  void set(const std::string& name, Parameters::mapped_type value) { values_[name] = std::move(value); }

  template <class Number, int Dim>
  [[nodiscard]] auto per_axis(const std::string& name) const {
    std::array<Number, std::size_t{Dim}> values{};
    for (std::size_t l = 0; l < values.size(); ++l) values[l] = static_cast<Number>(get<List>(name).at(l));
    return values;
  }

  /// Whether a file with these parameters comes from this run, at any stage.
  [[nodiscard]] bool is_same_run(Parameters other) const {
    Parameters own = values_;
    for (const char* changing : {"time", "step", "window", "checkpoint-interval", "health"}) {
      own.erase(changing);
      other.erase(changing);
    }
    return own == other;
  }

 private:
  using List = std::vector<double>;

  template <class Value>
  [[nodiscard]] const Value& get(const std::string& name) const {
    const Value* value = has(name) ? std::get_if<Value>(&values_.at(name)) : nullptr;
    if (value == nullptr)
      throw UsageError("", folder_.checkpoint(), " has no '", name, "', so this program did not write it");
    return *value;
  }

  static std::string shown(const Parameters::mapped_type& value) {
    std::ostringstream out;
    out.precision(15);
    std::visit(
        [&]<class Value>(const Value& held) {
          if constexpr (std::same_as<Value, List>) {
            for (std::size_t l = 0; l < held.size(); ++l) out << (l > 0 ? "," : "") << held[l];
          } else {
            out << held;
          }
        },
        value);
    return out.str();
  }

  void spread_over_axes(std::size_t dimension) {
    for (auto& entry : values_) {
      List* list = std::get_if<List>(&entry.second);
      if (list != nullptr && list->size() == 1) *list = List(dimension, list->front());
      if (list == nullptr || list->size() == dimension) continue;
      throw UsageError("--", entry.first, " is ", shown(entry.second),
                       ", but must have one value, or one for each of the ", dimension, " axes");
    }
  }

  void add_defaults() {
    values_.emplace("dimension", 2);
    const auto dimension = static_cast<std::size_t>(count("dimension"));
    if (dimension > 3) throw UsageError("--dimension is ", dimension, ", but must be 1, 2 or 3");
    List gamma{0.8, 1.2, 1.0};
    gamma.resize(dimension);
    values_.insert({{"points", List{std::array{1024.0, 256.0, 96.0}[dimension - 1]}},
                    {"half-width", List{std::array{24.0, 14.0, 10.0}[dimension - 1]}},
                    {"omega", dimension == 1 ? 0.0 : 0.5},
                    {"gamma", gamma},
                    {"theta", 100.0},
                    {"time", 15.0},
                    {"method", "splitting-rkn6"},
                    {"window", 5.0},
                    {"checkpoint-interval", 60.0}});
    spread_over_axes(dimension);
    if (dimension == 1 && number("omega") != 0)
      throw UsageError("--omega is ", number("omega"), ", but must be 0 in 1D");
    const double time = number("time");
    if (has("tolerance")) {
      // Steps end on each row's time, so many rows in a short run would set the step instead.
      values_.emplace("csv-interval", time / std::min(std::ceil(4 * time), 100.0));
      return;
    }
    // The step's length is kept instead of their number, since a run can be extended.
    const double steps = has("steps") ? static_cast<double>(count("steps")) : std::ceil(40 * time);
    values_.erase("steps");
    set("step", time / steps);
    values_.emplace("csv-interval", time * std::ceil(steps / 100) / steps);
  }

  void take_over_checkpoint() {
    if (!std::filesystem::exists(folder_.checkpoint()))
      throw UsageError("--resume needs ", folder_.checkpoint(), ", which does not exist");
    const Parameters stored = rotgpe::read_parameters(folder_.checkpoint());
    Parameters given = std::exchange(values_, stored);
    const auto dimension = static_cast<std::size_t>(count("dimension"));
    const double stored_time = number("time");
    set("time", std::max(stored_time, final_time_of_series()));
    for (const auto& entry : given) set(entry.first, entry.second);
    if (count("dimension") == static_cast<std::int64_t>(dimension)) spread_over_axes(dimension);
    if (number("time") < stored_time) {
      throw UsageError("--time is ", number("time"), ", but must be at least the checkpoint's ", stored_time);
    }
    if (has("steps") && has("step")) {
      const double steps = number("time") / number("step");
      if (std::abs(static_cast<double>(count("steps")) / steps - 1) > 1e-10) {
        throw UsageError("--steps is ", count("steps"), ", but the checkpoint's step makes ", steps,
                         " up to T");
      }
      values_.erase("steps");
      given.erase("steps");
    }
    for (const char* free : {"time", "window", "checkpoint-interval"}) given.erase(free);
    for (const auto& entry : given) {
      const std::string& name = entry.first;
      if (stored.contains(name) && stored.at(name) == values_.at(name)) continue;
      throw UsageError("--", name, " is ", shown(entry.second), ", but the checkpoint has ",
                       stored.contains(name) ? shown(stored.at(name)) : "none",
                       "; leave it out with --resume");
    }
  }

  /// The pictures come last, when the earlier results are long gone.
  void require_drawable_window() const {
    constexpr double widest = 1e100;  // a grid's squared lengths and wavenumbers must be finite
    if (number("window") <= widest && number("window") >= 1 / widest) return;
    throw UsageError("--window is ", number("window"), ", but must be from ", 1 / widest, " to ", widest);
  }

  /// Later than the checkpoint's if that is from before an extension. 0 if there is no series of this run.
  [[nodiscard]] double final_time_of_series() const {
    try {
      const Parameters series = rotgpe::read_parameters(folder_.series());
      return is_same_run(series) ? std::get<double>(series.at("time")) : 0;
    } catch (const std::exception&) {
      return 0;  // reported when the series is opened
    }
  }

  Parameters values_;
  Folder folder_;
  bool resuming_ = false;
  bool overwriting_ = false;
  int threads_ = 0;
};

}  // namespace simulate
