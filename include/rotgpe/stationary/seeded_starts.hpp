#pragma once

#include <random>
#include <rotgpe/stationary/branch_waves.hpp>
#include <rotgpe/stationary/starts.hpp>

namespace rotgpe::detail {

/// The starts of a search. Each is a function of position and of the seed, whatever the ranks and threads.
template <int Dim, RealScalar Real>
class SeededStarts {
  using Field = State<Dim, Real>;

 public:
  /// Uses `state` as scratch space.
  SeededStarts(Functional<Dim, Real>& functional, Field& state, std::uint64_t seed)
      : functional_(functional),
        profile_(functional, state, true),
        waves_(functional, profile_),
        random_(seed) {}

  /// How many starts are worth trying.
  [[nodiscard]] int count() const {
    if (!rotates()) return has_one_minimum() ? 1 : waves_.count() + planned_shapes() + 2;
    const int in_plane = std::min(64, 6 + 2 * static_cast<int>(full_lattice(0)));
    return Dim == 3 ? in_plane / 2 + 1 : in_plane;
  }

  /// Start number k. Later ones vary the best state so far, or the start that led to it.
  void write(int k, Field& state, [[maybe_unused]] const Field& best) {
    if constexpr (Dim > 1) {
      if (rotates()) return write_rotating(k, state, best);
    }
    profile_.write(state);
    if (k < waves_.count()) return waves_.imprint(k, state);
    k -= waves_.count();
    if (k > 0) reshape(k - 1, state);
    if (k % 2 == 0) boost(state);
    if (k % 2 == 1) waves_.imprint(k / 2, state);
    mix_phases(state);
  }

  /// The latest start has led to the best state so far.
  void reward() { best_filling_ = filling_; }

 private:
  [[nodiscard]] bool rotates() const { return functional_.speed() != 0; }

  /// At rest, the energy of one repulsive component is convex in the density, if its lowest state is real.
  [[nodiscard]] bool has_one_minimum() const {
    return functional_.components() == 1 && !functional_.may_attract() && functional_.is_real();
  }

  /// Unlike the standard distributions, this is the same in every standard library.
  double uniform(double from, double to) {
    return from + (to - from) * std::ldexp(static_cast<double>(random_() >> 11U), -53);
  }

  double angle() { return uniform(0, 2 * std::numbers::pi); }

  /// Multiplies a component by factor(y), where y is the position in units of the cloud's deviation.
  void modulate(Field& state, int c, FunctionRef<std::complex<double>(const Point<Dim>&)> factor) const {
    const Extent<Dim>& extent = profile_.extent(c);
    Point<Dim> centre;
    for (int l = 0; l < Dim; ++l) {
      // A point of the grid's symmetry, where nothing pulls a self-bound cloud aside.
      const auto cell = static_cast<double>(state.grid().axis(l).spacing());
      centre[l] = cell * std::trunc(extent.centre[l] / cell);
    }
    std::complex<Real>* psi = state.values(c).data();
    for_each_point(state.grid(), [&](Index i, const Point<Dim, Real>& x) {
      if (psi[i] == Real(0)) return;
      const Point<Dim> y = (x.template cast<double>() - centre).cwiseQuotient(extent.deviation);
      psi[i] = times(psi[i], std::complex<Real>(factor(y)));
    });
  }

  /// Breaks every symmetry, by a few random waves in the modulus and, under rotation, in the phase.
  void ripple(Field& state, double strength) {
    for (int c = 0; c < state.components(); ++c) {
      std::array<Point<Dim>, 4> wavenumbers;
      std::array<double, 4> phases{};
      for (std::size_t w = 0; w < phases.size(); ++w) {
        for (int l = 0; l < Dim; ++l) wavenumbers[w][l] = uniform(-2, 2);
        phases[w] = angle();
      }
      modulate(state, c, [&](const Point<Dim>& y) {
        const auto wave = [&](std::size_t w) {
          return strength * std::sin(wavenumbers[w].dot(y) + phases[w]);
        };
        return std::polar(std::exp(wave(0) + wave(1)), rotates() ? wave(2) + wave(3) : 0);
      });
    }
  }

  /// To the wavenumber at which a dispersion is least.
  void boost(Field& state) const {
    for (int c = 0; c < state.components() && !functional_.kinetic().is_laplacian(); ++c) {
      std::complex<Real>* psi = state.values(c).data();
      const auto& k = functional_.wavenumber_at_rest(c);
      for_each_point(state.grid(), [&](Index i, const Point<Dim, Real>& x) {
        Time<Real> phase = 0;
        for (int l = 0; l < Dim; ++l) {
          // The longest wave between walls is a standing one.
          if (k[slot(l)] != state.grid().axis(l).wavenumber(0)) phase += k[slot(l)] * x[l];
        }
        psi[i] = times(psi[i], std::complex<Real>(std::polar(Time<Real>(1), phase)));
      });
    }
  }

  /// Equal phases would be stationary under a Rabi coupling or a local term, but may be a maximum.
  void mix_phases(Field& state) {
    if (!functional_.exchanges_mass() && !functional_.has_remainder()) return;
    for (int c = functional_.has_remainder() ? 0 : 1; c < state.components(); ++c)
      state.values(c) *= std::complex<Real>(std::polar(uniform(0.5, 1), angle()));
  }

  [[nodiscard]] int droplets() const { return functional_.may_attract() ? 3 : 0; }
  [[nodiscard]] int shells() const { return functional_.components() > 1 ? 2 : 0; }
  [[nodiscard]] int planned_shapes() const { return droplets() + Dim + shells(); }

