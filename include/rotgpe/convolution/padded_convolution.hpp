#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <rotgpe/kernels/dispatch.hpp>
#include <rotgpe/space/axis_transform.hpp>
#include <rotgpe/space/distribution.hpp>
#include <vector>

namespace rotgpe::detail {

/// Points along x, y and z. A plane has no y, and a line only z; a missing axis has one point.
using BoxShape = std::array<Index, 3>;

/// Where axis l of a grid stands in a BoxShape.
template <int Dim>
constexpr std::size_t shape_slot(int l) {
  return l == Dim - 1 ? 2 : slot(l);
}

/// Applies a Fourier multiplier to a real field that is padded with zeros, but never stores or transforms a
/// line that is all zero. Only the real-to-complex transform along z is stored, as [x][k_z >= 0][y], and only
/// that is transposed under MPI. Each plane of one k_z is then padded, multiplied and cut back in the cache.
///
/// Two real lines a and b share one complex transform, of a + i b. FFTW's own real transforms of short lines
/// are not vectorised, and take several times as long.
template <RealScalar Real>
class PaddedConvolution {
 public:
  using Complex = std::complex<Real>;
  using Axes = std::array<Axis<Real>, 3>;
  /// Multiplies the line of all k_x at modes j_y and j_z. The transforms are not normalised.
  using Multiplier = FunctionRef<void(Complex* line, Index j_y, Index j_z)>;

  /// `padded` are periodic axes with at least as many points as `points`.
  PaddedConvolution(const BoxShape& points, const Axes& padded, const Distribution<Real>& processes,
                    int threads)
      : points_(points),
        padded_(padded),
        processes_(processes),
        modes_(padded[2].points / 2 + 1),
        rows_(processes.slab(points[0], processes.rank()).count),
        own_modes_(processes.slab(modes_, processes.rank())),
        batch_{batch_for(0, padded[1].points * modes_), batch_for(1, points[0]),
               batch_for(2, divide_up(is_plane() ? points[0] : points[1], 2))},
        along_x_(padded[0], batch_[0]),
        along_y_(padded[1], batch_[1]),
        along_z_(padded[2], batch_[2]),
        spectrum_(rows_ * modes_ * points[1], "the spectrum of a padded density"),
        workers_(slot(threads)) {
    Index largest = 0;
    for (const std::size_t l : {0U, 1U, 2U}) largest = std::max(largest, batch_[l] * padded[l].points);
    for (Worker& worker : workers_) {
      worker.padded_x = Buffer<Complex>(batch_[0] * padded[0].points);
      worker.padded_y = Buffer<Complex>(batch_[1] * padded[1].points);
      worker.padded_z = Buffer<Complex>(batch_[2] * padded[2].points);
      worker.modes = Buffer<Complex>(largest);
      worker.values = Buffer<Complex>(largest);
      worker.plane = Buffer<Complex>(is_plane() ? 0 : round_up(points[0], batch_[1]) * padded[1].points);
    }
  }

  [[nodiscard]] const Axes& padded() const { return padded_; }

  /// The j_z that this process multiplies.
  [[nodiscard]] Slab own_modes() const { return own_modes_; }

  [[nodiscard]] long double normalisation() const {
    return 1.0L / padded_[0].points / padded_[1].points / padded_[2].points;
  }

  /// In place, on this process's slab. Collective.
  void apply(Real* field, Multiplier multiply) {
    for_each_batch_along_z(
        [&](Worker& worker, Index first, Index count) { forward(worker, field, first, count); });
    std::shared_ptr<Transposer<Real>> transposer;
    if (processes_.ranks() > 1) {
      transposer = processes_.transposer(points_[0], modes_, points_[1]);
      transposer->copy_to_columns(spectrum_.data());
    }
    processes_.collectively(
        [&] { convolve(transposer ? transposer->columns() : spectrum_.data(), multiply); });
    if (transposer) transposer->move_to_rows(spectrum_.data());
    for_each_batch_along_z(
        [&](Worker& worker, Index first, Index count) { backward(worker, field, first, count); });
  }

