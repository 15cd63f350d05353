#pragma once

#include <cstdint>
#include <rotgpe/core/errors.hpp>
#include <utility>

namespace rotgpe {

/// What an observer may return.
enum class Run { proceed, stop };

/// Called with the state after a step, on the calling thread. It returns nothing or a Run.
template <class O, class S>
concept Observer = std::invocable<O&, const S&> &&(std::is_void_v<std::invoke_result_t<O&, const S&>> ||
                                                   std::same_as<std::invoke_result_t<O&, const S&>, Run>);

namespace detail {

struct NoObserver {
  template <std::destructible S>
  void operator()(const S& /*state*/) const {}
};

template <std::move_constructible O>
struct EveryFewSteps {
  std::int64_t interval;
  O observer;

  template <class S>
  requires Observer<O, S>
  auto operator()(const S& state) { return observer(state); }

  template <class S>
  requires Observer<const O, S>
  auto operator()(const S& state) const { return observer(state); }
};

/// Steps between calls; 0 for never.
template <std::destructible O>
std::int64_t interval_of(const O& /*observer*/) {
  return std::same_as<O, NoObserver> ? 0 : 1;
}

template <std::move_constructible O>
std::int64_t interval_of(const EveryFewSteps<O>& observer) {
  return observer.interval;
}

template <class S, Observer<S> O>
Run call_observer(O& observer, const S& state) {
  if constexpr (std::is_void_v<std::invoke_result_t<O&, const S&>>) {
    observer(state);
    return Run::proceed;
  } else {
    return observer(state);
  }
}

}  // namespace detail

/// Observes only after every `interval` steps of a call, and after its last. Steps that nobody observes
/// merge. An observer that is a named object is referred to, not copied.
template <std::move_constructible O>
auto every(std::int64_t interval, O&& observer) {
  return detail::EveryFewSteps<O>{detail::require_at_least("the observer's interval", interval, 1),
                                  std::forward<O>(observer)};
}

}  // namespace rotgpe
