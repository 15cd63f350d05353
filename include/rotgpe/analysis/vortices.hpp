#pragma once

#include <algorithm>
#include <numbers>
#include <rotgpe/analysis/plane.hpp>
#include <rotgpe/analysis/plane_samples.hpp>
#include <vector>

namespace rotgpe {

template <RealScalar Real = double>
struct Vortex {
  Point<2, Real> position = Point<2, Real>::Zero();  ///< in the original coordinates
  int charge = 0;  ///< turns of the phase on an anticlockwise loop: +1 for x_1 + i x_2
};

struct VortexOptions {
  /// A vortex counts only if a loop around it stays above this fraction of the component's peak density.
  double density_threshold = 1e-4;
  int component = 0;
};

namespace detail {

/// Finds the holes in a cloud, which are the connected cells where the density is low or the phase jumps or
/// winds. Those that open to the outside are the outskirts; the others hold the vortices.
class VortexSearch {
 public:
  using Place = PlaneSamples::Place;

  struct Zero {
    Place place;
    int charge;
  };

  VortexSearch(const PlaneSamples& samples, double threshold)
      : samples_(samples), cells_(slot(samples.points(0) * samples.points(1))) {
    classify(threshold);
  }

  [[nodiscard]] std::vector<Zero> run() {
    std::vector<Zero> zeros;
    for (Index i = 0; i < samples_.points(0); ++i) {
      for (Index j = 0; j < samples_.points(1); ++j) {
        if (!cell({i, j}).in_hole) continue;
        const std::vector<Corner> hole = take_hole({i, j});
        if (is_outskirts(hole)) continue;
        for (const Zero& zero : zeros_in(hole)) zeros.push_back(zero);
      }
    }
    return zeros;
  }

 private:
  using Corner = Eigen::Array<Index, 2, 1>;  // a cell's first point; it may lie beyond a periodic edge

  struct Cell {
    bool in_hole = false;
    short winding = 0;
  };

  Cell& cell(const Corner& corner) {
    const auto wrap = [&](int l) {
      return (corner[l] % samples_.points(l) + samples_.points(l)) % samples_.points(l);
    };
    return cells_[slot(wrap(0) * samples_.points(1) + wrap(1))];
  }

  static Place centre(const Corner& corner) { return corner.cast<double>() + 0.5; }

  /// Both cells at an edge see the same jump, so windings add up even with a zero on a grid point.
  void classify(double threshold) {
    constexpr double turn = 2 * std::numbers::pi;
    constexpr double jump_at_a_node = 2.5;  // a nodal line between points has a jump of pi
    const auto jump = [](double from, double to) {
      return to - from - turn * std::round((to - from) / turn);
    };
    Eigen::ArrayXd near(samples_.points(1) + 1);
    Eigen::ArrayXd far(near.size());
    for (Index i = -1; i < samples_.points(0); ++i) {
      near.swap(far);
      for (Index j = 0; j < far.size(); ++j) far[j] = std::arg(samples_(i + 1, j));
      for (Index j = 0; i >= 0 && j < samples_.points(1); ++j) {
        const Eigen::Array4d jumps(jump(near[j], far[j]), jump(far[j], far[j + 1]),
                                   -jump(near[j + 1], far[j + 1]), -jump(near[j], near[j + 1]));
        const double lowest = std::min({std::norm(samples_(i, j)), std::norm(samples_(i + 1, j)),
                                        std::norm(samples_(i, j + 1)), std::norm(samples_(i + 1, j + 1))});
        const auto winding = static_cast<short>(std::lround(jumps.sum() / turn));
        cell({i, j}) = {winding != 0 || lowest < threshold || jumps.abs().maxCoeff() > jump_at_a_node,
                        winding};
      }
    }
  }

  std::vector<Corner> take_hole(const Corner& start) {
    std::vector<Corner> hole{start};
    cell(start).in_hole = false;
    for (std::size_t next = 0; next < hole.size(); ++next) {
      for (Index neighbour = 0; neighbour < 9; ++neighbour) {
        const Corner corner = hole[next] + Corner(neighbour / 3 - 1, neighbour % 3 - 1);
        if (std::exchange(cell(corner).in_hole, false)) hole.push_back(corner);
      }
    }
    return hole;
  }

  /// A hole at a wall is, and one at a periodic edge unless it is as small as a vortex's core.
  [[nodiscard]] bool is_outskirts(const std::vector<Corner>& hole) const {
    constexpr Index widest_core = 6;
    Corner low = hole.front();
    Corner high = hole.front();
    for (const Corner& corner : hole) {
      low = low.min(corner);
      high = high.max(corner);
    }
    for (int l = 0; l < 2; ++l) {
      const bool at_edge = low[l] < 0 || high[l] >= samples_.points(l) - 1;
      if (at_edge && (!samples_.is_periodic(l) || (high - low).maxCoeff() >= widest_core)) return true;
    }
    return false;
  }

