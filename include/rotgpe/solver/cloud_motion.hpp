#pragma once

#include <algorithm>
#include <limits>
#include <rotgpe/analysis/health.hpp>
#include <rotgpe/solver/tracers.hpp>
#include <vector>

namespace rotgpe::detail {

/// Bounds how far the cloud has moved since its health was checked. Along each axis, all of a component but
/// the limits' fractions lay within |xi| <= X and |k| <= K then. Kicks have since added to |k| at most the
/// largest gain J of a tracer, so drifts over a time s have shifted xi by at most s times the top speed
/// within K + J. The usage is the largest share of the way to the box's edge, or to the highest wavenumber,
/// that these shifts make up.
template <int Dim, RealScalar Real>
class CloudMotion {
  using T = Time<Real>;
  using PerAxis = std::array<T, slot(Dim)>;

 public:
  /// Starts from a check. A limit that is crossed in `found`, or cannot be, is not guarded.
  void start(Hamiltonian<Dim, Real>& hamiltonian, const Marginals<Dim, Real>& marginals,
             std::complex<Real>* field, const Health& found, T direction) {
    guards_box_ = !found.box_too_small() && found.limits.edge_mass < 1;
    guards_spectrum_ = !found.grid_too_coarse() && found.limits.spectral_tail < 1;
    turns_ = hamiltonian.frame().start.angle != 0 || !hamiltonian.frame().rotation.is_at_rest();
    drifted_ = flown_ = spectrum_usage_ = box_usage_rate_ = 0;
    tracers_.clear();
    tracers_.reserve(slot(Index{3} * Dim * marginals.components() * marginals.components()));
    clouds_.resize(slot(marginals.components()));
    for (Cloud& cloud : clouds_) cloud = {};
    TracerPlacement<Dim, Real> placement(hamiltonian, marginals, field);
    for (int c = 0; c < marginals.components(); ++c) {
      for (int source = 0; source < marginals.components(); ++source) {
        // A coupling moves any component's cloud into any other.
        if (marginals.is_empty(source) || (source != c && !hamiltonian.any(&TermTraits::mixes_components)))
          continue;
        placement.add(tracers_, c, source, direction);
        enclose(clouds_[slot(c)], marginals, source, found.limits);
      }
    }
    raise_usage(hamiltonian);
  }

  [[nodiscard]] bool guards() const { return guards_box_ || guards_spectrum_; }
  [[nodiscard]] const std::vector<Tracer<Dim, Real>>& tracers() const { return tracers_; }
  [[nodiscard]] T usage() const { return std::max(spectrum_usage_, std::abs(drifted_) * box_usage_rate_); }

  /// The usage after a further drift.
  [[nodiscard]] T usage_after(T duration) const { return std::abs(drifted_ + duration) * box_usage_rate_; }
  void add_drift(T duration) { drifted_ += duration; }

  /// Adds the kick that the Hamiltonian is prepared for, and returns the usage of the spectrum. Collective.
  T add_kick(const Hamiltonian<Dim, Real>& hamiltonian, const Grid<Dim, Real>& grid) {
    const T flight = drifted_ - std::exchange(flown_, drifted_);
    const TurnedKick<Dim, T>& kick = hamiltonian.kick();
    for (Tracer<Dim, Real>& tracer : tracers_) {
      tracer.fly(flight, hamiltonian.kinetic().velocity(tracer.component, tracer.k, kick.pose()), grid);
      if (hamiltonian.has_varying_coupling()) tracer.add_recoil(hamiltonian, grid);
      const PerAxis impulse = hamiltonian.potential().of(tracer.component).impulse(tracer.xi, grid);
      for (std::size_t l = 0; l < slot(Dim); ++l) {
        const T change = impulse[l] + kick.weight * tracer.mean_field_slope[l];
        if (!is_finite(change)) continue;  // if that is so on the grid too, the kick will say so
        tracer.k[l] -= change;
        raise(clouds_[slot(tracer.component)].gain[l],
              std::abs(tracer.k[l]) - std::abs(tracer.first_k[l]) + std::abs(tracer.recoil[l]));
      }
    }
    raise_usage(hamiltonian);
    if (grid.distribution().ranks() > 1) {
      std::array<long double, 2> largest{spectrum_usage_, box_usage_rate_};
      grid.distribution().maximum(largest);
      spectrum_usage_ = static_cast<T>(largest[0]);
      box_usage_rate_ = static_cast<T>(largest[1]);
    }
    return spectrum_usage_;
  }

 private:
  /// One component. An axis that is not guarded has no usage.
  struct Cloud {
    PerAxis wavenumber{};          // K
    PerAxis gain{};                // J
    PerAxis highest_wavenumber{};  // which no impulse takes K beyond
    PerAxis per_wavenumber{};      // 1 / (highest wavenumber - K)
    PerAxis per_distance{};        // 1 / (half-width - X)
  };

  static void raise(T& value, T least) { value = std::max(value, least); }

  void raise_usage(const Hamiltonian<Dim, Real>& hamiltonian) {
    for (int c = 0; c < hamiltonian.components(); ++c) {
      const Cloud& cloud = clouds_[slot(c)];
      PerAxis band{};
      for (std::size_t l = 0; l < slot(Dim); ++l) {
        band[l] = std::min(cloud.wavenumber[l] + cloud.gain[l], cloud.highest_wavenumber[l]);
        raise(spectrum_usage_, cloud.gain[l] * cloud.per_wavenumber[l]);
      }
      if (!guards_box_) continue;
      const PerAxis speed = hamiltonian.kinetic().top_speed(c, band, hamiltonian.kick().pose());
      for (std::size_t l = 0; l < slot(Dim); ++l) raise(box_usage_rate_, speed[l] * cloud.per_distance[l]);
    }
  }

  /// Widens `cloud` to hold the component `source`.
  void enclose(Cloud& cloud, const Marginals<Dim, Real>& marginals, int source,
               const HealthLimits& limits) const {
    constexpr T band = 0.1;  // what health looks at is free, or the limit would be crossed
    const auto rest = [&](double limit) {
      return std::max(limit * marginals.full_mass(source), marginals.round_off(source));
    };
    for (int l = 0; l < Dim; ++l) {
      const Marginal<Real> marginal = marginals.along(l, source);
      if (marginal.axis.points == 1) continue;
      const T half_width = marginal.axis.half_width;
      const T highest = cloud.highest_wavenumber[slot(l)] = marginal.axis.highest_wavenumber();
      if (guards_box_ && !is_wall(marginal.axis, l, turns_)) {
        const T room = std::max(half_width - marginal.extent(rest(limits.edge_mass)), band * half_width);
        raise(cloud.per_distance[slot(l)], 1 / room);
      }
      raise(cloud.wavenumber[slot(l)], marginal.bandwidth(rest(limits.edge_mass)));
      if (guards_spectrum_) {
        const T room = std::max(highest - marginal.bandwidth(rest(limits.spectral_tail)), band * highest);
        raise(cloud.per_wavenumber[slot(l)], 1 / room);
      }
    }
  }

  bool guards_box_ = false;
  bool guards_spectrum_ = false;
  bool turns_ = false;
  std::vector<Cloud> clouds_;
  std::vector<Tracer<Dim, Real>> tracers_;
  T drifted_ = 0;  // the sum of the drifts' durations
  T flown_ = 0;    // the part of it that the tracers have made
  T spectrum_usage_ = 0;
  T box_usage_rate_ = 0;  // per unit of drifted time
};

}  // namespace rotgpe::detail
