#pragma once

#include <bit>
#include <complex>
#include <cstdint>
#include <cstring>
#include <locale>
#include <new>
#include <rotgpe/core/export.hpp>
#include <rotgpe/core/scalar.hpp>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

namespace rotgpe {
namespace detail {

template <class T>
concept Printable = requires(std::ostream& out, const T& value) {
  out << value;
};

/// Anything printable without its type, so that each message compiles to next to no code.
class TextPart {
 public:
  TextPart(const char* words)
      : value_(words),
        print_([](std::ostream& out, const void* value) { out << static_cast<const char*>(value); }) {}

  template <Printable Value>
  requires(!std::is_array_v<Value>) TextPart(const Value& given)
      : value_(&given),
        print_([](std::ostream& out, const void* value) { out << *static_cast<const Value*>(value); }) {}

  void print(std::ostream& out) const { print_(out, value_); }

 private:
  const void* value_;
  void (*print_)(std::ostream&, const void*);
};

[[gnu::cold, gnu::noinline]] inline std::string joined(std::initializer_list<TextPart> parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out.precision(10);
  for (const TextPart& part : parts) part.print(out);
  return out.str();
}

[[noreturn, gnu::cold, gnu::noinline]] inline void reject_with(std::initializer_list<TextPart> parts) {
  throw std::invalid_argument(joined({"rotgpe: ", joined(parts)}));
}

/// Joins the parts into one string, whatever the program's locale.
template <Printable... Parts>
[[gnu::cold]] std::string text(const Parts&... parts) {
  return joined({parts...});
}

}  // namespace detail

/// The wave function or a term of the equation became infinite or NaN during a run.
class ROTGPE_EXPORT NonFiniteError : public std::runtime_error {
 public:
  explicit NonFiniteError(double time)
      : std::runtime_error(
            detail::text("rotgpe: non-finite values at t = ", time,
                         "; the potential and the nonlinearity must be finite on the whole grid")),
        time_(time) {}

  [[nodiscard]] double time() const noexcept { return time_; }

 private:
  double time_;
};

/// The step is too long for the equation, or no step meets the tolerance.
class ROTGPE_EXPORT StepSizeError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file cannot be read or written, or does not hold what it should. The message names it and the cause.
class ROTGPE_EXPORT FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A std::bad_alloc that says what was asked for.
class ROTGPE_EXPORT AllocationError : public std::bad_alloc {
 public:
  // NOLINTNEXTLINE(bugprone-throw-keyword-missing): the member only holds the text
  explicit AllocationError(const std::string& message) : message_(message) {}

  [[nodiscard]] const char* what() const noexcept override { return message_.what(); }

 private:
  std::runtime_error message_;  // unlike std::string, it copies without throwing
};

namespace detail {

template <Printable... Parts>
[[noreturn, gnu::cold]] void reject(const Parts&... parts) {
  reject_with({parts...});
}

/// Reads the exponent's bits, because -ffast-math folds std::isfinite to true.
template <RealScalar Real>
bool is_finite(Real value) {
  constexpr std::uint64_t exponent = 0x7ffULL << 52U;
  const volatile auto bits = std::bit_cast<std::uint64_t>(static_cast<double>(value));
  return (bits & exponent) != exponent;
}

template <RealScalar Real>
bool is_finite(const std::complex<Real>& value) {
  return is_finite(value.real()) && is_finite(value.imag());
}

/// The position of the first infinite or NaN entry, or `count` if there is none.
template <class Value>
requires requires(const Value& value) { is_finite(value); }
Index find_non_finite(const Value* values, Index count) {
  constexpr Index block = 256;
  for (Index start = 0; start < count; start += block) {
    const Index end = start + block < count ? start + block : count;
    Value sum{};  // a finite sum clears the whole block
    for (Index i = start; i < end; ++i) sum += values[i];
    if (is_finite(sum)) continue;
    for (Index i = start; i < end; ++i) {
      if (!is_finite(values[i])) return i;
    }
  }
  return count;
}

template <RealScalar Real>
Real require_finite(std::string_view name, Real value) {
  if (!is_finite(value)) reject(name, " is ", value, ", but must be finite");
  return value;
}

template <RealScalar Real>
Real require_positive(std::string_view name, Real value) {
  if (!is_finite(value) || value <= 0) reject(name, " is ", value, ", but must be positive and finite");
  return value;
}

template <RealScalar Real>
Real require_non_negative(std::string_view name, Real value) {
  if (!is_finite(value) || value < 0) reject(name, " is ", value, ", but must be finite and not negative");
  return value;
}

template <std::integral Integer>
Integer require_at_least(std::string_view name, Integer value, Given<Integer> least) {
  if (value < least) reject(name, " is ", value, ", but must be at least ", least);
  return value;
}

}  // namespace detail
}  // namespace rotgpe
