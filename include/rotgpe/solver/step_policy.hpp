#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <rotgpe/solver/step_controller.hpp>

namespace rotgpe::detail {

/// Equal steps from one time to another, and the fewer, longer steps that check them.
template <RealScalar T>
struct Block {
  T from = 0;
  T to = 0;
  std::int64_t steps = 2;
  bool smooth = true;  ///< in time, wherever the steps sample the equation

  [[nodiscard]] T length() const { return std::abs(to - from); }
  [[nodiscard]] T step() const { return length() / static_cast<T>(steps); }
  [[nodiscard]] std::int64_t check_steps() const { return std::max<std::int64_t>(1, steps / 2); }
};

/// The arithmetic of adaptive steps: how long they are, and which are accepted. It sees no field, and all
/// that it remembers is in its StepController.
template <RealScalar Real>
class StepPolicy {
  using T = Time<Real>;
  using Wide = long double;

 public:
  /// Goes on from `last` as far as that fits this call.
  StepPolicy(const StepController& last, T time, T final_time, Wide tolerance, int order,
             int transforms_per_step)
      : order_(order), transforms_per_step_(transforms_per_step), now_(last) {
    const bool follows =
        last.time == time && last.next_step > 0 && last.tolerance > 0 && last.start_time != last.final_time;
    if (follows && last.final_time == final_time && last.tolerance == tolerance) return;
    const Wide last_rate = follows ? rate() : 0;
    now_ = {
        .time = time, .start_time = time, .final_time = final_time, .tolerance = tolerance, .block_steps = 2};
    if (follows) now_.next_step = last.next_step * std::pow(rate() / last_rate, 1.0L / order_);
  }

  [[nodiscard]] const StepController& controller() const { return now_; }
  [[nodiscard]] bool has_step() const { return now_.next_step > 0; }

  /// The error per unit time that the steps aim at.
  [[nodiscard]] Wide rate() const { return 1.5 * now_.tolerance / span(); }

  /// `frequency` is the size of the pointwise terms.
  void guess_step(Wide frequency) {
    frequency = std::max(frequency, 1 / span());
    now_.next_step = 0.4 * transforms_per_step_ * std::pow(rate() / frequency, 1 / order()) / frequency;
  }

  /// The next block on the way to `stop`, such that steps of its length would end there.
  [[nodiscard]] Block<T> plan(T stop) const {
    const auto from = static_cast<T>(now_.time);
    require_progress();
    const Wide needed = std::max(2.0L, std::ceil(std::abs(stop - from) / now_.next_step * 0.97));
    const Wide steps = std::floor(std::clamp(now_.block_steps, 2.0L, longest_block()));
    if (needed < 1.5L * steps + 1) return {from, stop, static_cast<std::int64_t>(needed)};
    return {from, static_cast<T>(from + (stop - from) * steps / needed), static_cast<std::int64_t>(steps)};
  }

  /// Takes the relative distance between a block's result and its check. Returns whether it is accepted.
  bool judge(const Block<T>& block, Wide distance) {
    const Wide ratio = static_cast<Wide>(block.steps) / static_cast<Wide>(block.check_steps());
    const Wide error = distance / (std::pow(ratio, order()) - 1);
    const Wide factor = std::pow(rate() * block.length() / std::max(error, 1e-60L), 1 / order());
    const Wide progress = std::abs(block.to - now_.start_time) / span();
    const Wide room = now_.tolerance * (1.5 + 3. * progress) - now_.error;
    if (error > room / 2 || distance > 0.1) {
      reject(block, std::clamp(0.9L * factor, 0.1L, 0.8L));
      return false;
    }
    now_.time = block.to;
    now_.error += error;
    now_.next_step = std::min(block.step() * factor, std::max<Wide>(now_.next_step, 3 * block.step()));
    now_.block_steps = std::min(2 * now_.block_steps, longest_block());
    return true;
  }

  void reject(const Block<T>& block, Wide factor) {
    now_.next_step = block.step() * factor;
    now_.block_steps = 2;
  }

 private:
  [[nodiscard]] Wide span() const { return std::abs(now_.final_time - now_.start_time); }
  [[nodiscard]] Wide order() const { return std::min<Wide>(order_, 5.); }
  [[nodiscard]] Wide longest_block() const { return std::max<Wide>(8., 2 * (32 / transforms_per_step_)); }

  void require_progress() const {
    const Wide scale = std::max(std::abs(now_.time), span());
    if (now_.next_step > 16 * std::numeric_limits<T>::epsilon() * scale) return;
    throw StepSizeError(text("rotgpe: the step collapsed to ", now_.next_step, " at t = ", now_.time));
  }

  int order_;
  int transforms_per_step_;
  StepController now_;
};

}  // namespace rotgpe::detail
