#pragma once

#include <algorithm>
#include <bit>
#include <rotgpe/core/parallel.hpp>
#include <rotgpe/kernels/dispatch.hpp>
#include <rotgpe/space/fftw.hpp>
#include <span>
#include <vector>

namespace rotgpe::detail {

/// The lines of a row-major array along one axis. Entry j of line number o * inner + i lies at
/// (o * length + j) * inner + i.
struct LineLayout {
  Index outer = 1;
  Index length = 1;
  Index inner = 1;
};

enum class Access { read, update };

/// Asks for the memory that is needed next in small doses, so that it arrives during the arithmetic.
class Prefetcher {
 public:
  /// `rows` runs of `row_bytes`, `stride` bytes apart, spread over `doses` calls of dose().
  void aim(const void* start, Index rows, Index row_bytes, Index stride, Index doses) {
    row_ = static_cast<const char*>(start);
    rows_left_ = rows;
    row_bytes_ = row_bytes;
    stride_ = stride;
    position_ = 0;
    lines_per_dose_ = divide_up(rows * divide_up(row_bytes, cache_line_bytes), doses);
  }

  void stop() { rows_left_ = 0; }

  void dose() {
    for (Index left = lines_per_dose_; left > 0 && rows_left_ > 0; --left) {
      __builtin_prefetch(row_ + position_, 0, 2);
      position_ += cache_line_bytes;
      if (position_ >= row_bytes_) {
        position_ = 0;
        if (--rows_left_ > 0) row_ += stride_;
      }
    }
  }

 private:
  const char* row_ = nullptr;
  Index rows_left_ = 0;
  Index row_bytes_ = 0;
  Index stride_ = 0;
  Index position_ = 0;
  Index lines_per_dose_ = 0;
};

/// A few consecutive lines of each field, contiguous and aligned for FFTW. There is always room for a full
/// batch; lines beyond `count` are zero.
template <RealScalar Real>
struct Batch {
  using Complex = std::complex<Real>;

  Index first = 0;  ///< the number of the first line
  Index count = 0;
  Index length = 0;
  int thread = 0;
  Complex* const* fields = nullptr;
  Complex* const* spectra = nullptr;  ///< room for one full batch of each field that the driver is made for
  Prefetcher* prefetcher = nullptr;

  [[nodiscard]] Complex* scratch() const { return spectra[0]; }
  [[nodiscard]] Complex* lines(Index field) const { return fields[field]; }
  [[nodiscard]] Complex* line(Index field, Index i) const { return fields[field] + i * length; }
};

/// Presents the lines along one axis as batches that fit the first-level cache. Contiguous lines are visited
/// where they lie; strided ones are transposed into a tile and back.
template <RealScalar Real>
class LineDriver {
 public:
  using Complex = std::complex<Real>;
  using Fields = std::span<Complex* const>;
  using Visitor = FunctionRef<void(const Batch<Real>&)>;

  /// Visitors call Prefetcher::dose() about this often per batch and field.
  static constexpr Index doses_per_batch = 6;

  LineDriver() = default;

  /// For lines of `length`, of which at most `adjacent` follow each other in memory.
  [[gnu::cold]] LineDriver(Index length, Index adjacent, Index fields, int threads)
      : length_(length),
        batch_lines_(2 * line_bytes() >= batch_bytes
                         ? 1
                         : power_of_two_within(batch_bytes / line_bytes(), std::min<Index>(adjacent, 16))),
        tile_lines_(std::max(batch_lines_, power_of_two_within(tile_bytes / (line_bytes() * fields),
                                                               std::min(adjacent, widest_tile)))),
        pitch_(batch_lines_ == 1 ? padded(length) : length),
        tile_stride_(padded(tile_lines_ * pitch_)),
        workers_(slot(threads)) {
    for (Worker& worker : workers_) {
      const Index batch_stride = padded(batch_lines_ * length);
      worker.memory = Buffer<Complex>(fields * (tile_stride_ + batch_stride));
      worker.fields = std::vector<Complex*>(slot(fields));
      worker.spectra = std::vector<Complex*>(slot(fields));
      for (Index f = 0; f < fields; ++f)
        worker.spectra[slot(f)] = tile(worker, slot(fields)) + f * batch_stride;
    }
  }

  [[nodiscard]] Index batch_lines() const { return batch_lines_; }

  /// Visits all lines, shared among the threads.
  void run(Fields fields, const LineLayout& layout, Access access, Visitor visit) {
    parallel_for(pieces(layout), static_cast<int>(workers_.size()), [&](Index begin, Index end, int thread) {
      run_pieces({fields, layout, 0, access, visit, thread}, begin, end);
    });
  }

  /// Visits the lines of `layout` on the calling thread. They start `skipped` lines into the fields.
  void run_on(int thread, Fields fields, const LineLayout& layout, Index skipped, Access access,
              Visitor visit) {
    run_pieces({fields, layout, skipped, access, visit, thread}, 0, pieces(layout));
  }

