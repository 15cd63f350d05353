#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <memory>
#include <rotgpe/core/function_ref.hpp>
#include <rotgpe/core/parallel.hpp>
#include <span>
#include <stdexcept>

namespace rotgpe {

/// The indices [start, start + count) of an axis that one process holds.
struct Slab {
  Index start = 0;
  Index count = 0;
};

namespace detail {

/// Moves an n0 x n1 x tuple array from "rows" (split along n0) to "columns" (split along n1) and back.
/// The order of the axes in memory is the same in both. The columns live in the transposer.
template <RealScalar Real>
class Transposer {
 public:
  using Complex = std::complex<Real>;

  virtual ~Transposer() = default;
  [[nodiscard]] virtual Complex* columns() = 0;
  virtual void copy_to_columns(const Complex* rows) = 0;
  /// Uses the columns as scratch space.
  virtual void move_to_rows(Complex* rows) = 0;
};

/// How a grid is shared among processes. This class is the single process; rotgpe::mpi overrides it.
/// All members from `sum` on are collective.
template <RealScalar Real>
class Distribution {
 public:
  using SlabSink = FunctionRef<void(int rank, std::span<const std::byte> bytes)>;

  virtual ~Distribution() = default;

  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int ranks() const { return 1; }
  [[nodiscard]] virtual int default_threads() const { return available_threads(); }
  [[nodiscard]] virtual Slab slab(Index points, int /*rank*/) const { return {0, points}; }
  [[nodiscard]] virtual bool same_processes(const Distribution& other) const { return other.ranks() == 1; }

  /// Replaces each value by its sum, or its maximum, over all processes.
  virtual void sum(std::span<long double> /*values*/) const {}
  virtual void maximum(std::span<long double> /*values*/) const {}

  /// Runs the work, which may itself be collective, and raises an error of one process on all. Inlined, it
  /// would have each work compiled twice.
  [[gnu::noinline]] virtual void collectively(FunctionRef<void()> work) const { work(); }

  /// Hands each process's bytes in turn to `sink` on rank 0, which holds one share at a time.
  virtual void collect(std::span<const std::byte> bytes, SlabSink sink) const { sink(0, bytes); }

  /// A transposer that nobody else holds. Only for more than one process.
  [[nodiscard]] virtual std::shared_ptr<Transposer<Real>> transposer(Index /*n0*/, Index /*n1*/,
                                                                     Index /*tuple*/) const {
    throw std::logic_error("rotgpe: a single process has nothing to transpose");
  }

  /// Ranks that were given different arguments would otherwise hang or compute nonsense.
  [[gnu::noinline]] void require_same(std::string_view name, long double value) const {
    std::array extremes{value, -value};
    maximum(extremes);
    if (extremes[0] == -extremes[1]) return;
    reject(name, " ranges from ", -extremes[1], " to ", extremes[0], ", but must be the same on all ranks");
  }

  [[nodiscard]] bool any(bool condition) const {
    long double flag = condition ? 1 : 0;
    maximum({&flag, 1});
    return flag > 0;
  }
};

}  // namespace detail
}  // namespace rotgpe
