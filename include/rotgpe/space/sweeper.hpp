#pragma once

#include <array>
#include <memory>
#include <rotgpe/space/axis_transform.hpp>
#include <rotgpe/space/grid.hpp>
#include <rotgpe/space/line_driver.hpp>
#include <vector>

namespace rotgpe::detail {

/// One line of a batch, and where it lies on the grid.
template <int Dim, RealScalar Real>
struct Line {
  int axis = 0;
  int thread = 0;
  Index size = 0;
  Index number = 0;                      ///< among this process's lines along `axis`
  std::array<Index, slot(Dim)> index{};  ///< of its first point on the whole grid
  Point<Dim, Real> origin;               ///< its Lagrangian coordinates, with 0 on `axis`
  const Real* xi = nullptr;              ///< the coordinates along `axis`
  std::complex<Real>* const* fields = nullptr;
  Index offset = 0;

  [[nodiscard]] std::complex<Real>* values(Index field) const { return fields[field] + offset; }
};

/// Runs work over the lines of a few fields on a grid, axis by axis. It owns the tiles and the FFTW plans,
/// and under MPI it transposes the fields whenever the next axis needs that. Sweeps are collective.
template <int Dim, RealScalar Real>
class Sweeper {
 public:
  using Complex = std::complex<Real>;
  using Visitor = typename LineDriver<Real>::Visitor;

  /// For up to this many `fields`. `threads` = 0 takes what is available. The first `periodic_axes` get
  /// Fourier transforms even between walls.
  [[gnu::cold]] Sweeper(const Grid<Dim, Real>& grid, Index fields, int threads = 0, int periodic_axes = 0)
      : grid_(grid),
        home_(slot(fields)),
        current_(slot(fields)),
        transposers_(slot(fields)),
        bound_(slot(fields)) {
    const auto& processes = grid.distribution();
    processes.collectively([&] {
      threads_ = useful_threads(threads, processes.default_threads(), Dim > 1 ? grid.local_size() : 0);
      for (int l = 0; l < Dim; ++l) add_axis(l, fields, l < periodic_axes);
    });
  }

  [[nodiscard]] const Grid<Dim, Real>& grid() const { return grid_; }
  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] Index batch_lines(int axis) const { return axes_[slot(axis)].driver.batch_lines(); }
  [[nodiscard]] Index longest_line() const {
    return *std::max_element(grid_.points().begin(), grid_.points().end());
  }
  [[nodiscard]] const AxisTransform<Real>& transform(int axis) const { return axes_[slot(axis)].transform; }

  /// In values, of any axis.
  [[nodiscard]] Index largest_batch() const {
    Index size = 0;
    for (int l = 0; l < Dim; ++l) size = std::max(size, batch_lines(l) * grid_.points()[slot(l)]);
    return size;
  }

  /// Replaces FFTW's guessed plans by measured ones: up to a quarter faster, for about 0.1 s per length.
  [[gnu::cold]] void measure_plans() {
    for (int l = 0; l < Dim; ++l) {
      axes_[slot(l)].transform = AxisTransform<Real>(transform(l).axis(), batch_lines(l), FFTW_MEASURE);
    }
  }

  /// Takes fields that follow each other in memory. They are in no defined order until release().
  void bind(Complex* fields) { bind({fields}, std::ssize(home_)); }

  /// The same for `count` fields from each of several arrays.
  void bind(std::initializer_list<Complex*> arrays, Index count) {
    bound_ = 0;
    for (Complex* array : arrays) {
      for (Index f = 0; f < count; ++f) home_[bound_++] = array + f * grid_.local_size();
    }
    abandon();
  }

  /// Visits and updates every line of the bound fields along `axis`.
  void sweep(int axis, Visitor visit) {
    arrange_for(axis);
    run(axis, Access::update, visit);
  }

  /// Sweeps along the last axis, the middle one, and the last again; an empty visitor is skipped.
  /// All three work on one plane while it is in the cache.
  void sweep_planes(Visitor first, Visitor middle, Visitor last) requires(Dim == 3) {
    arrange_for(2);
    const Index rows = grid_.points()[1];
    const Index columns = grid_.points()[2];
    const Index planes = grid_.slab().count;
    auto& along_rows = axes_[2].driver;
    auto& along_columns = axes_[1].driver;
    grid_.distribution().collectively([&] {
      if (planes < 4 * threads_ && planes % threads_ != 0) {
        if (first) along_rows.run(bound(), layout(2), Access::update, first);
        along_columns.run(bound(), layout(1), Access::update, middle);
        if (last) along_rows.run(bound(), layout(2), Access::update, last);
        return;
      }
      parallel_for(planes, threads_, [&](Index begin, Index end, int thread) {
        for (Index plane = begin; plane < end; ++plane) {
          if (first)
            along_rows.run_on(thread, bound(), {rows, columns, 1}, plane * rows, Access::update, first);
          along_columns.run_on(thread, bound(), {1, rows, columns}, plane * columns, Access::update, middle);
          if (last)
            along_rows.run_on(thread, bound(), {rows, columns, 1}, plane * rows, Access::update, last);
        }
      });
    });
  }

  /// Puts the bound fields back into their own order. They stay bound.
  void release() { arrange_for(Dim - 1); }

  /// One sweep over fields that follow each other in memory.
  void update(Complex* fields, int axis, Visitor visit) {
    bind(fields);
    sweep(axis, visit);
    release();
  }

  /// The same for a visitor that does not write to the lines.
  void read(const Complex* fields, int axis, Visitor visit) {
    bind(const_cast<Complex*>(fields));
    arrange_for(axis);
    run(axis, Access::read, visit);
    abandon();
  }

