#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <rotgpe/core/buffer.hpp>
#include <rotgpe/mpi/communicator.hpp>
#include <rotgpe/space/distribution.hpp>

namespace rotgpe::detail {

/// Slabs that differ by at most one point, the thicker ones first.
inline Slab balanced_slab(Index points, int rank, int ranks) {
  const Index thin = points / ranks;
  const Index thick_slabs = points % ranks;
  return {rank * thin + std::min<Index>(rank, thick_slabs), thin + (rank < thick_slabs ? 1 : 0)};
}

/// Transposes a few rows at a time: they are packed into one block for each rank, the ranks exchange the
/// blocks, and the blocks are unpacked. The blocks stay in the cache, so the field crosses memory once.
///
/// FFTW-MPI could exchange them too, but fftw_mpi_init() changes the planner of the whole process: wisdom
/// from before it no longer imports, and it does not recover from fftw_cleanup().
template <RealScalar Real>
class SlabTransposer final : public Transposer<Real> {
  using Complex = std::complex<Real>;

 public:
  using Shape = std::array<Index, 3>;

  SlabTransposer(std::shared_ptr<Communicator> communicator, const Shape& shape)
      : communicator_(std::move(communicator)), shape_(shape) {
    const Index widest_piece = column_slab(0).count * shape_[2];
    const Index round_values = round_bytes / Index{sizeof(Complex)};
    rows_per_round_ = std::clamp<Index>(round_values / (ranks() * widest_piece), 1, row_slab(0).count);
    block_ = rows_per_round_ * widest_piece;
    if (block_ > largest_block) {
      reject("one rank's share of a plane has ", block_, " points, but MPI can send at most ", largest_block);
    }
    columns_ = Buffer<Complex>(shape_[0] * own_piece(), "the transposed slab");
    column_blocks_ = Buffer<Complex>(ranks() * block_);
    row_blocks_ = Buffer<Complex>(ranks() * block_);
  }

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] Complex* columns() override { return columns_.data(); }

  void copy_to_columns(const Complex* rows) override {
    communicator_->check();
    for (Index row = 0; row < row_slab(0).count; row += rows_per_round_) {
      if (is_already_packed(row)) {
        exchange(rows + row * row_size(), column_blocks_.data());
      } else {
        for_row_pieces(const_cast<Complex*>(rows), row,
                       [](Complex* field, Complex* block, Index size) { std::copy_n(field, size, block); });
        exchange(row_blocks_.data(), column_blocks_.data());
      }
      for_column_pieces(row,
                        [](Complex* field, Complex* block, Index size) { std::copy_n(block, size, field); });
    }
  }

  void move_to_rows(Complex* rows) override {
    communicator_->check();
    for (Index row = 0; row < row_slab(0).count; row += rows_per_round_) {
      for_column_pieces(row,
                        [](Complex* field, Complex* block, Index size) { std::copy_n(field, size, block); });
      if (is_already_packed(row)) {
        exchange(column_blocks_.data(), rows + row * row_size());
        continue;
      }
      exchange(column_blocks_.data(), row_blocks_.data());
      for_row_pieces(rows, row,
                     [](Complex* field, Complex* block, Index size) { std::copy_n(block, size, field); });
    }
  }

 private:
  using Copy = FunctionRef<void(Complex* field, Complex* block, Index size)>;

  static constexpr Index round_bytes = Index{256} * 1024;
  // Blocks travel as 64-bit words, whatever the precision, and MPI counts those in an int.
  static constexpr Index words_per_value = sizeof(Complex) / sizeof(std::uint64_t);
  static constexpr Index largest_block = std::numeric_limits<int>::max() / words_per_value;

  [[nodiscard]] int ranks() const { return communicator_->size(); }
  [[nodiscard]] Slab row_slab(int rank) const { return balanced_slab(shape_[0], rank, ranks()); }
  [[nodiscard]] Slab column_slab(int rank) const { return balanced_slab(shape_[1], rank, ranks()); }
  [[nodiscard]] Index row_size() const { return shape_[1] * shape_[2]; }
  [[nodiscard]] Index own_piece() const { return column_slab(communicator_->rank()).count * shape_[2]; }

  [[nodiscard]] Index rows_in_round(int rank, Index first_row) const {
    return std::clamp<Index>(row_slab(rank).count - first_row, 0, rows_per_round_);
  }

  /// A single row that divides evenly is one block for each rank as it lies.
  [[nodiscard]] bool is_already_packed(Index row) const {
    return ranks() * block_ == row_size() && rows_per_round_ == 1 &&
           rows_in_round(communicator_->rank(), row) == 1;
  }

  void exchange(const Complex* from, Complex* to) const {
    const auto words = static_cast<int>(block_ * words_per_value);
    MPI_Alltoall(from, words, MPI_UINT64_T, to, words, MPI_UINT64_T, communicator_->handle());
  }

  /// Pairs each rank's piece of this rank's rows with its place in the blocks.
  void for_row_pieces(Complex* rows, Index first_row, Copy copy) {
    for (Index i = 0; i < rows_in_round(communicator_->rank(), first_row); ++i) {
      for (int rank = 0; rank < ranks(); ++rank) {
        const Slab slab = column_slab(rank);
        const Index size = slab.count * shape_[2];
        copy(rows + (first_row + i) * row_size() + slab.start * shape_[2],
             row_blocks_.data() + rank * block_ + i * size, size);
      }
    }
  }

  /// Pairs this rank's piece of each rank's rows with its place in the blocks.
  void for_column_pieces(Index first_row, Copy copy) {
    for (int rank = 0; rank < ranks(); ++rank) {
      const Index size = rows_in_round(rank, first_row) * own_piece();
      if (size == 0) continue;
      copy(columns_.data() + (row_slab(rank).start + first_row) * own_piece(),
           column_blocks_.data() + rank * block_, size);
    }
  }

  std::shared_ptr<Communicator> communicator_;
  Shape shape_;
  Index rows_per_round_ = 1;
  Index block_ = 0;  // values that one rank sends to another in a round, padded to the largest
  Buffer<Complex> columns_;
  Buffer<Complex> column_blocks_;
  Buffer<Complex> row_blocks_;
};

}  // namespace rotgpe::detail
