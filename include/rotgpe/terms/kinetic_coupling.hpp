#pragma once

#include <optional>
#include <rotgpe/terms/term.hpp>
#include <span>
#include <vector>

namespace rotgpe::detail {

/// A linear term on all modes that joins the components: a Hermitian matrix S(k), which adds to a Laplacian's
/// E(k). The eigenvalues of E + S are the branches of the dispersion. Unequal masses keep the two from
/// commuting, so beyond the contract it answers for their sum. Wavenumbers here are Lagrangian.
template <int Dim, RealScalar Real>
class KineticCoupling : public Term<Dim, Real> {
 public:
  using T = Time<Real>;
  using PerAxis = std::array<T, slot(Dim)>;

  /// spinor exp(i k xi), with a spinor of length 1.
  struct Wave {
    T energy = 0;
    PerAxis k{};
    std::vector<std::complex<T>> spinor{};
  };

  using Term<Dim, Real>::Term;

  /// The flow of E + S, summed over the samples.
  virtual void prepare_drift(const TurnedKick<Dim, T>& samples) = 0;
  virtual void drift(const Lines<Dim, Real>& modes) const = 0;

  /// The most that S adds to the group velocity along each axis, at any angle that the grid can turn to.
  [[nodiscard]] virtual PerAxis speeds() const = 0;

  // The rest is for ground states, and needs a clock that is set.

  /// The w for which S commutes with L_z + w f_z, if there is one: 1 for Rashba's coupling, and -1 for
  /// Dresselhaus's.
  [[nodiscard]] virtual std::optional<int> winding() const = 0;

  /// Among the grid's modes, the lowest eigenstate of E + S + `constant`, which is given column by column.
  /// Unless `against` is 0, only modes that run against it count, and k = 0.
  [[nodiscard]] virtual Wave lowest_wave(std::span<const std::complex<T>> constant,
                                         const PerAxis& against) const = 0;

  /// Subtracts from S the least eigenvalue of E + S on the grid, and returns its wave.
  virtual Wave remove_minimum() = 0;

  /// Multiplies by the modes' scale and by (shifts + E + S)^-1 shifts, once the minimum is removed.
  virtual void smooth(const Lines<Dim, Real>& modes, std::span<const T> shifts) const = 0;
};

}  // namespace rotgpe::detail