  /// Ever narrower droplets, components side by side along each axis, one inside the other, then ripples.
  void reshape(int k, Field& state) {
    if (k >= planned_shapes()) return ripple(state, 1);
    for (int c = 0; c < state.components(); ++c) {
      const double side = state.components() == 1 ? 1 : 1 - 2.0 * c / (state.components() - 1);
      modulate(state, c, [&](const Point<Dim>& y) -> std::complex<double> {
        if (k < droplets()) return 1e-12 + std::exp(-std::ldexp(y.squaredNorm(), 2 * k + 1));
        if (k < droplets() + Dim) return 1 + 0.9 * side * std::tanh(y[k - droplets()]);
        return 1 + (k % 2 == 0 ? 0.9 : -0.9) * side * std::tanh(y.squaredNorm() - Dim);
      });
    }
  }

  /// Feynman's density of vortices, m Omega / pi.
  [[nodiscard]] double vortex_density(int c) const {
    return static_cast<double>(std::abs(functional_.speed()) * functional_.kinetic().mass(c)) /
           std::numbers::pi;
  }

  /// The number of vortices that would fill the cloud to its rim. A ground state has fewer.
  [[nodiscard]] double full_lattice(int c) const {
    const Point<Dim>& radius = profile_.extent(c).radius;
    return vortex_density(c) * std::numbers::pi * radius[0] * radius[1 % Dim];
  }

  [[nodiscard]] double core(int c) const {
    const auto mass = static_cast<double>(functional_.kinetic().mass(c));
    return 1 / std::sqrt(mass * profile_.extent(c).height);
  }

  [[nodiscard]] int charge() const { return functional_.speed() > 0 ? 1 : -1; }

  void write_rotating(int k, Field& state, const Field& best) requires(Dim > 1) {
    constexpr std::array<double, 8> fillings{0.6, 0, 0.4, 0.8, 0.2, 0.5, 0.7, 0.9};
    const bool planned = slot(k) < fillings.size();
    if (!planned && k % 2 == 0) {
      state.values() = best.values();
      filling_ = best_filling_;
      return change_vortex_count(state, k % 4 == 0 ? 1 : -1);
    }
    const double spread = 0.08 + 1 / (1 + full_lattice(0));
    filling_ = planned ? fillings[slot(k)] : std::abs(best_filling_ + uniform(-spread, spread));
    profile_.write(state);
    for (int c = 0; c < state.components(); ++c) add_lattice(state, c, planned ? k : k / 2);
    ripple(state, functional_.components() > 1 && k % 3 == 2 ? 0.7 : 0.05);
    if (k % 4 != 3) boost(state);
    if (k % 2 == 1) waves_.imprint(k / 2, state);
    if (Dim == 3 && functional_.may_attract()) gather_along_axis(state);
    mix_phases(state);
  }

  /// Without an axial trap, a cloud that binds itself would do so anywhere, also across the box's edge.
  void gather_along_axis(Field& state) const {
    for (int c = 0; c < state.components(); ++c) {
      if (profile_.extent(c).radius[Dim - 1] < 0.99 * state.grid().half_widths().back()) continue;
      modulate(state, c, [](const Point<Dim>& y) { return std::exp(-2 * y[Dim - 1] * y[Dim - 1]); });
    }
  }

  /// Centred on a site, between two, between three, or anywhere.
  void add_lattice(Field& state, int c, int variant) requires(Dim > 1) {
    const Extent<Dim>& extent = profile_.extent(c);
    const std::array<Point<2>, 4> offsets{Point<2>(0, 0),
                                          Point<2>(0.5, 0),
                                          Point<2>(0.5, std::numbers::sqrt3 / 6),
                                          {uniform(0, 1), uniform(0, 1)}};
    const int shifted = functional_.exchanges_mass() ? variant : variant + c;
    const double orientation = uniform(0, 1) < 0.5 ? 0 : std::numbers::pi / 2;
    const auto vortices = static_cast<int>(std::lround(filling_ * full_lattice(c)));
    std::vector<Point<2>> sites =
        lattice_sites(vortices, offsets[slot(shifted % 4)], orientation, extent.radius.template head<2>());
    const double spacing = std::sqrt(2 / (std::numbers::sqrt3 * vortex_density(c)));
    for (Point<2>& site : sites) {
      for (int l = 0; l < 2; ++l) site[l] = extent.centre[l] + spacing * (site[l] + uniform(-0.05, 0.05));
    }
    imprint(state, c, sites, core(c), charge());
  }

  /// Adds a vortex somewhere in the cloud, or an antivortex that will annihilate one.
  void change_vortex_count(Field& state, int change) requires(Dim > 1) {
    const auto c = static_cast<int>(uniform(0, state.components()));
    const Extent<Dim>& extent = profile_.extent(c);
    const double distance = 0.7 * std::sqrt(uniform(0, 1));
    const std::complex<double> place = std::polar(distance, angle());
    const Point<2> position(extent.centre[0] + extent.radius[0] * place.real(),
                            extent.centre[1] + extent.radius[1] * place.imag());
    imprint(state, c, {position}, core(c), change * charge());
  }

  Functional<Dim, Real>& functional_;
  ThomasFermi<Dim, Real> profile_;
  BranchWaves<Dim, Real> waves_;
  std::mt19937_64 random_;
  double filling_ = 0;  // the latest start's share of the full lattice
  double best_filling_ = 0.6;
};

}  // namespace rotgpe::detail