 private:
  static constexpr Index batch_bytes = 8192;
  static constexpr Index tile_bytes = Index{256} * 1024;
  static constexpr Index cached_bytes =
      Index{1024} * 1024;  // up to here, prefetching costs more than it saves
  static constexpr Index per_cache_line = cache_line_bytes / Index{sizeof(Complex)};
  static constexpr Index widest_tile = 4 * per_cache_line;

  struct alignas(cache_line_bytes) Worker {
    Buffer<Complex> memory;
    std::vector<Complex*> fields;
    std::vector<Complex*> spectra;
    Prefetcher prefetcher;
  };

  struct Job {
    Fields fields;
    LineLayout layout;
    Index skipped;
    Access access;
    Visitor visit;
    int thread;
  };

  static Index power_of_two_within(Index wish, Index most) {
    return static_cast<Index>(std::bit_floor(slot(std::max<Index>(std::min(wish, most), 1))));
  }

  /// Whole cache lines and one more, so that arrays of this size do not compete for the same cache sets.
  static Index padded(Index size) { return round_up(size, per_cache_line) + per_cache_line; }

  static Index bytes(Index values) { return values * Index{sizeof(Complex)}; }

  [[nodiscard]] Index line_bytes() const { return bytes(length_); }

  [[nodiscard]] Complex* tile(Worker& worker, std::size_t field) const {
    return worker.memory.data() + static_cast<Index>(field) * tile_stride_;
  }

  /// The units of work: batches of contiguous lines, or tiles of strided ones.
  [[nodiscard]] Index pieces(const LineLayout& layout) const {
    return layout.inner == 1 ? divide_up(layout.outer, batch_lines_)
                             : layout.outer * divide_up(layout.inner, tile_lines_);
  }

  void run_pieces(const Job& job, Index begin, Index end) {
    for (Index piece = begin; piece < end; ++piece) {
      if (job.layout.inner == 1) {
        run_contiguous(job, piece);
      } else {
        run_tile(job, piece);
      }
    }
  }

  void visit(const Job& job, Index first, Index count) {
    Worker& worker = workers_[slot(job.thread)];
    job.visit({job.skipped + first, count, length_, job.thread, worker.fields.data(), worker.spectra.data(),
               &worker.prefetcher});
  }

  void run_contiguous(const Job& job, Index piece) {
    Worker& worker = workers_[slot(job.thread)];
    const Index first = piece * batch_lines_;
    const Index count = std::min(batch_lines_, job.layout.outer - first);
    const Index offset = (job.skipped + first) * length_;
    for (std::size_t f = 0; f < job.fields.size(); ++f) {
      Complex* lines = job.fields[f] + offset;
      worker.fields[f] = lines;
      if (count < batch_lines_ || !has_plan_alignment(lines)) {
        worker.fields[f] = tile(worker, f);
        Complex* unused = std::copy_n(lines, count * length_, worker.fields[f]);
        std::fill_n(unused, (batch_lines_ - count) * length_, Complex{});
      }
    }
    visit(job, first, count);
    if (job.access == Access::read) return;
    for (std::size_t f = 0; f < job.fields.size(); ++f) {
      Complex* lines = job.fields[f] + offset;
      if (worker.fields[f] != lines) std::copy_n(worker.fields[f], count * length_, lines);
    }
  }

  void run_tile(const Job& job, Index piece) {
    Worker& worker = workers_[slot(job.thread)];
    const Index inner = job.layout.inner;
    const Index tiles = divide_up(inner, tile_lines_);
    const Index outer = piece / tiles;
    const Index column = piece % tiles * tile_lines_;
    const Index width = std::min(tile_lines_, inner - column);
    const Index offset = (job.skipped + outer * inner) * length_ + column;
    const auto transpose = kernels<Real>().transpose;
    for (std::size_t f = 0; f < job.fields.size(); ++f) {
      transpose(tile(worker, f), pitch_, job.fields[f] + offset, inner, length_, width);
      std::fill_n(tile(worker, f) + width * pitch_, (round_up(width, batch_lines_) - width) * pitch_,
                  Complex{});
    }
    if (bytes(inner * length_) > cached_bytes) {
      worker.prefetcher.aim(job.fields[0] + offset + width, length_,
                            bytes(std::min(tile_lines_, inner - column - width)), bytes(inner),
                            doses_per_batch * divide_up(width, batch_lines_));
    }
    for (Index line = 0; line < width; line += batch_lines_) {
      for (std::size_t f = 0; f < job.fields.size(); ++f) worker.fields[f] = tile(worker, f) + line * pitch_;
      visit(job, outer * inner + column + line, std::min(batch_lines_, width - line));
    }
    worker.prefetcher.stop();
    if (job.access == Access::read) return;
    for (std::size_t f = 0; f < job.fields.size(); ++f) {
      transpose(job.fields[f] + offset, inner, tile(worker, f), pitch_, width, length_);
    }
  }

  Index length_ = 0;
  Index batch_lines_ = 0;
  Index tile_lines_ = 0;
  Index pitch_ = 0;  // from line to line in a tile
  Index tile_stride_ = 0;
  std::vector<Worker> workers_;
};

}  // namespace rotgpe::detail
