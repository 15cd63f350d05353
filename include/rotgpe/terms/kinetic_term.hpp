#pragma once

#include <rotgpe/terms/phase_term.hpp>
#include <vector>

namespace rotgpe::detail {

/// Two values of a symbol are equal within this share of its range: far above the round-off of a turned k.
inline constexpr double symbol_slack = 1e-9;

/// The operator A of the drift: a real symbol E(k) for each component. Beyond the contract it tells how fast
/// waves move, for health, and its scales, for preconditioners. Wavenumbers here are Lagrangian.
template <int Dim, RealScalar Real>
class KineticTerm : public PhaseTerm<Dim, Real> {
 public:
  using T = Time<Real>;
  using PerAxis = std::array<T, slot(Dim)>;

  /// Of one component, at the last start(). All are positive.
  struct Scales {
    PerAxis masses{};  ///< those of a Laplacian with the same curvature at the wavenumbers of a typical cloud
    T mass = 1;        ///< their mean, over the plane of rotation
    PerAxis bandwidths{};       ///< the range of E along each axis of the grid
    PerAxis coupling_speeds{};  ///< those of a KineticCoupling, which the bandwidths and top_speed() include
  };

  struct Minimum {
    T energy = 0;
    PerAxis k{};
  };

  KineticTerm(const Setting<Dim, Real>& setting, Domain domain, bool steady)
      : PhaseTerm<Dim, Real>(setting,
                             {.domain = domain, .energy = kinetic_part, .linear = true, .steady = steady}),
        scales_(slot(setting.components)) {}

  [[nodiscard]] virtual T symbol(int component, const PerAxis& k, const Pose<Dim, T>& pose) const = 0;

  /// The group velocity, grad E.
  [[nodiscard]] virtual PerAxis velocity(int component, const PerAxis& k, const Pose<Dim, T>& pose) const = 0;

  /// Its largest modulus along each axis, among the waves with |k_l| <= band[l].
  [[nodiscard]] virtual PerAxis top_speed(int component, const PerAxis& band,
                                          const Pose<Dim, T>& pose) const = 0;

  /// Subtracts from E its least value on the grid at the start, and returns that. Collective.
  virtual Minimum remove_minimum(int /*component*/) { return {}; }

  [[nodiscard]] bool is_laplacian() const { return this->traits().domain == Domain::axis_modes; }
  [[nodiscard]] const Scales& scales(int component) const { return scales_[slot(component)]; }
  [[nodiscard]] T mass(int component) const { return scales(component).mass; }

  /// About the range of E on the grid.
  [[nodiscard]] T bandwidth(int component) const {
    T sum = 0;
    for (const T part : scales(component).bandwidths) sum += part;
    return sum;
  }

 protected:
  void set_scales(int component, const Scales& scales) { scales_[slot(component)] = scales; }

 private:
  std::vector<Scales> scales_;
};

}  // namespace rotgpe::detail
