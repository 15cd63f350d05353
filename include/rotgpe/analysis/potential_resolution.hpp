#pragma once

#include <array>
#include <rotgpe/analysis/health.hpp>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/engine/hamiltonian.hpp>
#include <vector>

namespace rotgpe {
namespace detail {

/// 1 / (k^2 / 2m) at the highest wavenumber of the coarsest axis: a time that the problem itself provides.
template <int Dim, RealScalar Real>
Time<Real> grid_time(const Grid<Dim, Real>& grid, Time<Real> particle_mass) {
  Time<Real> spacing = 0;
  for (int l = 0; l < Dim; ++l) {
    if (grid.axis(l).points > 1 || Dim == 1) spacing = std::max<Time<Real>>(spacing, grid.axis(l).spacing());
  }
  const Time<Real> wavelength = (spacing > 0 ? spacing : grid.axis(0).spacing()) / detail::pi_v<Time<Real>>;
  return 2 * particle_mass * wavelength * wavelength;
}

/// Finds structure of the potential that falls between the grid's points. Along a line it samples V on three
/// shifted copies of the grid, and predicts two from the third by a local polynomial. What is left, dV,
/// scatters a fraction (dV / E)^2 of the density there, where E is the kinetic energy of the wave that dV
/// aliases to.
template <int Dim, RealScalar Real>
class PotentialResolution {
  using T = Time<Real>;
  using Shift = Point<Dim, Real>;  // in cells

 public:
  PotentialResolution(const Sweeper<Dim, Real>& sweeper, const Hamiltonian<Dim, Real>& hamiltonian)
      : sums_(sweeper.threads(), Index{Dim} * hamiltonian.components()) {
    const auto& points = sweeper.grid().points();
    if (hamiltonian.has_pointwise_potential())
      stride_ = round_up(*std::max_element(points.begin(), points.end()), 16);
    sweeper.grid().distribution().collectively(
        [&] { work_ = Buffer<Real>(3 * sweeper.threads() * stride_); });
    for (std::size_t k = 0; k < offsets.size(); ++k) {
      for (Index i = 0; i < stencil; ++i) weights_[k][slot(i)] = lagrange_weight(i, offsets[k]);
    }
  }

  /// Measures the marginals, and on the way V on one line of every `every`, starting with line `first`. The
  /// Hamiltonian must be prepared for a kick with one sample. Collective.
  Health measure(Sweeper<Dim, Real>& sweeper, const Hamiltonian<Dim, Real>& hamiltonian,
                 Marginals<Dim, Real>& marginals, const std::complex<Real>* field, Index every = 1,
                 Index first = 0) {
    if (stride_ == 0) {
      marginals.measure(sweeper, field);
      return {};
    }
    std::vector<std::vector<Point<Dim, T>>> peaks;
    sweeper.grid().distribution().collectively([&] {
      for (int c = 0; c < hamiltonian.components(); ++c)
        peaks.push_back(hamiltonian.potential(c).peaks(hamiltonian.kick()));
    });
    sums_.clear();
    marginals.measure(sweeper, field, [&](int l, const Batch<Real>& batch) {
      for (Index i = 0; i < batch.count; ++i) {
        const Line<Dim, Real> line = sweeper.line(l, batch, i);
        if (is_outermost(line, sweeper.grid())) continue;
        const bool due =
            (std::accumulate(line.index.begin(), line.index.end(), Index{0}) + first) % every == 0;
        for (int c = 0; c < hamiltonian.components(); ++c) {
          const Probe probe{*this, sweeper.grid(), hamiltonian, line, c};
          long double& sum = sums_.of(line.thread)[l + Dim * c];
          if (due) sum += static_cast<T>(every) * probe.scattered(Shift::Constant(Real(0.5)), 0, line.size);
          for (const Point<Dim, T>& peak : peaks[slot(c)]) sum += probe.scattered_by(peak);
        }
      }
    });
    const std::span<long double> total = sums_.total();
    sweeper.grid().distribution().sum(total);
    Health worst;
    for (int k = 0; k < std::ssize(total); ++k) {
      keep_worst(worst,
                 {.unresolved_potential = fraction_of(marginals, k / Dim, static_cast<T>(total[slot(k)])),
                  .potential_axis = k % Dim});
    }
    return worst;
  }

 private:
  /// So many points predict a wave of half the highest wavenumber to 1e-3.
  static constexpr Index stencil = 16;
  static constexpr Index lag = stencil / 2 - 1;  // of the lower middle point behind the first
  /// Of the predicted samples from the others, in cells. They are irrational, so no lattice fits both.
  static constexpr std::array offsets{2 - std::numbers::phi, std::numbers::sqrt2 / 2};
  /// An aliased wave may land anywhere in the spectrum. This share of the highest wavenumber stands for them.
  static constexpr T aliased_share = 0.25;

  /// A callable may be defined only between the grid's first and last points.
  static bool is_outermost(const Line<Dim, Real>& line, const Grid<Dim, Real>& grid) {
    for (int l = 0; l < Dim; ++l) {
      const Index last = grid.axis(l).points - 1;
      if (l != line.axis && last > 0 && line.index[slot(l)] % last == 0) return true;
    }
    return false;
  }

