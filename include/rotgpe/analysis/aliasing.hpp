#pragma once

#include <array>
#include <optional>
#include <rotgpe/analysis/health.hpp>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/terms/hamiltonian.hpp>
#include <vector>

namespace rotgpe {
namespace detail {

/// 1 / E at the highest wavenumber of the coarsest axis: a time that the problem itself provides.
template <int Dim, RealScalar Real>
Time<Real> grid_time(const Hamiltonian<Dim, Real>& hamiltonian) {
  const auto& bandwidths = hamiltonian.kinetic().scales(0).bandwidths;
  Time<Real> longest = 0;
  for (std::size_t l = 0; l < slot(Dim); ++l) {
    if (hamiltonian.setting().grid().points()[l] > 1) longest = std::max(longest, 1 / bandwidths[l]);
  }
  return longest > 0 ? longest : 1 / bandwidths[0];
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
  using Shift = std::array<Real, slot(Dim)>;  // in cells

 public:
  /// It probes the potentials and the chosen terms.
  [[gnu::cold]] AliasingProbe(const Sweeper<Dim, Real>& sweeper, int components,
                              TermChoice chosen = terms_between_points)
      : components_(components),
        chosen_(chosen),
        sums_(sweeper.threads(), Index{Dim} * components_),
        lines_(sweeper.threads(), 4 * components_ + 1, longest_period(sweeper.grid())),
        reals_(sweeper.threads(), components_ + 2, longest_period(sweeper.grid())),
        values_(sweeper.threads(), 1, components_) {
    const Grid<Dim, Real>& grid = sweeper.grid();
    grid.distribution().collectively([&] {
      for (int l = 0; l < Dim; ++l) transforms_[slot(l)] = AxisTransform<Real>(period_of(grid.axis(l)), 1);
    });
  }

  /// Measures the marginals, and on the way the aliasing on one line of every `every`, starting with line
  /// `first`. The Hamiltonian must be prepared for a kick with one sample. `stand_in` may make another
  /// field to probe. Collective.
  Health measure(Sweeper<Dim, Real>& sweeper, Hamiltonian<Dim, Real>& hamiltonian,
                 Marginals<Dim, Real>& marginals, const Complex* field, Index every = 1, Index first = 0,
                 FunctionRef<const Complex*()> stand_in = {}) {
    const Grid<Dim, Real>& grid = sweeper.grid();
    const bool has_function = hamiltonian.potential().any(&PotentialSum<Dim, Real>::has_function);
    if (!has_function && !hamiltonian.any_term(chosen_)) {
      marginals.measure(sweeper, field);
      return {};
    }
    if (has_function) grid.distribution().collectively([&] { find_peaks(hamiltonian); });
    Shift aside{};
    aside.fill(offsets[1]);
    sums_.clear();
    const Complex* probed = stand_in ? stand_in() : field;
    marginals.measure(sweeper, probed, [&](int l, const Batch<Real>& batch) {
      for (Index i = 0; i < batch.count && batch.length > 1; ++i) {
        const Line<Dim, Real> line = sweeper.line(l, batch, i);
        if (is_outermost(line, grid)) continue;
        if ((std::accumulate(line.index.begin(), line.index.end(), first)) % every == 0) {
          probe(hamiltonian, grid, line, aside, offsets[0], static_cast<T>(every));
        }
        for (const Peak& peak : peaks_) {
          if (const auto shift = shift_through(peak, line, grid))
            probe(hamiltonian, grid, line, *shift, (*shift)[slot(l)], 1);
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
    if (probed != field) marginals.measure(sweeper, field);
    return worst;
  }

 private:
  /// Of the shifted copies, in cells. They are irrational, so no lattice fits both, and below a half, so a
  /// callable that looks up the nearest point of a table finds one.
  static constexpr std::array offsets{Real(1 - std::numbers::phi / 2), Real(std::numbers::sqrt2 / 3)};

  using Peak = std::array<T, slot(Dim)>;

  /// A sine series is the Fourier series of the values and their negative mirror image.
  static Axis<Real> period_of(const Axis<Real>& axis) {
    const Index copies = axis.basis == Basis::sine ? 2 : 1;
    return {copies * axis.points, static_cast<Real>(copies) * axis.half_width};
  }

  static Index longest_period(const Grid<Dim, Real>& grid) {
    Index longest = 0;
    for (int l = 0; l < Dim; ++l) longest = std::max(longest, period_of(grid.axis(l)).points);
    return longest;
  }

  /// The centres of beams.
  void find_peaks(const Hamiltonian<Dim, Real>& hamiltonian) {
    peaks_.clear();
    for (int c = 0; c < components_; ++c) {
      for (const auto& part : hamiltonian.potential().of(c).parts()) {
        const auto centre = part->peak(hamiltonian.kick().pose());
        if (!centre) continue;
        Peak peak{};
        std::copy_n(centre->data(), Dim, peak.begin());
        if (std::count(peaks_.begin(), peaks_.end(), peak) == 0) peaks_.push_back(peak);
      }
    }
  }

  /// A line beside it would leave the grid.
  static bool is_outermost(const Line<Dim, Real>& line, const Grid<Dim, Real>& grid) {
    for (int l = 0; l < Dim; ++l) {
      const Index last = grid.axis(l).points - 1;
      if (l != line.axis && last > 1 && line.index[slot(l)] % last == 0) return true;
    }
    return false;
  }

  /// Takes the nearest line through a beam's centre, which any other samples may miss.
  static std::optional<Shift> shift_through(const Peak& peak, const Line<Dim, Real>& line,
                                            const Grid<Dim, Real>& grid) {
    Shift shift{};
    for (int l = 0; l < std::min(Dim, 2); ++l) {
      const T cells = (peak[slot(l)] - grid.axis(l).coordinate(0)) / grid.axis(l).spacing();
      if (line.axis == 2 || (l != line.axis && std::round(cells) != static_cast<T>(line.index[slot(l)])))
        return std::nullopt;
      shift[slot(l)] = static_cast<Real>(cells - std::round(cells));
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
    const Strided<Complex> work = lines_.of(line.thread);
    Complex** shifted = values_.of(line.thread)[0];
    Complex* spare = work[4 * components_];
    const auto modes = [&](int c) { return work[components_ + c]; };
    const auto on_grid = [&](int c) { return work[2 * components_ + c]; };  // the product's modes
    for (int l = 0; l < Dim; ++l) {
      if (l != line.axis && grid.axis(l).points > 2)
        line.origin[l] += across[slot(l)] * grid.axis(l).spacing();
    }
    for (int c = 0; c < components_; ++c) {
      Complex* values = shifted[c] = work[3 * components_ + c];
      std::copy_n(line.values(c), line.size, values);
      for (Index j = line.size; j < n; ++j) values[j] = -values[n - 1 - j];
      transform.forward(values, modes(c));
      for (Index j = 0; j < n; ++j) modes(c)[j] *= transform.normalisation();
    }
    multiply(hamiltonian, line, n, 0, grid.axis(line.axis).spacing());
    for (int c = 0; c < components_; ++c) transform.forward(shifted[c], on_grid(c));

    for (const Real offset : {along, offsets[1]}) {
      for (int c = 0; c < components_; ++c) {
        std::copy_n(modes(c), n, spare);
        shift_modes(spare, n, offset, line.thread);
        transform.backward(spare, shifted[c]);
      }
      multiply(hamiltonian, line, n, offset, grid.axis(line.axis).spacing());
      for (int c = 0; c < components_; ++c) {
        transform.forward(shifted[c], spare);
        shift_modes(spare, n, -offset, line.thread);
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
            1 / (hamiltonian.kinetic().scales(c).bandwidths[slot(line.axis)] * hamiltonian.kick().weight);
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
        hamiltonian.potential().of(c).add_functions(line, &phase);
        if (!is_finite(phase)) return false;
      }
    } catch (const std::exception&) {
      return false;
    }
    return true;
  }

  void shift_modes(Complex* modes, Index n, Real cells, int thread) const {
    Real* phases = reals_.of(thread)[components_ + 1];
    const Real per_mode = -2 * pi_v<Real> * cells / static_cast<Real>(n);
    for (Index j = 0; j < n; ++j) phases[j] = per_mode * static_cast<Real>(2 * j < n ? j : j - n);
    kernels<Real>().rotate(modes, phases, n);
  }

  /// Applies H to the shifted values, which lie `cells` beyond the line's points and their mirror images.
  void multiply(Hamiltonian<Dim, Real>& hamiltonian, const Line<Dim, Real>& line, Index n, Real cells,
                Real spacing) {
    const Strided<Real> phases = reals_.of(line.thread);
    const Strided<Complex> others = lines_.of(line.thread);
    Real* xi = phases[components_];
    Line<Dim, Real> shifted = line;
    shifted.xi = xi;
    shifted.fields = values_.of(line.thread)[0];
    for (shifted.offset = 0; shifted.offset < n; shifted.offset += line.size) {
      const Index last = line.size - 1;
      for (Index j = 0; j <= last; ++j)
        xi[j] = shifted.offset == 0 ? line.xi[j] + cells * spacing : line.xi[last - j] - cells * spacing;
      for (Real* end : {xi, xi + last}) {
        const Real inside = std::clamp(*end, line.xi[0], line.xi[last]);
        if (inside != *end && !is_defined(hamiltonian, line, *end)) *end = inside;
      }
      hamiltonian.write_phases(Domain::points, shifted, phases, chosen_);
      if (hamiltonian.has_flows())
        hamiltonian.apply_others(Domain::points, shifted, cleared(others, components_, line.size), chosen_);
      for (int c = 0; c < components_; ++c) {
        hamiltonian.potential().of(c).add_functions(shifted, phases[c]);
        Complex* values = shifted.values(c);
        for (Index j = 0; j <= last; ++j) values[j] *= phases[c][j];
        if (hamiltonian.has_flows())
          kernels<Real>().add_scaled(fftw_reals(values), 1, fftw_reals(others[c]), 2 * line.size);
      }
    }
  }

  int components_;
  TermChoice chosen_;
  ThreadSums sums_;
  std::array<AxisTransform<Real>, slot(Dim)> transforms_;
  Scratch<Complex>
      lines_;  // of all components: H psi, psi's modes, the product's modes, shifted values; a spare
  Scratch<Real> reals_;  // each component's phase, the positions, and the phases of a shift
  Scratch<Complex*> values_;
  std::vector<Peak> peaks_;
};

template <int Dim, RealScalar Real>
Health measure_health(const Model<Dim, Real>& model, const State<Dim, Real>& state,
                      const HealthLimits& limits) {
  Health result;
  state.grid().distribution().collectively([&] {
    require_components(state, model.components());
    Sweeper<Dim, Real> sweeper(state.grid(), state.components());
    Hamiltonian<Dim, Real> hamiltonian(model, sweeper);
    hamiltonian.start(state.clock());
    hamiltonian.prepare(Kick<Time<Real>>(state.time(), grid_time(hamiltonian)), Dim - 1);
    Marginals<Dim, Real> marginals(sweeper, state.components());
    const Health aliased = AliasingProbe<Dim, Real>(sweeper, state.components())
                               .measure(sweeper, hamiltonian, marginals, state.values().data());
    result = health_of(marginals, state.clock(), require_valid(limits));
    keep_worst(result, aliased);
  });
  return result;
}

}  // namespace detail

/// The same as health(state), and whether the grid resolves what the potential and the nonlinearity do to the
/// state. That costs seven transforms, and three evaluations of V for each point and axis.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] Health health(const E& equation, const State<Dim, Real>& state,
                            const HealthLimits& limits = {}) {
  return detail::measure_health(detail::Model<Dim, Real>(equation), state, limits);
}

}  // namespace rotgpe
