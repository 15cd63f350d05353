#pragma once

// Terms as a user or a maintainer would add them, none of which the library knows.

#include "operators/operator_support.hpp"
#include "support/catch.hpp"
#include "support/fields.hpp"

namespace rotgpe::testing::terms {

using Complex = std::complex<double>;
using Values = std::span<Complex>;
using ConstValues = std::span<const Complex>;

/// H = [[0, w], [conj(w), 0]] with w = amplitude(t) exp(i q x_1).
template <int Dim>
struct Raman {
  static constexpr int dimension = Dim;
  double (*amplitude)(double) = operators::ramp;
  double q = 0.5;

  [[nodiscard]] Complex entry(const Point<Dim>& x, double t) const {
    return amplitude(t) * std::polar(1.0, q * x[0]);
  }

  void apply(ConstValues psi, const Point<Dim>& x, double t, Values out) const {
    out[0] = entry(x, t) * psi[1];
    out[1] = std::conj(entry(x, t)) * psi[0];
  }

  [[nodiscard]] double energy(ConstValues psi, const Point<Dim>& x, double t) const {
    return 2 * std::real(std::conj(psi[0]) * entry(x, t) * psi[1]);
  }

  void flow(Values psi, const Point<Dim>& x, double t, double duration) const {
    const double angle = duration * amplitude(t);
    const Complex turn = std::polar(1.0, q * x[0]);
    const Complex first = psi[0];
    psi[0] = std::cos(angle) * first - Complex(0, std::sin(angle)) * turn * psi[1];
    psi[1] = std::cos(angle) * psi[1] - Complex(0, std::sin(angle)) * std::conj(turn) * first;
  }

  void linearise(ConstValues /*psi*/, ConstValues change, const Point<Dim>& x, double t, Values out) const {
    apply(change, x, t, out);
  }
};

/// The energy density strength s^2 / 2 + g n^2 / 2, with s = 2 Re(conj(psi_0) psi_1). It has no linearise().
template <int Dim>
struct Twist {
  static constexpr int dimension = Dim;
  double strength = 1;
  double g = 0;

  static double spin(ConstValues psi) { return 2 * std::real(std::conj(psi[0]) * psi[1]); }
  static double density(ConstValues psi) { return std::norm(psi[0]) + std::norm(psi[1]); }

  void apply(ConstValues psi, const Point<Dim>& /*x*/, double /*t*/, Values out) const {
    for (std::size_t c = 0; c < 2; ++c)
      out[c] = strength * spin(psi) * psi[1 - c] + g * density(psi) * psi[c];
  }

  [[nodiscard]] double energy(ConstValues psi, const Point<Dim>& /*x*/, double /*t*/) const {
    return (strength * spin(psi) * spin(psi) + g * density(psi) * density(psi)) / 2;
  }

  void flow(Values psi, const Point<Dim>& /*x*/, double /*t*/, double duration) const {
    const double angle = duration * strength * spin(psi);
    const Complex phase = std::polar(1.0, -duration * g * density(psi));
    const Complex first = psi[0];
    psi[0] = phase * (std::cos(angle) * first - Complex(0, std::sin(angle)) * psi[1]);
    psi[1] = phase * (std::cos(angle) * psi[1] - Complex(0, std::sin(angle)) * first);
  }
};

/// H = height, on whole lines.
struct LinewiseShift {
  static constexpr Properties properties{};
  double height;

  template <int Dim, class Real>
  struct TermOn final : detail::PhaseTerm<Dim, Real> {
    TermOn(const LinewiseShift& shift, const detail::Setting<Dim, Real>& setting)
        : detail::PhaseTerm<Dim, Real>(setting, {.energy = detail::potential_part, .linear = true}),
          height(shift.height) {}

    void add_phase(const detail::Line<Dim, Real>& psi, detail::Strided<Real> phases) const override {
      for (int c = 0; c < this->components(); ++c) {
        for (Index j = 0; j < psi.size; ++j) phases[c][j] += static_cast<Real>(this->kick().weight * height);
      }
    }

    double height;
  };
};

}  // namespace rotgpe::testing::terms
