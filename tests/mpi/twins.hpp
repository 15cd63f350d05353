#pragma once

// Each rank repeats the work in serial and compares its own slab.

#include <rotgpe/mpi.hpp>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing {

inline constexpr double agreement = 1e-12;

template <int Dim, class Real = double>
struct Twins {
  Grid<Dim, Real> serial;
  Grid<Dim, Real> distributed;

  Twins(const typename Grid<Dim, Real>::Indices& points, const typename Grid<Dim, Real>::Lengths& half_widths,
        Basis basis = Basis::fourier)
      : serial(points, half_widths, basis),
        distributed(mpi::Grid<Dim, Real>(MPI_COMM_WORLD, points, half_widths, basis)) {}
};

inline int world_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

inline int world_size() {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size;
}

/// Off centre and moving, so that no symmetry hides a misplaced slab.
template <int Dim, class Real>
State<Dim, Real> lopsided_state(const Grid<Dim, Real>& grid, int components = 1) {
  State<Dim, Real> state(grid, Clock<Time<Real>>{}, components);
  for (int c = 0; c < components; ++c) {
    for (Index i = 0; i < grid.local_size(); ++i) {
      const Point<Dim, Real> x = grid.lagrangian_point(i);
      const Real distance = (x.array() - static_cast<Real>(0.3 - 0.5 * c)).matrix().squaredNorm();
      state.values(c)[i] = std::polar(std::exp(-(distance + x[0] * x[0] / 4) / 2), x[1] / 2);
    }
  }
  return state;
}

/// The largest difference on this rank's slab.
template <int Dim, class Real>
double slab_difference(const State<Dim, Real>& distributed, const State<Dim, Real>& serial) {
  const auto& grid = distributed.grid();
  const Index offset = grid.slab().start * (grid.size() / grid.points()[0]);
  double largest = 0;
  for (int c = 0; c < serial.components(); ++c) {
    for (Index i = 0; i < grid.local_size(); ++i) {
      const auto difference =
          static_cast<double>(std::abs(distributed.values(c)[i] - serial.values(c)[offset + i]));
      if (!(difference <= largest)) largest = std::isnan(difference) ? HUGE_VAL : difference;
    }
  }
  return largest;
}

/// work(grid) gives a state; both twins must give the same.
template <int Dim, class Real, class Work>
void check_same_state(const Twins<Dim, Real>& twins, const Work& work, double tolerance = agreement) {
  const auto distributed = work(twins.distributed);
  const auto serial = work(twins.serial);
  CHECK(slab_difference(distributed, serial) < tolerance);
  CHECK(distributed.clock() == serial.clock());
}

}  // namespace rotgpe::testing
