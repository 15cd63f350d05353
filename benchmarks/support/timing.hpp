#pragma once

#include <algorithm>
#include <chrono>
#include <fstream>
#include <functional>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

namespace benchmark {

inline double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

/// Work whose time is divided by `units`, such as points times stages.
struct Contestant {
  std::string name;
  double units;
  std::function<void()> work;
};

/// Runs the contestants in turn, so that a slow spell of the machine hits all alike. Writes one line for
/// each: its name and its nanoseconds per unit in every round.
inline void race(const std::vector<Contestant>& contestants, int rounds, std::ostream& out = std::cout) {
  std::vector<std::vector<double>> times(contestants.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < contestants.size(); ++i) {
      times[i].push_back(1e9 * seconds_of(contestants[i].work) / contestants[i].units);
    }
  }
  for (std::size_t i = 0; i < contestants.size(); ++i) {
    out << contestants[i].name;
    for (const double time : times[i]) out << ' ' << time;
    out << '\n';
  }
}

/// From Linux: "VmRSS" is the process's memory now, and "VmHWM" its peak.
inline double memory_bytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    double kibibytes = 0;
    if (word == key + ":" && status >> kibibytes) return 1024 * kibibytes;
  }
  throw std::runtime_error("/proc/self/status has no " + key);
}

}  // namespace benchmark
