#pragma once

// Complex polynomials on [0, 1] and on its square, in Bernstein's basis. Their values lie in the convex hull
// of their control points, which closes in on them as they are halved.

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <rotgpe/kernels/scalar_kernels.hpp>

namespace rotgpe::detail::bezier {

inline constexpr std::size_t degree = 9;

using Complex = std::complex<double>;
using Curve = std::array<Complex, degree + 1>;
using Patch = std::array<Curve, degree + 1>;  // [along axis 0][along axis 1]

inline double inner(Complex a, Complex b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double cross(Complex a, Complex b) { return a.real() * b.imag() - a.imag() * b.real(); }

/// Whether the points' convex hull is seen to keep more than `radius` from 0, by a look along `direction`.
template <std::size_t Count>
bool clears(const std::array<Complex, Count>& points, Complex direction, double radius) {
  const double least = radius * std::sqrt(squared_modulus(direction));
  return std::all_of(points.begin(), points.end(), [&](Complex z) { return inner(z, direction) > least; });
}

/// De Casteljau's scheme.
inline std::array<Curve, 2> halves(const Curve& curve) {
  std::array<Curve, 2> parts{curve, curve};
  Complex* points = parts[1].data();
  for (std::size_t level = 1; level <= degree; ++level) {
    for (std::size_t k = 0; k + level <= degree; ++k) points[k] = 0.5 * (points[k] + points[k + 1]);
    parts[0][level] = points[0];
  }
  return parts;
}

struct Tangent {
  Complex value;
  Complex slope;
};

inline Tangent tangent(Curve curve, double t) {
  for (std::size_t level = 1; level < degree; ++level) {
    for (std::size_t k = 0; k + level <= degree; ++k) curve[k] += t * (curve[k + 1] - curve[k]);
  }
  return {curve[0] + t * (curve[1] - curve[0]), double{degree} * (curve[1] - curve[0])};
}

/// Whether the modulus falls to `radius`. Dips that only reach `radius + slack` may count too.
inline bool dips_to(const Curve& curve, double radius, double slack) {
  const double at_ends = std::min(squared_modulus(curve.front()), squared_modulus(curve.back()));
  if (at_ends <= (radius + slack) * (radius + slack)) return true;
  if (clears(curve, curve.front() + curve.back(), radius)) return false;
  const auto parts = halves(curve);
  return dips_to(parts[0], radius, slack) || dips_to(parts[1], radius, slack);
}

/// By how much the phase grows from 0 to 1.
inline double phase_change(const Curve& curve, int halvings_left = std::numeric_limits<double>::digits) {
  if (halvings_left == 0 || clears(curve, curve.front() + curve.back(), 0)) {
    return std::atan2(cross(curve.front(), curve.back()), inner(curve.front(), curve.back()));
  }
  const auto parts = halves(curve);
  return phase_change(parts[0], halvings_left - 1) + phase_change(parts[1], halvings_left - 1);
}

/// The control points with index k on `axis`. For k = 0 and k = degree, they are a side of the patch.
inline Curve section(const Patch& patch, std::size_t axis, std::size_t k) {
  if (axis == 0) return patch[k];
  Curve curve;
  for (std::size_t i = 0; i <= degree; ++i) curve[i] = patch[i][k];
  return curve;
}

inline std::array<Patch, 2> halves(const Patch& patch, std::size_t axis) {
  std::array<Patch, 2> parts;
  for (std::size_t k = 0; k <= degree; ++k) {
    const auto curves = halves(section(patch, 1 - axis, k));
    for (std::size_t half = 0; half < 2; ++half) {
      for (std::size_t i = 0; i <= degree; ++i)
        (axis == 0 ? parts[half][i][k] : parts[half][k][i]) = curves[half][i];
    }
  }
  return parts;
}

/// The turns that the values make about `centre` on an anticlockwise way round the square.
inline int winding(const Patch& patch, Complex centre) {
  const auto change = [&](std::size_t axis, std::size_t k) {
    Curve side = section(patch, axis, k);
    for (Complex& point : side) point -= centre;
    return phase_change(side);
  };
  const double total = change(1, 0) + change(0, degree) - change(1, degree) - change(0, 0);
  return static_cast<int>(std::lround(total / (2 * std::numbers::pi)));
}

inline bool stays_above(const Patch& patch, double radius) {
  const Complex direction = patch[0][0] + patch[0][degree] + patch[degree][0] + patch[degree][degree];
  return std::all_of(patch.begin(), patch.end(),
                     [&](const Curve& row) { return clears(row, direction, radius); });
}

inline bool stays_below(const Patch& patch, double radius) {
  return std::all_of(patch.begin(), patch.end(), [&](const Curve& row) {
    return std::all_of(row.begin(), row.end(),
                       [&](Complex z) { return squared_modulus(z) <= radius * radius; });
  });
}

/// Whether the modulus is below `radius` at five places of the valley where the real part is 0. It has to
/// grow along axis 0. A band-limited field cannot dip so often within one cell and rise much in between.
inline bool valley_stays_below(const Patch& patch, double radius) {
  constexpr int newton_steps = 6;  // enough for round-off where the slope varies by less than a factor of 2
  for (const double v : {0.5, 0.0, 1.0, 0.2, 0.8}) {
    Curve across;
    for (std::size_t i = 0; i <= degree; ++i) across[i] = tangent(patch[i], v).value;
    double u = 0.5;
    for (int step = 0;; ++step) {
      const Tangent here = tangent(across, u);
      if (squared_modulus(here.value) < radius * radius) break;
      if (step == newton_steps || here.slope.real() <= 0) return false;
      u -= here.value.real() / here.slope.real();
      if (std::abs(u - 0.5) > 1.5) return false;  // the polynomial holds only near its square
    }
  }
  return true;
}

/// Whether the points where the modulus is below `radius` are seen to hang together. Let u be the axis with
/// the steeper slope, and turn the values f + i g so that this slope is real. If f grows with u throughout,
/// those points lie along the one valley f = 0. They are one stretch of it if |g| stays below `radius` there,
/// as on a nodal line, or if g is monotonic along it, which it is where f_u g_v - f_v g_u keeps its sign.
inline bool has_one_dip(const Patch& patch, double radius) {
  // So that the bounds hold a little beyond the square too, where a curved valley may leave and return.
  constexpr double margin = 2;
  const Complex diagonal = patch[degree][degree] - patch[0][0];
  const Complex antidiagonal = patch[degree][0] - patch[0][degree];
  const bool u_is_first = inner(diagonal, antidiagonal) > 0;
  const Complex rise = (u_is_first ? diagonal + antidiagonal : diagonal - antidiagonal) / (2.0 * degree);
  const double mean_f_u = std::sqrt(squared_modulus(rise));
  if (mean_f_u == 0) return false;

  Patch turned;  // [u][v]
  double most_g = 0;
  for (std::size_t u = 0; u <= degree; ++u) {
    for (std::size_t v = 0; v <= degree; ++v) {
      turned[u][v] = times(std::conj(rise) / mean_f_u, u_is_first ? patch[u][v] : patch[v][u]);
      most_g = std::max(most_g, std::abs(turned[u][v].imag()));
    }
  }
  const double sign = std::copysign(1.0, (turned[0][1] - turned[0][0]).imag());
  double least_f_u = mean_f_u;
  double least_g_v = std::numeric_limits<double>::max();
  double most_f_v = 0;
  double most_g_u = 0;
  for (std::size_t k = 0; k < degree; ++k) {
    for (std::size_t other = 0; other <= degree; ++other) {
      const Complex along_u = turned[k + 1][other] - turned[k][other];
      const Complex along_v = turned[other][k + 1] - turned[other][k];
      least_f_u = std::min(least_f_u, along_u.real());
      least_g_v = std::min(least_g_v, sign * along_v.imag());
      most_f_v = std::max(most_f_v, std::abs(along_v.real()));
      most_g_u = std::max(most_g_u, std::abs(along_u.imag()));
    }
  }
  if (margin * least_f_u <= mean_f_u) return false;
  return most_g < radius || least_f_u * least_g_v > margin * most_f_v * most_g_u ||
         valley_stays_below(turned, radius / margin);
}

}  // namespace rotgpe::detail::bezier
