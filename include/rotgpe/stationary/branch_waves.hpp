#pragma once

#include <rotgpe/stationary/thomas_fermi.hpp>

namespace rotgpe::detail {

/// Under spin-orbit coupling a cloud condenses into a minimum of the lowest branch, or into two opposite
/// ones, which makes stripes. A descent hardly gets there from k = 0, so these waves are put on the starts.
template <int Dim, RealScalar Real>
class BranchWaves {
  using T = Time<Real>;
  using Wave = typename KineticCoupling<Dim, Real>::Wave;

 public:
  /// The branches are those at the cloud's centre, where a Rabi coupling or a detuning may shift them.
  BranchWaves(Functional<Dim, Real>& functional, const ThomasFermi<Dim, Real>& profile) {
    const auto* coupling = functional.hamiltonian().kinetic_coupling();
    if (!coupling) return;
    const int components = functional.components();
    std::vector<std::complex<T>> local;
    functional.grid().distribution().collectively([&] {
      Point<Dim, Real> centre;
      std::array<std::complex<Real>, most_components> column;
      for (int l = 0; l < Dim; ++l) centre[l] = static_cast<Real>(profile.extent(0).centre[l]);
      for (int d = 0; d < components; ++d) {
        functional.hamiltonian().write_column(centre, d, column.data(), linear_terms);
        for (int c = 0; c < components; ++c)
          local.push_back(c == d ? profile.bottom(c) : widened(column[slot(c)]));
      }
    });
    if (functional.exchanges_mass()) {
      const Wave first = coupling->lowest_wave(local, {});
      const Wave second = coupling->lowest_wave(local, first.k);
      patterns_ = {{first}, {first, second}, {second}};
      return;
    }
    // Nothing joins the components, so each has a minimum of its own, which a deep offset singles out.
    patterns_.resize(1);
    for (int c = 0; c < components; ++c) {
      std::vector<std::complex<T>> offset(local.size());
      offset[slot(c) * slot(components + 1)] = -2 * functional.kinetic().bandwidth(c);
      patterns_[0].push_back(coupling->lowest_wave(offset, {}));
    }
  }

  [[nodiscard]] int count() const { return static_cast<int>(patterns_.size()); }

  /// Multiplies the state by one of the patterns, which come round again.
  void imprint(int number, State<Dim, Real>& state) const {
    // Of the cloud at rest: it leaves no component empty, and no start on a saddle.
    constexpr std::complex<T> admixture(0.03, 0.04);
    for (int c = 0; count() > 0 && c < state.components(); ++c) {
      std::complex<Real>* psi = state.values(c).data();
      for_each_point(state.grid(), [&](Index i, const Point<Dim, Real>& x) {
        std::complex<T> factor = admixture;
        for (const Wave& wave : patterns_[slot(number % count())]) {
          T phase = 0;
          for (int l = 0; l < Dim; ++l) phase += wave.k[slot(l)] * x[l];
          factor += times(wave.spinor[slot(c)], std::polar(T(1), phase));
        }
        psi[i] = times(psi[i], std::complex<Real>(factor));
      });
    }
  }

 private:
  std::vector<std::vector<Wave>> patterns_;  // sums of waves
};

}  // namespace rotgpe::detail
