#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/kernels/dispatch.hpp>
#include <rotgpe/operators/interaction.hpp>
#include <rotgpe/space/fftw.hpp>
#include <rotgpe/space/grid.hpp>
#include <vector>

namespace rotgpe::detail {

/// Chooses each axis's padded length from the density's profile along it, so that the term differs from that
/// with twofold padding by less than the tolerance, relative to its L2 norm. There are two differences.
///  - A truncated kernel is exact for points that are less than half a period apart on every axis. With m_i
///    the share of the mass at point i, and f_i the share further away from it, the rest is sqrt(sum m_i
///    f_i^2).
///  - The discrete kernel has an alternating tail, which wraps around. It adds less than the profile's
///    amplitude at the highest wavenumber over the number of points.
/// Lengths only grow, so each axis changes at most twice.
template <int Dim, RealScalar Real>
class PaddingChoice {
 public:
  PaddingChoice(const Grid<Dim, Real>& grid, const Padding& padding, int threads)
      : grid_(grid),
        tolerance_(require_valid(padding).tolerance.value_or(
            std::pow(static_cast<double>(std::numeric_limits<Real>::epsilon()), 0.75))),
        lengths_(grid.points()),
        ones_(slot(lengths_.back()), 1) {
    for (std::size_t l = 0; l < slot(Dim); ++l) {
      starts_[l + 1] = starts_[l] + grid.points()[l];
      if (tolerance_ == 0) lengths_[l] = full_length(l);
    }
    for (int thread = 0; thread < threads; ++thread) profiles_.emplace_back(round_up(starts_.back(), 16));
    total_.resize(slot(starts_.back()));
    below_.resize(total_.size() + 1);
  }

  [[nodiscard]] const typename Grid<Dim, Real>::Indices& lengths() const { return lengths_; }

  /// Whether the density can still change the lengths.
  [[nodiscard]] bool is_open() const {
    bool open = false;
    for (std::size_t l = 0; l < slot(Dim); ++l) open = open || lengths_[l] < 2 * grid_.points()[l];
    return open && tolerance_ < 1;
  }

  /// Counts the density on this process's line `number` along the last axis.
  void add_line(int thread, Index number, const Real* density) {
    Real* profile = profiles_[slot(thread)].data();
    const Index size = grid_.points().back();
    kernel_->add_scaled(profile + starts_[Dim - 1], 1, density, size);
    if constexpr (Dim > 1) {
      const auto mass = static_cast<Real>(dot(density, ones_.data(), size));
      const Index lines_per_row = Dim == 3 ? grid_.points()[1] : 1;
      profile[grid_.slab().start + number / lines_per_row] += mass;
      if constexpr (Dim == 3) profile[starts_[1] + number % lines_per_row] += mass;
    }
  }

  /// After all lines, which it then forgets. Collective.
  void decide() {
    std::fill(total_.begin(), total_.end(), 0.0L);
    for (Buffer<Real>& profile : profiles_) {
      for (Index i = 0; i < starts_.back(); ++i) total_[slot(i)] += std::exchange(profile[i], Real(0));
    }
    grid_.distribution().sum(total_);
    std::array<long double, slot(Dim)> wishes{};
    for (std::size_t l = 0; l < slot(Dim); ++l) wishes[l] = static_cast<long double>(needed_length(l));
    grid_.distribution().maximum(wishes);  // MPI does not promise every rank the same round-off in a sum
    for (std::size_t l = 0; l < slot(Dim); ++l) lengths_[l] = static_cast<Index>(wishes[l]);
  }

 private:
  static Index padded_length(Index least) { return fast_length(least, 2, 7); }

  [[nodiscard]] Index full_length(std::size_t l) const { return padded_length(2 * grid_.points()[l]); }

  [[nodiscard]] Index needed_length(std::size_t l) {
    const Index n = grid_.points()[l];
    const long double* profile = total_.data() + starts_[l];
    const long double mass = std::accumulate(profile, profile + n, 0.0L);
    if (!is_finite(mass) || mass == 0) return lengths_[l];  // no padding would help
    if (highest_amplitude(profile, n) / mass / n > tolerance_) return full_length(l);
    for (const Index length : {n, padded_length(divide_up(3 * n, 2))}) {
      if (length >= lengths_[l] && suffices(profile, n, length)) return length;
    }
    return full_length(l);
  }

  /// Of the two highest modes, because symmetry can make one vanish.
  [[nodiscard]] static long double highest_amplitude(const long double* profile, Index n) {
    const std::complex<long double> step = -std::polar(1.0L, 2 * pi_v<long double> / n);
    long double highest = 0;
    std::complex<long double> next = 0;
    for (Index i = 0; i < n; ++i) {
      highest = profile[i] - highest;
      next = profile[i] + times(step, next);
    }
    return std::max(std::abs(highest), std::abs(next));
  }

  [[nodiscard]] bool suffices(const long double* profile, Index n, Index length) {
    for (Index i = 0; i < n; ++i) below_[slot(i + 1)] = below_[slot(i)] + profile[i];
    const long double mass = below_[slot(n)];
    const Index reach = length / 2;
    long double above = 0;  // summed from its own end, because a difference would lose a thin tail
    long double squared_error = 0;
    for (Index i = n - 1; i >= 0; --i) {
      if (i + reach < n) above += profile[i + reach];
      const long double far = (above + below_[slot(std::max<Index>(i - reach + 1, 0))]) / mass;
      squared_error += profile[i] / mass * far * far;
    }
    return std::sqrt(squared_error) <= tolerance_;
  }

  Grid<Dim, Real> grid_;
  double tolerance_;
  typename Grid<Dim, Real>::Indices lengths_;
  std::vector<Real> ones_;
  std::array<Index, slot(Dim + 1)> starts_{};  // of each axis in a list of profiles
  std::vector<Buffer<Real>> profiles_;         // one list for each thread
  std::vector<long double> total_;
  std::vector<long double> below_;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
