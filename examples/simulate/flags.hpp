#pragma once

// The command line, read into named values.

#include <algorithm>
#include <array>
#include <iomanip>
#include <numeric>
#include <rotgpe/hdf5.hpp>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "number_text.hpp"

namespace simulate {

using rotgpe::Parameters;

class UsageError : public std::runtime_error {
 public:
  template <class... Parts>
  explicit UsageError(const char* first, const Parts&... parts) : std::runtime_error(join(first, parts...)) {}

 private:
  template <class... Parts>
  static std::string join(const Parts&... parts) {
    std::ostringstream out;
    (out << ... << parts);
    return out.str();
  }
};

enum class Takes { nothing, text, count, number, positive, counts, positives, non_negatives };

struct Flag {
  std::string_view name;
  Takes takes;
  std::string_view placeholder;
  std::string_view help;
};

inline constexpr auto flags = std::to_array<Flag>({
    {"dimension", Takes::count, "D", "1, 2 or 3 (2)"},
    {"points", Takes::counts, "N[,N..]", "on all axes, or on each (1024 in 1D, 256 in 2D, 96 in 3D)"},
    {"half-width", Takes::positives, "L[,L..]", "the box is [-L, L) (24 in 1D, 14 in 2D, 10 in 3D)"},
    {"omega", Takes::number, "OMEGA", "the speed of rotation (0.5; 0 in 1D)"},
    {"gamma", Takes::non_negatives, "G[,G..]", "the trap's frequencies (0.8,1.2,1)"},
    {"theta", Takes::number, "THETA", "the strength of the cubic term (100)"},
    {"initial", Takes::text, "FILE.npy", "psi at t = 0 on the grid (a vortex of mass 1; in 1D a Gaussian)"},
    {"time", Takes::positive, "T", "the final time (15)"},
    {"steps", Takes::count, "N", "equal steps up to T (40 per unit of time)"},
    {"tolerance", Takes::positive, "EPS", "instead of --steps, aim at this relative L2 error at T"},
    {"method", Takes::text, "NAME", "see below; splitting-gpe4 is mostly fastest (splitting-rkn6)"},
    {"threads", Takes::count, "N", "(all cores)"},
    {"output", Takes::text, "DIRECTORY", "for all results (results)"},
    {"window", Takes::positive, "W", "the pictures show [-W, W]^2 (5)"},
    {"csv-interval", Takes::positive, "DT", "time between rows of observables.csv (up to 100 rows)"},
    {"snapshot-interval", Takes::positive, "DT", "time between snapshots in snapshots.h5 (none are written)"},
    {"checkpoint-interval", Takes::positive, "SECONDS", "wall time between checkpoints (60)"},
    {"resume", Takes::nothing, "",
     "go on from the checkpoint with its settings; a later --time extends the run"},
    {"overwrite", Takes::nothing, "", "replace earlier results"},
    {"help", Takes::nothing, "", "show this text"},
});

inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

inline const Flag& find_flag(std::string_view word) {
  std::string name(word.substr(std::min(word.find_first_not_of('-'), word.size())));
  for (const Flag& flag : flags) {
    if (word == "--" + std::string(flag.name) || (word == "-h" && flag.name == "help")) return flag;
  }
  for (char& letter : name) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  const auto distance = [&](const Flag& flag) {
    return flag.name.starts_with(name) ? 1 : edit_distance(name, flag.name);
  };
  const Flag& nearest = *std::min_element(flags.rbegin(), flags.rend(), [&](const Flag& a, const Flag& b) {
    return std::pair(distance(a), a.name.size()) < std::pair(distance(b), b.name.size());
  });
  if (name.empty() || distance(nearest) > 2) throw UsageError("there is no flag '", word, '\'');
  throw UsageError("there is no flag '", word, "'; did you mean --", nearest.name, '?');
}

inline double parse_number(const Flag& flag, std::string_view whole, std::string_view part) {
  constexpr double largest_count = 1e9;
  const bool is_count = flag.takes == Takes::count || flag.takes == Takes::counts;
  const bool allows_zero = flag.takes == Takes::non_negatives;
  const bool is_list = flag.takes == Takes::counts || flag.takes == Takes::positives || allows_zero;
  const std::optional<double> value = number_in(part);
  if (value && (flag.takes == Takes::number || *value > 0 || (allows_zero && *value == 0)) &&
      (!is_count || (*value == std::floor(*value) && *value <= largest_count))) {
    return *value;
  }
  const char* allowed = is_count                      ? "a whole number from 1 to 1e9"
                        : flag.takes == Takes::number ? "a finite number"
                        : allows_zero                 ? "0 or a positive, finite number"
                                                      : "a positive, finite number";
  throw UsageError("--", flag.name, " is '", whole, "', but must be ", allowed,
                   is_list ? ", or one for each axis with commas between" : "");
}

inline Parameters::mapped_type parse_value(const Flag& flag, std::string_view value) {
  if (flag.takes == Takes::text) return std::string(value);
  if (flag.takes == Takes::count) return static_cast<std::int64_t>(parse_number(flag, value, value));
  if (flag.takes == Takes::number || flag.takes == Takes::positive) return parse_number(flag, value, value);
  std::vector<double> list;
  for (std::size_t start = 0; start <= value.size();) {
    const std::size_t end = std::min(value.find(',', start), value.size());
    list.push_back(parse_number(flag, value, value.substr(start, end - start)));
    start = end + 1;
  }
  return list;
}

/// Takes --name value and --name=value. Holds only the flags that were given.
inline Parameters parse_flags(std::span<const char* const> words) {
  Parameters given;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string_view word = words[i];
    const std::size_t equals = word.find('=');
    const Flag& flag = find_flag(word.substr(0, equals));
    const std::string name(flag.name);
    if (given.contains(name)) throw UsageError("--", name, " is given twice");
    if (flag.takes == Takes::nothing) {
      if (equals != word.npos) throw UsageError("--", name, " takes no value");
      given[name] = 1;
      continue;
    }
    const std::string_view value = equals != word.npos    ? word.substr(equals + 1)
                                   : i + 1 < words.size() ? words[++i]
                                                          : "";
    if (value.empty() || value.starts_with("--"))
      throw UsageError("--", name, " needs a value: ", flag.placeholder);
    given[name] = parse_value(flag, value);
  }
  return given;
}

}  // namespace simulate
