#pragma once

#include <rotgpe/stationary/hessian_preconditioner.hpp>
#include <rotgpe/stationary/krylov.hpp>

namespace rotgpe::detail {

/// Newton's method for H psi = mu psi at fixed conserved charges. Each step solves A step = -F roughly by
/// MINRES, which takes saddles as it takes minima, and which leaves zero modes alone if it stops early.
/// It holds nine fields beside the Linearisation's. Collective.
template <int Dim, RealScalar Real>
class Newton {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Field = Buffer<Complex>;

 public:
  /// Holds the charges of these masses. It scales the state to them, and relaxes it if it is rough.
  Newton(Linearisation<Dim, Real>& linearisation, Charges::Vector masses)
      : linearisation_(linearisation), masses_(std::move(masses)) {
    settle();
    relax();
  }

  /// One step towards a residual of `tolerance`. False if no step lowers the residual; the state then stays.
  bool iterate(T tolerance) {
    preconditioner_.tabulate();
    const T length = algebra_.norm(linearisation_.psi());
    const T merit = measure_merit();
    adapt_radius(merit);
    if (radius_ < least_radius) return false;
    // Along a soft direction, such as a lattice's turn, a straight step leaves a curved valley and the next
    // comes back. So a residual that stays small may rise.
    const T ceiling = std::max(merit, small_residual * linearisation_.measures().scale * length);
    write_step(tolerance, radius_ * length);
    algebra_.copy(linearisation_.psi(), previous_.data());
    T share = std::min(T(1), radius_ * length / algebra_.norm(step_.data()));
    for (int halvings = 0; halvings <= most_halvings; ++halvings, share /= 2) {
      algebra_.add(linearisation_.psi(), -share, step_.data());
      settle();
      if (measure_merit() < ceiling) return true;
      algebra_.copy(previous_.data(), linearisation_.psi());
    }
    settle();
    return false;
  }

 private:
  static constexpr T first_radius = T(0.2);   // of a step over psi: short enough to stay in the start's basin
  static constexpr T least_radius = T(1e-4);  // 55 steps have then brought no record
  static constexpr T small_residual = T(3e-3);  // of the energy scale
  static constexpr int patience = 5;            // steps without a record, after which the radius is halved
  static constexpr int most_halvings = 10;
  static constexpr int most_inner_iterations = 1000;
  static constexpr T tightest_forcing = T(1e-3);  // tighter solves chase soft directions before they matter
  static constexpr T loosest_forcing = T(0.1);

  /// |F| in the norm that MINRES minimises, so that its step is a direction of descent. The preconditioned F
  /// stays in the solver.
  T measure_merit() {
    preconditioner_.apply(residual_.data(), solver_.right_side());
    return std::sqrt(algebra_.dot(residual_.data(), solver_.right_side()));
  }

  /// A start of the wrong size or shape has a mu that is far off, and Newton's method would head for a state
  /// that suits this mu. So a rough one first goes down the preconditioned gradient. That lowers the residual
  /// only in the stable directions, and ends once it no longer does.
  void relax() {
    constexpr T rough = T(0.02);    // of the energy scale
    constexpr T duration = T(0.5);  // over the energy scale; the preconditioned flow is stable up to about 1
    constexpr int most_steps = 100;
    const T length = algebra_.norm(linearisation_.psi());
    T previous = std::numeric_limits<T>::max();
    for (int k = 0; k < most_steps; ++k) {
      preconditioner_.tabulate();
      const T merit = measure_merit();
      const T scale = linearisation_.measures().scale;
      if (merit <= rough * scale * length || merit >= previous) return;
      previous = merit;
      Complex* gradient = solver_.right_side();
      make_tangent(gradient);
      algebra_.add(linearisation_.psi(),
                   -std::min(duration / scale, radius_ * length / algebra_.norm(gradient)), gradient);
      settle();
    }
  }

  void adapt_radius(T merit) {
    if (merit < record_) {
      record_ = merit;
      steps_since_record_ = 0;
    } else if (++steps_since_record_ % patience == 0) {
      radius_ /= 2;
    }
  }

  /// Restores the charges, and evaluates.
  void settle() {
    constexpr int passes = 4;  // each squares the error, and an untied component needs one
    Complex* psi = linearisation_.psi();
    for (int pass = 0; pass < passes; ++pass) {
      Charges::Vector gains =
          linearisation_.charges().gains_towards(masses_, linearisation_.overlaps(psi, psi));
      for (long double& gain : gains) gain = std::sqrt(std::max(1 + gain, 0.0L)) - 1;
      linearisation_.add_multiples(psi, 1, gains, psi);
    }
    linearisation_.evaluate(residual_.data());
  }

  /// Removes from a change what would alter a charge.
  void make_tangent(Complex* change) {
    const Complex* psi = linearisation_.psi();
    const Charges::Vector along =
        linearisation_.charges().fit(linearisation_.overlaps(psi, change), linearisation_.measures().masses);
    linearisation_.add_multiples(change, -1, along, psi);
  }

  void write_step(T tolerance, T longest) {
    const auto apply = [&](const Complex* in, Complex* out) {
      linearisation_.apply(in, out);
      make_tangent(out);
    };
    const auto precondition = [&](const Complex* in, Complex* out) {
      preconditioner_.apply(in, out);
      make_tangent(out);
    };
    // Eisenstat and Walker's safeguards: as exact as the linearisation, and no more than the tolerance needs.
    const auto& measures = linearisation_.measures();
    const T forcing =
        std::max(measures.residual / measures.scale, loosest_forcing * tolerance / measures.residual);
    // Over the energy scale the right side has psi's unit, so that A times it stays within float's range.
    algebra_.blend(solver_.right_side(), 0, 1 / measures.scale, residual_.data());
    solver_.solve({apply, precondition},
                  {std::clamp(forcing, tightest_forcing, loosest_forcing), most_inner_iterations,
                   longest / measures.scale},
                  step_.data());
    algebra_.scale(step_.data(), measures.scale);
  }

  Linearisation<Dim, Real>& linearisation_;
  Charges::Vector masses_;
  const FieldAlgebra<Real>& algebra_ = linearisation_.algebra();
  HessianPreconditioner<Dim, Real> preconditioner_{linearisation_};
  KrylovSolver<Real> solver_{algebra_};
  Field residual_ = algebra_.zeros();
  Field step_ = algebra_.zeros();
  Field previous_ = algebra_.zeros();
  T radius_ = first_radius;
  T record_ = std::numeric_limits<T>::max();
  int steps_since_record_ = 0;
};

}  // namespace rotgpe::detail
