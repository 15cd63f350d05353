#pragma once

#include <algorithm>
#include <cmath>
#include <iostream>
#include <vector>

#include "settings.hpp"

namespace simulate {

/// The times of the rows or of the snapshots: the multiples of an interval, and the final time.
class Schedule {
 public:
  /// Without that setting there are no times.
  Schedule(const Settings& settings, const std::string& interval) {
    if (!settings.has(interval)) return;
    interval_ = settings.number(interval);
    const double final_time = settings.number("time");
    const auto count = static_cast<int>(final_time / interval_);
    for (int k = 0; k <= count; ++k) times_.push_back(k * interval_);
    times_.insert(std::upper_bound(times_.begin(), times_.end(), final_time), final_time);
  }

  [[nodiscard]] const std::vector<double>& times() const { return times_; }

  /// Whether a run from `start` comes to this time, which may have been rounded to a spreadsheet's 9 digits.
  [[nodiscard]] bool is_ahead(double time, double start) const {
    constexpr double rounding = 1e-8;
    constexpr double round_off = 1e-12;
    const auto next = std::lower_bound(times_.begin(), times_.end(), time * (1 - rounding));
    return next != times_.end() && *next <= time * (1 + rounding) && *next > start * (1 + round_off);
  }

  /// Warns if some times up to the checkpoint's are not among the rising times `found` in the file.
  void report_gap(const std::filesystem::path& file, const char* entries, const std::vector<double>& found,
                  double checkpoint_time) const {
    std::vector<double> missing;
    for (const double time : times_) {
      if (time > checkpoint_time || checkpoint_time == 0) break;
      const auto next = std::lower_bound(found.begin(), found.end(), time - interval_ / 2);
      if (next == found.end() || *next > time + interval_ / 2) missing.push_back(time);
    }
    if (missing.empty()) return;
    std::cerr << "Warning: " << file << " has a gap: " << entries
              << " are missing between t = " << missing.front() << " and " << missing.back()
              << ". The run goes on from its checkpoint at t = " << checkpoint_time
              << "; to fill the gap, restore the file or start again.\n";
  }

 private:
  double interval_ = 0;
  std::vector<double> times_;
};

}  // namespace simulate
