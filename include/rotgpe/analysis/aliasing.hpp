#pragma once

#include <array>
#include <optional>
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

/// Finds what the grid does not resolve of (V + f) psi, which psi itself need not show. Along a line it forms
/// the product on the grid and on shifted copies of it. A wave beyond the highest wavenumber aliases to some
/// k, with another phase on each copy. Its amplitude a there scatters |a / E(k)|^2 of the mass, with the
/// kinetic energy E. Quadratic potentials join only neighbouring modes, and tables and nonlocal terms have no
/// values between the points, so those are left out.
template <int Dim, RealScalar Real>
class AliasingProbe {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Shift = Point<Dim, Real>;  // in cells

 public:
  AliasingProbe(const Sweeper<Dim, Real>& sweeper, const Hamiltonian<Dim, Real>& hamiltonian)
      : components_(hamiltonian.components()), sums_(sweeper.threads(), Index{Dim} * components_) {
    const Grid<Dim, Real>& grid = sweeper.grid();
    grid.distribution().collectively([&] {
      for (int l = 0; l < Dim; ++l) {
        // A sine series is the Fourier series of the values and their negative mirror image.
        const Index copies = grid.axis(l).basis == Basis::sine ? 2 : 1;
        transforms_.emplace_back(
            Axis<Real>{copies * grid.axis(l).points, static_cast<Real>(copies) * grid.axis(l).half_width}, 1);
        stride_ = std::max(stride_, round_up(copies * grid.axis(l).points, 16));
      }
      for (int thread = 0; thread < sweeper.threads(); ++thread) {
        workspaces_.push_back({Buffer<Complex>((3 * components_ + 1) * stride_),
                               Buffer<Real>((components_ + 2) * stride_),
                               std::vector<Complex*>(slot(components_))});
      }
    });
  }

  /// Measures the marginals, and on the way the aliasing on one line of every `every`, starting with line
  /// `first`. The Hamiltonian must be prepared for a kick with one sample. Collective.
  Health measure(Sweeper<Dim, Real>& sweeper, Hamiltonian<Dim, Real>& hamiltonian,
                 Marginals<Dim, Real>& marginals, const Complex* field, Index every = 1, Index first = 0) {
    const Grid<Dim, Real>& grid = sweeper.grid();
    if (!hamiltonian.has_pointwise_potential() && !hamiltonian.interactions().has_local_nonlinearity()) {
      marginals.measure(sweeper, field);
      return {};
    }
    peaks_.clear();
    grid.distribution().collectively([&] {
      for (int c = 0; c < components_; ++c) hamiltonian.potential(c).add_peaks(hamiltonian.kick(), peaks_);
    });
    sums_.clear();
    marginals.measure(sweeper, field, [&](int l, const Batch<Real>& batch) {
      for (Index i = 0; i < batch.count && batch.length > 1; ++i) {
        const Line<Dim, Real> line = sweeper.line(l, batch, i);
        if (is_outermost(line, grid)) continue;
        if ((std::accumulate(line.index.begin(), line.index.end(), first)) % every == 0) {
          probe(hamiltonian, grid, line, Shift::Constant(offsets[1]), offsets[0], static_cast<T>(every));
        }
        for (const Point<Dim, T>& peak : peaks_) {
          if (const auto shift = shift_through(peak, line, grid))
            probe(hamiltonian, grid, line, *shift, (*shift)[l], 1);
        }
      }
    });
    const std::span<long double> total = sums_.total();
    grid.distribution().sum(total);
    Health worst;
    for (int k = 0; k < std::ssize(total); ++k) {
      keep_worst(worst, {.aliasing = fraction_of(marginals, k / Dim, static_cast<T>(total[slot(k)])),
                         .aliasing_axis = k % Dim});
    }
    return worst;
  }

 private:
  /// Of the shifted copies, in cells. They are irrational, so no lattice fits both, and below a half, so a
  /// callable that looks up the nearest point of a table finds one.
  static constexpr std::array offsets{Real(1 - std::numbers::phi / 2), Real(std::numbers::sqrt2 / 3)};

