#pragma once

// The constants here were chosen on the problems of benchmarks/tolerances.cpp, and on solitons, lattices,
// walls and rough initial values in one dimension.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <rotgpe/solver/break_finder.hpp>
#include <rotgpe/solver/discrepancy.hpp>
#include <rotgpe/solver/method_outline.hpp>
#include <rotgpe/solver/step_controller.hpp>

namespace rotgpe::detail {

/// Equal steps from one time to another, and the fewer, longer steps that check them.
template <RealScalar T>
struct Block {
  T from = 0;
  T to = 0;
  std::int64_t steps = 2;
  std::int64_t check_steps = steps / 2;
  Regularity regularity = Regularity::smooth;
  long double jump_error = 0;
  long double background = 0;
  bool refined = false;  ///< its check is a first try that was rejected

  [[nodiscard]] long double length() const { return std::abs(to - from); }
  [[nodiscard]] long double step() const { return length() / static_cast<long double>(steps); }
  [[nodiscard]] long double check_step() const { return length() / static_cast<long double>(check_steps); }
};

enum class Verdict { accept, refine, reject };

/// The arithmetic of adaptive steps: how long they are, and which are accepted. It sees no field, and all
/// that it remembers is in its StepController.
template <RealScalar Real>
class StepPolicy {
  using T = Time<Real>;
  using Wide = long double;

 public:
  /// Goes on from `last` as far as that fits this call. The two times differ.
  StepPolicy(const MethodOutline& method, const StepController& last, T time, T final_time, Wide tolerance)
      : method_(method), now_(last) {
    const bool follows = last.time == time && last.next_step > 0 && last.tolerance > 0 && span() > 0;
    if (follows && last.final_time == final_time && last.tolerance == tolerance) return;
    const Wide last_rate = follows ? rate() : 0;
    now_ = {.time = time, .start_time = time, .final_time = final_time, .tolerance = tolerance};
    if (!follows) return;
    const Wide step = last.next_step * std::pow(rate() / last_rate, 1 / control_order());
    if (step > 1e-6L * span()) set_step(step);
  }

  [[nodiscard]] const StepController& controller() const { return now_; }
  [[nodiscard]] bool has_step() const { return now_.next_step > 0; }

  void set_crossing_time(Wide time) { crossing_time_ = time; }

  /// `size` is that of the pointwise terms.
  void guess_step(Wide size) {
    const Wide frequency = std::max(size, 1 / span());
    const Wide phase = 0.3L * method_.transforms_per_step * std::pow(rate() / frequency, 1 / control_order());
    set_step(std::max(phase / frequency, 1000 * resolution()));
  }

  [[nodiscard]] BreakLimits break_limits(Wide size) const {
    return {.harmless = rate() / 16.0L,
            .noise = 8 * epsilon * size,
            .negligible = 1e-5L * now_.tolerance,
            .resolution = resolution()};
  }

  /// Throws if no steps can meet the tolerance any more. `obstacle` is why the last ones failed, if known.
  void require_progress(std::string_view obstacle) const {
    constexpr Wide least_tolerance = 16 * epsilon;
    if (now_.tolerance < least_tolerance) {
      fail("it is below the round-off of a few steps in this precision, ", least_tolerance,
           "; use a larger tolerance or a wider scalar type");
    }
    if (now_.round_off > 5 * now_.tolerance) {
      fail("round-off has added up to about ", now_.round_off, " by t = ", now_.time,
           "; use a larger tolerance, a method of higher order or a wider scalar type");
    }
    if (has_step() && now_.next_step < resolution()) {
      fail("the step has collapsed to ", now_.next_step, " at t = ", now_.time, "; ",
           obstacle.empty() ? "the equation or its solution may be singular there" : obstacle);
    }
  }

