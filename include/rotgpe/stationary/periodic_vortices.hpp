#pragma once

#include <array>
#include <rotgpe/analysis/vortices.hpp>
#include <vector>

namespace rotgpe {
namespace detail {

/// One vortex and its images in a box with the periods P <= Q along the coordinates a and b. With
/// u = pi (a + i b) / P = s + i t and r = pi Q / P, Jacobi's theta function
///   theta(u) = sum over n >= 0 of (-1)^n exp(-r n (n + 1)) sin((2 n + 1) u)
/// vanishes at all images, and d = (P / pi) |theta| exp(-t^2 / r) / theta'(0) is periodic, and the distance
/// from a vortex close to it. The factor is exp(i arg theta) d / sqrt(d^2 + core^2), which is analytic.
/// Each term of theta is a product of functions of a and of b, so those are tabulated.
template <RealScalar T>
class VortexArray {
  // For |b| <= Q, term n is below exp(-pi n (n - 1)) of the first: the sixth is 5e-28.
  static constexpr std::size_t terms = 5;
  static constexpr T pi = pi_v<T>;

 public:
  struct Waves {
    std::array<T, terms> odd{};
    std::array<T, terms> even{};
    T squared_core = 0;  // in the scale of the two others
  };

  VortexArray(T shorter_period, T longer_period, T core)
      : wavenumber_(pi / shorter_period), ratio_(wavenumber_ * longer_period) {
    for (std::size_t n = 0; n < terms; ++n)
      core_ += core * wavenumber_ * sign(n) * harmonic(n) * std::exp(decay(n));
  }

  [[nodiscard]] Waves along_shorter(T a) const {
    Waves waves;
    for (std::size_t n = 0; n < terms; ++n) {
      waves.odd[n] = std::sin(harmonic(n) * wavenumber_ * a);
      waves.even[n] = std::cos(harmonic(n) * wavenumber_ * a);
    }
    return waves;
  }

  /// All is divided by exp |t|, which would overflow in a long box.
  [[nodiscard]] Waves along_longer(T b) const {
    const T t = wavenumber_ * std::abs(b);
    Waves waves;
    for (std::size_t n = 0; n < terms; ++n) {
      const T size = sign(n) * std::exp(decay(n) + (harmonic(n) - 1) * t) / 2;
      const T gap = -std::expm1(-2 * harmonic(n) * t);
      waves.odd[n] = size * (b < 0 ? -gap : gap);  // sinh
      waves.even[n] = size * (2 - gap);            // cosh
    }
    waves.squared_core = core_ * core_ * std::exp(2 * t * (t / ratio_ - 1));
    return waves;
  }

  static std::complex<T> factor(const Waves& shorter, const Waves& longer) {
    std::complex<T> theta;
    for (std::size_t n = 0; n < terms; ++n)
      theta += std::complex(shorter.odd[n] * longer.even[n], shorter.even[n] * longer.odd[n]);
    return theta / std::sqrt(squared_modulus(theta) + longer.squared_core);
  }

 private:
  static T sign(std::size_t n) { return n % 2 == 0 ? 1 : -1; }
  static T harmonic(std::size_t n) { return static_cast<T>(2 * n + 1); }
  [[nodiscard]] T decay(std::size_t n) const { return -ratio_ * static_cast<T>(n * (n + 1)); }

  T wavenumber_;
  T ratio_;
  T core_ = 0;
};

/// The product of the vortices' factors on this process's part of the first two axes.
template <RealScalar T>
class PeriodicImprint {
  using Pair = std::array<T, 2>;

 public:
  PeriodicImprint(const std::array<Axis<T>, 2>& axes, Slab rows, T core, int threads)
      : axes_(axes),
        rows_(rows),
        threads_(threads),
        shorter_(period(0) <= period(1) ? 0 : 1),
        array_(period(shorter_), period(1 - shorter_), core),
        product_(rows.count * axes[1].points) {
    std::fill_n(product_.data(), product_.size(), T(1));
  }

  void add(Pair xi, int charge) {
    std::array<std::vector<typename VortexArray<T>::Waves>, 2> waves;
    for (std::size_t l = 0; l < 2; ++l) {
      xi[l] = std::remainder(xi[l], period(l));
      dipole_[l] += static_cast<T>(charge) * xi[l];
      for (Index j = 0; j < axes_[l].points; ++j) {
        const T offset = axes_[l].coordinate(j) - xi[l];
        waves[l].push_back(l == shorter_ ? array_.along_shorter(offset) : array_.along_longer(offset));
      }
    }
    const bool mirrored = (charge < 0) != (shorter_ == 1);
    parallel_for(rows_.count, threads_, [&](Index begin, Index end, int /*thread*/) {
      for (Index i = begin; i < end; ++i) {
        const auto& row = waves[0][slot(rows_.start + i)];
        std::complex<T>* product = product_.data() + i * axes_[1].points;
        for (const auto& column : waves[1]) {
          std::complex<T> factor = shorter_ == 0 ? array_.factor(row, column) : array_.factor(column, row);
          if (mirrored) factor = std::conj(factor);
          for (int k = 0; k < std::abs(charge); ++k) *product = times(*product, factor);
          ++product;
        }
      }
    });
  }

