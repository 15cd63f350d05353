// psi *= exp(-i phase) against libm in long double. A vector kernel takes one of three routes for a whole
// line, by its largest phase: up to pi / 2, up to SineCosineFit::largest_phase, or beyond.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rotgpe/core/constants.hpp>

#include "checks.hpp"

namespace rotgpe::testing::kernel_checks {

using detail::Kernels;
using detail::slot;
using Exact = std::complex<long double>;

constexpr long double quarter_turn = rotgpe::detail::pi_v<long double> / 2;

/// In each part of exp(-i phase), in units of epsilon.
constexpr long double factor_bound = 3;

template <RealScalar Real>
class RotationChecks {
  using Complex = std::complex<Real>;
  using Limits = std::numeric_limits<Real>;

 public:
  RotationChecks(const Kernels<Real>& kernels, Tally& tally) : rotate_(kernels.rotate), tally_(tally) {}

  void run() {
    check_factors("small phases", random_.reals(20000, -small_limit, small_limit));
    check_factors("phases up to pi / 2", random_.reals(20000, -quarter_turn, quarter_turn));
    check_factors("phases up to 10", random_.reals(10000, -10, 10));
    check_factors("phases up to the limit", random_.reals(10000, -limit, limit));
    check_factors("phases just beyond the limit", random_.reals(2000, -2 * limit, 2 * limit));
    check_borders();
    check_multiples();
    check_all_magnitudes();
    check_small_phases();
    check_modulus("small", 0, small_limit);
    check_modulus("up to pi / 2", 0, quarter_turn);
    check_modulus("up to 2 pi", 0, 4 * quarter_turn);
    check_lengths();
    check_non_finite();
  }

 private:
  static constexpr long double small_limit = detail::SineCosineFit<double>::small_phase;
  static constexpr long double limit =
      detail::SineCosineFit<std::conditional_t<std::same_as<Real, float>, float, double>>::largest_phase;

  static Exact exact_factor(long double phase) { return {std::cos(phase), -std::sin(phase)}; }

  /// NaN if the kernel says that a phase is not finite.
  [[nodiscard]] std::vector<Complex> factors(const std::vector<Real>& phases) const {
    std::vector<Complex> psi(phases.size(), 1);
    if (!rotate_(psi.data(), phases.data(), std::ssize(phases))) psi.assign(psi.size(), Limits::quiet_NaN());
    return psi;
  }

  void add_errors(WorstError<Real>& error, const std::vector<Real>& phases) const {
    const auto psi = factors(phases);
    for (std::size_t i = 0; i < psi.size(); ++i) error.add(psi[i], exact_factor(phases[i]));
  }

  void check_factors(const std::string& what, const std::vector<Real>& phases) {
    WorstError<Real> error;
    add_errors(error, phases);
    tally_.expect_at_most("the error for " + what, error.epsilons, factor_bound);
  }

  /// The numbers next to each border, each alone in its line so that it decides the route.
  void check_borders() {
    WorstError<Real> error;
    for (const long double border : {0.0L, small_limit, quarter_turn, limit}) {
      for (const Real towards : {-Limits::max(), Limits::max()}) {
        Real phase = static_cast<Real>(border);
        for (int i = 0; i < 8; ++i) {
          add_errors(error, {phase, -phase});
          phase = std::nextafter(phase, towards);
        }
      }
    }
    tally_.expect_at_most("the error at the borders between routes", error.epsilons, factor_bound);
  }

  /// At even multiples the reduction cancels; at odd ones it rounds a tie.
  void check_multiples() {
    std::vector<Real> phases;
    const long double last = std::floor(limit / quarter_turn) - 1;
    for (int k = 0; k < 1000; ++k) {
      for (const long double multiple : {static_cast<long double>(k), last - k}) {
        const auto phase = static_cast<Real>(multiple * quarter_turn);
        phases.insert(phases.end(), {phase, -phase, std::nextafter(phase, Real(0))});
      }
    }
    check_factors("multiples of pi / 2", phases);
  }

  void check_all_magnitudes() {
    using Range = std::numeric_limits<std::conditional_t<std::same_as<Real, float>, float, double>>;
    WorstError<Real> error;
    for (int exponent = Range::min_exponent - 4; exponent < Range::max_exponent; ++exponent) {
      const long double size = std::ldexp(1.0L, exponent);
      add_errors(error, random_.reals(3, -size, size));
    }
    add_errors(error, {Range::max(), -Range::max()});
    tally_.expect_at_most("the error from subnormal phases to the largest", error.epsilons, factor_bound);
  }

