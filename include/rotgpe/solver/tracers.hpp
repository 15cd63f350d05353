#pragma once

#include <algorithm>
#include <optional>
#include <rotgpe/analysis/marginals.hpp>
#include <rotgpe/engine/hamiltonian.hpp>
#include <vector>

namespace rotgpe::detail {

/// A point of the cloud at which the forces on one component are sampled.
template <int Dim, RealScalar Real>
struct Tracer {
  using T = Time<Real>;

  int component = 0;
  Point<Dim, Real> xi;
  Point<Dim, T> force;     ///< of all terms, when the tracer was placed
  Point<Dim, T> impulse;   ///< of the potentials, since then
  T nonlinear_energy = 0;  ///< |f(density)|
};

/// Places tracers in the part of a field that this process holds: for each axis, at the densest point of the
/// slices through the cloud's middle and its two outskirts.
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
    for (int c = 0; c < marginals.components(); ++c) fields_.push_back(field + c * grid_.local_size());
    phases_.resize(fields_.size());
  }

  /// Adds tracers of `component` in the cloud of `source`.
  void add(std::vector<Tracer<Dim, Real>>& tracers, int component, int source) {
    constexpr T outskirts = 1e-5;  // of the mass, as in the default limit at the box's edge
    for (int l = 0; l < Dim; ++l) {
      for (const T share : {outskirts, T(0.5), 1 - outskirts}) {
        const Index slice = marginals_.along(l, source).quantile(share * marginals_.mass(source));
        const std::optional<Index> offset = densest(source, l, slice - (l == 0 ? grid_.slab().start : 0));
        if (offset) tracers.push_back(tracer_at(*offset, component));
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

  [[nodiscard]] Tracer<Dim, Real> tracer_at(Index offset, int component) {
    Tracer<Dim, Real> tracer{component, grid_.lagrangian_point(offset), Point<Dim, T>::Zero(),
                             Point<Dim, T>::Zero()};
    const T weight = hamiltonian_.kick().weight;
    const T here = phase_at(offset, component);
    Real potential = 0;
    hamiltonian_.write_potential(point_line(offset), component, &potential);
    tracer.nonlinear_energy = std::abs((here - potential) / weight);
    for (int l = 0; l < Dim; ++l) {
      if (counts_[slot(l)] == 1) continue;
      const Index stride = strides_[slot(l)];
      const Index next = offset / stride % counts_[slot(l)] == 0 ? offset + stride : offset - stride;
      tracer.force[l] = std::abs((phase_at(next, component) - here) / weight) / grid_.axis(l).spacing();
    }
    return tracer;
  }

  [[nodiscard]] Real phase_at(Index offset, int component) {
    hamiltonian_.write_phases(point_line(offset), phases_.data(), 1);
    return phases_[slot(component)];
  }

  /// A line of one point, which is valid until the next one.
  [[nodiscard]] Line<Dim, Real> point_line(Index offset) {
    Point<Dim, Real> origin = grid_.lagrangian_point(offset);
    along_ = std::exchange(origin[Dim - 1], Real(0));
    return {.axis = Dim - 1,
            .size = 1,
            .number = offset,
            .origin = origin,
            .xi = &along_,
            .fields = fields_.data(),
            .offset = offset};
  }

  Hamiltonian<Dim, Real>& hamiltonian_;
  const Marginals<Dim, Real>& marginals_;
  const Grid<Dim, Real>& grid_;
  typename Grid<Dim, Real>::Indices counts_;  // of this process's points
  typename Grid<Dim, Real>::Indices strides_{};
  std::vector<std::complex<Real>*> fields_;
  std::vector<Real> phases_;
  Real along_ = 0;
};

}  // namespace rotgpe::detail
