#pragma once

#include <rotgpe/stationary/minimiser.hpp>

namespace rotgpe::detail {

/// In a round trap, turning a vortex lattice changes the energy only through the grid's spacing and edges.
/// That valley is nearly flat and curved, so straight lines take thousands of iterations to follow it. This
/// class follows it by exact turns instead, to an angle where the grid exerts no torque.
template <int Dim, RealScalar Real>
class Aligner {
  using T = Time<Real>;

 public:
  Aligner(Functional<Dim, Real>& functional, Minimiser<Dim, Real>& minimiser)
      : functional_(functional),
        minimiser_(minimiser),
        turner_(functional),
        useful_(may_be_round(functional)) {}

  /// To be called after each iteration. `iterate` does one more.
  void align_if_due(T tolerance, FunctionRef<void()> iterate) {
    const Diagnostics<T>& diagnostics = minimiser_.diagnostics();
    if (!useful_ || ++waited_ < interval_ || diagnostics.residual > T(1e-4) * diagnostics.scale) return;
    waited_ = 0;
    const auto torque = minimiser_.torque(turner_);
    // The torque adds |torque| / (2 mass sqrt(variance)) to the residual. Conjugate gradients slide down the
    // valley, and so raise the residual again, unless that is far below the tolerance.
    const T negligible =
        tolerance * functional_.total_mass() * std::sqrt(std::max(torque.variance, T(0))) / 50;
    if (torque.variance < T(1e-3) || std::abs(torque.value) <= negligible) return;
    if (stiffness_ == 0) useful_ = is_round();
    if (!useful_) return;
    find_rest(torque.value, std::max(negligible / 2, std::abs(torque.value) / 300), iterate);
    interval_ += interval_ / 2;  // each turn costs the conjugate gradients their memory
  }

 private:
  struct Sample {
    T angle;
    T torque;
  };

  /// Whether K is round, on a periodic plane.
  static bool may_be_round(Functional<Dim, Real>& functional) {
    const Sweeper<Dim, Real>& sweeper = functional.hamiltonian().setting().sweeper;
    const Axis<Real> first = sweeper.transform(0).axis();
    const auto* coupling = functional.hamiltonian().kinetic_coupling();
    if (Dim == 1 || (coupling && !coupling->winding()) || first.basis != Basis::fourier ||
        sweeper.transform(1 % Dim).axis().basis != Basis::fourier)
      return false;
    const std::array<T, slot(Dim)> k{first.highest_wavenumber() / 3};
    for (int c = 0; c < functional.components(); ++c) {
      const auto at = [&](T angle) {
        return functional.kinetic().symbol(c, k, {functional.time(), rotation_matrix<Dim>(angle)});
      };
      if (std::abs(at(1) - at(0)) > symbol_slack * functional.kinetic().bandwidth(c)) return false;
    }
    return true;
  }

  /// K is left out, since it would magnify what a turn does at the box's edge.
  [[nodiscard]] bool is_round() {
    const Diagnostics<T>& diagnostics = minimiser_.diagnostics();
    const T energy = diagnostics.energy - diagnostics.kinetic_energy;
    constexpr T angle = 0.3;
    minimiser_.turn(turner_, angle);
    const T change = std::abs(diagnostics.energy - diagnostics.kinetic_energy - energy);
    minimiser_.turn(turner_, -angle);
    return change < T(2e-5) * diagnostics.scale * functional_.total_mass();
  }

  /// Goes downhill until the torque changes sign, then closes in by secants.
  void find_rest(T first_torque, T goal, FunctionRef<void()> iterate) {
    constexpr int most_turns = 12;
    constexpr int settling = 20;  // iterations; the torque depends only on short waves and the outskirts
    constexpr T widest = 0.2;
    T stride = 1 / static_cast<T>(functional_.grid().points()[0]);  // moves the edge by half a cell
    if (stiffness_ > 0) stride = std::min(stride, std::abs(first_torque) / stiffness_);
    const T downhill = first_torque > 0 ? -1 : 1;
    Sample here{0, first_torque};
    std::optional<Sample> beyond;  // the latest with the opposite torque
    T step = downhill * stride;
    for (int turns = 0; turns < most_turns && std::abs(here.torque) > goal; ++turns) {
      minimiser_.turn(turner_, step);
      for (int k = 0; k < settling; ++k) iterate();
      const Sample before = std::exchange(here, {here.angle + step, minimiser_.torque(turner_).value});
      if ((here.torque > 0) != (before.torque > 0)) beyond = before;
      const T slope = (here.torque - before.torque) / step;
      if (slope > 0) stiffness_ = slope;
      const T reach = beyond ? std::abs(beyond->angle - here.angle) : std::min(widest, 3 * std::abs(step));
      const bool by_secant = slope * reach > std::abs(here.torque);
      const T length = by_secant ? std::abs(here.torque) / slope : beyond ? reach / 2 : reach;
      step = here.torque > 0 ? -length : length;
    }
  }

  Functional<Dim, Real>& functional_;
  Minimiser<Dim, Real>& minimiser_;
  Turner<Dim, Real> turner_;
  bool useful_;
  std::int64_t waited_ = 0;
  std::int64_t interval_ = 80;
  T stiffness_ = 0;  // the energy's second derivative in the angle; 0 until it is known
};

}  // namespace rotgpe::detail
