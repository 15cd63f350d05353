#pragma once

#include <unistd.h>

#include <chrono>
#include <cmath>
#include <iomanip>
#include <iostream>
#include <sstream>

namespace simulate {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Redraws one line on a terminal. A log gets a line for each tenth of the run.
class ProgressBar {
 public:
  ProgressBar(double start_time, double final_time) : start_time_(start_time), final_time_(final_time) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { end_line(); }

  void show(double time) {
    const double fraction = time / final_time_;
    const auto tenths = static_cast<int>(10 * fraction);
    if (terminal_ ? line_open_ && since_drawn_.seconds() < 0.1 && fraction < 1 : tenths == tenths_) return;
    constexpr std::size_t width = 30;
    const auto filled = static_cast<std::size_t>(fraction * width);
    std::ostringstream line;
    line << '[' << std::string(filled, '#') << std::string(width - filled, '.') << "] " << std::setw(3)
         << static_cast<int>(100 * fraction) << "%  t = " << std::setprecision(4) << time;
    if (time > start_time_ && fraction < 1) {
      line << ", " << std::llround(since_start_.seconds() * (final_time_ - time) / (time - start_time_))
           << " s left";
    }
    std::cerr << (terminal_ ? '\r' + line.str() + "\033[K" : line.str() + '\n');
    line_open_ = terminal_;
    tenths_ = tenths;
    since_drawn_ = {};
  }

  /// Before other output.
  void end_line() {
    if (line_open_) std::cerr << '\n';
    line_open_ = false;
  }

 private:
  double start_time_;
  double final_time_;
  bool terminal_ = ::isatty(STDERR_FILENO) != 0;
  bool line_open_ = false;
  int tenths_ = -1;
  Stopwatch since_start_;
  Stopwatch since_drawn_;
};

}  // namespace simulate
