#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rotgpe/core/codata.hpp>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/core/errors.hpp>

namespace rotgpe {

/// A gas as an experiment describes it. Each name ends in its unit; frequencies are omega / (2 pi).
struct LabParameters {
  double mass_amu = 0;
  double atoms = 0;
  std::optional<double> trap_frequency_hz = {};  ///< becomes 1. Give this or the next.
  std::optional<double> length_unit_um = {};
  std::optional<double> transverse_frequency_hz = {};  ///< of the frozen axes, in one or two dimensions
  std::optional<double> scattering_length_a0 = {};     ///< required; 0 for an ideal gas
  double dipolar_length_a0 = 0;                        ///< a_dd, such that eps_dd = a_dd / a
};

namespace detail {

/// a^(5/2) Re Q_5(a_dd / a) for a >= 0: the integral of (A + B u^2)^(5/2) over those u in [0, 1] where the
/// bracket is positive, with A = a - a_dd and B = 3 a_dd. Three integrations by parts leave that of
/// (A + B u^2)^(-1/2).
template <RealScalar T>
T lee_huang_yang_integral(T a, T a_dd) {
  const T offset = a - a_dd;
  const T curvature = 3 * a_dd;
  const T end = std::max(offset + curvature, T(0));
  const T by_parts = std::sqrt(end) * (end * end / 6 + 5 * offset * end / 24 + 5 * offset * offset / 16);
  if (offset == 0) return by_parts;
  const T ratio = std::sqrt(std::abs(curvature / offset));
  const T arc = offset < 0      ? std::acosh(ratio)
                : curvature < 0 ? std::asin(std::min(ratio, T(1)))
                                : std::asinh(ratio);
  const T rest = (ratio > 0 ? arc / ratio : 1) / std::sqrt(std::abs(offset));
  return by_parts + 5 * offset * offset * offset / 16 * rest;
}

}  // namespace detail

/// a_dd = mu_0 mu^2 m / (12 pi hbar^2) in Bohr radii, for a magnetic moment mu in Bohr magnetons.
[[nodiscard]] inline double dipolar_length_a0(double mass_amu, double moment_bohr_magnetons) {
  using namespace codata;
  const double mass = detail::require_positive("mass_amu", mass_amu) * atomic_mass_unit;
  const double moment = detail::require_finite("the magnetic moment", moment_bohr_magnetons) * bohr_magneton;
  return vacuum_permeability * moment * moment * mass / (12 * std::numbers::pi * hbar * hbar * bohr_radius);
}

/// The units in which hbar, the atom's mass and the integral of |psi|^2 are 1: the length l and the time
/// 1 / omega, with l^2 = hbar / (m omega). In one and two dimensions, the other axes are frozen in the ground
/// state of their trap. Below, a, a_dd and the transverse width w are in units of l, and N counts the atoms.
template <int Dim, RealScalar Real = double>
requires detail::SupportedDimension<Dim>
class LabUnits {
 public:
  explicit LabUnits(const LabParameters& gas)
      : hbar_over_mass_(Wide{codata::hbar} / codata::atomic_mass_unit /
                        detail::require_positive("mass_amu", gas.mass_amu)),
        atoms_(detail::require_positive("atoms", gas.atoms)),
        length_(length_unit(gas)),
        omega_(hbar_over_mass_ / (length_ * length_)),
        scattering_length_(from_bohr_radii("scattering_length_a0", gas.scattering_length_a0)),
        dipolar_length_(from_bohr_radii("dipolar_length_a0", gas.dipolar_length_a0)),
        width_(frozen_width(gas)) {
    if (Dim == 1 && dipolar_length_ != 0) {
      detail::reject("dipolar_length_a0 is ", gas.dipolar_length_a0,
                     ", but must be 0 in one dimension, which has no DipolarInteraction");
    }
  }

  /// For CubicNonlinearity: 4 pi N a, divided by sqrt(2 pi) w for each frozen axis.
  [[nodiscard]] Real g() const {
    return narrowed(4 * pi * atoms_ * scattering_length_ / std::pow(std::sqrt(2 * pi) * width_, 3 - Dim));
  }

  /// For DipolarInteraction: 3 N a_dd. It is the same in two dimensions, where that operator takes w too.
  [[nodiscard]] Real g_d() const requires(Dim > 1) { return narrowed(3 * atoms_ * dipolar_length_); }

  /// w, in the frozen axes' wave function exp(-z^2 / (2 w^2)).
  [[nodiscard]] Real transverse_width() const requires(Dim < 3) { return narrowed(width_); }

