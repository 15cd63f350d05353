#pragma once

#include <rotgpe/kernels/algebra_kernels.hpp>
#include <rotgpe/space/distribution.hpp>
#include <vector>

namespace rotgpe::detail {

/// Fields as vectors over the reals, with the inner product Re sum conj(a) b over all ranks. Whatever
/// allocates or returns a number is collective.
template <RealScalar Real>
class FieldAlgebra {
 public:
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Field = Buffer<Complex>;
  using Fields = std::span<const Field>;

  /// For `size` values on this rank. The processes outlive it.
  FieldAlgebra(const Distribution<Real>& processes, Index size, int threads)
      : processes_(&processes), size_(size), threads_(threads) {}

  [[nodiscard]] Index size() const { return size_; }

  /// For two fields that follow each other in memory.
  [[nodiscard]] FieldAlgebra of_pairs() const { return resized(2 * size_); }

  /// For one of so many equal parts of a field.
  [[nodiscard]] FieldAlgebra of_part(int parts) const { return resized(size_ / parts); }

  [[nodiscard]] Field zeros() const {
    Field field;
    processes_->collectively([&] { field = Field(size_, "a Krylov method's work array"); });
    return field;
  }

  void clear(Complex* y) const { std::fill_n(y, size_, Complex{}); }
  void copy(const Complex* x, Complex* y) const { std::copy_n(x, size_, y); }
  void scale(Complex* y, T factor) const { blend(y, factor, 0, y); }
  void add(Complex* y, std::complex<T> weight, const Complex* x) const { blend(y, 1, weight, x); }

  /// y = kept y + weight x.
  void blend(Complex* y, T kept, std::complex<T> weight, const Complex* x) const {
    for_chunks([&](Index at, Index count, int /*thread*/) {
      kernel_.blend(y + at, static_cast<Real>(kept), static_cast<Real>(weight.real()),
                    static_cast<Real>(weight.imag()), x + at, count);
    });
  }

  [[nodiscard]] T dot(const Complex* a, const Complex* b) const { return products({&a, 1}, {&b, 1})[0]; }
  [[nodiscard]] T norm(const Complex* a) const { return std::sqrt(dot(a, a)); }

  /// <basis[k], others[l]>, with l fastest.
  [[nodiscard]] std::vector<T> overlaps(Fields basis, std::initializer_list<const Complex*> others) const {
    std::vector<const Complex*> left;
    for (const Field& field : basis) left.push_back(field.data());
    return products(left, {others.begin(), others.size()});
  }

  /// y += sum of weights[k] basis[k].
  void add_combination(Complex* y, Fields basis, const T* weights) const {
    for_chunks(
        [&](Index at, Index count, int /*thread*/) { add_on_chunk(y + at, basis, weights, at, count); });
  }

  /// Replaces the basis, in place, by the combinations whose weights follow each other in `weights`.
  void recombine(std::vector<Field>& basis, std::span<const T> weights) const {
    const std::size_t combinations = weights.size() / basis.size();
    const Index room = static_cast<Index>(combinations) * chunk;
    Field results(threads_ * room);
    for_chunks([&](Index at, Index count, int thread) {
      Complex* own = results.data() + thread * room;
      std::fill_n(own, room, Complex{});
      for (std::size_t k = 0; k < combinations; ++k)
        add_on_chunk(own + k * chunk, basis, &weights[k * basis.size()], at, count);
      for (std::size_t k = 0; k < combinations; ++k)
        std::copy_n(own + k * chunk, count, basis[k].data() + at);
    });
    basis.resize(combinations);
  }

  /// Makes y a unit vector orthogonal to an orthonormal basis. False if y lies in its span.
  [[nodiscard]] bool orthonormalise(Complex* y, Fields basis) const {
    // Twice is enough, and a pass that keeps half of the length needs no second (Parlett, after Kahan).
    T length = norm(y);
    for (int pass = 0; pass < 2 && length > 0; ++pass) {
      std::vector<T> weights = overlaps(basis, {y});
      for (T& weight : weights) weight = -weight;
      add_combination(y, basis, weights.data());
      const T before = std::exchange(length, norm(y));
      if (length <= before / 2) continue;
      scale(y, 1 / length);
      return true;
    }
    return false;
  }

 private:
  /// So many values of a hundred fields stay in the second-level cache.
  static constexpr Index chunk = 256;

  [[nodiscard]] FieldAlgebra resized(Index size) const {
    FieldAlgebra other = *this;
    other.size_ = size;
    return other;
  }

  void for_chunks(FunctionRef<void(Index at, Index count, int thread)> body) const {
    parallel_for(divide_up(size_, chunk), threads_, [&](Index first, Index last, int thread) {
      for (Index at = first * chunk; at < last * chunk; at += chunk)
        body(at, std::min(chunk, size_ - at), thread);
    });
  }

  void add_on_chunk(Complex* sum, Fields basis, const T* weights, Index at, Index count) const {
    for (const Field& field : basis) {
      if (const auto weight = static_cast<Real>(*weights++); weight != 0)
        kernel_.blend(sum, 1, weight, 0, field.data() + at, count);
    }
  }

  [[nodiscard]] std::vector<T> products(std::span<const Complex* const> left,
                                        std::span<const Complex* const> right) const {
    ThreadSums sums(threads_, std::ssize(left) * std::ssize(right));
    for_chunks([&](Index at, Index count, int thread) {
      long double* sum = sums.of(thread);
      for (const Complex* a : left) {
        for (const Complex* b : right) *sum++ += kernel_.overlap(a + at, b + at, count);
      }
    });
    const std::span<long double> total = sums.total();
    processes_->sum(total);
    return {total.begin(), total.end()};
  }

  const Distribution<Real>* processes_;
  Index size_;
  int threads_;
  AlgebraKernels<Real> kernel_;
};

}  // namespace rotgpe::detail