  std::vector<Zero> zeros_in(const std::vector<Corner>& hole) {
    std::vector<Zero> zeros;
    Zero net{Place::Zero(), 0};
    for (const Corner& corner : hole) {
      net.place += centre(corner) / static_cast<double>(hole.size());
      net.charge += cell(corner).winding;
      if (cell(corner).winding != 0) zeros.push_back({centre(corner), cell(corner).winding});
    }
    if (net.charge == 0) return {};
    for (Zero& zero : zeros) zero.place = samples_.zero_near(zero.place);
    join_coincident(zeros);
    // Opposite charges that no density separates are noise, of which only the sum means something.
    const bool noisy =
        std::ranges::any_of(zeros, [&](const Zero& zero) { return zero.charge * net.charge < 0; });
    return noisy ? std::vector{net} : zeros;
  }

  /// The cells around a multiple zero share its winding.
  static void join_coincident(std::vector<Zero>& zeros) {
    std::vector<Zero> joined;
    while (!zeros.empty()) {
      std::vector<Zero> group{zeros.back()};
      zeros.pop_back();
      Zero sum{Place::Zero(), 0};
      for (std::size_t next = 0; next < group.size(); ++next) {
        const Zero member = group[next];
        const auto close = std::partition(zeros.begin(), zeros.end(), [&](const Zero& zero) {
          return (zero.place - member.place).norm() >= 1;
        });
        group.insert(group.end(), close, zeros.end());
        zeros.erase(close, zeros.end());
        sum = {sum.place + member.place, sum.charge + member.charge};
      }
      if (sum.charge != 0) joined.push_back({sum.place / static_cast<double>(group.size()), sum.charge});
    }
    zeros = std::move(joined);
  }

  const PlaneSamples& samples_;
  std::vector<Cell> cells_;
};

template <RealScalar Real>
std::vector<Vortex<Real>> vortices_of_plane(const State<2, Real>& plane, double threshold) {
  require_fraction("density_threshold", threshold);
  // On the finer grid, a local polynomial is close to the spectral interpolant.
  const Grid<2, Real> fine = twice_as_fine(plane.grid());
  const PlaneSamples samples(regrid(plane, fine));
  std::vector<Vortex<Real>> vortices;
  for (const VortexSearch::Zero& zero : VortexSearch(samples, threshold).run()) {
    Point<2, Time<Real>> xi;
    for (int l = 0; l < 2; ++l) {
      const Axis<Real> axis = fine.axis(l);
      xi[l] = std::remainder(axis.coordinate(0) + zero.place[l] * axis.spacing(), 2 * axis.half_width);
    }
    vortices.push_back({(rotation_matrix<2>(plane.angle()) * xi).template cast<Real>(), zero.charge});
  }
  std::ranges::stable_sort(vortices, {}, [](const Vortex<Real>& v) { return v.position.squaredNorm(); });
  return vortices;
}

}  // namespace detail

/// The zeros of psi around which the phase winds, from the axis outwards, located by Newton's method on the
/// spectrally refined state. Zeros within half a grid spacing count as one with the sum of their charges, and
/// so do zeros of both signs that no density above the threshold separates.
template <RealScalar Real>
[[nodiscard]] std::vector<Vortex<Real>> find_vortices(const State<2, Real>& state,
                                                      const VortexOptions& options = {}) {
  std::vector<Vortex<Real>> vortices;
  state.grid().distribution().collectively([&] {
    vortices =
        detail::vortices_of_plane(detail::gather_plane(state, options.component), options.density_threshold);
  });
  return vortices;
}

/// Where vortex lines cross the plane x_3 = `height`, which need not be one of the grid's.
template <RealScalar Real>
[[nodiscard]] std::vector<Vortex<Real>> find_vortices(const State<3, Real>& state, detail::Given<Real> height,
                                                      const VortexOptions& options = {}) {
  std::vector<Vortex<Real>> vortices;
  state.grid().distribution().collectively([&] {
    const State<2, Real> plane = detail::gather_slice(state, options.component, 2, height);
    // Above and below the cloud a plane is all outskirts, so the threshold refers to the whole state's peak.
    const auto values = state.values(options.component);
    long double peak = values.size() > 0 ? values.abs2().maxCoeff() : 0;
    state.grid().distribution().maximum({&peak, 1});
    const long double floor = peak * detail::require_fraction("density_threshold", options.density_threshold);
    const long double here = plane.values().abs2().maxCoeff();
    if (here > floor) vortices = detail::vortices_of_plane(plane, static_cast<double>(floor / here));
  });
  return vortices;
}

}  // namespace rotgpe
