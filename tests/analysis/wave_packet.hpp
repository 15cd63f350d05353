#pragma once

#include <complex>

#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing {

/// A moving Gaussian with no symmetry: the product of exp(-(x - centre)^2 / (4 variance) + i momentum x).
template <int Dim>
struct WavePacket {
  Point<Dim> centre = Point<3>(0.7, -0.4, 0.3).head<Dim>();
  Point<Dim> variance = Point<3>(0.6, 0.4, 0.5).head<Dim>();
  Point<Dim> momentum = Point<3>(0.3, 0.8, -0.5).head<Dim>();

  std::complex<double> operator()(const Point<Dim>& x) const {
    return std::polar(std::exp(-((x - centre).array().square() / variance.array()).sum() / 4),
                      momentum.dot(x));
  }
};

/// Grids that resolve the packet to round-off at any angle.
inline Grid<1> packet_line(Basis basis) { return {{63}, {9.5}, basis}; }
inline Grid<2> packet_plane(Basis basis) { return {{63, 68}, {9.5, 10.0}, basis}; }
inline Grid<3> packet_box(Basis basis) { return {{63, 64, 50}, {9.5, 9.5, 8.5}, basis}; }

}  // namespace rotgpe::testing
