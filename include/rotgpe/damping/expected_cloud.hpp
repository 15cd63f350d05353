#pragma once

#include <rotgpe/damping/options.hpp>
#include <rotgpe/damping/reservoir.hpp>

namespace rotgpe::detail {

/// Works out what health should expect of a thermal field. The Hamiltonian is prepared for one sample, and
/// for lines along the last axis.
template <int Dim, RealScalar Real>
class ExpectedCloud {
  using T = Time<Real>;
  using PerAxis = std::array<T, slot(Dim)>;

 public:
  /// `modes` is how many each component keeps.
  ExpectedCloud(Engine<Dim, Real>& engine, const Reservoir<Dim, Real>& reservoir,
                const ThermalOptions& options, long double modes)
      : engine_(engine),
        hamiltonian_(engine.hamiltonian()),
        reservoir_(reservoir),
        options_(options),
        modes_(modes) {}

  /// Collective.
  [[nodiscard]] ThermalCloud measure() {
    ThermalCloud cloud{.cutoff = static_cast<double>(options_.cutoff)};
    // The cubic term reaches 3 k, which the grid folds back to 2 k_max - 3 k. So k must stay below k_max / 2.
    const T share = is_nonlinear() ? T(0.5) : T(1);
    for (int l = 0; l < Dim; ++l) {
      const Axis<Real> axis = engine_.grid().axis(l);
      const auto largest = static_cast<double>(share * axis.highest_wavenumber());
      const bool aliases =
          axis.points > 1 && cloud.cutoff > largest * (1 + 2 * std::numeric_limits<Real>::epsilon());
      if (aliases && (cloud.largest_cutoff == 0 || largest < cloud.largest_cutoff))
        cloud.largest_cutoff = largest;
    }
    cloud.at_edges = at_edges();
    return cloud;
  }

 private:
  [[nodiscard]] bool is_nonlinear() const {
    const int components = engine_.components();
    for (int k = 0; k < components * components; ++k) {
      if (hamiltonian_.cubic().coupling(k / components, k % components) != 0) return true;
    }
    for (const auto& term : hamiltonian_.terms()) {
      if (!term->traits().linear && term.get() != &hamiltonian_.cubic()) return true;
    }
    return false;
  }

  /// A few wavenumbers that stand for all below the cutoff.
  [[nodiscard]] std::vector<PerAxis> sample_wavenumbers() const {
    constexpr int per_axis = Dim == 1 ? 32 : Dim == 2 ? 8 : 6;
    std::vector<PerAxis> samples;
    for (int sample = 0; sample < std::lround(std::pow(per_axis, Dim)); ++sample) {
      PerAxis k{};
      for (int l = 0, rest = sample; l < Dim; ++l, rest /= per_axis) {
        const Axis<Real> axis = engine_.grid().axis(l);
        const T reach =
            axis.points == 1 ? 0 : std::min<T>(static_cast<T>(options_.cutoff), axis.highest_wavenumber());
        k[slot(l)] = reach * (T(2 * (rest % per_axis) + 1) / per_axis - 1);
      }
      if (dot(k.data(), k.data(), Dim) < options_.cutoff * options_.cutoff) samples.push_back(k);
    }
    return samples;
  }

  /// Rayleigh and Jeans: each wave has the density T / (volume (E(k) + V - Omega L_z - mu)). Where that is
  /// not positive a condensate forms, which heat does not explain.
  [[nodiscard]] std::vector<long double> at_edges() {
    constexpr Index thinning = Dim == 1 ? 1 : 7;  // of the points; prime, so that it follows no lattice
    const Grid<Dim, Real>& grid = engine_.grid();
    const int components = engine_.components();
    const std::vector<PerAxis> waves = sample_wavenumbers();
    std::vector<T> energies;
    for (int c = 0; c < components; ++c) {
      for (const PerAxis& k : waves)
        energies.push_back(hamiltonian_.kinetic().symbol(c, k, hamiltonian_.kick().pose()) -
                           reservoir_.chemical_potential(c));
    }
    const auto speed = static_cast<T>(engine_.frame().rotation.speed(hamiltonian_.kick().pose().time));
    ThreadSums sums(engine_.sweeper().threads(), Index{components} * Dim);
    const Scratch<Real> scratch = hamiltonian_.setting().template scratch<Real>(components);
    engine_.sweeper().read_lines(engine_.field(), Dim - 1, [&](const Line<Dim, Real>& line) {
      const Strided<Real> phases = scratch.of(line.thread);
      hamiltonian_.write_phases(Domain::points, line, phases, linear_terms);
      std::array<Index, slot(Dim)> index = line.index;
      const Index first = (index[0] + 2 * index[Dim / 3]) % thinning;
      for (index.back() = first; index.back() < line.size; index.back() += thinning) {
        const T x = speed * line.origin[0];
        const T y = speed * (Dim == 2 ? line.xi[index.back()] : line.origin[1 % Dim]);
        for (int l = 0; l < Dim; ++l) {
          const Index n = grid.points()[slot(l)];
          if (std::min(index[slot(l)], n - 1 - index[slot(l)]) >= divide_up(n, 20)) continue;
          for (int c = 0; c < components; ++c) {
            const T potential = phases[c][index.back()] / hamiltonian_.kick().weight;
            T sum = 0;
            for (std::size_t w = 0; w < waves.size() && sum >= 0; ++w) {
              const T level =
                  energies[slot(c) * waves.size() + w] + potential - x * waves[w][1 % Dim] + y * waves[w][0];
              sum = level > 0 ? sum + 1 / level : -1;
            }
            sums.of(line.thread)[c * Dim + l] +=
                thinning * std::max<T>(sum, 0) / static_cast<T>(waves.size());
          }
        }
      }
    });
    const std::span<long double> total = sums.total();
    grid.distribution().sum(total);
    // The edge holds a tenth of the modes. The sum of m exponential numbers all but never exceeds 2 + 16 / m
    // times its mean.
    const long double allowance = 2 + 16 / std::max(modes_ / 10, 1.0L);
    for (long double& sum : total)
      sum *= allowance * options_.temperature * modes_ /
             (grid.cell_volume() * static_cast<long double>(grid.size()));
    return {total.begin(), total.end()};
  }

  Engine<Dim, Real>& engine_;
  const Hamiltonian<Dim, Real>& hamiltonian_;
  const Reservoir<Dim, Real>& reservoir_;
  const ThermalOptions& options_;
  long double modes_;
};

}  // namespace rotgpe::detail
