#pragma once

#include <algorithm>
#include <limits>
#include <memory>
#include <new>
#include <rotgpe/core/errors.hpp>
#include <string_view>
#include <utility>

namespace rotgpe::detail {

inline constexpr Index cache_line_bytes = 64;

[[noreturn, gnu::cold]] inline void fail_to_allocate(Index size, double value_bytes,
                                                     std::string_view purpose) {
  throw AllocationError(text("rotgpe: cannot allocate ", purpose, " of ", size, " values (",
                             static_cast<double>(size) * value_bytes / 1e9,
                             " GB); it must fit into memory, so use fewer points"));
}

/// A zero-filled array that starts on a cache line.
template <class T>
requires std::is_trivially_destructible_v<T>
class Buffer {
 public:
  Buffer() = default;

  /// `purpose` names the array in an AllocationError.
  [[gnu::noinline]] explicit Buffer(Index size, std::string_view purpose = "a work array")
      : data_(allocate(size, purpose)), size_(size) {
    std::uninitialized_value_construct_n(data(), size_);
  }

  Buffer(const Buffer& other) : data_(allocate(other.size_, "a copy")), size_(other.size_) {
    std::uninitialized_copy_n(other.data(), size_, data());
  }

  Buffer(Buffer&& other) noexcept : data_(std::move(other.data_)), size_(std::exchange(other.size_, 0)) {}

  Buffer& operator=(const Buffer& other) {
    if (this == &other) return *this;
    if (size_ == other.size_) {
      std::copy_n(other.data(), size_, data());
    } else {
      *this = Buffer(other);
    }
    return *this;
  }

  Buffer& operator=(Buffer&& other) noexcept {
    data_ = std::move(other.data_);
    size_ = std::exchange(other.size_, 0);
    return *this;
  }

  ~Buffer() = default;

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] T* data() { return data_.get(); }
  [[nodiscard]] const T* data() const { return data_.get(); }
  T& operator[](Index i) { return data()[i]; }
  const T& operator[](Index i) const { return data()[i]; }

 private:
  static constexpr std::align_val_t alignment{cache_line_bytes};

  struct Release {
    void operator()(T* memory) const { ::operator delete(memory, alignment); }
  };

  static constexpr std::size_t value_bytes =
      sizeof(T);  // NOLINT(bugprone-sizeof-expression): T may be a pointer

  static T* allocate(Index size, std::string_view purpose) {
    constexpr Index most = std::numeric_limits<Index>::max() / Index{value_bytes};
    void* memory = nullptr;
    if (size >= 0 && size <= most) memory = ::operator new(slot(size) * value_bytes, alignment, std::nothrow);
    if (memory == nullptr) fail_to_allocate(size, value_bytes, purpose);
    return static_cast<T*>(memory);
  }

  std::unique_ptr<T, Release> data_;
  Index size_ = 0;
};

}  // namespace rotgpe::detail
