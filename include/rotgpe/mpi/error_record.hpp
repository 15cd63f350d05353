#pragma once

#include <exception>
#include <rotgpe/core/errors.hpp>
#include <string>
#include <typeinfo>

namespace rotgpe::detail {

/// An exception in a form that can be sent to other ranks.
struct ErrorRecord {
  enum class Kind { other, invalid_argument, non_finite, step_size, allocation, file };

  Kind kind = Kind::other;
  double time = 0;
  std::string type;
  std::string message = "an exception that is no std::exception";
};

inline ErrorRecord record_error(const std::exception_ptr& error) {
  using Kind = ErrorRecord::Kind;
  const auto record = [](Kind kind, const std::exception& caught, double time = 0) {
    return ErrorRecord{kind, time, typeid(caught).name(), caught.what()};
  };
  try {
    std::rethrow_exception(error);
  } catch (const NonFiniteError& caught) {
    return record(Kind::non_finite, caught, caught.time());
  } catch (const StepSizeError& caught) {
    return record(Kind::step_size, caught);
  } catch (const FileError& caught) {
    return record(Kind::file, caught);
  } catch (const std::invalid_argument& caught) {
    return record(Kind::invalid_argument, caught);
  } catch (const std::bad_alloc& caught) {
    return record(Kind::allocation, caught);
  } catch (const std::exception& caught) {
    return record(Kind::other, caught);
  } catch (...) {
    return {};
  }
}

/// The library's own types survive the trip; any other arrives as a std::runtime_error.
inline std::exception_ptr recreate_error(const ErrorRecord& record, int origin) {
  const std::string message = text(record.message, " (on rank ", origin, ")");
  switch (record.kind) {
    case ErrorRecord::Kind::non_finite:
      return std::make_exception_ptr(NonFiniteError(record.time));
    case ErrorRecord::Kind::step_size:
      return std::make_exception_ptr(StepSizeError(message));
    case ErrorRecord::Kind::invalid_argument:
      return std::make_exception_ptr(std::invalid_argument(message));
    case ErrorRecord::Kind::allocation:
      return std::make_exception_ptr(AllocationError(message));
    case ErrorRecord::Kind::file:
      return std::make_exception_ptr(FileError(message));
    case ErrorRecord::Kind::other:
      break;
  }
  return std::make_exception_ptr(std::runtime_error(message));
}

}  // namespace rotgpe::detail
