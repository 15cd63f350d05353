#pragma once

#include <algorithm>
#include <cstdint>
#include <rotgpe/mpi/slab_transposer.hpp>
#include <vector>

namespace rotgpe::detail {

/// Slabs along the first axis, over the ranks of a communicator.
template <RealScalar Real>
class SlabDistribution final : public Distribution<Real> {
 public:
  explicit SlabDistribution(MPI_Comm communicator) : communicator_(Communicator::of(communicator)) {}

  [[nodiscard]] int rank() const override { return communicator_->rank(); }
  [[nodiscard]] int ranks() const override { return communicator_->size(); }
  [[nodiscard]] int default_threads() const override { return communicator_->default_threads(); }

  [[nodiscard]] Slab slab(Index points, int rank) const override {
    return balanced_slab(points, rank, ranks());
  }

  /// Only this class has several ranks. A dynamic_cast can fail on an object from another shared library.
  [[nodiscard]] bool same_processes(const Distribution<Real>& other) const override {
    if (other.ranks() == 1) return ranks() == 1;
    return static_cast<const SlabDistribution&>(other).communicator_ == communicator_;
  }

  void sum(std::span<long double> values) const override { reduce(values, MPI_SUM); }
  void maximum(std::span<long double> values) const override { reduce(values, MPI_MAX); }
  void collectively(FunctionRef<void()> work) const override { communicator_->collectively(work); }

  void collect(std::span<const std::byte> bytes, typename Distribution<Real>::SlabSink sink) const override {
    std::vector<long double> sizes(slot(ranks()));
    sizes[slot(rank())] = static_cast<long double>(bytes.size());
    maximum(sizes);
    Buffer<std::byte> share;
    collectively([&] {
      if (rank() != 0) return;
      share = Buffer<std::byte>(static_cast<Index>(*std::max_element(sizes.begin(), sizes.end())),
                                "another rank's slab");
    });
    std::exception_ptr error;
    for (int sender = 0; sender < ranks(); ++sender) {
      const auto size = static_cast<Index>(sizes[slot(sender)]);
      if (sender > 0) pass_to_first_rank(sender, bytes.data(), share.data(), size);
      if (rank() != 0 || error) continue;  // after an error the senders still need a receiver
      try {
        sink(sender, sender == 0 ? bytes : std::span<const std::byte>(share.data(), slot(size)));
      } catch (...) {
        error = std::current_exception();
      }
    }
    collectively([&] {
      if (error) std::rethrow_exception(error);
    });
  }

  /// Lends from a pool, so that a solver, its observer and its health check share one transposed slab.
  [[nodiscard]] std::shared_ptr<Transposer<Real>> transposer(Index n0, Index n1, Index tuple) const override {
    const typename SlabTransposer<Real>::Shape shape{n0, n1, tuple};
    const auto is_idle = [](const auto& transposer) { return transposer.use_count() == 1; };
    const auto idle = std::find_if(pool_.begin(), pool_.end(), [&](const auto& transposer) {
      return is_idle(transposer) && transposer->shape() == shape;
    });
    if (idle != pool_.end()) return *idle;
    std::shared_ptr<SlabTransposer<Real>> made;
    collectively([&] {
      std::erase_if(pool_, is_idle);
      made = std::make_shared<SlabTransposer<Real>>(communicator_, shape);
    });
    return pool_.emplace_back(std::move(made));
  }

 private:
  /// Through rank 0, so that every rank gets the same bits and takes the same branches.
  void reduce(std::span<long double> values, MPI_Op operation) const {
    communicator_->check();
    const auto count = static_cast<int>(values.size());
    MPI_Reduce(rank() == 0 ? MPI_IN_PLACE : values.data(), rank() == 0 ? values.data() : nullptr, count,
               MPI_LONG_DOUBLE, operation, 0, communicator_->handle());
    MPI_Bcast(values.data(), count, MPI_LONG_DOUBLE, 0, communicator_->handle());
  }

  void pass_to_first_rank(int sender, const std::byte* from, std::byte* to, Index size) const {
    constexpr Index largest_message = Index{1} << 30U;  // MPI counts in int
    for (Index done = 0; done < size; done += largest_message) {
      const auto count = static_cast<int>(std::min(largest_message, size - done));
      if (rank() == sender) MPI_Ssend(from + done, count, MPI_BYTE, 0, 0, communicator_->handle());
      if (rank() == 0)
        MPI_Recv(to + done, count, MPI_BYTE, sender, 0, communicator_->handle(), MPI_STATUS_IGNORE);
    }
  }

  std::shared_ptr<Communicator> communicator_;
  mutable std::vector<std::shared_ptr<SlabTransposer<Real>>> pool_;
};

}  // namespace rotgpe::detail
