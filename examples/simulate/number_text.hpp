#pragma once

// Decimal numbers as text, whatever the locale.

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>

namespace simulate {

/// The shortest digits that read back exactly.
inline std::string digits(double value) {
  std::array<char, 32> letters{};
  return {letters.data(), std::to_chars(letters.data(), letters.data() + letters.size(), value).ptr};
}

/// Empty unless the whole word is a finite number. Before version 20, libc++ has no from_chars for double.
inline std::optional<double> number_in(std::string_view word) {
  if (word.find_first_not_of("0123456789+-.eE") != word.npos) return std::nullopt;
  std::istringstream in{std::string(word)};
  in.imbue(std::locale::classic());
  double value = 0;
  in >> value;
  const bool is_subnormal = std::fpclassify(value) == FP_SUBNORMAL;  // a failure to libc++
  return in.eof() && (!in.fail() || is_subnormal) ? std::optional(value) : std::nullopt;
}

/// What the last digit of a number is worth: 0.01 for 1.25, and 10 for 1.25e3.
inline double last_digit_of(std::string_view number) {
  const std::size_t end = std::min(number.find_first_of("eE"), number.size());
  const std::size_t decimals = end - std::min(number.find('.'), end - 1) - 1;
  const double exponent = end < number.size() ? number_in(number.substr(end + 1)).value_or(0) : 0;
  return std::pow(10.0, exponent - static_cast<double>(decimals));
}

}  // namespace simulate
