#pragma once

#include <concepts>
#include <rotgpe/core/errors.hpp>
#include <string_view>

namespace rotgpe {

/// What an adaptive run remembers from step to step. A checkpoint stores it, so that a resumed run takes the
/// same steps as an unbroken one. All zero means a fresh start.
///
/// A call goes on with the same error budget if its state is at `time` and it has the same final time and
/// tolerance. If only the state's time fits, it takes the step's length and the last check; otherwise,
/// nothing.
struct StepController {
  long double time = 0;               ///< that the run has reached
  long double start_time = 0;         ///< of the run, which spreads its tolerance from here to the final time
  long double final_time = 0;         ///< of the run
  long double tolerance = 0;          ///< of the run
  long double next_step = 0;          ///< its length, without a sign
  long double block_steps = 0;        ///< how many steps the next block takes
  long double error = 0;              ///< the sum of the estimated relative errors so far
  long double round_off = 0;          ///< the same for what no shorter step would remove
  long double calibration = 0;        ///< the error per unit time over its indicator, at the last check
  long double trusted_steps = 0;      ///< how many more steps may go on that without a check
  long double checked_step = 0;       ///< the step at that check
  long double checked_indicator = 0;  ///< the indicator then
  long double checked_size = 0;       ///< |B psi| / |psi| then, of the potential and the nonlinearity B
  long double checked_peak = 0;       ///< the largest |B| then, but for quadratic potentials
  long double checked_tail = 0;       ///< the amplitude near the highest wavenumber then

  bool operator==(const StepController&) const = default;
};

namespace detail {

/// Calls visit(name, field) for each field. Files store the fields under these names.
template <std::invocable<std::string_view, long double&> Visit>
void for_each_field(StepController& controller, const Visit& visit) {
  visit("time", controller.time);
  visit("start_time", controller.start_time);
  visit("final_time", controller.final_time);
  visit("tolerance", controller.tolerance);
  visit("next_step", controller.next_step);
  visit("block_steps", controller.block_steps);
  visit("error", controller.error);
  visit("round_off", controller.round_off);
  visit("calibration", controller.calibration);
  visit("trusted_steps", controller.trusted_steps);
  visit("checked_step", controller.checked_step);
  visit("checked_indicator", controller.checked_indicator);
  visit("checked_size", controller.checked_size);
  visit("checked_peak", controller.checked_peak);
  visit("checked_tail", controller.checked_tail);
}

inline StepController require_valid(StepController controller) {
  for_each_field(controller, [](std::string_view name, long double& value) {
    const std::string field = text("the step controller's ", name);
    name.ends_with("time") ? require_finite(field, value) : require_non_negative(field, value);
  });
  return controller;
}

}  // namespace detail
}  // namespace rotgpe
