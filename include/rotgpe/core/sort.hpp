#pragma once

#include <algorithm>
#include <concepts>
#include <utility>
#include <vector>

namespace rotgpe::detail {

/// Ascending, and equal keys keep their order. std::stable_sort compiles slowly for each type, and in
/// libstdc++ 12 it makes clang 19 warn.
template <std::movable Value, std::regular_invocable<const Value&> Key>
void sort_by(std::vector<Value>& values, const Key& key) {
  std::vector<std::pair<long double, std::size_t>> order(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) order[i] = {key(values[i]), i};
  std::sort(order.data(), order.data() + order.size());
  std::vector<Value> sorted(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) sorted[i] = std::move(values[order[i].second]);
  values.swap(sorted);
}

}  // namespace rotgpe::detail