 private:
  struct Worker {
    Buffer<Complex> padded_x;  // input only, so these three keep their zeros
    Buffer<Complex> padded_y;
    Buffer<Complex> padded_z;
    Buffer<Complex> modes;
    Buffer<Complex> values;
    Buffer<Complex> plane;  // [x][k_y]
  };

  /// An even number of lines, which keeps every batch aligned.
  [[nodiscard]] Index batch_for(std::size_t axis, Index lines) const {
    constexpr Index batch_bytes = 8192;
    const Index fitting = batch_bytes / (padded_[axis].points * Index{sizeof(Complex)});
    const Index wish = std::min(std::clamp<Index>(fitting, 4, 16), std::max<Index>(lines, 2));
    return static_cast<Index>(std::bit_floor(slot(wish)));
  }

  [[nodiscard]] bool is_plane() const { return padded_[1].points == 1; }

  void share(Index count, FunctionRef<void(Worker&, Index)> work) {
    parallel_for(count, static_cast<int>(workers_.size()), [&](Index begin, Index end, int thread) {
      for (Index i = begin; i < end; ++i) work(workers_[slot(thread)], i);
    });
  }

  /// work(worker, first line, lines). In three dimensions the lines of a batch have one x.
  void for_each_batch_along_z(FunctionRef<void(Worker&, Index, Index)> work) {
    const Index run = is_plane() ? rows_ : points_[1];
    const Index batches = divide_up(run, 2 * batch_[2]);
    share(is_plane() ? batches : rows_ * batches, [&](Worker& worker, Index i) {
      const Index start = i % batches * 2 * batch_[2];
      work(worker, i / batches * run + start, std::min(2 * batch_[2], run - start));
    });
  }

  [[nodiscard]] Complex* spectrum_of(Index line) {
    return spectrum_.data() + line / points_[1] * modes_ * points_[1] + line % points_[1];
  }

  /// From line to line in the spectrum.
  [[nodiscard]] Index line_stride() const { return is_plane() ? modes_ : 1; }

  /// With Z the transform of a + i b, A(k) = (Z(k) + conj Z(-k)) / 2 and B(k) = (Z(k) - conj Z(-k)) / (2 i).
  void forward(Worker& worker, const Real* field, Index first, Index count) {
    const Index size = points_[2];
    const Index length = padded_[2].points;
    for (Index i = 0; i < count; i += 2) {
      const Real* a = field + (first + i) * size;
      const Real* b = i + 1 < count ? a + size : a;  // a line without a partner is paired with itself
      Real* pair = fftw_reals(worker.padded_z.data() + i / 2 * length);
      for (Index j = 0; j < size; ++j) {
        pair[2 * j] = a[j];
        pair[2 * j + 1] = b[j];
      }
    }
    along_z_.forward(worker.padded_z.data(), worker.modes.data());
    const Index next = line_stride();
    Complex* spectrum = spectrum_of(first);
    for (Index k = 0; k < modes_; ++k) {
      Complex* out = spectrum + k * points_[1];
      const Complex* modes = worker.modes.data();
      for (Index i = 0; i < count; i += 2, modes += length) {
        const Complex plus = modes[k] * Real(0.5);
        const Complex minus = modes[k == 0 ? 0 : length - k] * Real(0.5);
        out[i * next] = {plus.real() + minus.real(), plus.imag() - minus.imag()};
        if (i + 1 < count) out[(i + 1) * next] = {plus.imag() + minus.imag(), minus.real() - plus.real()};
      }
    }
  }

