#pragma once

#include <algorithm>
#include <optional>
#include <rotgpe/analysis/marginals.hpp>
#include <rotgpe/terms/hamiltonian.hpp>
#include <vector>

namespace rotgpe::detail {

/// A classical particle that starts in the cloud, and samples the forces on one component on its way.
template <int Dim, RealScalar Real>
struct Tracer {
  using T = Time<Real>;
  using PerAxis = std::array<T, slot(Dim)>;

  int component = 0;
  Point<Dim, Real> xi;
  PerAxis k{};
  PerAxis first_k{};
  PerAxis mean_field_slope{};  ///< grad f at its start
  T nonlinear_energy = 0;      ///< |n f'(n)| there
  PerAxis recoil{};            ///< a bound on what couplings have added to k, in either direction

  /// It stays between the grid's outermost points.
  void fly(T duration, const PerAxis& velocity, const Grid<Dim, Real>& grid) {
    for (int l = 0; l < Dim; ++l) {
      const Axis<Real> axis = grid.axis(l);
      T place = xi[l] + duration * velocity[slot(l)];
      if (std::abs(place) > axis.half_width && axis.basis == Basis::fourier)
        place = std::remainder(place, 2 * T{axis.half_width});
      if (std::abs(place) > axis.half_width) k[slot(l)] = -k[slot(l)];
      xi[l] = std::clamp(static_cast<Real>(place), axis.coordinate(0), axis.coordinate(axis.points - 1));
    }
  }

  /// A coupling M(x) exerts a force of at most |grad M|, in a direction that depends on the spinor. This adds
  /// that of the prepared kick, by a difference towards the box's centre.
  void add_recoil(const Hamiltonian<Dim, Real>& hamiltonian, const Grid<Dim, Real>& grid) {
    constexpr Real cells = 0.25;  // within a tenth for any wave that the grid resolves
    std::array<std::complex<Real>, most_components> here;
    std::array<std::complex<Real>, most_components> change;
    hamiltonian.write_column(xi, component, here.data(), varying_couplings);
    for (int l = 0; l < Dim; ++l) {
      if (grid.axis(l).points == 1) continue;
      const Real way = cells * grid.axis(l).spacing();
      Point<Dim, Real> beside = xi;
      beside[l] += xi[l] < 0 ? way : -way;
      hamiltonian.write_column(beside, component, change.data(), varying_couplings);
      for (std::size_t c = 0; c < slot(hamiltonian.components()); ++c) change[c] -= here[c];
      const T size = std::sqrt(sum_of_squares(change.data(), hamiltonian.components())) / way;
      recoil[slot(l)] += std::copysign(size, hamiltonian.kick().weight);
    }
  }
};

/// Places tracers in the part of a field that this process holds: for each axis, at the densest point of the
/// slices through the cloud's middle and its two outskirts. They move with the cloud, and those in the
/// outskirts outwards as fast as any of it.
template <int Dim, RealScalar Real>
class TracerPlacement {
  using T = Time<Real>;

 public:
  /// The Hamiltonian is prepared for a kick with one sample, and has read the field.
  TracerPlacement(Hamiltonian<Dim, Real>& hamiltonian, const Marginals<Dim, Real>& marginals,
                  std::complex<Real>* field)
      : hamiltonian_(hamiltonian), marginals_(marginals), grid_(marginals.grid()), counts_(grid_.points()) {
    counts_[0] = grid_.slab().count;
    strides_.back() = 1;
    for (std::size_t l = slot(Dim - 1); l > 0; --l) strides_[l - 1] = strides_[l] * counts_[l];
    for (int c = 0; c < marginals.components(); ++c) {
      fields_[slot(c)] = field + c * grid_.local_size();
      pointers_[slot(c)] = &values_[slot(c)];
    }
  }