  /// For LeeHuangYang: (128 / 3) sqrt(pi) N^(3/2) a^(5/2) Re Q_5(eps_dd), where Q_5 is the integral of
  /// (1 + eps_dd (3 u^2 - 1))^(5/2) over [0, 1]. It is complex for eps_dd > 1 and eps_dd < -1/2.
  [[nodiscard]] Real lee_huang_yang() const {
    if (Dim < 3) {
      detail::reject("the dimension is ", Dim,
                     ", but must be 3 for the Lee-Huang-Yang strength: with frozen axes, quantum "
                     "fluctuations follow another law");
    }
    if (scattering_length_ < 0) {
      detail::reject("scattering_length_a0 is ", scattering_length_ * length_ / codata::bohr_radius,
                     ", but must not be negative for the Lee-Huang-Yang strength");
    }
    return narrowed(128 * std::sqrt(pi * atoms_) * atoms_ / 3 *
                    detail::lee_huang_yang_integral(scattering_length_, dipolar_length_));
  }

  [[nodiscard]] Real from_micrometres(long double length) const { return narrowed(length * micro / length_); }
  [[nodiscard]] Real to_micrometres(long double length) const { return narrowed(length * length_ / micro); }

  [[nodiscard]] Time<Real> from_milliseconds(long double time) const {
    return narrowed<Time<Real>>(time * milli * omega_);
  }
  [[nodiscard]] Time<Real> to_milliseconds(long double time) const {
    return narrowed<Time<Real>>(time / (milli * omega_));
  }

  /// Between f in Hz and a trap's frequency, a rotation's speed, or an energy h f of one atom.
  [[nodiscard]] Real from_hertz(long double frequency) const { return narrowed(2 * pi * frequency / omega_); }
  [[nodiscard]] Real to_hertz(long double omega) const { return narrowed(omega * omega_ / (2 * pi)); }

  /// Between T in nK and k_B T / (N hbar omega), the temperature of a field whose mass is 1. An energy of one
  /// atom that is quoted in nK is N times this.
  [[nodiscard]] Real temperature_from_nanokelvin(long double temperature) const {
    return narrowed(detail::require_non_negative("the temperature", temperature) / nanokelvins());
  }
  [[nodiscard]] Real temperature_to_nanokelvin(long double temperature) const {
    return narrowed(detail::require_non_negative("the temperature", temperature) * nanokelvins());
  }

  /// Between atoms per micrometre^Dim and |psi|^2.
  [[nodiscard]] Real from_atom_density(long double density) const {
    return narrowed(density / atom_density());
  }
  [[nodiscard]] Real to_atom_density(long double density) const { return narrowed(density * atom_density()); }

 private:
  using Wide = long double;
  static constexpr Wide pi = detail::pi_v<Wide>;
  static constexpr Wide milli = 1e-3L;
  static constexpr Wide micro = 1e-6L;
  static constexpr Wide nano = 1e-9L;

  template <RealScalar Result = Real>
  static Result narrowed(Wide value) {
    return detail::require_finite("a value converted by LabUnits", static_cast<Result>(value));
  }

  [[nodiscard]] Wide nanokelvins() const { return atoms_ * codata::hbar * omega_ / codata::boltzmann / nano; }
  [[nodiscard]] Wide atom_density() const { return atoms_ / std::pow(length_ / micro, Dim); }

  /// In metres.
  [[nodiscard]] Wide oscillator_length(std::string_view name, double hertz) const {
    return std::sqrt(hbar_over_mass_ / (2 * pi * detail::require_positive(name, hertz)));
  }

  [[nodiscard]] Wide length_unit(const LabParameters& gas) const {
    if (gas.trap_frequency_hz && !gas.length_unit_um)
      return oscillator_length("trap_frequency_hz", *gas.trap_frequency_hz);
    if (gas.length_unit_um && !gas.trap_frequency_hz)
      return micro * detail::require_positive("length_unit_um", *gas.length_unit_um);
    detail::reject("trap_frequency_hz and length_unit_um are both ", gas.length_unit_um ? "given" : "missing",
                   ", but exactly one must set the units");
  }

  [[nodiscard]] Wide from_bohr_radii(std::string_view name, std::optional<double> length) const {
    if (!length) detail::reject(name, " is missing, but must be given, if only as 0");
    return Wide{detail::require_finite(name, *length)} * codata::bohr_radius / length_;
  }

  [[nodiscard]] Wide frozen_width(const LabParameters& gas) const {
    if (!gas.transverse_frequency_hz) {
      if (Dim == 3) return 1;
      detail::reject("transverse_frequency_hz is missing, but must be given in ", Dim, " dimension(s)");
    }
    if (Dim == 3) {
      detail::reject(
          "transverse_frequency_hz is given, but must not be in three dimensions, where no axis "
          "is frozen; convert a trap's frequencies with from_hertz()");
    }
    const Wide width = oscillator_length("transverse_frequency_hz", *gas.transverse_frequency_hz) / length_;
    if (std::abs(scattering_length_) >= width) {
      detail::reject("the scattering length is ", scattering_length_ / width,
                     " transverse widths, but must be well below one, or the trap changes the scattering");
    }
    return width;
  }

  // In the order in which they follow from each other.
  Wide hbar_over_mass_;  // m^2 / s
  Wide atoms_;
  Wide length_;  // m
  Wide omega_;   // 1 / s
  Wide scattering_length_;
  Wide dipolar_length_;
  Wide width_;
};

}  // namespace rotgpe
