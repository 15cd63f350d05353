#pragma once

#include <unistd.h>

#include <charconv>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <memory>
#include <rotgpe/rotgpe.hpp>
#include <system_error>

namespace simulate {

/// A CSV file with one row for each time, in the shortest digits that read back exactly.
template <int Dim>
class ObservablesTable {
 public:
  /// At time 0 it starts afresh. Otherwise it goes on after that time, without the rows that a killed run
  /// wrote later, or wrote in part.
  ObservablesTable(const std::filesystem::path& path, double time) : path_(path) {
    if (time > 0) std::filesystem::resize_file(path, bytes_up_to(time));
    file_.reset(std::fopen(path.c_str(), time > 0 ? "a" : "w"));
    if (!file_) fail();
    if (time == 0) write(header());
  }

  void add_row(double time, const rotgpe::Observables<Dim>& now) {
    std::string row = digits(time);
    for (const auto& column : columns(now)) row += ',' + digits(column.second);
    write(row);
  }

  /// A checkpoint must not reach the disk before the rows up to its time.
  void sync() {
    if (::fsync(::fileno(file_.get())) != 0 && errno != EINVAL) fail();
  }

 private:
  struct Close {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  static std::vector<std::pair<std::string, double>> columns(const rotgpe::Observables<Dim>& now) {
    std::vector<std::pair<std::string, double>> all{{"mass", now.mass},
                                                    {"energy", now.energy},
                                                    {"kinetic_energy", now.kinetic_energy},
                                                    {"potential_energy", now.potential_energy},
                                                    {"interaction_energy", now.interaction_energy},
                                                    {"rotation_energy", now.rotation_energy},
                                                    {"chemical_potential", now.chemical_potential},
                                                    {"angular_momentum", now.angular_momentum}};
    const auto axis = [](int l) { return 'x' + std::to_string(l + 1); };
    for (int l = 0; l < Dim; ++l) all.emplace_back("centre_" + axis(l), now.centre[l]);
    for (int l = 0; l < Dim; ++l) {
      for (int m = l; m < Dim; ++m) all.emplace_back("moment_" + axis(l) + axis(m), now.second_moments(l, m));
    }
    return all;
  }

  static std::string header() {
    std::string names = "time";
    for (const auto& column : columns({})) names += ',' + column.first;
    return names;
  }

  static std::string digits(double value) {
    std::array<char, 32> letters{};
    return {letters.data(), std::to_chars(letters.data(), letters.data() + letters.size(), value).ptr};
  }

  [[nodiscard]] std::uintmax_t bytes_up_to(double time) const {
    std::ifstream in(path_);
    std::string line;
    if (!std::getline(in, line) || line != header()) {
      throw std::runtime_error(path_.string() +
                               " is missing or has other columns, so it cannot be continued");
    }
    std::uintmax_t bytes = line.size() + 1;
    while (std::getline(in, line) && !in.eof()) {
      double row_time = 0;
      if (std::from_chars(line.data(), line.data() + line.size(), row_time).ec != std::errc{} ||
          row_time > time)
        break;
      bytes += line.size() + 1;
    }
    return bytes;
  }

  void write(const std::string& line) {
    if (std::fputs((line + '\n').c_str(), file_.get()) < 0 || std::fflush(file_.get()) != 0) fail();
  }

  [[noreturn]] void fail(int cause = errno) const {
    throw std::system_error(cause, std::generic_category(), path_.string() + " cannot be written");
  }

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, Close> file_;
};

}  // namespace simulate
