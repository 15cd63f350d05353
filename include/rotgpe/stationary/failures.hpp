#pragma once

#include <memory>
#include <rotgpe/core/export.hpp>
#include <rotgpe/space/state.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <typeinfo>

namespace rotgpe {

/// The energy has no minimum that the grid holds and resolves.
class ROTGPE_EXPORT NoGroundStateError : public std::runtime_error {
 public:
  enum class Reason {
    rotation_too_fast,  ///< for a quadratic trap
    collapse,           ///< attraction shrinks the cloud to the grid's spacing
    not_confined        ///< only the box holds the cloud
  };

  NoGroundStateError(Reason reason, const std::string& explanation)
      : std::runtime_error("rotgpe: no ground state: " + explanation), reason_(reason) {}

  [[nodiscard]] Reason reason() const noexcept { return reason_; }

 private:
  Reason reason_;
};

/// The iteration ended above the tolerance.
class ROTGPE_EXPORT NotConvergedError : public std::runtime_error {
 public:
  template <int Dim, RealScalar Real>
  NotConvergedError(const std::string& explanation, State<Dim, Real> last_iterate, double residual,
                    std::string_view subject = "the ground state has")
      : std::runtime_error(detail::text("rotgpe: ", subject, " not converged: ", explanation)),
        iterate_(std::make_shared<const State<Dim, Real>>(std::move(last_iterate))),
        iterate_type_(typeid(State<Dim, Real>).name()),
        residual_(residual) {}

  [[nodiscard]] double residual() const noexcept { return residual_; }

  /// To look at or to go on from. `grid` is that of the call, and gives the state's type.
  template <int Dim, RealScalar Real>
  [[nodiscard]] const State<Dim, Real>& last_iterate(const Grid<Dim, Real>& grid) const {
    const auto* state = static_cast<const State<Dim, Real>*>(iterate_.get());
    if (iterate_type_ != typeid(State<Dim, Real>).name() || !(state->grid() == grid)) {
      detail::reject("the grid has ", grid, ", but must be that of the call which did not converge");
    }
    return *state;
  }

 private:
  std::shared_ptr<const void> iterate_;
  std::string_view iterate_type_;  // by name, because std::any_cast can fail across shared libraries
  double residual_;
};

}  // namespace rotgpe
