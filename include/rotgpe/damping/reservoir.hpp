#pragma once

#include <iomanip>
#include <rotgpe/damping/options.hpp>
#include <rotgpe/engine/engine.hpp>
#include <rotgpe/kernels/damping_kernels.hpp>

namespace rotgpe::detail {

/// What the flows of a damped equation share: gamma, the chemical potentials, and factors exp(-(i + gamma)
/// S).
template <int Dim, RealScalar Real>
class Reservoir {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  /// Collective.
  Reservoir(Engine<Dim, Real>& engine, Contact contact)
      : contact_(std::move(contact)),
        gamma_(static_cast<Real>(holds_mass() ? std::max(contact_.gamma, least_gamma) : contact_.gamma)),
        components_(engine.components()),
        pools_mass_(contact_.holds_total_mass || engine.hamiltonian().any(&TermTraits::mixes_components)),
        zeros_(engine.sweeper().longest_line()),
        growths_(engine.hamiltonian().setting().template scratch<Real>(1)) {
    const Grid<Dim, Real>& grid = engine.grid();
    grid.distribution().require_same("gamma", contact_.gamma);
    grid.distribution().require_same("hold_total_mass", contact_.holds_total_mass ? 1 : 0);
    grid.distribution().require_same("the number of chemical potentials",
                                     contact_.chemical_potentials.size());
    for (const long double mu : contact_.chemical_potentials)
      grid.distribution().require_same("a chemical potential", mu);
    if (holds_mass() && pools_mass_ && !contact_.holds_total_mass &&
        !engine.hamiltonian().any_term(surely_mixes)) {
      reject(
          "a driven coupling may be off or diagonal, so damping could hold each component's mass or only "
          "their sum. "
          "For the sum set hold_total_mass; for each, leave the coupling out while it is off, and write its "
          "diagonal "
          "as per_component potentials");
    }
    for (int l = 0; l < 2 && Dim > 1 && !engine.frame().rotation.is_at_rest(); ++l) {
      if (grid.axis(l).basis != Basis::sine) continue;
      reject("axis ", l,
             " has hard walls, but under damping and rotation it must have Basis::fourier: walls "
             "stand still while the reservoir turns. Confine the cloud with a potential");
    }
  }

  [[nodiscard]] Real gamma() const { return gamma_; }
  [[nodiscard]] bool holds_mass() const { return contact_.chemical_potentials.empty(); }
  [[nodiscard]] T chemical_potential(int component) const {
    return static_cast<T>(contact_.chemical_potentials[slot(component)]);
  }
  [[nodiscard]] const DampingKernels<Real>& kernel() const { return kernel_; }

  /// The growth of a factor 1, on any line.
  [[nodiscard]] const Real* no_growth() const { return zeros_.data(); }

  /// exp(-gamma S) - 1, until this thread asks again. `backwards` is the sub-step, if that is negative.
  [[nodiscard]] const Real* growth(const Real* s, Index size, int thread, T backwards = 0) const {
    Real* result = growths_.of(thread)[0];
    require_small_gain(kernel_.exponential(result, -gamma_, s, size), backwards);
    return result;
  }

  /// psi *= exp(-i S).
  static void rotate(Complex* psi, const Real* s, Index size, T time) {
    if (!kernels<Real>().rotate(psi, s, size)) throw NonFiniteError(static_cast<double>(time));
  }

  /// Damping backwards in time would amplify the shortest waves without bound.
  void require_forward(T step) const {
    if (contact_.gamma > 0 && step < 0)
      reject("the step is ", step, ", but a damped equation must run forward in time");
  }

  /// A negative sub-step amplifies, and later ones undo that only while the gain is small. On harmonic traps
  /// with and without a barrier, steps of the tables here turn unstable from exponents of 3 to 30 on.
  static void require_small_gain(T exponent, T duration) {
    constexpr T largest_exponent = 2;
    if (duration >= 0 || exponent <= largest_exponent) return;
    throw StepSizeError(
        text("rotgpe: damping runs backwards over a sub-step of ", duration, " and amplifies by exp(",
             std::setprecision(3), exponent, "), but at most exp(", largest_exponent,
             ") is stable; take more steps, or use Splitting<Strang>, which has no negative sub-step"));
  }

  /// Of two sums for each component: the second over the first, or that of the totals where mass is
  /// exchanged.
  [[nodiscard]] long double ratio(const long double* pairs, int component) const {
    long double first = 0;
    long double second = 0;
    for (int c = 0; c < components_; ++c) {
      if (!pools_mass_ && c != component) continue;
      first += pairs[2 * c];
      second += pairs[2 * c + 1];
    }
    return first > 0 ? second / first : 0;
  }

 private:
  static bool surely_mixes(const TermTraits& traits) {
    return traits.mixes_components && !varying_couplings(traits);
  }

  /// A held mass gives mu as the rate of loss over gamma. So gamma = 0 is taken as one that no digit shows.
  static constexpr long double least_gamma =
      static_cast<long double>(std::numeric_limits<Real>::epsilon()) * std::numeric_limits<Real>::epsilon();

  Contact contact_;
  Real gamma_;
  int components_;
  bool pools_mass_;
  Buffer<Real> zeros_;
  Scratch<Real> growths_;
  DampingKernels<Real> kernel_;
};

/// The sum of weight omega'(time) over a kick's samples.
template <RealScalar T>
T turn_of(const Kick<T>& samples, const Rotation<long double>& rotation) {
  T turn = 0;
  for (const auto& [time, weight] : samples.samples())
    turn += weight * static_cast<T>(require_finite("the rotation's speed", rotation.speed(time)));
  return turn;
}

}  // namespace rotgpe::detail
