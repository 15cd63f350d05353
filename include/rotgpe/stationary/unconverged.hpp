#pragma once

#include <rotgpe/stationary/failures.hpp>

namespace rotgpe::detail {

/// A NotConvergedError whose message is about something else than a ground state.
class Unconverged final : public NotConvergedError {
 public:
  template <int Dim, RealScalar Real>
  Unconverged(const std::string& message, State<Dim, Real> last_iterate, double residual)
      : NotConvergedError(message, std::move(last_iterate), residual), message_("rotgpe: " + message) {}

  [[nodiscard]] const char* what() const noexcept override { return message_.what(); }

 private:
  std::runtime_error message_;  // NOLINT(bugprone-throw-keyword-missing): it copies without throwing
};

}  // namespace rotgpe::detail
