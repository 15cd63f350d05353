#pragma once

#include <rotgpe/terms/kinetic_coupling.hpp>
#include <rotgpe/terms/kinetic_term.hpp>
#include <rotgpe/terms/small_matrix.hpp>

namespace rotgpe::detail {

/// What ground states ask of the matrix E + S = k^2 / (2 m) + sum_l k_l S_l on the grid's modes; see
/// KineticCoupling. It is a view.
template <int Dim, RealScalar Real>
struct SpinOrbitBranches {
  using T = Time<Real>;
  using Matrix = SmallMatrix<T>;
  using PerAxis = typename KineticCoupling<Dim, Real>::PerAxis;
  using Wave = typename KineticCoupling<Dim, Real>::Wave;
  using Mode = std::array<Index, slot(Dim)>;

  const Sweeper<Dim, Real>& sweeper;
  const std::vector<Matrix>& matrices;
  const std::vector<T>& masses;

  /// [L_z, p] = i (p_2, -p_1, 0), so w [f_z, S] must be i (S_2, -S_1, 0).
  [[nodiscard]] bool commutes_with_turns(int w) const {
    for (int l = 0; l < Dim; ++l) {
      const Matrix& own = matrices[slot(l)];
      const Matrix& other = matrices[slot((l + 1) % 2 % Dim)];
      const std::complex<T> factor(0, l == 0 ? 1 : l == 1 ? -1 : 0);
      for (int row = 0; row < components(); ++row) {
        for (int column = 0; column < components(); ++column) {
          const std::complex<T> commutator = static_cast<T>(w * (column - row)) * own(row, column);
          if (std::abs(commutator - times(factor, other(row, column))) > symbol_slack * own.norm())
            return false;
        }
      }
    }
    return true;
  }

  [[nodiscard, gnu::cold]] Wave lowest_wave(std::span<const std::complex<T>> constant,
                                            const PerAxis& against) const {
    constexpr T opposite = T(0.99);  // a cosine that leaves room for the spacing of the modes
    const auto product = [](const PerAxis& a, const PerAxis& b) { return dot(a.data(), b.data(), Dim); };
    std::array<std::vector<Index>, slot(Dim)> candidates;
    std::size_t count = 1;
    for (int l = 0; l < Dim; ++l) count *= (candidates[slot(l)] = slow_modes(l)).size();
    Wave best{std::numeric_limits<T>::max()};
    Wave wave;
    Matrix sum(components());
    for (std::size_t number = 0; number < count; ++number) {
      Mode mode{};
      for (std::size_t l = 0, rest = number; l < mode.size(); rest /= candidates[l++].size())
        mode[l] = candidates[l][rest % candidates[l].size()];
      wave.k = write_symbol(mode, sum);
      if (-product(wave.k, against) <
          opposite * std::sqrt(product(wave.k, wave.k) * product(against, against)))
        continue;
      for (int k = 0; k < std::ssize(constant); ++k)
        sum(k % components(), k / components()) += constant[slot(k)];
      wave.energy = sum.lowest(wave.spinor);
      if (wave.energy < best.energy) best = wave;
    }
    return best;
  }

  void smooth(const Lines<Dim, Real>& modes, std::span<const T> shifts, T minimum) const {
    Matrix sum(components());
    std::vector<std::complex<T>> spinor(shifts.size());
    for (Index i = 0; i < modes.batch.count; ++i) {
      const Line<Dim, Real> line = modes[i];
      for (Mode mode = line.index; mode[0] < line.size; ++mode[0]) {
        write_symbol(mode, sum);
        for (int c = 0; c < components(); ++c) {
          sum(c, c) += shifts[slot(c)] - minimum;
          spinor[slot(c)] = shifts[slot(c)] * modes.scale * widened(line.values(c)[mode[0]]);
        }
        sum.solve(spinor.data());
        for (int c = 0; c < components(); ++c) line.values(c)[mode[0]] = std::complex<Real>(spinor[slot(c)]);
      }
    }
  }

 private:
  [[nodiscard]] int components() const { return static_cast<int>(masses.size()); }

  /// The group velocity vanishes at a minimum, so that lies within |k_l| <= mass |S_l|, and the lowest mode
  /// at most two further out.
  [[nodiscard]] std::vector<Index> slow_modes(int l) const {
    const Axis<Real>& axis = sweeper.transform(l).axis();
    if (axis.basis == Basis::sine) return {0};
    const T band = *std::max_element(masses.begin(), masses.end()) * matrices[slot(l)].norm() +
                   2 * pi_v<T> / axis.half_width;
    std::vector<Index> modes;
    for (Index j = 0; j < axis.points; ++j) {
      if (std::abs(axis.wavenumber(j)) <= band) modes.push_back(j);
    }
    return modes;
  }

  /// Returns the mode's momentum, which between walls is 0.
  PerAxis write_symbol(const Mode& mode, Matrix& sum) const {
    sum.clear();
    PerAxis momentum{};
    T square = 0;
    for (std::size_t l = 0; l < mode.size(); ++l) {
      const AxisTransform<Real>& transform = sweeper.transform(static_cast<int>(l));
      const T k = transform.axis().wavenumber(mode[l]);
      if (transform.axis().basis == Basis::fourier) momentum[l] = transform.odd_wavenumber(mode[l]);
      sum.add(momentum[l], matrices[l]);
      square += k * k;
    }
    for (int c = 0; c < components(); ++c) sum(c, c) += square / (2 * masses[slot(c)]);
    return momentum;
  }
};

}  // namespace rotgpe::detail
