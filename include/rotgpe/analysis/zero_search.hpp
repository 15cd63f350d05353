#pragma once

#include <algorithm>
#include <rotgpe/analysis/hole_map.hpp>
#include <span>
#include <vector>

namespace rotgpe::detail {

/// Finds the vortices in each enclosed hole of a plane whose peak is about 1.
template <std::same_as<PlaneSpline> Spline>  // so that it compiles only where it is used
class ZeroSearch {
 public:
  using Place = PlaneSpline::Place;

  struct Zero {
    Place place;
    int charge;
  };

  /// Holes lie below |psi| = `level`, and values below `round_off` mean nothing.
  ZeroSearch(const Spline& spline, double level, double round_off)
      : spline_(spline),
        level_(std::max(level, round_off)),
        offset_(std::polar(std::min(level_ / 4, std::max(usual_offset, round_off)), 1.0)),
        noise_(std::max(round_off, 2 * std::abs(offset_))) {}

  [[nodiscard]] std::vector<Zero> run() const {
    std::vector<Zero> zeros;
    HoleMap<Spline>(spline_, level_).for_each_enclosed_hole([&](const std::vector<Square>& hole) {
      for (const Zero& zero : zeros_in(hole)) zeros.push_back(zero);
    });
    return zeros;
  }

 private:
  /// Windings are counted about a small offset instead of 0. A hole holds the same net charge for any offset
  /// below the level, but symmetry no longer puts zeros on the squares' sides, or along whole lines.
  /// This one is midway between double's round-off and the peak.
  static constexpr double usual_offset = 1e-8;

  struct Root {
    Zero zero;
    bool is_flat = false;
  };
  using Roots = std::vector<Root>;

  [[nodiscard]] std::vector<Zero> zeros_in(const std::vector<Square>& hole) const {
    Roots roots;
    for (const Square& square : hole) bisect(square, patch_on(square), roots);
    int net = 0;
    for (const Root& root : roots) net += root.zero.charge;
    if (net == 0) return {};
    // Opposite charges that no density separates are noise, of which only the sum means something. A few
    // may be parts of a multiple zero, and cancel in its cluster.
    if (std::ssize(roots) > 3 * std::abs(net)) return {{centroid(hole), net}};
    for (Root& root : roots) {
      // Around a multiple zero, the offset's roots lie evenly, where those of psi would follow the noise.
      root.is_flat = is_flat(root.zero.place);
      if (!root.is_flat) root.zero.place = polished(root.zero.place);
    }
    std::vector<Zero> zeros;
    for (std::span<Root> rest(roots); !rest.empty();) {
      const Zero zero = take_cluster(rest);
      if (zero.charge * net < 0) return {{centroid(hole), net}};
      if (zero.charge == 0) continue;
      zeros.push_back({std::abs(zero.charge) == 1 ? polished(zero.place) : zero.place, zero.charge});
    }
    return zeros;
  }

  [[nodiscard]] bezier::Patch patch_on(const Square& square) const {
    bezier::Patch patch = spline_.patch(square.cell());
    for (Index half = Square::cell_size / 2; half >= square.size; half /= 2) {
      for (std::size_t l = 0; l < 2; ++l)
        patch = bezier::halves(patch, l)[(square.corner[l] & half) != 0 ? 1 : 0];
    }
    return patch;
  }

  /// Follows the winding into ever smaller squares, from where Newton's method cannot stray to a neighbour.
  void bisect(const Square& square, const bezier::Patch& patch, Roots& roots) const {
    const int charge = bezier::winding(patch, offset_);
    if (charge == 0) return;
    if (square.size == 1) return roots.push_back({{square.centre(), charge}});
    Square::split(patch,
                  [&](Index number, const auto& part) { bisect(square.quarter(number), part, roots); });
  }

  /// Newton's method, for as long as it lowers |psi|.
  [[nodiscard]] Place polished(Place place) const {
    constexpr int most_iterations = 40;  // convergence to a multiple zero is only linear
    constexpr double longest_step = 0.5;
    PlaneSpline::Expansion f = spline_.expand(place);
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const double determinant = bezier::cross(f.slopes[0], f.slopes[1]);
      const Place push{bezier::cross(f.slopes[1], f.value), bezier::cross(f.value, f.slopes[0])};
      const double divisor = std::max(std::abs(determinant), std::hypot(push[0], push[1]) / longest_step);
      if (divisor == 0) break;
      const double factor = std::copysign(1.0, determinant);
      const Place next{place[0] + factor * push[0] / divisor, place[1] + factor * push[1] / divisor};
      const PlaneSpline::Expansion there = spline_.expand(next);
      if (squared_modulus(there.value) >= squared_modulus(f.value)) break;
      place = next;
      f = there;
    }
    return place;
  }

  /// Whether noise would move a zero here by a visible part of a cell.
  [[nodiscard]] bool is_flat(const Place& place) const {
    constexpr double visible = 0.01;
    const auto slopes = spline_.expand(place).slopes;
    // The least slope is about the Jacobian over the largest.
    return visible * std::abs(bezier::cross(slopes[0], slopes[1])) <=
           noise_ * (std::abs(slopes[0]) + std::abs(slopes[1]));
  }

  /// Any error splits a multiple zero. Its parts lie within a cell, or have only noise between them.
  [[nodiscard]] bool coincide(const Root& first, const Root& second) const {
    const Place& a = first.zero.place;
    const Place& b = second.zero.place;
    const auto is_noise = [&](double t) {
      return std::abs(spline_.expand({a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])}).value) < noise_;
    };
    // At the golden sections, where no row of equally spaced zeros has another.
    constexpr double section = std::numbers::phi - 1;
    return std::hypot(a[0] - b[0], a[1] - b[1]) < 1 ||
           (first.is_flat && second.is_flat && is_noise(section) && is_noise(1 - section));
  }

  /// Removes the first root and all that are chained to it, and gives their mean place and total charge.
  [[nodiscard]] Zero take_cluster(std::span<Root>& roots) const {
    auto end = roots.begin() + 1;
    Zero sum{};
    for (auto member = roots.begin(); member != end; ++member) {
      end = std::partition(end, roots.end(), [&](const Root& root) { return coincide(root, *member); });
      for (std::size_t l = 0; l < 2; ++l) sum.place[l] += member->zero.place[l];
      sum.charge += member->zero.charge;
    }
    const Index count = end - roots.begin();
    for (double& coordinate : sum.place) coordinate /= static_cast<double>(count);
    roots = roots.subspan(slot(count));
    return sum;
  }

  static Place centroid(const std::vector<Square>& hole) {
    Place moments{};
    double area = 0;
    for (const Square& square : hole) {
      const auto weight = static_cast<double>(square.size * square.size);
      for (std::size_t l = 0; l < 2; ++l) moments[l] += weight * square.centre()[l];
      area += weight;
    }
    return {moments[0] / area, moments[1] / area};
  }

  const PlaneSpline& spline_;
  double level_;
  bezier::Complex offset_;
  double noise_;
};

}  // namespace rotgpe::detail
