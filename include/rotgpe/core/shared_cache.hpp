#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <memory>
#include <mutex>
#include <vector>

namespace rotgpe::detail {

/// Keeps the two results that were last asked for. Copies share them, and any thread may ask.
class SharedCache {
 public:
  /// It must determine the result, and the result's type.
  using Key = std::vector<long double>;

  SharedCache() = default;
  // No move operations: a cache that was moved from would have no store.
  SharedCache(const SharedCache&) = default;
  SharedCache& operator=(const SharedCache&) = default;
  ~SharedCache() = default;

  template <std::invocable Make>
  auto find_or_make(Key key, const Make& make) const {
    using Result = const std::invoke_result_t<const Make&>;
    const std::lock_guard lock(store_->mutex);
    auto& [newer, older] = store_->entries;
    if (newer.key != key) {
      if (older.key != key) {
        older = {};  // frees its memory first
        older = {std::move(key), std::make_shared<Result>(make())};
      }
      std::swap(newer, older);
    }
    return std::static_pointer_cast<Result>(newer.result);
  }

 private:
  struct Entry {
    Key key;
    std::shared_ptr<const void> result;
  };

  struct Store {
    std::mutex mutex;
    std::array<Entry, 2> entries;
  };

  std::shared_ptr<Store> store_ = std::make_shared<Store>();
};

}  // namespace rotgpe::detail