  /// Of point i, for the place `offset` beyond the stencil's lower middle point.
  static Real lagrange_weight(Index i, double offset) {
    long double weight = 1;
    for (Index j = 0; j < stencil; ++j) {
      if (j != i) weight *= (offset + static_cast<long double>(lag - j)) / static_cast<long double>(i - j);
    }
    return static_cast<Real>(weight);
  }

  /// One component on one line.
  struct Probe {
    PotentialResolution& owner;
    const Grid<Dim, Real>& grid;
    const Hamiltonian<Dim, Real>& hamiltonian;
    const Line<Dim, Real>& line;
    int component;

    /// The same through a beam's centre, which any other samples may miss, if this line is the nearest.
    [[nodiscard]] T scattered_by(const Point<Dim, T>& peak) const {
      Shift shift = Shift::Zero();
      Index middle = 0;
      for (int l = 0; l < std::min(Dim, 2); ++l) {
        const T cells = (peak[l] - grid.axis(l).coordinate(0)) / grid.axis(l).spacing();
        const T nearest = std::round(cells);
        if (nearest < 0 || nearest >= static_cast<T>(grid.axis(l).points)) return 0;
        if (l != line.axis && static_cast<Index>(nearest) != line.index[slot(l)]) return 0;
        if (l == line.axis) middle = static_cast<Index>(nearest);
        shift[l] = static_cast<Real>(cells - nearest);
      }
      return line.axis == 2 ? 0 : scattered(shift, middle - stencil, middle + stencil);
    }

    /// The scattered sum of |psi|^2 between two points, with the first prediction at `shift` from the grid.
    [[nodiscard]] T scattered(const Shift& shift, Index begin, Index end) const {
      begin = std::max<Index>(begin, 1);  // all samples stay in the box
      const Index size = std::min(end, line.size - 1) - begin;
      const Index count = size - stencil + 1;
      if (count < 1) return 0;
      Real* known = work(1);
      Real* error = work(2);
      sample(shift, -offsets[0], begin, size, known);

      const T k = aliased_share * grid.axis(line.axis).highest_wavenumber();
      const T scale = 2 * hamiltonian.particle_mass(component) / (k * k * hamiltonian.kick().weight);
      T sum = 0;
      for (std::size_t m = 0; m < offsets.size(); ++m) {
        sample(shift, offsets[m] - offsets[0], begin + lag, count, error);
        for (Index i = 0; i < stencil; ++i)
          kernels<Real>().add_scaled(error, -owner.weights_[m][slot(i)], known + i, count);
        for (Index j = 0; j < count; ++j) {
          const T round_off = stencil * std::numeric_limits<Real>::epsilon() * std::abs(known[lag + j]);
          const T amplitude = std::max<T>(std::abs(error[j]) - round_off, 0) * scale;
          const T density = squared_modulus(std::complex<T>(line.values(component)[begin + lag + j]));
          sum += density * (amplitude < 1 ? amplitude * amplitude : 1);
        }
      }
      return sum / offsets.size();
    }

    void sample(const Shift& shift, double further, Index begin, Index count, Real* values) const {
      Line<Dim, Real> shifted = line;
      for (int l = 0; l < Dim; ++l) {
        if (l != line.axis && grid.axis(l).points > 1) shifted.origin[l] += shift[l] * grid.axis(l).spacing();
      }
      const Real along = (shift[line.axis] + static_cast<Real>(further)) * grid.axis(line.axis).spacing();
      Real* xi = work(0);
      for (Index j = 0; j < count; ++j) xi[j] = line.xi[begin + j] + along;
      shifted.xi = xi;
      shifted.size = count;
      hamiltonian.potential(component).write_pointwise(shifted, hamiltonian.kick(), values);
    }

    [[nodiscard]] Real* work(int which) const {
      return owner.work_.data() + (3 * line.thread + which) * owner.stride_;
    }
  };

  ThreadSums sums_;
  Index stride_ = 0;  // 0 if there is nothing to sample
  Buffer<Real> work_;
  std::array<std::array<Real, slot(stencil)>, offsets.size()> weights_{};
};

}  // namespace detail

/// The same as health(state), and whether the grid resolves the equation's potential where the state is. That
/// costs three evaluations of V for each point and axis; quadratic and tabulated potentials need none.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] Health health(const E& equation, const State<Dim, Real>& state,
                            const HealthLimits& limits = {}) {
  Health result;
  state.grid().distribution().collectively([&] {
    detail::require_components(state, equation.components());
    detail::Sweeper<Dim, Real> sweeper(state.grid(), state.components());
    detail::Hamiltonian<Dim, Real> potentials(Equation(equation.kinetic(), equation.potential()), sweeper);
    potentials.start(state.clock());
    potentials.prepare(
        Kick<Time<Real>>(state.time(), detail::grid_time(state.grid(), potentials.particle_mass(0))),
        Dim - 1);
    detail::Marginals<Dim, Real> marginals(sweeper, state.components());
    const Health of_potential = detail::PotentialResolution<Dim, Real>(sweeper, potentials)
                                    .measure(sweeper, potentials, marginals, state.values().data());
    result = detail::health_of(marginals, state.clock(), detail::require_valid(limits));
    detail::keep_worst(result, of_potential);
  });
  return result;
}

}  // namespace rotgpe