  /// With the dipole moment D = sum of charge times position, a periodic phase has the mean gradient
  /// 2 pi (D_2, -D_1) / area, up to whole waves; D is taken into the box, which makes it the least. The theta
  /// functions bring the mean gradient of the unreduced D along the shorter axis, and none along the other.
  [[nodiscard]] Buffer<std::complex<T>> closed() && {
    Pair gradient{};
    for (std::size_t l = 0; l < 2; ++l) {
      const T missing = std::remainder(dipole_[1 - l], period(1 - l)) - (l == shorter_ ? dipole_[1 - l] : 0);
      gradient[l] = (l == 0 ? 2 : -2) * pi_v<T> * missing / period(0) / period(1);
    }
    for (Index i = 0; i < product_.size(); ++i) {
      const T phase = gradient[0] * axes_[0].coordinate(rows_.start + i / axes_[1].points) +
                      gradient[1] * axes_[1].coordinate(i % axes_[1].points);
      product_[i] = times(product_[i], std::polar(T(1), phase));
    }
    return std::move(product_);
  }

 private:
  [[nodiscard]] T period(std::size_t l) const { return 2 * axes_[l].half_width; }

  std::array<Axis<T>, 2> axes_;
  Slab rows_;
  int threads_;
  std::size_t shorter_;
  VortexArray<T> array_;
  Buffer<std::complex<T>> product_;
  Pair dipole_{};
};

template <int Dim, RealScalar Real, RealScalar Own>
void require_periodic_vortices(const Grid<Dim, Real>& grid, const std::vector<Vortex<Own>>& vortices,
                               double core) {
  constexpr int most = 1000;  // as in imprint_vortices
  if (grid.axis(0).basis == Basis::sine || grid.axis(1).basis == Basis::sine) {
    reject("the grid has ", grid,
           ", but its first two axes must be periodic; between walls, use imprint_vortices");
  }
  const double relative_core = require_positive("core", core) / static_cast<double>(grid.axis(0).half_width);
  require_positive("the square of core over the half-width", relative_core * relative_core);
  Index total = 0;
  for (std::size_t k = 0; k < vortices.size(); ++k) {
    const Vortex<Own>& vortex = vortices[k];
    require_finite(text("the length of vortices[", k, "].position"),
                   std::hypot(vortex.position[0], vortex.position[1]));
    if (vortex.charge == 0 || vortex.charge < -most || vortex.charge > most)
      reject("vortices[", k, "].charge is ", vortex.charge, ", but must be from ", -most, " to ", most,
             " and not 0");
    total += vortex.charge;
  }
  if (total != 0) reject("the total charge is ", total, ", but must be 0 in a periodic box");
}

}  // namespace detail

/// Like imprint_vortices(), but the factor is smooth across the edges of the periodic box. Positions are in
/// the original coordinates, and the charges must add up to 0. Of the flows with these vortices, which differ
/// by plane waves, it takes the one with the least mean velocity. Costs O(vortices x points of a plane).
template <int Dim, RealScalar Real, RealScalar Own = double>
requires(Dim > 1) void imprint_periodic_vortices(State<Dim, Real>& state,
                                                 const std::vector<Vortex<Own>>& vortices, double core) {
  using T = Time<Real>;
  const Grid<Dim, Real>& grid = state.grid();
  const Index column = Dim == 3 ? grid.points().back() : 1;
  detail::Buffer<std::complex<T>> factors;
  grid.distribution().collectively([&] {
    detail::require_periodic_vortices(grid, vortices, core);
    const auto axis = [&](int l) { return Axis<T>{grid.axis(l).points, grid.axis(l).half_width}; };
    const int threads =
        detail::useful_threads(0, grid.distribution().default_threads(), grid.local_size() / column);
    detail::PeriodicImprint<T> imprint({axis(0), axis(1)}, grid.slab(), core, threads);
    for (const Vortex<Own>& vortex : vortices) {
      const Point<2, T> xi = detail::image(rotation_matrix<2>(-state.angle()), vortex.position);
      imprint.add({xi[0], xi[1]}, vortex.charge);
    }
    factors = std::move(imprint).closed();
  });
  for (int c = 0; c < state.components(); ++c) {
    std::complex<Real>* psi = state.values(c).data();
    for (Index i = 0; i < grid.local_size(); ++i)
      psi[i] = detail::times(psi[i], std::complex<Real>(factors[i / column]));
  }
}

}  // namespace rotgpe
