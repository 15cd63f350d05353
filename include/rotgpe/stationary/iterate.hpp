#pragma once

#include <rotgpe/stationary/functional.hpp>

namespace rotgpe::detail {

/// How good a state is.
template <RealScalar T>
struct Standing {
  T energy = 0;
  T interaction_energy = 0;
  T kinetic_energy = 0;  ///< <K>, at the last refresh
  T residual = 0;
  std::vector<T> chemical_potentials;
  /// Of each component: <K> + |<f>| per particle, which unlike mu ignores a constant in V.
  std::vector<T> scales;
  T scale = 0;           ///< the largest of those
  T residual_noise = 0;  ///< round-off may keep the residual from falling further
  T energy_noise = 0;
};

/// A state with what H does to it. Both minimisers measure through this.
template <int Dim, RealScalar Real>
struct Iterate {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

  Functional<Dim, Real>& functional;
  Complex* psi = nullptr;
  Buffer<Complex> linear = functional.template field<Complex>();  ///< (K + U + R) psi
  Buffer<Real> f = functional.template field<Real>();
  Standing<T> standing{};

  /// Normalises psi and computes all but the residual anew, for two transforms.
  void refresh() {
    functional.normalise(psi);
    functional.kinetic().apply(psi, linear.data());
    const auto kinetic = functional.overlap(psi, linear.data());
    functional.add_pointwise(psi, linear.data());
    const auto integrals = evaluate(psi);
    standing.scales.clear();
    standing.kinetic_energy = 0;
    for (int c = 0; c < functional.components(); ++c) {
      standing.kinetic_energy += kinetic[slot(c)][0];
      const T particles = kinetic[slot(c)][0] + std::abs(integrals[slot(c)][nonlinear_part]);
      standing.scales.push_back(std::max(particles / functional.mass(c), box_energy(c)));
    }
    standing.scale = *std::max_element(standing.scales.begin(), standing.scales.end());
    T largest_mu = 0;
    for (const T mu : standing.chemical_potentials) largest_mu = std::max(largest_mu, std::abs(mu));
    T highest = largest_mu + standing.scale;
    for (int l = 0; l < Dim; ++l) highest += functional.kinetic().highest(l);
    constexpr T epsilon = std::numeric_limits<Real>::epsilon();
    standing.residual_noise = 4 * epsilon * highest;
    standing.energy_noise = 64 * epsilon * (largest_mu + standing.scale) * functional.total_mass();
  }

  /// Positions in the result of evaluate().
  enum Integral : std::size_t { mass, linear_part, nonlinear_part, along_psi, along_gradient };

  /// Updates f, the energy and mu from psi and `linear`. The last two integrals are Re <direction, psi> and
  /// Re <direction, H psi>.
  typename Functional<Dim, Real>::template Integrals<5> evaluate(const Complex* direction) {
    standing.interaction_energy = functional.write_nonlinearity(psi, f.data());
    auto integrals = functional.pooled(functional.template integrate<5>(
        [direction, u = psi, a = linear.data(), g = f.data()](int /*c*/, Index begin, Index end) {
          std::array<T, 5> sums{};
          for (Index i = begin; i < end; ++i) {
            const Real density = squared_modulus(u[i]);
            const Real overlap = real_product(direction[i], u[i]);
            sums[mass] += density;
            sums[linear_part] += real_product(u[i], a[i]);
            sums[nonlinear_part] += g[i] * density;
            sums[along_psi] += overlap;
            sums[along_gradient] += real_product(direction[i], a[i]) + g[i] * overlap;
          }
          return sums;
        }));
    standing.energy = standing.interaction_energy;
    standing.chemical_potentials.clear();
    for (const auto& sums : integrals) {
      standing.energy += sums[linear_part];
      standing.chemical_potentials.push_back((sums[linear_part] + sums[nonlinear_part]) / sums[mass]);
    }
    return integrals;
  }

  /// Writes H psi - mu psi, which is half the energy's gradient under the constraints, and updates its norm.
  void write_residual(Complex* residual) {
    const auto squares = functional.template integrate<1>(
        [&, u = psi, a = linear.data(), g = f.data()](int c, Index begin, Index end) {
          const auto mu = static_cast<Real>(standing.chemical_potentials[slot(c)]);
          for (Index i = begin; i < end; ++i) residual[i] = a[i] + (g[i] - mu) * u[i];
          return std::array{sum_of_squares(residual + begin, end - begin)};
        });
    T sum = 0;
    for (const auto& square : squares) sum += square[0];
    standing.residual = std::sqrt(sum / functional.total_mass());
  }

 private:
  /// Of the longest wave in the box.
  [[nodiscard]] T box_energy(int component) const {
    const auto& widths = functional.grid().half_widths();
    const T k = std::numbers::pi_v<T> / (2 * *std::max_element(widths.begin(), widths.end()));
    return k * k / (2 * functional.kinetic().particle_mass(component));
  }
};

}  // namespace rotgpe::detail