  /// Short steps give small phases, and many of them add up: the sine must be right relative to its size.
  void check_small_phases() {
    WorstError<Real> error;
    for (int exponent = -60; exponent <= 0; ++exponent) {
      const auto phases = random_.reals(32, std::ldexp(0.5L, exponent), std::ldexp(1.0L, exponent));
      const auto psi = factors(phases);
      for (std::size_t i = 0; i < psi.size(); ++i)
        error.add(psi[i].imag() / exact_factor(phases[i]).imag() - 1);
    }
    tally_.expect_at_most("the relative error of small sines", error.epsilons, 2);
    tally_.expect("a zero phase gives exactly 1", factors({0, -Real(0)}) == std::vector<Complex>(2, 1));
  }

  /// Rounding errors in |factor|^2 average out, but a bias would change the mass in every kick.
  void check_modulus(const std::string& what, long double low, long double high) {
    constexpr int windows = 16;
    constexpr int samples = 2000;
    const long double width = (high - low) / windows;
    WorstError<Real> in_a_window;
    long double mean = 0;
    for (int window = 0; window < windows; ++window) {
      long double sum = 0;
      for (const Exact z :
           factors(random_.reals(samples, low + window * width, low + (window + 1) * width))) {
        const long double large = std::max(std::abs(z.real()), std::abs(z.imag()));
        const long double small = std::min(std::abs(z.real()), std::abs(z.imag()));
        sum += (large - 1) * (large + 1) + small * small;
      }
      in_a_window.add(sum / samples);
      mean += sum / (samples * windows);
    }
    tally_.expect_at_most("the bias of |factor|^2 " + what, std::abs(mean) / Limits::epsilon(), 0.25);
    tally_.expect_at_most("its worst over a sixteenth of that range", in_a_window.epsilons, 1);
  }

  /// Every length on every route, with one odd phase in each place, and neighbours that must stay.
  void check_lengths() {
    WorstError<Real> error;
    bool finite = true;
    bool neighbours_stay = true;
    for (const long double odd_phase : {1.0L, -5.0L, 1e15L}) {
      const Exact odd_factor = exact_factor(static_cast<Real>(odd_phase));
      for (Index count = 0; count <= longest_line; ++count) {
        const auto phases = random_.reals(count + 1);
        const auto before = random_.complexes(count + 2);
        std::vector<Exact> exact(phases.size());
        std::transform(phases.begin(), phases.end(), exact.begin(), exact_factor);
        for (std::size_t place = 0; place <= slot(count); ++place) {  // place 0 is outside the line
          auto line = phases;
          line[place] = static_cast<Real>(odd_phase);
          auto psi = before;
          finite = rotate_(psi.data() + 1, line.data() + 1, count) && finite;
          neighbours_stay = neighbours_stay && psi.front() == before.front() && psi.back() == before.back();
          for (std::size_t i = 1; i <= slot(count); ++i) {
            error.add(psi[i], Exact(before[i]) * (i == place ? odd_factor : exact[i]));
          }
        }
      }
    }
    tally_.expect_at_most("the error of rotated lines", error.epsilons, 2 * factor_bound);
    tally_.expect("finite phases are reported as such", finite);
    tally_.expect("rotate leaves its neighbours alone", neighbours_stay);
  }

  void check_non_finite() {
    for (const Real bad :
         {Limits::quiet_NaN(), -Limits::quiet_NaN(), Limits::infinity(), -Limits::infinity()}) {
      bool reported = true;
      bool spoils_its_point_alone = true;
      for (const Index count : {Index{1}, Index{16}, Index{17}, Index{47}}) {
        for (std::size_t place = 0; place < slot(count); ++place) {
          auto phases = random_.reals(count);
          phases[place] = bad;
          std::vector<Complex> psi(slot(count), 1);
          reported = !rotate_(psi.data(), phases.data(), count) && reported;
          for (std::size_t i = 0; i < psi.size(); ++i) {
            spoils_its_point_alone = spoils_its_point_alone && std::isnan(psi[i].real()) == (i == place);
          }
        }
      }
      tally_.expect(detail::text("a phase of ", bad, " is reported in any place"), reported);
      tally_.expect("and makes only its own point NaN", spoils_its_point_alone);
    }
  }

  decltype(Kernels<Real>::rotate) rotate_;
  Tally& tally_;
  Random<Real> random_;
};

void check_rotation(Tally& tally) {
  for_all_kernels(tally, [&](const auto& kernels) { RotationChecks(kernels, tally).run(); });
}

}  // namespace rotgpe::testing::kernel_checks
