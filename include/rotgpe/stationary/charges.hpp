#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <rotgpe/core/scalar.hpp>
#include <vector>

namespace rotgpe::detail {

/// The vectors q for which an equation conserves sum_c q_c mass_c: all for a plain mixture, the constant ones
/// under a Rabi coupling, a + b m_c for a spinor. Equally, psi_c -> exp(i q_c) psi_c is a symmetry, so the
/// chemical potentials of a stationary state are such a q.
class Charges {
 public:
  using Vector = std::vector<long double>;

  /// `epsilon` is the precision of the fields.
  Charges(int components, long double epsilon)
      : is_tied_(slot(components)), trace_share_(std::pow(epsilon, 0.75L)) {}

  /// Takes the d mass_c / dt of some state, each known to within `noise`. Every q is orthogonal to them.
  void add_rates(Vector rates, long double noise) {
    remove_from(rates, transfers_);
    if (length(rates) <= noise) return;
    for (std::size_t c = 0; c < rates.size(); ++c) {
      if (std::abs(rates[c]) <= noise) rates[c] = 0;
      if (rates[c] != 0) is_tied_[c] = true;
    }
    append(std::move(rates), transfers_);
  }

  /// Whether the component exchanges mass with another.
  [[nodiscard]] bool is_tied(int component) const { return is_tied_[slot(component)]; }

  /// The q for which q_c psi_c is nearest to a field, from the components' masses and their overlaps with it.
  /// A tied component that holds only a trace, such as an iteration leaves behind, has no say.
  [[nodiscard]] Vector fit(Vector overlaps, const Vector& masses) const {
    for (std::size_t c = 0; c < masses.size(); ++c) {
      if (is_tied_[c] && masses[c] <= trace(masses)) overlaps[c] = 0;
    }
    return project(overlaps, masses);
  }

  /// If one tied component holds nearly all of their mass, clears the overlaps of all.
  void silence_minority(Vector& overlaps, const Vector& masses) const {
    constexpr long double nearly_all = 0.999L;
    Vector tied(masses.size());
    for (std::size_t c = 0; c < masses.size(); ++c) tied[c] = is_tied_[c] ? masses[c] : 0;
    const long double total = std::accumulate(tied.begin(), tied.end(), 0.0L);
    if (*std::max_element(tied.begin(), tied.end()) < nearly_all * total) return;
    for (std::size_t c = 0; c < masses.size(); ++c) {
      if (is_tied_[c]) overlaps[c] = 0;
    }
  }

  /// The q for which the masses (1 + q_c) masses_c have the same charges as `wanted`.
  [[nodiscard]] Vector gains_towards(Vector wanted, const Vector& masses) const {
    for (std::size_t c = 0; c < masses.size(); ++c) wanted[c] -= masses[c];
    remove_from(wanted, transfers_);
    return project(wanted, masses);
  }

 private:
  [[nodiscard]] long double trace(const Vector& masses) const {
    return trace_share_ * std::accumulate(masses.begin(), masses.end(), 0.0L);
  }

  [[nodiscard]] Vector project(const Vector& overlaps, const Vector& masses) const {
    Vector amplitudes(masses.size());
    Vector fitted(masses.size());  // q_c amplitude_c, for which the problem is an orthogonal projection
    for (std::size_t c = 0; c < masses.size(); ++c) {
      amplitudes[c] = std::sqrt(masses[c] > (is_tied_[c] ? trace(masses) : 0) ? masses[c] : trace(masses));
      fitted[c] = overlaps[c] / amplitudes[c];
    }
    std::vector<Vector> forbidden;
    for (Vector transfer : transfers_) {
      for (std::size_t c = 0; c < masses.size(); ++c) transfer[c] /= amplitudes[c];
      remove_from(transfer, forbidden);
      append(std::move(transfer), forbidden);
    }
    remove_from(fitted, forbidden);
    for (std::size_t c = 0; c < masses.size(); ++c) fitted[c] /= amplitudes[c];
    return fitted;
  }

  static long double inner(const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0L);
  }

  static long double length(const Vector& a) { return std::sqrt(inner(a, a)); }

  /// Gram-Schmidt, twice for round-off.
  static void remove_from(Vector& vector, const std::vector<Vector>& orthonormal) {
    for (std::size_t k = 0; k < 2 * orthonormal.size(); ++k) {
      const Vector& unit = orthonormal[k % orthonormal.size()];
      const long double along = inner(unit, vector);
      for (std::size_t c = 0; c < vector.size(); ++c) vector[c] -= along * unit[c];
    }
  }

  static void append(Vector vector, std::vector<Vector>& orthonormal) {
    const long double size = length(vector);
    if (size == 0) return;
    for (long double& entry : vector) entry /= size;
    orthonormal.push_back(std::move(vector));
  }

  std::vector<Vector> transfers_;  // an orthonormal basis of the changes of the masses that can occur
  std::vector<bool> is_tied_;
  long double trace_share_;  // 2e-12 in double: an amplitude of 1e-6, the largest error of a stationary state
};

}  // namespace rotgpe::detail
