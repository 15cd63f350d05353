#pragma once

#include <rotgpe/mpi/slab_distribution.hpp>
#include <rotgpe/space/grid.hpp>

namespace rotgpe::mpi {

/// A Grid whose first axis is cut into one slab for each rank. It is a Grid in every respect, also when
/// copied into one, so states, solvers and all else are the serial types. Whatever takes it, or a state on
/// it, is collective: all ranks must make the same calls with the same arguments, from the thread that
/// started MPI.
template <int Dim, RealScalar Real = double>
requires(Dim == 2 || Dim == 3) class Grid : public rotgpe::Grid<Dim, Real> {
  using Base = rotgpe::Grid<Dim, Real>;

 public:
  Grid(MPI_Comm communicator, const typename Base::Indices& points, const typename Base::Lengths& half_widths,
       Basis basis = Basis::fourier)
      : Grid(communicator, points, half_widths, Base::everywhere(basis)) {}

  Grid(MPI_Comm communicator, const typename Base::Indices& points, const typename Base::Lengths& half_widths,
       const typename Base::Bases& bases)
      : Base(points, half_widths, bases, std::make_shared<detail::SlabDistribution<Real>>(communicator)) {}
};

}  // namespace rotgpe::mpi