  struct Workspace {
    Buffer<Complex>
        lines;  // of each component: psi's modes, the product's modes on the grid, values; and a spare
    Buffer<Real> reals;  // each component's phase, the positions, and the phases of a shift
    std::vector<Complex*> values;
  };

  /// A line beside it would leave the grid.
  static bool is_outermost(const Line<Dim, Real>& line, const Grid<Dim, Real>& grid) {
    for (int l = 0; l < Dim; ++l) {
      const Index last = grid.axis(l).points - 1;
      if (l != line.axis && last > 1 && line.index[slot(l)] % last == 0) return true;
    }
    return false;
  }

  /// Takes the nearest line through a beam's centre, which any other samples may miss.
  static std::optional<Shift> shift_through(const Point<Dim, T>& peak, const Line<Dim, Real>& line,
                                            const Grid<Dim, Real>& grid) {
    Shift shift = Shift::Zero();
    for (int l = 0; l < std::min(Dim, 2); ++l) {
      const T cells = (peak[l] - grid.axis(l).coordinate(0)) / grid.axis(l).spacing();
      if (line.axis == 2 || (l != line.axis && std::round(cells) != static_cast<T>(line.index[slot(l)])))
        return std::nullopt;
      shift[l] = static_cast<Real>(cells - std::round(cells));
    }
    return shift;
  }

  /// Adds `weight` times what is scattered on the line, which is moved sideways by `across`. One of the two
  /// shifted copies is `along` cells further.
  void probe(Hamiltonian<Dim, Real>& hamiltonian, const Grid<Dim, Real>& grid, Line<Dim, Real> line,
             const Shift& across, Real along, T weight) {
    // A slower wave is no eigenstate of the kinetic energy in any cloud; the trap or the nonlinearity holds
    // it.
    constexpr T slowest_share = T(1) / 16;  // of the highest wavenumber
    const AxisTransform<Real>& transform = transforms_[slot(line.axis)];
    const Index n = transform.axis().points;
    Workspace& work = workspaces_[slot(line.thread)];
    Complex* spare = work.lines.data() + 3 * components_ * stride_;
    const auto modes = [&](int c) { return work.lines.data() + 3 * c * stride_; };
    const auto on_grid = [&](int c) { return modes(c) + stride_; };
    for (int l = 0; l < Dim; ++l) {
      if (l != line.axis && grid.axis(l).points > 2) line.origin[l] += across[l] * grid.axis(l).spacing();
    }
    for (int c = 0; c < components_; ++c) {
      Complex* values = work.values[slot(c)] = modes(c) + 2 * stride_;
      std::copy_n(line.values(c), line.size, values);
      for (Index j = line.size; j < n; ++j) values[j] = -values[n - 1 - j];
      transform.forward(values, modes(c));
      for (Index j = 0; j < n; ++j) modes(c)[j] *= transform.normalisation();
    }
    multiply(hamiltonian, line, n, 0, grid.axis(line.axis).spacing());
    for (int c = 0; c < components_; ++c) transform.forward(work.values[slot(c)], on_grid(c));

    const T highest = transform.axis().highest_wavenumber();
    for (const Real offset : {along, offsets[1]}) {
      for (int c = 0; c < components_; ++c) {
        std::copy_n(modes(c), n, spare);
        shift_modes(spare, n, offset, work);
        transform.backward(spare, work.values[slot(c)]);
      }
      multiply(hamiltonian, line, n, offset, grid.axis(line.axis).spacing());
      for (int c = 0; c < components_; ++c) {
        transform.forward(work.values[slot(c)], spare);
        shift_modes(spare, n, -offset, work);
        const T round_off = std::pow(8 * T{std::numeric_limits<Real>::epsilon()}, 2) *
                            sum_of_squares(spare, n) / static_cast<T>(n);
        T sum = 0;
        for (Index j = 0; j < n; ++j) {
          const T share = 2 * static_cast<T>(std::min(j, n - j)) / static_cast<T>(n);
          const T energy = share * share + slowest_share * slowest_share;
          sum += std::max(squared_modulus(std::complex<T>(spare[j] - on_grid(c)[j])) - round_off, T(0)) /
                 (energy * energy);
        }
        // Two copies differ by 2 |a|^2 on average, and there are two of them.
        const T per_energy =
            2 * hamiltonian.particle_mass(c) / (highest * highest * hamiltonian.kick().weight);
        sum *=
            per_energy * per_energy * static_cast<T>(line.size) / (4 * static_cast<T>(n) * static_cast<T>(n));
        const T mass = sum_of_squares(line.values(c), line.size);
        sums_.of(line.thread)[line.axis + Dim * c] += weight * (sum < mass ? sum : mass);
      }
    }
  }

