#pragma once

#include <filesystem>
#include <fstream>
#include <rotgpe/rotgpe.hpp>

#include "earlier_table.hpp"

namespace simulate {

/// A CSV file with one row for each time, in the shortest digits that read back exactly.
template <int Dim>
class ObservablesTable {
 public:
  /// Goes on after the checkpoint's time. What it cannot continue stays in a copy, observables.1.csv.
  ObservablesTable(const Settings& settings, double time, const rotgpe::Observables<Dim>& now)
      : path_(settings.folder().table()) {
    const Schedule schedule(settings, "csv-interval");
    const std::string contents = read();
    const std::string names = header();
    const Row first{0, settings.number("initial-mass"), settings.number("initial-energy")};
    const Row last = row_of(time, now);
    const EarlierTable earlier(contents, names, first, last, schedule);
    if (!earlier.obstacle.empty()) {
      const std::filesystem::path copy = keep_copy();
      std::cerr << "Warning: " << path_ << " cannot be continued, since " << earlier.obstacle
                << ". It is kept as " << copy << ", and a new table begins.\n";
    } else {
      line_end_ = earlier.line_end;
      if (earlier.loses_rows) {
        const std::filesystem::path copy = keep_copy();
        std::cerr << "Warning: " << path_
                  << " has rows after the checkpoint that this run will not write again. "
                  << "They are kept in " << copy << ".\n";
      }
      schedule.report_gap(path_, "rows", earlier.times, time);
    }
    const std::string text = earlier.kept.empty() ? names + line_end_ : earlier.kept;
    if (text != contents) rotgpe::detail::write_whole_file(path_, std::as_bytes(std::span(text)));
    if (time == 0 && earlier.times.empty()) add_row(time, now);
  }

  /// Opens the file each time, since an editor may have replaced it.
  void add_row(double time, const rotgpe::Observables<Dim>& now) const {
    const rotgpe::detail::OutputFile file(path_, O_CREAT, path_);
    const off_t size = ::lseek(file.descriptor(), 0, SEEK_END);
    std::string text = size == 0 ? header() : "";
    char last = 0;
    if (::pread(file.descriptor(), &last, 1, size - 1) != 1 || last != '\n')
      text += last == '\r' ? "\n" : line_end_;
    for (const double value : row_of(time, now)) text += digits(value) + ',';
    text.pop_back();
    file.write(size, text + line_end_);
  }

  /// A checkpoint must not reach the disk before the rows up to its time.
  void sync() const { rotgpe::detail::OutputFile(path_, O_CREAT, path_).sync(); }

 private:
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

  static Row row_of(double time, const rotgpe::Observables<Dim>& now) {
    Row row{time};
    for (const auto& column : columns(now)) row.push_back(column.second);
    return row;
  }

  [[nodiscard]] std::string read() const {
    if (!std::filesystem::exists(path_)) return "";
    std::string contents(std::filesystem::file_size(path_), '\0');
    if (!std::ifstream(path_, std::ios::binary).read(contents.data(), std::ssize(contents)))
      rotgpe::detail::reject_file(path_, "cannot be read: ", std::generic_category().message(errno));
    return contents;
  }

  [[nodiscard]] std::filesystem::path keep_copy() const {
    for (int number = 1;; ++number) {
      auto copy = std::filesystem::path(path_).replace_extension(std::to_string(number) + ".csv");
      if (std::filesystem::exists(std::filesystem::symlink_status(copy))) continue;
      std::filesystem::copy_file(path_, copy);
      rotgpe::detail::OutputFile(copy, 0, copy).sync();
      return copy;
    }
  }

  std::filesystem::path path_;
  std::string line_end_ = "\n";
};

}  // namespace simulate
