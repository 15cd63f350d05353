#pragma once

// The Fourier transform of 1 / r, cut off at the faces of the periodic cell. A box, unlike the usual sphere,
// needs no more than twofold padding however flat or long it is. It has no closed form, but
//     1 / r = (2 / sqrt(pi)) * integral over t > 0 of exp(-t^2 r^2),
// and the transform of a Gaussian in a box is a product over the axes. Averaging 1 / r over a transverse
// distance of variance l^2 divides the integrand by sqrt(1 + 2 l^2 t^2).

#include <array>
#include <cmath>
#include <limits>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/core/parallel.hpp>
#include <rotgpe/kernels/dispatch.hpp>
#include <rotgpe/space/axis.hpp>
#include <rotgpe/space/distribution.hpp>
#include <vector>

namespace rotgpe::detail {

/// j -> the integral of exp(-a^2 u^2) cos(pi j u) over [-1, 1].
class CutGaussianTransform {
 public:
  explicit CutGaussianTransform(long double a) : a_(a) {
    if (a >= negligible) return;
    // The trapezoidal rule on the Gaussian's Fourier integral turns it into cosines, which integrate exactly.
    constexpr long double step = pi / (2 * negligible);
    for (std::size_t n = 0; n < cosines_.size(); ++n) {
      const long double s = step * static_cast<long double>(n);
      // Not (n == 0 ? 1 : 2) * step, which clang 19 miscompiles for long double.
      cosines_[n] = {(n == 0 ? step : 2 * step) / std::sqrt(pi) * std::exp(-s * s), 2 * a * s,
                     std::sin(2 * a * s)};
    }
  }

  long double operator()(Index j) const {
    const long double k = pi * static_cast<long double>(j);
    if (a_ >= negligible) {
      const long double b = k / (2 * a_);
      return b < negligible ? std::sqrt(pi) / a_ * std::exp(-b * b) : 0;
    }
    long double sum = 0;
    for (const auto& [weight, frequency, sine] : cosines_) {
      if (std::abs(frequency - k) < 1) {
        sum += weight * (sinc(frequency - k) + sinc(frequency + k));
      } else {
        sum += weight * (j % 2 == 0 ? 2 : -2) * frequency * sine / ((frequency - k) * (frequency + k));
      }
    }
    return sum;
  }

 private:
  static constexpr long double pi = pi_v<long double>;
  static constexpr long double negligible = 7;  // exp(-7^2) = 5e-22

  struct Cosine {
    long double weight;
    long double frequency;
    long double sine;  // of the frequency
  };

  static long double sinc(long double x) { return x == 0 ? 1 : std::sin(x) / x; }

  long double a_;
  std::array<Cosine, 32> cosines_{};
};

/// One term weight * exp(-t^2 r^2) of 1 / r.
struct GaussianNode {
  long double t;
  long double weight;
};

/// The trapezoidal rule in log t, stretched double-exponentially outside the range from 1 / longest to
/// 1 / shortest. The integrand is analytic for |arg t| < pi / 4, so the error is about exp(-pi^2 / (2 step)).
inline std::vector<GaussianNode> coulomb_nodes(long double shortest, long double longest,
                                               long double transverse_width, long double epsilon) {
  const long double step = -4.4L / std::log(epsilon);
  const long double low = -std::log(longest) - 2;
  const long double high = -std::log(shortest) + 2;
  constexpr long double tail = 3.2L;
  std::vector<GaussianNode> nodes(static_cast<std::size_t>((high - low + 2 * tail) / step) + 1);
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    const long double u = low - tail + step * static_cast<long double>(n);
    const long double t = std::exp(u - std::exp(low - u) + std::exp(u - high));
    const long double dt = t * (1 + std::exp(low - u) + std::exp(u - high)) * step;
    const long double spread = transverse_width * t;
    nodes[n] = {t, 2 * inv_sqrt_pi * dt / std::sqrt(1 + 2 * spread * spread)};
  }
  return nodes;
}

/// The transform for k >= 0, as [own j_z][j_y][j_x]; it is even in each. A plane has a transverse width and
/// no y.
template <RealScalar Real>
class TruncatedCoulomb {
  using T = Time<Real>;

 public:
  TruncatedCoulomb(const std::array<Axis<Real>, 3>& cell, long double transverse_width, Slab own_modes,
                   int threads)
      : modes_x_(cell[0].points / 2 + 1),
        modes_y_(cell[1].points / 2 + 1),
        first_z_(own_modes.start),
        values_(own_modes.count * modes_y_ * modes_x_, "the dipolar kernel") {
    const bool is_plane = transverse_width > 0;
    long double shortest = is_plane ? transverse_width : cell[1].spacing();
    long double longest = is_plane ? transverse_width : cell[1].half_width;
    for (const auto& axis : {cell[0], cell[2]}) {
      shortest = std::min<long double>(shortest, axis.spacing());
      longest = std::hypot(longest, static_cast<long double>(axis.half_width));
    }
    const auto nodes =
        coulomb_nodes(shortest / 3, longest, transverse_width, std::numeric_limits<Real>::epsilon());
    const std::vector<T> x = factors(cell[0], {0, modes_x_}, nodes);
    const std::vector<T> y =
        is_plane ? std::vector<T>(nodes.size(), 1) : factors(cell[1], {0, modes_y_}, nodes);
    const std::vector<T> z = factors(cell[2], own_modes, nodes);
    parallel_for(own_modes.count * modes_y_, threads, [&](Index begin, Index end, int /*thread*/) {
      std::vector<T> sum(slot(modes_x_));
      for (Index line = begin; line < end; ++line) {
        std::fill(sum.begin(), sum.end(), T(0));
        for (Index n = 0; n < std::ssize(nodes); ++n) {
          const T weight = static_cast<T>(nodes[slot(n)].weight) * y[slot(n * modes_y_ + line % modes_y_)] *
                           z[slot(n * own_modes.count + line / modes_y_)];
          if (weight != 0) kernels<T>().add_scaled(sum.data(), weight, x.data() + n * modes_x_, modes_x_);
        }
        for (Index j = 0; j < modes_x_; ++j) values_[line * modes_x_ + j] = static_cast<Real>(sum[slot(j)]);
      }
    });
  }

  [[nodiscard]] const Real* line(Index j_y, Index j_z) const {
    return values_.data() + ((j_z - first_z_) * modes_y_ + j_y) * modes_x_;
  }

 private:
  /// Each Gaussian's transform along one axis, as [node][mode].
  static std::vector<T> factors(const Axis<Real>& axis, Slab modes, const std::vector<GaussianNode>& nodes) {
    std::vector<T> result;
    result.reserve(nodes.size() * slot(modes.count));
    for (const GaussianNode& node : nodes) {
      const CutGaussianTransform transform(node.t * axis.half_width);
      for (Index j = 0; j < modes.count; ++j) {
        result.push_back(static_cast<T>(axis.half_width * transform(modes.start + j)));
      }
    }
    return result;
  }

  Index modes_x_;
  Index modes_y_;
  Index first_z_;
  Buffer<Real> values_;
};

}  // namespace rotgpe::detail