  /// The same, line by line.
  void read_lines(const Complex* fields, int axis, FunctionRef<void(const Line<Dim, Real>&)> visit) {
    read(fields, axis, [&](const Batch<Real>& batch) {
      for (Index i = 0; i < batch.count; ++i) visit(line(axis, batch, i));
    });
  }

  /// The number of lines along `axis` that this process visits.
  [[nodiscard]] Index lines(int axis) const { return layout(axis).outer * layout(axis).inner; }

  [[nodiscard]] Line<Dim, Real> line(int axis, const Batch<Real>& batch, Index i) const {
    Line<Dim, Real> line{.axis = axis,
                         .thread = batch.thread,
                         .size = batch.length,
                         .number = batch.first + i,
                         .origin = Point<Dim, Real>::Zero(),
                         .xi = coordinates(axis),
                         .fields = batch.fields,
                         .offset = i * batch.length};
    const Block& block = axes_[slot(axis)].block;
    [[maybe_unused]] const auto place = [&](int l, Index local) {
      line.index[slot(l)] = block[slot(l)].start + local;
      line.origin[l] = coordinates(l)[line.index[slot(l)]];
    };
    if constexpr (Dim == 2) {
      place(1 - axis, line.number);
    } else if constexpr (Dim == 3) {
      const int fast = axis == 2 ? 1 : 2;
      place(axis == 0 ? 1 : 0, line.number / block[slot(fast)].count);
      place(fast, line.number % block[slot(fast)].count);
    }
    return line;
  }

  [[nodiscard]] const Real* coordinates(int axis) const { return axes_[slot(axis)].coordinates.data(); }

 private:
  using Block = std::array<Slab, slot(Dim)>;

  struct AxisWork {
    Block block;  // the part of the grid that this process holds while it sweeps the axis
    LineDriver<Real> driver;
    AxisTransform<Real> transform;
    Buffer<Real> coordinates;
  };

  static LineLayout layout_in(const Block& block, int axis) {
    LineLayout layout{.length = block[slot(axis)].count};
    for (int l = 0; l < axis; ++l) layout.outer *= block[slot(l)].count;
    for (int l = axis + 1; l < Dim; ++l) layout.inner *= block[slot(l)].count;
    return layout;
  }

  [[nodiscard]] LineLayout layout(int axis) const { return layout_in(axes_[slot(axis)].block, axis); }

  [[gnu::cold]] void add_axis(int l, Index fields, bool periodic) {
    Block block;
    for (int m = 0; m < Dim; ++m) block[slot(m)] = {0, grid_.axis(m).points};
    if constexpr (Dim > 1) {
      const int split = l == 0 ? 1 : 0;
      block[slot(split)] = grid_.distribution().slab(grid_.axis(split).points, grid_.distribution().rank());
    }
    const LineLayout lines = layout_in(block, l);
    Index adjacent = lines.inner == 1 ? lines.outer : lines.inner;
    if constexpr (Dim == 3) {
      if (l == 2) adjacent = grid_.points()[1];  // sweep_planes() takes one plane at a time
    }
    const Axis<Real> axis = grid_.axis(l);
    AxisWork& work = axes_[slot(l)];
    work.block = block;
    work.driver = LineDriver<Real>(axis.points, adjacent, fields, threads_);
    work.transform = AxisTransform<Real>(
        {axis.points, axis.half_width, periodic ? Basis::fourier : axis.basis}, work.driver.batch_lines());
    work.coordinates = Buffer<Real>(axis.points);
    for (Index j = 0; j < axis.points; ++j) work.coordinates[j] = axis.coordinate(j);
  }

  [[nodiscard]] std::span<Complex* const> bound() const { return {current_.data(), bound_}; }

  [[gnu::noinline]] void run(int axis, Access access, Visitor visit) {
    grid_.distribution().collectively(
        [&] { axes_[slot(axis)].driver.run(bound(), layout(axis), access, visit); });
  }

  /// Forgets any transposed copy.
  [[gnu::noinline]] void abandon() {
    std::copy(home_.begin(), home_.end(), current_.begin());
    for (auto& transposer : transposers_) transposer.reset();
  }

  [[gnu::noinline]] void arrange_for([[maybe_unused]] int axis) {
    if constexpr (Dim > 1) {
      const bool transposed = transposers_[0] != nullptr;
      if (grid_.distribution().ranks() == 1 || transposed == (axis == 0)) return;
      for (std::size_t f = 0; f < bound_; ++f) {
        auto& transposer = transposers_[f];
        if (transposed) {
          transposer->move_to_rows(home_[f]);
          continue;
        }
        transposer = transposer_for(grid_);
        transposer->copy_to_columns(home_[f]);
        current_[f] = transposer->columns();
      }
      if (transposed) abandon();
    }
  }

  Grid<Dim, Real> grid_;
  int threads_ = 1;
  std::array<AxisWork, slot(Dim)> axes_;
  std::vector<Complex*> home_;
  std::vector<Complex*> current_;
  std::vector<std::shared_ptr<Transposer<Real>>> transposers_;
  std::size_t bound_;
};

/// A batch's lines of every component: their values, or their modes.
template <int Dim, RealScalar Real>
struct Lines {
  const Sweeper<Dim, Real>& sweeper;
  int axis;
  const Batch<Real>& batch;
  std::complex<Real>* const* fields = batch.fields;
  Real scale =
      1;  ///< that modes need on their way back; whatever multiplies them includes it, to save a pass

  [[nodiscard]] Line<Dim, Real> operator[](Index i) const {
    Line<Dim, Real> line = sweeper.line(axis, batch, i);
    line.fields = fields;
    return line;
  }
};

}  // namespace rotgpe::detail
