#pragma once

#include <rotgpe/stationary/functional.hpp>

namespace rotgpe::detail {

/// Where a cloud lies.
template <int Dim>
requires SupportedDimension<Dim>
struct Extent {
  Point<Dim> centre;
  Point<Dim> deviation;  ///< the standard deviation of the density, at least half a cell
  Point<Dim> radius;     ///< from the centre to the last point with any density
  double height = 0;     ///< the mean of mu - U over the mass
};

/// For each component, the density (mu - U)_+ / g, where g is the mean ratio of f to the density. That is
/// the Thomas-Fermi state if f is cubic. With `zero_point_motion`, mu - U also pays for an estimate of the
/// kinetic energy, so that a cloud without repulsion gets about the size of the linear ground state.
template <int Dim, RealScalar Real>
class ThomasFermi {
  using T = Time<Real>;

 public:
  /// Uses `state` as scratch space.
  ThomasFermi(Functional<Dim, Real>& functional, State<Dim, Real>& state, bool zero_point_motion)
      : functional_(functional), zero_point_motion_(zero_point_motion), parts_(slot(state.components())) {
    Buffer<Real> f = functional.template field<Real>();
    for (int c = 0; c < state.components(); ++c) parts_[slot(c)].bottom = lowest(c);
    const int rounds = functional.may_attract() || state.components() > 1 ? 4 : 2;
    for (int round = 0; round < rounds; ++round) {
      if (round > 0) fit_couplings(state, f);
      for (int c = 0; c < state.components(); ++c) fit_depth(c, round + 1 == rounds && !zero_point_motion);
    }
  }

  [[nodiscard]] T bottom(int component) const { return parts_[slot(component)].bottom; }
  [[nodiscard]] T coupling(int component) const { return parts_[slot(component)].coupling; }
  [[nodiscard]] const Extent<Dim>& extent(int component) const { return parts_[slot(component)].extent; }

  void write(State<Dim, Real>& state) const {
    std::complex<Real>* psi = state.values().data();
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const T density_per_height = functional_.mass(c) / parts_[slot(c)].volume;
      for (Index i = begin; i < end; ++i)
        psi[i] = static_cast<Real>(std::sqrt(density_per_height * height(c, i)));
    });
    functional_.normalise(psi);
  }

 private:
  struct Part {
    T bottom = 0;  // of U
    T depth = 0;   // mu - bottom
    T coupling = 0;
    T volume = 0;  // the integral of height()
    Extent<Dim> extent;
  };

  [[nodiscard]] T height(int c, Index i) const {
    const Part& part = parts_[slot(c)];
    return std::max(T(0), part.depth - (functional_.potential()[i] - part.bottom));
  }

  [[nodiscard]] T lowest(int c) const {
    const Index size = functional_.grid().local_size();
    const Real* u = functional_.potential() + c * size;
    long double negated = size > 0 ? -*std::min_element(u, u + size) : std::numeric_limits<Real>::lowest();
    functional_.grid().distribution().maximum({&negated, 1});
    return static_cast<T>(-negated);
  }

  void fit_couplings(State<Dim, Real>& state, Buffer<Real>& f) {
    write(state);
    const std::complex<Real>* psi = state.values().data();
    functional_.write_nonlinearity(psi, f.data());
    const auto sums = functional_.template integrate<2>([&](int /*c*/, Index begin, Index end) {
      std::array<T, 2> sum{};
      for (Index i = begin; i < end; ++i) {
        const T density = squared_modulus(widened(psi[i]));
        sum[0] += f[i] * density;
        sum[1] += density * density;
      }
      return sum;
    });
    for (std::size_t c = 0; c < parts_.size(); ++c) parts_[c].coupling = sums[c][0] / sums[c][1];
  }

  /// Bisects the depth's logarithm until the mean of mu - U equals that of f and the kinetic energy.
  void fit_depth(int c, bool precisely) {
    Part& part = parts_[slot(c)];
    const auto too_deep = [&](T depth) {
      part.depth = depth;
      measure(c);
      T needed = std::max(T(0), part.coupling) * functional_.mass(c) * part.extent.height / part.volume;
      if (zero_point_motion_ || part.coupling <= 0)
        needed += part.extent.deviation.cwiseAbs2().cwiseInverse().mean() / functional_.kinetic().mass(c);
      return part.extent.height > needed;
    };
    T low = part.depth > 0 ? part.depth : functional_.kinetic().bandwidth(c) / (16 * Dim);
    T high = low;
    if (too_deep(low)) {
      for (int k = 0; k < 60 && too_deep(low /= 4); ++k) high = low;
    } else {
      for (int k = 0; k < 60 && !too_deep(high *= 4); ++k) low = high;
    }
    for (int k = 0; k < (precisely ? std::numeric_limits<Real>::digits : 6); ++k) {
      const T middle = std::sqrt(low * high);
      (too_deep(middle) ? high : low) = middle;
    }
  }

  void measure(int c) {
    const Grid<Dim, Real>& grid = functional_.grid();
    const Index n = grid.points().back();
    const Real* along = functional_.sweeper().coordinates(Dim - 1);
    enum : std::size_t { volume, squares, first, second = first + Dim, count = second + Dim };
    std::array<long double, count> sums{};
    std::array<long double, 2 * slot(Dim)> ends{};  // the largest x_l and -x_l
    ends.fill(std::numeric_limits<Real>::lowest());
    for (Index row = 0; row < grid.local_size(); row += n) {
      Point<Dim, Real> x = grid.lagrangian_point(row);
      std::array<T, count> line{};
      for (Index j = 0; j < n; ++j) {
        const T h = height(c, c * grid.local_size() + row + j);
        if (h == 0) continue;
        x[Dim - 1] = along[j];
        line[volume] += h;
        line[squares] += h * h;
        for (int l = 0; l < Dim; ++l) {
          line[first + slot(l)] += h * x[l];
          line[second + slot(l)] += h * x[l] * x[l];
          if (x[l] > ends[slot(l)]) ends[slot(l)] = x[l];
          if (-x[l] > ends[slot(Dim + l)]) ends[slot(Dim + l)] = -x[l];
        }
      }
      for (std::size_t k = 0; k < count; ++k) sums[k] += line[k];
    }
    grid.distribution().sum(sums);
    grid.distribution().maximum(ends);
    Part& part = parts_[slot(c)];
    part.volume = static_cast<T>(sums[volume] * grid.cell_volume());
    part.extent.height = static_cast<double>(sums[squares] / sums[volume]);
    for (int l = 0; l < Dim; ++l) {
      const long double centre = sums[first + slot(l)] / sums[volume];
      const long double cell = grid.axis(l).spacing();
      part.extent.centre[l] = static_cast<double>(centre);
      part.extent.deviation[l] = static_cast<double>(
          std::sqrt(std::max(sums[second + slot(l)] / sums[volume] - centre * centre, cell * cell / 4)));
      part.extent.radius[l] =
          static_cast<double>(std::max(ends[slot(l)] - centre, ends[slot(Dim + l)] + centre) + cell / 2);
    }
  }

  Functional<Dim, Real>& functional_;
  bool zero_point_motion_;
  std::vector<Part> parts_;
};

}  // namespace rotgpe::detail
