#pragma once

// The constants here were chosen on the problems of benchmarks/tolerances.cpp and tests/solver.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <rotgpe/solver/break_finder.hpp>
#include <rotgpe/solver/error_model.hpp>
#include <rotgpe/solver/step_controller.hpp>

namespace rotgpe::detail {

/// Equal steps from one time to another. Half as many check them.
template <RealScalar T>
struct Block {
  T from = 0;
  Stretch<T> stretch;
  std::int64_t steps = 2;

  [[nodiscard]] T to() const { return stretch.to; }
  [[nodiscard]] long double length() const { return std::abs(to() - from); }
  [[nodiscard]] long double step() const { return length() / static_cast<long double>(steps); }
  [[nodiscard]] std::int64_t check_steps() const { return steps / 2; }
  [[nodiscard]] long double check_step() const { return length() / static_cast<long double>(check_steps()); }
};

/// The arithmetic of adaptive steps: how long they are, which are checked, and which are accepted. It sees no
/// field, and all that it remembers is in its StepController.
template <RealScalar Real>
class StepPolicy {
  using T = Time<Real>;
  using Wide = long double;

 public:
  /// Goes on from `last` as far as that fits this call. The two times differ.
  StepPolicy(const MethodOutline& method, const StepController& last, T time, T final_time, Wide tolerance)
      : method_(method), now_(last) {
    const bool follows = last.time == time && last.next_step > 0 && last.tolerance > 0 && span() > 0;
    if (!follows) {
      now_ = {.time = time};
      aim_at(final_time, tolerance);
    } else if (last.final_time != final_time || last.tolerance != tolerance) {
      constexpr Wide collapsed = 1e-6L;  // of the span; a shorter step is left from an obstacle
      const Wide last_rate = even_rate();
      aim_at(final_time, tolerance);
      const Wide step = last.next_step * std::pow(even_rate() / last_rate, 1.0L / method.order);
      if (step > collapsed * span()) set_step(step);
    }
  }

  [[nodiscard]] const StepController& controller() const { return now_; }
  [[nodiscard]] bool has_step() const { return now_.next_step > 0; }

  /// The first block costs little, and a step that proves too long leaves an error that no later one cancels.
  /// So the guess is cautious.
  void guess_step(const ErrorModel& model, Wide size) {
    constexpr Wide caution = 16;
    const Wide frequency = std::max(size, 1 / span());
    const Wide rate = caution * frequency * model.indicator(1 / frequency);
    const Wide step = rate > 0 ? model.step_for(1 / frequency, even_rate() / rate) : span();
    set_step(std::max(std::min(step, span()), shortest_guess * resolution()));
  }

  [[nodiscard]] BreakLimits break_limits(Wide noise) const {
    constexpr Wide most_jumps = 1e5L;  // that a run can cross within its tolerance
    return {.harmless = even_rate() / 8,
            .noise = noise,
            .negligible = now_.tolerance / most_jumps,
            .resolution = resolution()};
  }

  /// Throws if no steps can meet the tolerance any more. `obstacle` is why the last ones failed, if known.
  void require_progress(std::string_view obstacle) const {
    constexpr Wide least_tolerance = 16 * epsilon;
    if (now_.tolerance < least_tolerance) {
      fail("it is below the round-off of a few steps in this precision, ", least_tolerance,
           "; use a larger tolerance or a wider scalar type");
    }
    if (now_.round_off > most_round_off * now_.tolerance) {
      fail("round-off has added up to about ", now_.round_off, " by t = ", now_.time,
           "; use a larger tolerance, a method of higher order or a wider scalar type");
    }
    if (has_step() && now_.next_step < resolution()) {
      fail("the step has collapsed to ", now_.next_step, " at t = ", now_.time, "; ",
           obstacle.empty() ? "the equation or its solution may be singular there" : obstacle);
    }
  }

  /// The next block within a stretch, such that steps of its length would end where that does. A jump takes
  /// one step.
  [[nodiscard]] Block<T> plan(Stretch<T> stretch, Wide crossing_time) const {
    const auto from = static_cast<T>(now_.time);
    const Wide length = std::abs(stretch.to - from);
    if (stretch.regularity == Regularity::jump) {
      if (length >= std::max(now_.next_step / 64, 4 * resolution())) return plan({stretch.to}, crossing_time);
      const Wide left = std::min(now_.tolerance, most_round_off * now_.tolerance - now_.round_off);
      if (stretch.jump_error <= left) return {from, stretch, 1};
      fail("the equation changes so abruptly at t = ", now_.time, " that even a step of ", length,
           " errs by up to ", stretch.jump_error, "; it may be singular there");
    }
    constexpr Wide stretch_of_step = 1.05L;  // rather than one more step
    const Wide needed = std::max(2.0L, std::ceil(length / stretch_of_step / now_.next_step));
    const Wide steps = block_steps(crossing_time);
    if (needed <= 3) return {from, stretch, static_cast<std::int64_t>(needed)};
    // No short block is left over.
    if (2 * needed <= 3 * steps) return {from, stretch, 2 * static_cast<std::int64_t>(std::ceil(needed / 2))};
    stretch.to = static_cast<T>(from + (stretch.to - from) * steps / needed);
    return {from, stretch, static_cast<std::int64_t>(steps)};
  }