  /// The next block on the way to `stop`, such that steps of its length would end there.
  [[nodiscard]] Block<T> plan(T stop) const {
    const auto from = static_cast<T>(now_.time);
    const Wide needed = std::max(2.0L, std::ceil(0.95L * std::abs(stop - from) / now_.next_step));
    const Wide steps = block_steps();
    if (needed <= 3) return {from, stop, static_cast<std::int64_t>(needed)};
    if (needed <= 1.5L * steps) return {from, stop, 2 * static_cast<std::int64_t>(std::ceil(needed / 2))};
    return {from, static_cast<T>(from + (stop - from) * steps / needed), static_cast<std::int64_t>(steps)};
  }

  /// The same within a stretch. A jump takes one step and no check.
  [[nodiscard]] Block<T> plan(const Stretch<T>& stretch) const {
    Block<T> block = plan(stretch.to);
    if (stretch.regularity != Regularity::jump) {
      block.regularity = stretch.regularity;
      block.background = stretch.background;
    } else if (std::abs(stretch.to - block.from) < std::max(now_.next_step / 64, 4 * resolution())) {
      block = {block.from, stretch.to, 1, 0, Regularity::jump, stretch.jump_error};
    }
    if (block.jump_error > now_.tolerance) {
      fail("the equation changes so abruptly at t = ", now_.time, " that even a step of ", block.length(),
           " errs by up to ", block.jump_error, "; it may be singular there");
    }
    return block;
  }

  /// On Verdict::refine, `block` has more steps, and its last result is to be their check.
  Verdict judge(Block<T>& block, const Discrepancy& discrepancy) {
    if (block.regularity == Regularity::jump) {
      book(block, 0);
      now_.block_steps = 0;
      return Verdict::accept;
    }
    const Wide error = estimate_error(block, discrepancy);
    const Wide factor = step_factor(block, error, discrepancy.distance);
    const bool comparable = discrepancy.distance <= largest_distance;
    // Under aliasing a single estimate can be several times too low, so none may stake the whole budget.
    const bool exceeds_tolerance = discrepancy.is_aliased() && error > 1.5L * now_.tolerance;
    if (comparable && !exceeds_tolerance && error <= allowance(block)) {
      book(block, error);
      adapt(block, error, factor);
      return Verdict::accept;
    }
    if (comparable && factor > 0.4L && !block.refined) {
      block.check_steps = block.steps;
      block.steps = static_cast<std::int64_t>(
          std::ceil(static_cast<Wide>(block.steps) * std::max(1.3L, 1 / on_ladder(factor))));
      block.refined = true;
      return Verdict::refine;
    }
    shorten(block, std::clamp(0.9L * factor, 0.1L, 0.8L));
    now_.block_steps = 0;
    return Verdict::reject;
  }

  void shorten(const Block<T>& block, Wide factor) { set_step(block.step() * factor); }

 private:
  static constexpr Wide epsilon = std::numeric_limits<Real>::epsilon();

  /// Beyond this the check is too far off to say anything.
  static constexpr Wide largest_distance = 0.1L;

  template <Printable... Parts>
  [[noreturn]] void fail(const Parts&... reason) const {
    throw StepSizeError(text("rotgpe: the tolerance ", now_.tolerance, " cannot be met: ", reason...));
  }

  /// Steps come from a fixed ladder, so that round-off in an estimate does not change them.
  static Wide on_ladder(Wide value) { return std::exp2(std::round(32 * std::log2(value)) / 32); }

  void set_step(Wide step) { now_.next_step = on_ladder(step); }

  [[nodiscard]] Wide span() const { return std::abs(now_.final_time - now_.start_time); }

  [[nodiscard]] Wide resolution() const {
    return 64 * std::numeric_limits<T>::epsilon() *
           std::max(std::abs(now_.start_time), std::abs(now_.final_time));
  }

  /// The error per unit time that the steps aim at. The blocks' errors partly cancel, so their sum may be
  /// more than the tolerance.
  [[nodiscard]] Wide rate() const { return 2.5L * now_.tolerance / span(); }