  /// Adds tracers of `component` in the cloud of `source`. `direction` is the sign of the steps.
  void add(std::vector<Tracer<Dim, Real>>& tracers, int component, int source, T direction) {
    constexpr T outskirts = 1e-5;  // of the mass, as in the default limit at the box's edge
    for (int l = 0; l < Dim; ++l) {
      const T bandwidth = marginals_.along(l, source).bandwidth(outskirts * marginals_.mass(source));
      for (const T share : {outskirts, T(0.5), 1 - outskirts}) {
        const Index slice = marginals_.along(l, source).quantile(share * marginals_.mass(source));
        const std::optional<Index> offset = densest(source, l, slice - (l == 0 ? grid_.slab().start : 0));
        if (!offset) continue;
        Tracer<Dim, Real>& tracer = tracers.emplace_back(tracer_at(*offset, component, source));
        if (share != T(0.5)) tracer.k[slot(l)] = (share < T(0.5) ? -direction : direction) * bandwidth;
        tracer.first_k = tracer.k;
      }
    }
  }

 private:
  /// None if the slice is on another process, or this one has only its empty part.
  [[nodiscard]] std::optional<Index> densest(int component, int l, Index slice) const {
    constexpr T emptiness = 1e-9;  // of the mean density
    if (slice < 0 || slice >= counts_[slot(l)]) return std::nullopt;
    const Index stride = strides_[slot(l)];
    std::optional<Index> best;
    T peak = emptiness * marginals_.mass(component) / static_cast<T>(grid_.size());
    for (Index run = slice * stride; run < grid_.local_size(); run += counts_[slot(l)] * stride) {
      for (Index offset = run; offset < run + stride; ++offset) {
        const T density = squared_modulus(std::complex<T>(fields_[slot(component)][offset]));
        if (density > peak) best = offset;
        peak = std::max(peak, density);
      }
    }
    return best;
  }

  [[nodiscard]] Tracer<Dim, Real> tracer_at(Index offset, int component, int source) {
    Tracer<Dim, Real> tracer{component, grid_.lagrangian_point(offset)};
    const T here = mean_field_at(offset, component);
    tracer.nonlinear_energy = 2 * std::abs(here - mean_field_at(offset, component, std::sqrt(Real(0.5))));
    const std::complex<T> psi = fields_[slot(source)][offset];
    for (int l = 0; l < Dim; ++l) {
      if (counts_[slot(l)] == 1) continue;
      const Index stride = strides_[slot(l)];
      const Index next = offset / stride % counts_[slot(l)] == 0 ? offset + stride : offset - stride;
      const T way = next > offset ? grid_.axis(l).spacing() : -grid_.axis(l).spacing();
      tracer.k[slot(l)] = std::arg(times(std::conj(psi), std::complex<T>(fields_[slot(source)][next]))) / way;
      tracer.mean_field_slope[slot(l)] = (mean_field_at(next, component) - here) / way;
    }
    return tracer;
  }

  /// f, with psi at that point multiplied by `scale`.
  [[nodiscard]] T mean_field_at(Index offset, int component, Real scale = 1) {
    for (std::size_t c = 0; c < slot(marginals_.components()); ++c) values_[c] = scale * fields_[c][offset];
    Point<Dim, Real> origin = grid_.lagrangian_point(offset);
    const Real along = std::exchange(origin[Dim - 1], Real(0));
    const Line<Dim, Real> point{.axis = Dim - 1,
                                .size = 1,
                                .number = offset,
                                .origin = origin,
                                .xi = &along,
                                .fields = pointers_.data()};
    hamiltonian_.write_phases(Domain::points, point, {phases_.data(), 1}, nonlinear_terms);
    T mean_field = phases_[slot(component)];
    if (hamiltonian_.has_flows()) {
      // Any other term counts with its mean over the components.
      std::array<std::complex<Real>, most_components> images{};
      hamiltonian_.apply_others(Domain::points, point, {images.data(), 1}, nonlinear_terms);
      const T density = sum_of_squares(values_.data(), marginals_.components());
      if (density > 0)
        mean_field += real_overlap(point, {images.data(), 1}, marginals_.components()) / density;
    }
    return mean_field / hamiltonian_.kick().weight;
  }

  Hamiltonian<Dim, Real>& hamiltonian_;
  const Marginals<Dim, Real>& marginals_;
  const Grid<Dim, Real>& grid_;
  typename Grid<Dim, Real>::Indices counts_;  // of this process's points
  typename Grid<Dim, Real>::Indices strides_{};
  std::array<std::complex<Real>*, most_components> fields_{};
  std::array<Real, most_components> phases_{};  // this and the next at one point
  std::array<std::complex<Real>, most_components> values_{};
  std::array<std::complex<Real>*, most_components> pointers_{};
};

}  // namespace rotgpe::detail
