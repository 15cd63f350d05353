#pragma once

// Real fields in the original coordinates: entry j belongs to x = grid.lagrangian_point(j), whatever the
// state's angle. Under MPI each rank gets its slab.

#include <numeric>
#include <optional>
#include <rotgpe/analysis/resample.hpp>

namespace rotgpe {

/// One real value for each point, laid out as State::values().
template <RealScalar Real = double>
using RealField = Eigen::Array<Real, Eigen::Dynamic, 1>;

namespace detail {

/// A state in the original coordinates on `grid`. It is copied only if it is not there already.
template <int Dim, RealScalar Real>
class InOriginalCoordinates {
 public:
  InOriginalCoordinates(const State<Dim, Real>& state, const Grid<Dim, Real>& grid) : source_(state) {
    if (state.angle() != 0 || !(grid == state.grid())) resampled_ = resample(state, grid);
  }

  explicit InOriginalCoordinates(const State<Dim, Real>& state)
      : InOriginalCoordinates(state, state.grid()) {}

  const State<Dim, Real>& operator*() const { return resampled_ ? *resampled_ : source_; }
  const State<Dim, Real>* operator->() const { return &**this; }

 private:
  const State<Dim, Real>& source_;
  std::optional<State<Dim, Real>> resampled_;
};

/// The one component that was asked for, or all.
template <int Dim, RealScalar Real>
std::vector<int> chosen_components(const State<Dim, Real>& state, std::optional<int> component) {
  if (component && (*component < 0 || *component >= state.components())) {
    reject("component is ", *component, ", but must be from 0 to ", state.components() - 1);
  }
  if (component) return {*component};
  std::vector<int> all(slot(state.components()));
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// Adds Im(conj(psi) grad psi) of a state with one component. The derivatives are those of the interpolant,
/// taken at the target's points: between walls they are cosine series, which no State could hold.
template <int Dim, RealScalar Real>
void add_current(const State<Dim, Real>& state, const Grid<Dim, Real>& grid,
                 Eigen::Array<Real, Eigen::Dynamic, Dim>& sum) {
  using Wide = std::complex<Time<Real>>;  // the two products may overflow where their difference does not
  const SquareMatrix<Dim, Time<Real>> turn = rotation_matrix<Dim>(state.angle());
  const InOriginalCoordinates original(state, grid);
  const auto psi = original->values();
  for (int l = 0; l < Dim; ++l) {
    const State<Dim, Real> derivative = Resampler<Dim, Real>(state, grid, l).in_original_coordinates();
    const auto slope = derivative.values();
    for (Index i = 0; i < psi.size(); ++i) {
      const Time<Real> along_xi = times(std::conj(Wide(psi[i])), Wide(slope[i])).imag();
      for (int m = 0; m < Dim; ++m) sum(i, m) += static_cast<Real>(turn(m, l) * along_xi);
    }
  }
}

/// One component as a state of its own.
template <int Dim, RealScalar Real>
State<Dim, Real> component_of(const State<Dim, Real>& state, int component) {
  State<Dim, Real> single(state.grid(), state.clock());
  single.values() = state.values(component);
  return single;
}

}  // namespace detail

/// |psi|^2 of one component, or by default the total. For other points, resample() the state first.
template <int Dim, RealScalar Real>
[[nodiscard]] RealField<Real> density(const State<Dim, Real>& state, std::optional<int> component = {}) {
  RealField<Real> result;
  state.grid().distribution().collectively([&] {
    const std::vector<int> components = detail::chosen_components(state, component);
    const detail::InOriginalCoordinates psi(state);
    result.setZero(state.grid().local_size());
    for (const int c : components) result += psi->values(c).abs2();
  });
  return result;
}

/// arg psi, from -pi to pi. For other points, resample() the state first.
template <int Dim, RealScalar Real>
[[nodiscard]] RealField<Real> phase(const State<Dim, Real>& state, int component = 0) {
  RealField<Real> result;
  state.grid().distribution().collectively([&] {
    const detail::InOriginalCoordinates psi(state);
    result = psi->values(component).unaryExpr([](std::complex<Real> value) { return std::arg(value); });
  });
  return result;
}

/// The canonical current Im(conj(psi) grad psi) at the points of `grid`, one column for each axis of x; of
/// one component, or by default the total. It is the momentum density, and x_1 j_2 - x_2 j_1 integrates to
/// <L_z>. The flux in the continuity equation is j / particle mass - omega' (-x_2, x_1, 0) density.
/// Pass a window here, not through resample(): a cloud that is cut off has no spectral derivative.
template <int Dim, RealScalar Real>
[[nodiscard]] Eigen::Array<Real, Eigen::Dynamic, Dim> current(const State<Dim, Real>& state,
                                                              const Grid<Dim, Real>& grid,
                                                              std::optional<int> component = {}) {
  Eigen::Array<Real, Eigen::Dynamic, Dim> result;
  state.grid().distribution().collectively([&] {
    const std::vector<int> components = detail::chosen_components(state, component);
    result.setZero(grid.local_size(), Dim);
    for (const int c : components) detail::add_current(detail::component_of(state, c), grid, result);
  });
  return result;
}

/// The same at the points of the state's own grid.
template <int Dim, RealScalar Real>
[[nodiscard]] Eigen::Array<Real, Eigen::Dynamic, Dim> current(const State<Dim, Real>& state,
                                                              std::optional<int> component = {}) {
  return current(state, state.grid(), component);
}

}  // namespace rotgpe
