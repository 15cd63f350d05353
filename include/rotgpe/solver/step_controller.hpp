#pragma once

#include <concepts>
#include <string_view>

namespace rotgpe {

/// What an adaptive run remembers from step to step. A checkpoint stores it, so that a resumed run takes the
/// same steps as an unbroken one. All zero means a fresh start.
struct StepController {
  long double next_step = 0;

  bool operator==(const StepController&) const = default;
};

namespace detail {

/// Calls visit(name, field) for each field. Files store the fields under these names.
template <std::invocable<std::string_view, long double&> Visit>
void for_each_field(StepController& controller, const Visit& visit) {
  visit("next_step", controller.next_step);
}

}  // namespace detail
}  // namespace rotgpe
