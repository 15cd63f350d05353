#pragma once

#include <rotgpe/analysis/kaiser_bessel.hpp>
#include <rotgpe/analysis/refined_plane.hpp>

namespace rotgpe::detail {

/// Evaluates the spectral interpolant of a plane in xi, or its derivative along an axis of xi, at the points
/// of a grid in x = R(angle) xi, and gives 0 outside the box. This is a nonuniform Fourier transform: it is
/// right to round-off for any values, and costs O(N log N + M) from N to M points of any shape. Collective.
template <RealScalar Real>
class PlaneTurner {
  using Complex = std::complex<Real>;
  using Kernel = KaiserBessel<Real>;
  using Axes = typename RefinedPlane<Real>::Axes;

 public:
  PlaneTurner(const Axes& from, long double angle, const Axes& to, std::optional<int> derivative,
              const Distribution<Real>& processes, int threads)
      : from_(from),
        to_(to),
        cos_(std::cos(angle)),
        sin_(std::sin(angle)),
        processes_(processes),
        threads_(threads),
        refined_(from, processes, Kernel::transform, derivative, threads) {}

  /// From this process's slab of the one plane to its slab of the other.
  void turn(PlaneView<const Complex> in, PlaneView<Complex> out) {
    refined_.load(in);
    if (processes_.ranks() == 1) {
      evaluate(out, 0, 1);
    } else {
      sum_over_processes(out);
    }
  }

 private:
  static constexpr Index width = Kernel::width;

  /// Column k of `out` gets this process's part of the target's column first + k step.
  void evaluate(PlaneView<Complex> out, Index first, Index step) const {
    const Index columns = divide_up(to_[1].points - first, step);
    parallel_for(to_[0].points, threads_, [&](Index begin, Index end, int /*thread*/) {
      for (Index i = begin; i < end; ++i) {
        const long double x0 = exact_coordinate(to_[0], i);
        for (Index k = 0; k < columns; ++k) {
          const long double x1 = exact_coordinate(to_[1], first + k * step);
          out(i, k) = value(cos_ * x0 - sin_ * x1, sin_ * x0 + cos_ * x1);
        }
      }
    });
  }

  /// Any band may reach any slab. The columns go in rounds of one slab's size, and interleaved, so that
  /// every process has work in each round.
  void sum_over_processes(PlaneView<Complex> out) {
    const Index ranks = processes_.ranks();
    const Index rows = processes_.slab(to_[0].points, processes_.rank()).count;
    const Index columns = divide_up(to_[1].points, ranks);
    Buffer<Complex> parts(to_[0].points * columns);
    if (!exchange_) exchange_ = processes_.transposer(ranks, to_[0].points, columns);
    for (Index first = 0; first < std::min(ranks, to_[1].points); ++first) {
      evaluate({parts.data(), {columns, 1}}, first, ranks);
      exchange_->copy_to_columns(parts.data());
      const Complex* received = exchange_->columns();
      for (Index i = 0; i < rows; ++i) {
        for (Index k = 0; first + k * ranks < to_[1].points; ++k) {
          Complex sum = 0;
          for (Index rank = 0; rank < ranks; ++rank) sum += received[(rank * rows + i) * columns + k];
          out(i, first + k * ranks) = sum;
        }
      }
    }
  }

  struct Stencil {
    Index first;  // knot
    Real place;   // in its middle cell
  };

  [[nodiscard]] Stencil stencil(std::size_t l, long double xi) const {
    const long double cells = (xi / from_[l].half_width + 1) * static_cast<long double>(from_[l].points);
    const auto whole = static_cast<Index>(static_cast<double>(cells));
    return {whole + 1 - width / 2, static_cast<Real>(cells - static_cast<long double>(whole))};
  }

  [[nodiscard]] Complex value(long double xi0, long double xi1) const {
    if (!is_inside(from_[0], xi0) || !is_inside(from_[1], xi1)) return 0;
    const Stencil u = stencil(0, xi0);
    const Stencil v = stencil(1, xi1);
    if (refined_.lacks_lines(v.first, width)) return 0;
    const typename Kernel::Weights along = kernel_.weights(u.place);
    const typename Kernel::Weights across = kernel_.weights(v.place);
    Complex sum = 0;
    for (Index j = 0; j < width; ++j) {
      const Knots::Image image = refined_.knots()[1].image(v.first + j);
      if (const Complex* line = refined_.line(image.index)) {
        sum += static_cast<Real>(image.sign) * across[slot(j)] * sum_along(line, u.first, along.data());
      }
    }
    return sum;
  }

  [[nodiscard]] Complex sum_along(const Complex* line, Index first, const Real* weights) const {
    const Knots& knots = refined_.knots()[0];
    Complex sum = 0;
    if (first >= 0 && first + width <= knots.size()) {
#pragma GCC unroll 16
      for (Index i = 0; i < width; ++i) sum += weights[i] * line[first + i];
      return sum;
    }
    for (Index i = 0; i < width; ++i) {
      const Knots::Image image = knots.image(first + i);
      sum += static_cast<Real>(image.sign) * weights[i] * line[image.index];
    }
    return sum;
  }

  Axes from_;
  Axes to_;
  long double cos_;
  long double sin_;
  const Distribution<Real>& processes_;
  int threads_;
  RefinedPlane<Real> refined_;
  std::shared_ptr<Transposer<Real>> exchange_;
  const Kernel& kernel_ = Kernel::shared();
};

}  // namespace rotgpe::detail
