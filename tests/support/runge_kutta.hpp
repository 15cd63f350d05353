#pragma once

namespace rotgpe::testing {

/// y(end) for y' = slope(t, y), by the classical Runge-Kutta method: an oracle that shares nothing with the
/// library.
template <class Vector, class Real, class Slope>
Vector runge_kutta(const Slope& slope, Vector y, Real start, Real end, int steps) {
  const Real h = (end - start) / static_cast<Real>(steps);
  for (int i = 0; i < steps; ++i) {
    const Real t = start + static_cast<Real>(i) * h;
    const Vector k1 = slope(t, y);
    const Vector k2 = slope(t + h / 2, Vector(y + h / 2 * k1));
    const Vector k3 = slope(t + h / 2, Vector(y + h / 2 * k2));
    const Vector k4 = slope(t + h, Vector(y + h * k3));
    y += h / 6 * (k1 + k2 + k2 + k3 + k3 + k4);
  }
  return y;
}

}  // namespace rotgpe::testing
