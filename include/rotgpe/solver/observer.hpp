#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <rotgpe/core/errors.hpp>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

namespace rotgpe {

/// What an observer may return.
enum class Run { proceed, stop };

namespace detail {

template <class F, class S>
concept Callback = std::invocable<F&, const S&> &&(std::is_void_v<std::invoke_result_t<F&, const S&>> ||
                                                   std::same_as<std::invoke_result_t<F&, const S&>, Run>);

struct NoObserver {};

template <std::move_constructible F>
struct EveryFewSteps {
  std::int64_t interval;
  F callback;
};

template <std::move_constructible F>
struct AtTimes {
  std::vector<long double> times;  // ascending
  F callback;
};

template <std::move_constructible... Os>
struct Together {
  std::tuple<Os...> observers;
};

template <class O>
concept HasInterval = std::same_as<std::remove_const_t<O>, EveryFewSteps<decltype(O::callback)>>;

template <class O>
concept HasTimes = std::same_as<std::remove_const_t<O>, AtTimes<decltype(O::callback)>>;

template <class O, class S>
inline constexpr bool observes = Callback<O, S> || std::same_as<std::remove_const_t<O>, NoObserver>;

template <class O, class S>
requires HasInterval<O> || HasTimes<O>
inline constexpr bool observes<O, S> = Callback<decltype((std::declval<O&>().callback)), S>;

template <class S, class... Os>
inline constexpr bool observes<Together<Os...>, S> = (observes<std::remove_reference_t<Os>, S> && ...);

template <class S, class... Os>
inline constexpr bool observes<const Together<Os...>, S> = (observes<std::remove_reference_t<const Os>, S> &&
                                                            ...);

}  // namespace detail

/// A callable that takes the state and returns nothing or a Run, or what every(), at_times() and together()
/// make of such callables. It runs on the calling thread: by itself after each of the Steps, or after each
/// checked block of a few steps under a Tolerance. A named object is referred to, not copied.
template <class O, class S>
concept Observer = detail::observes<std::remove_reference_t<O>, S>;

/// Calls back once `interval` steps have passed since the last time, and after the call's last step. Steps
/// that nobody observes merge.
template <std::move_constructible F>
auto every(std::int64_t interval, F&& callback) {
  return detail::EveryFewSteps<F>{detail::require_at_least("the observer's interval", interval, 1),
                                  std::forward<F>(callback)};
}

/// Calls back exactly at these times, on which the steps then end. Times up to and including the state's own
/// are skipped, as are those beyond the final time, so a resumed run passes the same list. Their order is
/// free, and times that differ only by round-off count as one.
template <class Number = double, std::move_constructible F>
requires std::is_arithmetic_v<Number>
auto at_times(const std::vector<Number>& times, F&& callback) {
  std::vector<long double> sorted(times.begin(), times.end());
  for (const long double time : sorted) detail::require_finite("an output time", time);
  std::sort(sorted.begin(), sorted.end());
  return detail::AtTimes<F>{std::move(sorted), std::forward<F>(callback)};
}

/// Several observers, each on its own schedule. All that are due run in this order, even if one says stop.
template <std::move_constructible... Os>
auto together(Os&&... observers) {
  return detail::Together<Os...>{std::tuple<Os...>(std::forward<Os>(observers)...)};
}

namespace detail {

/// One callback and its schedule, without its type.
template <std::destructible S>
class Watcher {
 public:
  /// Due after every `interval` steps, or with an interval of 0, at `times`.
  template <Callback<S> F>
  Watcher(F& callback, std::int64_t interval, std::span<const long double> times)
      : interval_(interval), times_(times) {
    call_ = [&callback](const S& state) {
      if constexpr (std::is_void_v<std::invoke_result_t<F&, const S&>>) {
        callback(state);
        return Run::proceed;
      } else {
        return callback(state);
      }
    };
  }

  [[nodiscard]] std::int64_t interval() const { return interval_; }
  [[nodiscard]] std::span<const long double> times() const { return times_; }

  [[nodiscard]] bool is_due(std::int64_t steps, bool at_end) const {
    return interval_ > 0 && (at_end || steps - steps_at_call_ >= interval_);
  }

  Run call(const S& state, std::int64_t steps) {
    steps_at_call_ = steps;
    return call_(state);
  }

 private:
  std::function<Run(const S&)> call_;
  std::int64_t interval_;
  std::span<const long double> times_;
  std::int64_t steps_at_call_ = 0;
};

template <std::destructible S, Observer<S> O>
void add_watchers(std::vector<Watcher<S>>& watchers, [[maybe_unused]] O& observer) {
  if constexpr (Callback<O, S>) {
    watchers.push_back({observer, 1, {}});
  } else if constexpr (HasInterval<O>) {
    watchers.push_back({observer.callback, observer.interval, {}});
  } else if constexpr (HasTimes<O>) {
    watchers.push_back({observer.callback, 0, observer.times});
  } else if constexpr (!std::same_as<std::remove_const_t<O>, NoObserver>) {
    std::apply([&](auto&... parts) { (add_watchers(watchers, parts), ...); }, observer.observers);
  }
}

template <std::destructible S, Observer<S> O>
std::vector<Watcher<S>> watchers_of(O& observer) {
  std::vector<Watcher<S>> watchers;
  add_watchers(watchers, observer);
  return watchers;
}

}  // namespace detail
}  // namespace rotgpe
