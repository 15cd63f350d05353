#pragma once

#include <rotgpe/core/constants.hpp>
#include <rotgpe/stationary/diagnostics.hpp>
#include <rotgpe/stationary/functional.hpp>

namespace rotgpe::detail {

/// A state with what H does to it. Both minimisers measure through this.
template <int Dim, RealScalar Real>
struct Iterate {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

  Functional<Dim, Real>& functional;
  Complex* psi = nullptr;
  Buffer<Complex> linear = functional.template field<Complex>();  ///< (K + U + R) psi
  Buffer<Real> f = functional.template field<Real>();
  Buffer<Complex> remainder =
      functional.has_remainder() ? functional.template field<Complex>() : Buffer<Complex>();  ///< G
  Diagnostics<T> diagnostics{std::vector<ComponentDiagnostics<T>>(slot(functional.components()))};

  /// Normalises psi and computes all but the residual anew, for two transforms.
  void refresh() {
    functional.normalise(psi);
    functional.apply_kinetic(psi, linear.data());
    const auto kinetic = functional.overlap(psi, linear.data());
    functional.add_pointwise(psi, linear.data());
    const auto integrals = functional.pooled(evaluate(psi));
    constexpr T epsilon = std::numeric_limits<Real>::epsilon();
    diagnostics.kinetic_energy = diagnostics.scale = diagnostics.energy_noise = 0;
    for (int c = 0; c < functional.components(); ++c) {
      ComponentDiagnostics<T>& part = diagnostics.components[slot(c)];
      const T particles = functional.mass(c);
      part.kinetic = kinetic[slot(c)][0] / particles;
      part.mean_field = integrals[slot(c)][nonlinear_part] / particles;
      part.scale = std::max(std::abs(part.kinetic) + std::abs(part.mean_field), box_energy(c));
      part.weight = particles * part.scale;
      part.residual_noise = 4 * epsilon * (std::abs(part.mu) + part.scale + highest_kinetic_energy(c));
      diagnostics.kinetic_energy += kinetic[slot(c)][0];
      diagnostics.scale += part.weight / functional.total_mass();
      diagnostics.energy_noise += 64 * epsilon * (std::abs(part.mu) + part.scale) * particles;
    }
  }

  /// Positions in the result of evaluate().
  enum Integral : std::size_t { mass, linear_part, nonlinear_part, along_psi, along_gradient };

  /// Updates f, the energy and mu from psi and `linear`. The integrals are each component's own, and the last
  /// two are Re <direction, psi> and Re <direction, H psi>.
  typename Functional<Dim, Real>::template Integrals<5> evaluate(const Complex* direction) {
    diagnostics.interaction_energy = functional.write_nonlinearity(psi, f.data(), remainder.data());
    auto integrals = functional.template integrate<5>(
        [direction, u = psi, a = linear.data(), g = f.data(),
         rest = remainder.size() > 0 ? remainder.data() : nullptr](int /*c*/, Index begin, Index end) {
          std::array<T, 5> sums{};
          for (Index i = begin; i < end; ++i) {
            const auto value = widened(u[i]);
            const T density = squared_modulus(value);
            const T overlap = real_product(widened(direction[i]), value);
            sums[mass] += density;
            sums[linear_part] += real_product(value, widened(a[i]));
            sums[nonlinear_part] += g[i] * density;
            sums[along_psi] += overlap;
            sums[along_gradient] += real_product(widened(direction[i]), widened(a[i])) + g[i] * overlap;
          }
          for (Index i = begin; rest != nullptr && i < end; ++i) {
            sums[nonlinear_part] += real_product(widened(u[i]), widened(rest[i]));
            sums[along_gradient] += real_product(widened(direction[i]), widened(rest[i]));
          }
          return sums;
        });
    diagnostics.energy = diagnostics.interaction_energy;
    std::vector<T> overlaps = functional.column(integrals, nonlinear_part);
    for (std::size_t c = 0; c < integrals.size(); ++c) {
      diagnostics.energy += integrals[c][linear_part];
      overlaps[c] += integrals[c][linear_part];
    }
    const std::vector<T> mu =
        functional.constraints().multipliers(overlaps, functional.column(integrals, mass));
    for (std::size_t c = 0; c < mu.size(); ++c) diagnostics.components[c].mu = mu[c];
    return integrals;
  }

  /// Writes H psi - mu psi, which is half the energy's gradient under the constraints, and updates its norm.
  void write_residual(Complex* residual) {
    const auto squares = functional.template integrate<2>(
        [&, u = psi, a = linear.data(), g = f.data()](int c, Index begin, Index end) {
          const auto mu = static_cast<Real>(diagnostics.of(c).mu);
          for (Index i = begin; i < end; ++i) residual[i] = a[i] + (g[i] - mu) * u[i];
          for (Index i = begin; functional.has_remainder() && i < end; ++i) residual[i] += remainder[i];
          return std::array{sum_of_squares(residual + begin, end - begin),
                            functional.exchanges_mass() ? sum_of_squares(u + begin, end - begin) : T(0)};
        });
    const auto pooled = functional.pooled(squares);
    diagnostics.residual = 0;
    for (int c = 0; c < functional.components(); ++c) {
      ComponentDiagnostics<T>& part = diagnostics.components[slot(c)];
      part.residual = std::sqrt(pooled[slot(c)][0] / functional.mass(c));
      diagnostics.residual = std::max(diagnostics.residual, part.residual);
      if (!functional.exchanges_mass()) continue;
      // What is only left over from the start, or round-off, has a residual of its own size times the scale.
      const T trusted = T(1e-3) * part.scale;
      const auto [own_square, own_mass] = squares[slot(c)];
      part.is_populated = own_square < trusted * trusted * own_mass;
      part.share = own_mass / functional.total_mass();
    }
  }

 private:
  /// Of the longest wave in the box.
  [[nodiscard]] T box_energy(int c) const {
    const auto& widths = functional.grid().half_widths();
    const T k = pi_v<T> / (2 * *std::max_element(widths.begin(), widths.end()));
    return k * k / (2 * functional.kinetic().mass(lightest_with(c)));
  }

  [[nodiscard]] T highest_kinetic_energy(int c) const {
    return functional.kinetic().bandwidth(lightest_with(c));
  }

  /// Of the components that share their mass with this one.
  [[nodiscard]] int lightest_with(int c) const {
    for (int d = 0; functional.exchanges_mass() && d < functional.components(); ++d) {
      if (functional.kinetic().mass(d) < functional.kinetic().mass(c)) c = d;
    }
    return c;
  }
};

}  // namespace rotgpe::detail
