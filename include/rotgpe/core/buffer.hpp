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

/// Owns bytes that start on a cache line. It has no type, so that all Buffers share its code.
class AlignedMemory {
 public:
  AlignedMemory() = default;

  [[gnu::noinline]] AlignedMemory(Index size, std::size_t value_bytes, std::string_view purpose) {
    const Index most = std::numeric_limits<Index>::max() / static_cast<Index>(value_bytes);
    if (size >= 0 && size <= most) bytes_ = ::operator new(slot(size) * value_bytes, alignment, std::nothrow);
    if (bytes_ == nullptr) fail_to_allocate(size, static_cast<double>(value_bytes), purpose);
  }

  AlignedMemory(AlignedMemory&& other) noexcept : bytes_(std::exchange(other.bytes_, nullptr)) {}

  AlignedMemory& operator=(AlignedMemory&& other) noexcept {
    ::operator delete(std::exchange(bytes_, std::exchange(other.bytes_, nullptr)), alignment);
    return *this;
  }

  ~AlignedMemory() { ::operator delete(bytes_, alignment); }

  [[nodiscard]] void* get() const { return bytes_; }

 private:
  static constexpr std::align_val_t alignment{cache_line_bytes};

  void* bytes_ = nullptr;
};

/// A zero-filled array that starts on a cache line.
template <class T>
requires std::is_trivially_destructible_v<T>
class Buffer {
 public:
  Buffer() = default;

  /// `purpose` names the array in an AllocationError.
  [[gnu::noinline]] explicit Buffer(Index size, std::string_view purpose = "a work array")
      : data_(size, value_bytes, purpose), size_(size) {
    std::uninitialized_value_construct_n(data(), size_);
  }

  Buffer(const Buffer& other) : data_(other.size_, value_bytes, "a copy"), size_(other.size_) {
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
  [[nodiscard]] T* data() { return static_cast<T*>(data_.get()); }
  [[nodiscard]] const T* data() const { return static_cast<const T*>(data_.get()); }
  T& operator[](Index i) { return data()[i]; }
  const T& operator[](Index i) const { return data()[i]; }

 private:
  static constexpr std::size_t value_bytes =
      sizeof(T);  // NOLINT(bugprone-sizeof-expression): T may be a pointer

  AlignedMemory data_;
  Index size_ = 0;
};

}  // namespace rotgpe::detail
