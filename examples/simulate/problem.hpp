#pragma once

#include <numbers>
#include <rotgpe/hdf5.hpp>
#include <rotgpe/rotgpe.hpp>

#include "settings.hpp"

namespace simulate {

template <int Dim>
auto make_equation(const Settings& settings) {
  using namespace rotgpe;
  return Equation(Laplacian<Dim>{},
                  RotatingQuadraticPotential<Dim>(settings.per_axis<double, Dim>("gamma"),
                                                  Rotation(settings.number("omega"))),
                  CubicNonlinearity(settings.number("theta")));
}

/// The paper's vortex, or in 1D the Gaussian alone, with mass 1.
template <int Dim>
std::complex<double> default_start(const rotgpe::Point<Dim>& x) {
  const double gaussian = std::exp(-x.squaredNorm() / 2) / std::pow(std::numbers::pi, Dim / 4.0);
  if constexpr (Dim == 1) {
    return gaussian;
  } else {
    return std::complex(x[0], x[1]) * gaussian;
  }
}

template <int Dim>
rotgpe::Checkpoint<Dim> starting_point(const Settings& settings) {
  using namespace rotgpe;
  const Grid<Dim> grid(settings.per_axis<Index, Dim>("points"), settings.per_axis<double, Dim>("half-width"));
  if (settings.resuming()) return read_checkpoint(settings.checkpoint(), grid);
  if (settings.has("initial")) return {read_npy_state(settings.text("initial"), grid)};
  return {State(grid, 0.0, default_start<Dim>)};
}

}  // namespace simulate