  /// A callable may be a table that ends at the grid's outermost points.
  [[nodiscard]] bool is_defined(const Hamiltonian<Dim, Real>& hamiltonian, Line<Dim, Real> line,
                                Real along) const {
    line.size = 1;
    line.xi = &along;
    try {
      for (int c = 0; c < components_; ++c) {
        Real phase = 0;
        hamiltonian.potential(c).write_pointwise(line, hamiltonian.kick(), &phase);
        if (!is_finite(phase)) return false;
      }
    } catch (const std::exception&) {
      return false;
    }
    return true;
  }

  void shift_modes(Complex* modes, Index n, Real cells, Workspace& work) const {
    Real* phases = work.reals.data() + (components_ + 1) * stride_;
    const Real per_mode = -2 * pi_v<Real> * cells / static_cast<Real>(n);
    for (Index j = 0; j < n; ++j) phases[j] = per_mode * static_cast<Real>(2 * j < n ? j : j - n);
    kernels<Real>().rotate(modes, phases, n);
  }

  /// Multiplies the workspace's values, which lie `cells` beyond the line's points and their mirror images,
  /// by the kick's phase.
  void multiply(Hamiltonian<Dim, Real>& hamiltonian, const Line<Dim, Real>& line, Index n, Real cells,
                Real spacing) {
    Workspace& work = workspaces_[slot(line.thread)];
    Real* phases = work.reals.data();
    Real* xi = phases + components_ * stride_;
    Line<Dim, Real> shifted = line;
    shifted.xi = xi;
    shifted.fields = work.values.data();
    for (shifted.offset = 0; shifted.offset < n; shifted.offset += line.size) {
      const Index last = line.size - 1;
      for (Index j = 0; j <= last; ++j)
        xi[j] = shifted.offset == 0 ? line.xi[j] + cells * spacing : line.xi[last - j] - cells * spacing;
      for (Real* end : {xi, xi + last}) {
        const Real inside = std::clamp(*end, line.xi[0], line.xi[last]);
        if (inside != *end && !is_defined(hamiltonian, line, *end)) *end = inside;
      }
      hamiltonian.write_local_phases(shifted, phases, stride_);
      for (int c = 0; c < components_; ++c) {
        for (Index j = 0; j <= last; ++j) shifted.values(c)[j] *= phases[c * stride_ + j];
      }
    }
  }

  int components_;
  ThreadSums sums_;
  std::vector<AxisTransform<Real>> transforms_;
  std::vector<Workspace> workspaces_;
  std::vector<Point<Dim, T>> peaks_;
  Index stride_ = 0;
};

}  // namespace detail

/// The same as health(state), and whether the grid resolves what the potential and the nonlinearity do to the
/// state. That costs seven transforms, and three evaluations of V for each point and axis.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] Health health(const E& equation, const State<Dim, Real>& state,
                            const HealthLimits& limits = {}) {
  Health result;
  state.grid().distribution().collectively([&] {
    detail::require_components(state, equation.components());
    detail::Sweeper<Dim, Real> sweeper(state.grid(), state.components());
    detail::Hamiltonian<Dim, Real> hamiltonian(equation, sweeper);
    hamiltonian.start(state.clock());
    hamiltonian.prepare(
        Kick<Time<Real>>(state.time(), detail::grid_time(state.grid(), hamiltonian.particle_mass(0))),
        Dim - 1);
    detail::Marginals<Dim, Real> marginals(sweeper, state.components());
    const Health aliased = detail::AliasingProbe<Dim, Real>(sweeper, hamiltonian)
                               .measure(sweeper, hamiltonian, marginals, state.values().data());
    result = detail::health_of(marginals, state.clock(), detail::require_valid(limits));
    detail::keep_worst(result, aliased);
  });
  return result;
}

}  // namespace rotgpe