  /// Accepts a block without a check if the last one still speaks for it: nothing has grown much since, the
  /// predicted error leaves room for a misjudgement, and nothing can have happened unseen between the samples
  /// that `model` has of the block.
  bool trust(const Block<T>& block, const ErrorModel& model) {
    if (block.stretch.regularity == Regularity::jump) {
      now_.trusted_steps = 0;
      book(block, 0);
      return true;
    }
    const Wide indicator = model.indicator(block.step());
    const Wide error = now_.calibration * indicator * block.length();
    const bool is_alike =
        block.step() <= now_.checked_step * std::pow(most_change, 1.0L / method_.order) &&
        indicator / most_change <= now_.checked_indicator &&
        model.sizes().mean / most_change <= now_.checked_size &&
        model.sizes().beyond_trap / most_change <= now_.checked_peak &&
        model.tail() / most_change <= std::max(now_.checked_tail, harmless_tail * now_.tolerance);
    // A check may have been lucky, so the calibration counts as no less than its natural scale.
    const Wide doubt = std::max(error, model.sizes().mean * indicator * block.length());
    if (block.stretch.regularity == Regularity::rough || block.steps > now_.trusted_steps || !is_alike ||
        2 * doubt > allowance(block) || model.exposure(block.step()) > largest_exposure * now_.tolerance) {
      return false;
    }
    now_.trusted_steps -= block.steps;
    accept(block, model, indicator, error);
    return true;
  }

  /// Accepts a block by its relative distance from its check, or else shortens the step.
  bool judge(const Block<T>& block, const ErrorModel& model, Wide distance) {
    const Wide indicator = model.indicator(block.step());
    const Wide error = estimate_error(block, model, indicator, distance);
    if (distance > largest_distance || error > allowance(block)) {
      const Wide excess = std::max(error / (aimed_rate() * block.length()), 2 * distance / largest_distance);
      shorten(block, model.step_for(block.step(), 1 / excess) / block.step());
      return false;
    }
    const bool is_typical =
        block.stretch.regularity == Regularity::smooth && most_growth * block.step() >= now_.next_step;
    now_.calibration = is_typical && indicator > 0 ? error / (indicator * block.length()) : 0;
    now_.checked_step = block.step();
    now_.checked_indicator = indicator;
    now_.checked_size = model.sizes().mean;
    now_.checked_peak = model.sizes().beyond_trap;
    now_.checked_tail = model.tail();
    now_.trusted_steps = is_typical && block.check_steps() > 1 ? trusted_blocks * block.steps : 0;
    accept(block, model, indicator, error);
    return true;
  }

  /// After a block that failed. The factor is limited as in any step controller.
  void shorten(const Block<T>& block, Wide factor) {
    set_step(block.step() * std::clamp(factor, 0.1L, 0.8L));
    now_.trusted_steps = 0;
    now_.block_steps = static_cast<Wide>(block.check_steps());
  }

 private:
  static constexpr Wide epsilon = std::numeric_limits<Real>::epsilon();

  // In tolerances. Errors of different blocks partly cancel, so their sum may be more than one.
  static constexpr Wide budget = 1.3L;            // that the steps aim at
  static constexpr Wide reserve = 1.1L;           // on top of that, for what they did not foresee
  static constexpr Wide most_round_off = 5;       // by its estimate, which is mostly several times too high
  static constexpr Wide harmless_tail = 100;      // the error that a tail causes is some thousandths of it
  static constexpr Wide largest_exposure = 0.1L;  // of a block without a check

  static constexpr Wide trusted_blocks = 7;          // after each check, which so adds a sixteenth
  static constexpr Wide most_change = 3;             // by which a sample may exceed that of the last check
  static constexpr Wide most_growth = 3;             // of the step, from one block to the next
  static constexpr Wide largest_distance = 0.1L;     // beyond it a check is too far off to say anything
  static constexpr Wide transforms_per_block = 200;  // keeps observers frequent, and a rejection cheap
  static constexpr Wide shortest_guess = 1000;       // resolutions, so that it can still be shortened

  template <Printable... Parts>
  [[noreturn]] void fail(const Parts&... reason) const {
    throw StepSizeError(text("rotgpe: the tolerance ", now_.tolerance, " cannot be met: ", reason...));
  }

  /// Opens a new budget, from the present time on.
  void aim_at(T final_time, Wide tolerance) {
    now_.start_time = now_.time;
    now_.final_time = final_time;
    now_.tolerance = tolerance;
    now_.next_step = now_.error = now_.round_off = 0;
  }