  /// What a block may spend: a share of what earlier ones have saved, and of a reserve.
  [[nodiscard]] Wide allowance(const Block<T>& block) const {
    const Wide progress = std::abs(block.to - now_.start_time) / span();
    const Wide savings = now_.tolerance * (2.5L + 3.0L * progress) - now_.error;
    return savings * std::max(0.6L, block.length() / std::abs(now_.final_time - now_.time));
  }

  [[nodiscard]] Wide control_order() const { return std::min<Wide>(method_.order, 5.0L); }

  /// Blocks grow up to about 360 transforms, or to the time in which a wave reaches the box's edge, which
  /// keeps observers and health checks frequent.
  [[nodiscard]] Wide block_steps() const {
    const Wide most_pairs =
        std::min(180.0L / std::max(method_.transforms_per_step, 6), crossing_time_ / (2 * now_.next_step));
    return 2 * std::floor(std::clamp(now_.block_steps / 2, 1.0L, std::max(most_pairs, 2.0L)));
  }

  /// FFTW and the kick have a bias, so round-off grows linearly. The paper's equations show 0.03 to 1.7 times
  /// this.
  [[nodiscard]] Wide round_off(std::int64_t steps) const {
    return epsilon * method_.transforms_per_step * static_cast<Wide>(steps);
  }

  /// The order of convergence between a block and its check. A method has its own only where the check is
  /// close, and in modes whose phase turns little in one drift.
  [[nodiscard]] Wide observed_order(const Block<T>& block, const Discrepancy& discrepancy) const {
    if (block.regularity == Regularity::rough) return 1;
    const Wide phase = discrepancy.frequency * method_.longest_drift * block.check_step();
    const Wide by_phase = 7.5L - 1.5L * std::log2(std::max(phase, 1e-3L));
    const Wide by_distance = 1.75L - std::log10(std::max(discrepancy.distance, 1e-30L));
    // Aliasing breaks the RKN condition, so its errors end up falling as h^4.
    const Wide aliased_order = method_.needs_rkn && phase < 0.9L ? 4 : 5;
    const Wide most = discrepancy.is_aliased() ? aliased_order : 5.5L;
    return std::max(1.0L, std::min({static_cast<Wide>(method_.order), most, by_phase, by_distance}));
  }

  /// Richardson's estimate. Steps that sample a rough equation also make a random walk, which the check may
  /// repeat by chance.
  [[nodiscard]] Wide estimate_error(const Block<T>& block, const Discrepancy& discrepancy) const {
    const Wide distance = std::max(0.0L, discrepancy.distance - round_off(block.steps) / 2);
    const Wide gain = std::pow(block.check_step() / block.step(), observed_order(block, discrepancy));
    return std::max(distance / (gain - 1), block.background * std::sqrt(block.length() * block.step()));
  }

  /// By which the step would have met its aim.
  [[nodiscard]] Wide step_factor(const Block<T>& block, Wide error, Wide distance) const {
    const Wide excess =
        std::max({error / (rate() * block.length()), 2 * distance / largest_distance, 1e-30L});
    return std::pow(excess, -1 / control_order());
  }

  void book(const Block<T>& block, Wide error) {
    now_.time = block.to;
    now_.error += error;
    now_.round_off += round_off(block.steps) + block.jump_error;
  }

  /// Small changes are damped: estimates scatter, and errors cancel best among equal steps.
  void adapt(const Block<T>& block, Wide error, Wide factor) {
    // A block that was cut short says little about longer steps, unless it errs as much as they may.
    const bool is_representative =
        2 * block.step() >= now_.next_step || block.refined || error > rate() * now_.next_step;
    const Wide most = block.refined ? std::sqrt(block.check_step() / block.step()) : 3;
    const Wide change = factor < 1 ? std::pow(factor, 0.7L) : std::max(std::pow(factor, 0.4L), factor / 2.2L);
    now_.block_steps = 2 * block_steps();
    if (is_representative) set_step(block.step() * std::min(change, most));
  }

  MethodOutline method_;
  Wide crossing_time_ = 0;
  StepController now_;
};

}  // namespace rotgpe::detail