  void backward(Worker& worker, Real* field, Index first, Index count) {
    const Index size = points_[2];
    const Index length = padded_[2].points;
    const Index next = line_stride();
    const Complex* spectrum = spectrum_of(first);
    for (Index k = 0; k < modes_; ++k) {
      const Complex* in = spectrum + k * points_[1];
      Complex* modes = worker.modes.data();
      for (Index i = 0; i < count; i += 2, modes += length) {
        const Complex a = in[i * next];
        const Complex b = in[std::min(i + 1, count - 1) * next];
        if (k == 0 || 2 * k == length) {
          modes[k] = {a.real(), b.real()};  // a mode that is its own mirror image is real
        } else {
          modes[k] = {a.real() - b.imag(), a.imag() + b.real()};
          modes[length - k] = {a.real() + b.imag(), b.real() - a.imag()};
        }
      }
    }
    along_z_.backward(worker.modes.data(), worker.values.data());
    for (Index i = 0; i < count; ++i) {
      const Real* part = fftw_reals(worker.values.data() + i / 2 * length) + i % 2;
      Real* line = field + (first + i) * size;
      for (Index j = 0; j < size; ++j) line[j] = part[2 * j];
    }
  }

  /// `columns` is [x][own k_z][y].
  void convolve(Complex* columns, Multiplier multiply) {
    if (!is_plane()) {
      share(own_modes_.count, [&](Worker& worker, Index i) {
        convolve_plane(worker, columns + i * points_[1], own_modes_.start + i, multiply);
      });
      return;
    }
    share(divide_up(own_modes_.count, batch_[0]), [&](Worker& worker, Index tile) {
      const Index first = tile * batch_[0];
      convolve_tile(worker, columns, own_modes_.count, first,
                    [&](Complex* line, Index i) { multiply(line, 0, own_modes_.start + i); });
    });
  }

  void convolve_plane(Worker& worker, Complex* plane, Index j_z, Multiplier multiply) {
    const Index stride = own_modes_.count * points_[1];
    const Index length = padded_[1].points;
    for (Index first = 0; first < points_[0]; first += batch_[1]) {
      for (Index i = 0; i < std::min(batch_[1], points_[0] - first); ++i) {
        std::copy_n(plane + (first + i) * stride, points_[1], worker.padded_y.data() + i * length);
      }
      along_y_.forward(worker.padded_y.data(), worker.plane.data() + first * length);
    }
    for (Index first = 0; first < length; first += batch_[0]) {
      convolve_tile(worker, worker.plane.data(), length, first,
                    [&](Complex* line, Index j_y) { multiply(line, j_y, j_z); });
    }
    for (Index first = 0; first < points_[0]; first += batch_[1]) {
      along_y_.backward(worker.plane.data() + first * length, worker.values.data());
      for (Index i = 0; i < std::min(batch_[1], points_[0] - first); ++i) {
        std::copy_n(worker.values.data() + i * length, points_[1], plane + (first + i) * stride);
      }
    }
  }

  /// Along x, for one batch of the `width` columns of a matrix: multiply(line, column).
  template <std::invocable<Complex*, Index> Multiply>
  void convolve_tile(Worker& worker, Complex* matrix, Index width, Index first, const Multiply& multiply) {
    const Index length = padded_[0].points;
    const Index count = std::min(batch_[0], width - first);
    kernel_->transpose(worker.padded_x.data(), length, matrix + first, width, points_[0], count);
    along_x_.forward(worker.padded_x.data(), worker.modes.data());
    for (Index i = 0; i < count; ++i) multiply(worker.modes.data() + i * length, first + i);
    along_x_.backward(worker.modes.data(), worker.values.data());
    kernel_->transpose(matrix + first, width, worker.values.data(), length, count, points_[0]);
  }

  BoxShape points_;
  Axes padded_;
  const Distribution<Real>& processes_;
  Index modes_;  // along z
  Index rows_;   // this process's share of x
  Slab own_modes_;
  BoxShape batch_;
  AxisTransform<Real> along_x_;
  AxisTransform<Real> along_y_;
  AxisTransform<Real> along_z_;
  Buffer<Complex> spectrum_;
  std::vector<Worker> workers_;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
