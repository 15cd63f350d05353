#pragma once

// Building blocks for initial states. The search for a ground state uses the same ones.

#include <rotgpe/core/sort.hpp>
#include <rotgpe/stationary/existence.hpp>
#include <rotgpe/stationary/thomas_fermi.hpp>
#include <vector>

namespace rotgpe {
namespace detail {

/// The sites of a triangular lattice of unit spacing, one at `offset`, that are nearest to the origin once
/// their coordinates are divided by `aspect`.
inline std::vector<Point<2>> lattice_sites(int count, const Point<2>& offset, double angle,
                                           const Point<2>& aspect) {
  const double longer = std::max(aspect[0], aspect[1]);
  const int reach = 2 + static_cast<int>(std::sqrt(count * longer / std::min(aspect[0], aspect[1])));
  const std::complex<double> turn = std::polar(1.0, -angle);
  std::vector<Point<2>> sites;
  for (int i = -reach; i <= reach; ++i) {
    for (int j = -reach; j <= reach; ++j) {
      const std::complex<double> site =
          times(turn, {i + j / 2.0 + offset[0], j * std::numbers::sqrt3 / 2 + offset[1]});
      sites.emplace_back(site.real(), site.imag());
    }
  }
  // Rounded, so that round-off does not decide between sites at the same distance.
  const auto rank = [&](const Point<2>& x) {
    return std::round(
        4096 * squared_modulus(std::complex(x[0] / (aspect[0] / longer), x[1] / (aspect[1] / longer))));
  };
  sort_by(sites, rank);
  sites.resize(slot(count));
  return sites;
}

template <int Dim, RealScalar Real>
requires(Dim > 1) void imprint(State<Dim, Real>& state, int component, const std::vector<Point<2>>& positions,
                               double core, int charge) {
  using T = Time<Real>;
  const Grid<Dim, Real>& grid = state.grid();
  const Index column = Dim == 3 ? grid.points().back() : 1;
  const SquareMatrix<2, T> turn = rotation_matrix<2>(state.angle());
  std::complex<Real>* psi = state.values(component).data();
  for (Index start = 0; start < grid.local_size(); start += column) {
    const Point<2, T> x = turn * grid.lagrangian_point(start).template head<2>().template cast<T>();
    std::complex<T> factor = 1;
    for (const Point<2>& position : positions) {
      std::complex<T> z(x[0] - position[0], charge > 0 ? x[1] - position[1] : position[1] - x[1]);
      z /= std::sqrt(squared_modulus(z) + core * core);
      for (int k = 0; k < std::abs(charge); ++k) factor = times(factor, z);
    }
    for (Index i = start; i < start + column; ++i) psi[i] = times(psi[i], std::complex<Real>(factor));
  }
}

template <int Dim, RealScalar Real, EquationIn<Dim> E>
Model<Dim, Real> stationary_model(const E& equation) {
  static_assert(E::properties.conserves_mass,
                "rotgpe: an equation with losses has no stationary state; leave the losses out, and likewise "
                "any damping");
  return Model<Dim, Real>(equation);
}

template <int Dim, RealScalar Real>
State<Dim, Real> thomas_fermi_state(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model,
                                    const GroundStateOptions& options) {
  const Time<Real> time = checked_time(options, grid, model.components(), 0);
  Effort effort;
  Functional<Dim, Real> functional(grid, model, time, options, effort);
  require_slow_rotation(functional);
  State<Dim, Real> state = functional.empty_state();
  const ThomasFermi<Dim, Real> profile(functional, state, false);
  for (int c = 0; c < state.components(); ++c) {
    if (profile.coupling(c) > 0) continue;
    reject("the mean coupling of component ", c, " is ", profile.coupling(c),
           ", but a Thomas-Fermi state needs a positive one");
  }
  profile.write(state);
  return state;
}

}  // namespace detail

/// The real state whose density is (mu - V + m Omega^2 r^2 / 2)_+ / g, with the options' masses and time.
/// For other repulsions than the cubic, and in a mixture, g is the mean ratio of f to the component's
/// density.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] State<Dim, Real> thomas_fermi(const Grid<Dim, Real>& grid, const E& equation,
                                            const GroundStateOptions& options = {}) {
  return detail::thomas_fermi_state(grid, detail::stationary_model<Dim, Real>(equation), options);
}

/// The `count` sites of a triangular lattice that are nearest to the origin, which is one of them. Vortices
/// that mimic a rotation Omega have the spacing sqrt(2 pi / (sqrt(3) m Omega)).
[[nodiscard]] inline std::vector<Point<2>> triangular_lattice(int count, double spacing) {
  constexpr int most = 1'000'000;
  if (count < 0 || count > most) detail::reject("count is ", count, ", but must be from 0 to ", most);
  detail::require_positive("spacing", spacing);
  std::vector<Point<2>> sites = detail::lattice_sites(count, {0.0, 0.0}, 0, {1.0, 1.0});
  for (Point<2>& site : sites) {
    for (int l = 0; l < 2; ++l) site[l] *= spacing;
  }
  return sites;
}

/// Multiplies every component by (z / sqrt(|z|^2 + core^2))^charge for each position, with z the complex
/// distance from it in the original coordinates, conjugated for a negative charge. In three dimensions the
/// vortices are straight lines. The cores take away some mass. A gas that fills a periodic box needs
/// imprint_periodic_vortices().
template <int Dim, RealScalar Real>
requires(Dim > 1) void imprint_vortices(State<Dim, Real>& state, const std::vector<Point<2>>& positions,
                                        double core, int charge = 1) {
  constexpr int most = 1000;
  state.grid().distribution().collectively([&] {
    detail::require_positive("core", core);
    detail::require_positive("the square of core", core * core);
    if (charge < -most || charge > most)
      detail::reject("charge is ", charge, ", but must be from ", -most, " to ", most);
    for (std::size_t k = 0; k < positions.size(); ++k)
      detail::require_finite(detail::text("the length of positions[", k, "]"), positions[k].norm());
  });
  for (int c = 0; c < state.components(); ++c) detail::imprint(state, c, positions, core, charge);
}

}  // namespace rotgpe
