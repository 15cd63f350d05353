#pragma once

#include <rotgpe/stationary/diagnostics.hpp>
#include <rotgpe/stationary/wells.hpp>

namespace rotgpe::detail {

/// An attractive cloud has a local minimum in each well, and a mixture one for each way to share the wells.
/// These starts put the whole cloud into one well, or one component there and the others elsewhere.
template <int Dim, RealScalar Real>
class WellStarts {
  using T = Time<Real>;
  using Field = State<Dim, Real>;

 public:
  /// `best` is the diagnostics of the best state so far. It gives the size of a cloud, unless that has
  /// collapsed.
  WellStarts(Functional<Dim, Real>& functional, const std::vector<std::vector<Well<Dim>>>& wells,
             const Diagnostics<T>& best, bool collapsed)
      : functional_(functional), wells_(wells), best_(best), collapsed_(collapsed) {
    const int components = functional.components();
    if (components == 1 && !functional.may_attract()) return;
    for (std::size_t k = 0; k < most_wells<Dim> && placements_.size() < most_wells<Dim>; ++k) {
      for (int c = 0; c < components; ++c) {
        const auto& own = wells[slot(c)];
        if (own.size() < 2 || k >= own.size()) continue;
        // No cloud gains enough from its attraction, or from the others' absence, to pay for a higher well.
        if (!collapsed && own[k].bottom > best.of(c).mu + best.of(c).scale) continue;
        const auto same = [&](const Placement& other) { return other.position == own[k].position; };
        if (std::none_of(placements_.begin(), placements_.end(), same))
          placements_.push_back({own[k].position, c, true});
        if (components > 1 && !functional.exchanges_mass())
          placements_.push_back({own[k].position, c, false});
      }
    }
  }

  [[nodiscard]] int count() const { return static_cast<int>(placements_.size()); }

  void write(int k, Field& state, const Field& best) const {
    const Placement& placement = placements_[slot(k)];
    const Grid<Dim, Real>& grid = state.grid();
    const T width = cloud_width(placement);
    const Point<Dim, T> centre = placement.position.template cast<T>();
    const T volume = grid.cell_volume() * static_cast<T>(grid.size());
    for (int c = 0; c < state.components(); ++c) {
      const T amplitude = std::sqrt(functional_.mass(c) / volume);
      const T momentum = functional_.kinetic().mass(c) * functional_.speed();
      const Index start = c * grid.local_size();
      const auto bottom = static_cast<T>(wells_[slot(c)].front().bottom);
      const T depth = std::max(best_.of(c).mu - bottom, T(0)) + best_.of(c).scale;
      std::complex<Real>* psi = state.values().data() + start;
      const std::complex<Real>* old = best.values().data() + start;
      for_each_point(grid, [&](Index i, const Point<Dim, Real>& x) {
        const Point<Dim, T> y = offset(x.template cast<T>(), centre);
        const T bump = std::exp(-y.squaredNorm() / (4 * width * width));
        if (placement.together || c == placement.component) {
          // A cloud that turns with the trap has the momentum m Omega e_z x centre.
          const T phase = momentum * (centre[0] * y[1 % Dim] - centre[1 % Dim] * y[0]);
          psi[i] = std::complex<Real>(
              std::polar(amplitude * bump, phase + (functional_.exchanges_mass() ? c : 0)));
        } else {
          const T seed =
              amplitude * std::exp(std::min(T(0), (bottom - functional_.potential()[start + i]) / depth));
          psi[i] = std::complex<Real>((1 - std::sqrt(bump) * T(0.99)) * (widened(old[i]) + seed));
        }
      });
    }
  }

 private:
  struct Placement {
    Point<Dim> position;
    int component = 0;  // whose well it is
    bool together = false;
  };

  /// x - centre, the short way round a periodic axis.
  [[nodiscard]] Point<Dim, T> offset(const Point<Dim, T>& x, const Point<Dim, T>& centre) const {
    Point<Dim, T> y = x - centre;
    for (int l = 0; l < Dim; ++l) {
      const Axis<Real> axis = functional_.grid().axis(l);
      if (axis.basis == Basis::fourier && std::abs(y[l]) > axis.half_width)
        y[l] -= std::copysign(2 * T(axis.half_width), y[l]);
    }
    return y;
  }

  /// The deviation of a Gaussian density with the best state's kinetic energy, but clear of the next well and
  /// no less than a cell.
  [[nodiscard]] T cloud_width(const Placement& placement) const {
    const int c = placement.component;
    T width = std::numeric_limits<T>::max();
    for (const Well<Dim>& other : wells_[slot(c)]) {
      const T distance =
          offset(other.position.template cast<T>(), placement.position.template cast<T>()).norm();
      if (distance > 0) width = std::min(width, distance / 4);
    }
    const T squared_momentum = 2 * functional_.kinetic().mass(c) * best_.of(c).kinetic;
    if (!collapsed_ && squared_momentum > 0) width = std::min(width, std::sqrt(Dim / squared_momentum) / 2);
    for (int l = 0; l < Dim; ++l) {
      if (functional_.grid().axis(l).points > 1)
        width = std::max<T>(width, functional_.grid().axis(l).spacing());
    }
    return width;
  }

  Functional<Dim, Real>& functional_;
  const std::vector<std::vector<Well<Dim>>>& wells_;
  Diagnostics<T> best_;
  bool collapsed_;
  std::vector<Placement> placements_;
};

}  // namespace rotgpe::detail