  /// Steps come from a fixed ladder, so that round-off in an estimate does not change them.
  void set_step(Wide step) { now_.next_step = std::exp2(std::round(32 * std::log2(step)) / 32); }

  [[nodiscard]] Wide span() const { return std::abs(now_.final_time - now_.start_time); }

  [[nodiscard]] Wide resolution() const {
    return 64 * std::numeric_limits<T>::epsilon() *
           std::max(std::abs(now_.start_time), std::abs(now_.final_time));
  }

  /// The error per unit time that spreads the budget evenly.
  [[nodiscard]] Wide even_rate() const { return budget * now_.tolerance / span(); }

  /// The same, or down to half of it after blocks that have spent more than their share.
  [[nodiscard]] Wide aimed_rate() const {
    const Wide rest = (budget * now_.tolerance - now_.error) / std::abs(now_.final_time - now_.time);
    return std::clamp(rest, even_rate() / 2, even_rate());
  }

  /// What a block may spend: most of the reserve and of what earlier ones have saved, and the last one all.
  [[nodiscard]] Wide allowance(const Block<T>& block) const {
    const Wide income = even_rate() * block.length();
    const Wide savings =
        reserve * now_.tolerance + even_rate() * std::abs(now_.time - now_.start_time) - now_.error;
    return (std::max(savings, 0.0L) + income) *
           std::max(2.0L / 3, block.length() / std::abs(now_.final_time - now_.time));
  }

  /// Blocks double up to their full length, or to the time in which a wave reaches the box's edge.
  [[nodiscard]] Wide block_steps(Wide crossing_time) const {
    const Wide most = std::min(transforms_per_block / std::max(method_.transforms_per_step, 6),
                               crossing_time / now_.next_step);
    return 2 * std::floor(std::clamp(now_.block_steps, 2.0L, std::max(most, 4.0L)) / 2);
  }

  /// FFTW and the kick have a bias, so round-off grows linearly. The paper's equations show 0.03 to 1.7 times
  /// this.
  [[nodiscard]] Wide round_off(std::int64_t steps) const {
    return epsilon * method_.transforms_per_step * static_cast<Wide>(steps);
  }

  /// Richardson's estimate, at the order that the indicator shows. That is at most 4, since aliasing breaks
  /// the RKN condition, or 5 for the methods of order 8. Steps that sample a rough equation have order 1, and
  /// also make a random walk, which the check may repeat by chance.
  [[nodiscard]] Wide estimate_error(const Block<T>& block, const ErrorModel& model, Wide indicator,
                                    Wide distance) const {
    const Wide ratio = block.check_step() / block.step();
    Wide gain = std::pow(ratio, method_.order < 8 ? std::min(method_.order, 4) : 5);
    if (indicator > 0) gain = std::min(gain, model.indicator(block.check_step()) / indicator);
    if (block.stretch.regularity == Regularity::rough || gain < ratio) gain = ratio;
    return std::max(std::max(0.0L, distance - round_off(block.steps) / 2) / (gain - 1),
                    block.stretch.background * std::sqrt(block.length() * block.step()));
  }

  /// The error rate rises and falls with the motion, but errors cancel best among equal steps. So the step
  /// follows the running mean of the rate, and grows only by a part of what one calm block suggests.
  void accept(const Block<T>& block, const ErrorModel& model, Wide indicator, Wide error) {
    constexpr Wide memory = 1.0L / 6;     // of the span
    constexpr Wide boldness = 0.4L;       // the share of a calm block's weight that counts
    constexpr Wide least_weight = 0.05L;  // so that a step recovers from a collapse
    const Wide window = std::min(std::abs(block.to() - now_.start_time), memory * span());
    const Wide weight = std::min(1.0L, block.length() / std::max(window, now_.next_step));
    // A block that was cut short says nothing of steps far longer than its own.
    const Wide reach = most_growth * block.step();
    const Wide full_error =
        indicator > 0 ? error * model.indicator(std::min(now_.next_step, reach)) / indicator : error;
    const Wide excess = std::max(full_error / (aimed_rate() * block.length()), epsilon * epsilon);
    const Wide mean_excess =
        excess > 1 ? 1 + weight * (excess - 1) : std::pow(excess, std::max(boldness * weight, least_weight));
    set_step(std::min(model.step_for(now_.next_step, 1 / mean_excess), std::max(now_.next_step, reach)));
    now_.block_steps = std::max<Wide>(now_.block_steps, 2 * block.steps);
    book(block, error);
  }

  void book(const Block<T>& block, Wide error) {
    now_.time = block.to();
    now_.error += error;
    now_.round_off += round_off(block.steps) + block.stretch.jump_error;
  }

  const MethodOutline& method_;
  StepController now_;
};

}  // namespace rotgpe::detail
