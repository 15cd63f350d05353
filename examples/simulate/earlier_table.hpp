#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "number_text.hpp"
#include "schedule.hpp"

namespace simulate {

/// A time, and then the values of some or all of the following columns.
using Row = std::vector<double>;

/// What a resumed run makes of the CSV file that it finds, which an editor or a spreadsheet may have saved.
/// It drops only the rows after the checkpoint, and keeps all other lines as they are.
class EarlierTable {
 public:
  /// The table must agree with `first` and `now`, the run's rows at time 0 and at the checkpoint.
  EarlierTable(std::string_view contents, std::string_view header, const Row& first, const Row& now,
               const Schedule& schedule)
      : columns_(fields_of(header)), first_(first), now_(now), schedule_(schedule) {
    if (contents.find("\r\n") != contents.npos) line_end = "\r\n";
    if (header.starts_with(contents)) return;  // killed while it wrote the header
    constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
    if (contents.starts_with(byte_order_mark)) contents.remove_prefix((kept = byte_order_mark).size());
    for (int number = 1; !contents.empty() && obstacle.empty(); ++number) {
      const std::size_t end = std::min(contents.find('\n'), contents.size() - 1) + 1;
      const std::string_view line = contents.substr(0, end);
      contents.remove_prefix(end);
      if (keeps(line, number)) kept += line;
    }
    if (!has_header_) obstacle = "it does not have this run's columns, with commas between, in UTF-8";
    if (obstacle.empty()) return;
    kept.clear();
    times.clear();
  }

  std::string kept;           ///< empty if the table has to start anew
  std::vector<double> times;  ///< of the rows in `kept`
  std::string obstacle;       ///< why it cannot be continued
  bool loses_rows = false;    ///< the run will not write all the dropped rows again
  std::string line_end = "\n";

 private:
  using Fields = std::vector<std::string_view>;

  /// Without spaces and quotes around them.
  static Fields fields_of(std::string_view line) {
    constexpr std::string_view wrapping = " \t\r\n\"";
    Fields fields;
    for (std::size_t start = 0; start <= line.size();) {
      std::string_view field = line.substr(start, line.find(',', start) - start);
      start += field.size() + 1;
      field.remove_prefix(std::min(field.find_first_not_of(wrapping), field.size()));
      fields.push_back(field.substr(0, field.find_last_not_of(wrapping) + 1));
    }
    return fields;
  }

  /// To the digits that the file has left.
  static bool agrees(const Fields& fields, const Row& known) {
    constexpr double round_off = 1e-9;  // generous, since the run may have moved to another machine
    double scale = 0;
    for (const double value : known) scale = std::max(scale, std::abs(value));
    for (std::size_t i = 1; i < known.size(); ++i) {
      const double value = number_in(fields[i]).value_or(0);
      if (std::abs(value - known[i]) > last_digit_of(fields[i]) / 2 + round_off * scale) return false;
    }
    return true;
  }

  bool keeps(std::string_view line, int number) {
    const Fields fields = fields_of(line);
    if (!has_header_) {
      has_header_ = fields == columns_;
      return true;
    }
    const bool is_row =
        fields.size() == columns_.size() &&
        std::all_of(fields.begin(), fields.end(), [](auto field) { return number_in(field).has_value(); });
    constexpr std::string_view after_a_kill("0123456789+-.e,\0", 16);
    const bool is_half_a_row =
        !is_row && line.find_first_not_of(after_a_kill) == line.npos;  // has no line end
    if (is_half_a_row) return false;
    const std::optional<double> time = number_in(fields[0]);
    if (!time) return true;
    const auto refuse = [&](const char* why) {
      obstacle = "its line " + std::to_string(number) + ' ' + why;
      return false;
    };
    if (!is_row) return refuse("does not have one number for each column");
    if (*time <= last_time_) return refuse("does not follow in time on the row before");
    last_time_ = *time;
    for (const Row* known : {&first_, &now_}) {
      if (*time == known->front() && !agrees(fields, *known))
        return refuse("does not have this run's values");
    }
    const double start = now_.front();
    if (*time > start && schedule_.is_ahead(*time, start)) return false;
    const bool may_be_start_rounded_up = *time - last_digit_of(fields[0]) / 2 <= start && !has_reached(start);
    if (*time > start && !may_be_start_rounded_up) {
      loses_rows = true;
      return false;
    }
    times.push_back(*time);
    return true;
  }

  [[nodiscard]] bool has_reached(double time) const { return !times.empty() && times.back() >= time; }

  Fields columns_;
  const Row& first_;
  const Row& now_;
  const Schedule& schedule_;
  bool has_header_ = false;
  double last_time_ = -1;
};

}  // namespace simulate
