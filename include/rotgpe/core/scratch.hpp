#pragma once

#include <rotgpe/core/buffer.hpp>
#include <vector>

namespace rotgpe::detail {

/// Lines that lie `stride` apart, as one for each component of a mixture.
template <std::destructible Value>
struct Strided {
  Value* first = nullptr;
  Index stride = 0;

  Value* operator[](Index line) const { return first + line * stride; }
};

/// A few aligned lines for each thread. A thread's memory is taken when it first asks.
template <std::destructible Value>
class Scratch {
 public:
  [[gnu::noinline]] Scratch(int threads, Index lines, Index length)
      : lines_(lines), stride_(round_up(length, values_per_alignment)), buffers_(slot(threads)) {}

  [[nodiscard]] Strided<Value> of(int thread) const {
    Buffer<Value>& buffer = buffers_[slot(thread)];
    if (buffer.size() == 0) [[unlikely]]
      allocate(buffer);
    return {buffer.data(), stride_};
  }

 private:
  static constexpr Index values_per_alignment = cache_line_bytes / Index{sizeof(float)};

  [[gnu::cold]] void allocate(Buffer<Value>& buffer) const { buffer = Buffer<Value>(lines_ * stride_); }

  Index lines_;
  Index stride_;
  mutable std::vector<Buffer<Value>> buffers_;
};

}  // namespace rotgpe::detail
