#pragma once

#include <rotgpe/damping/damped_laplacian_engine.hpp>
#include <rotgpe/damping/damped_symbol_engine.hpp>
#include <rotgpe/damping/options.hpp>
#include <rotgpe/schemes/compositions.hpp>
#include <rotgpe/schemes/splitting_tables.hpp>

namespace rotgpe {
namespace detail {

/// An equation in touch with a reservoir. To all but a Solver it is the equation itself.
template <class E>
requires EquationIn<E, E::dimension>
class InReservoir : public E {
  static_assert(
      E::properties.conserves_mass,
      "rotgpe: damping needs an energy, which a loss does not have, and applies only once; give it the "
      "equation without losses or damping");

 public:
  static constexpr Properties properties =
      E::properties & Properties{.phase_only = false, .conserves_mass = false};

  template <class Options>
  requires std::same_as<Options, DampingOptions> || std::same_as<Options, ThermalOptions> InReservoir(
      E equation, const Options& options)
      : E(std::move(equation)),
        gamma_(require_non_negative("gamma", options.gamma)),
        chemical_potentials_(checked_chemical_potentials(
            options.chemical_potential, options.component_chemical_potentials, this->components())) {}

 protected:
  [[nodiscard]] long double gamma() const { return gamma_; }

  /// Empty if the mass is held.
  [[nodiscard]] const std::vector<long double>& chemical_potentials() const { return chemical_potentials_; }

 private:
  long double gamma_;
  std::vector<long double> chemical_potentials_;
};

/// What damped() returns.
template <class E>
requires EquationIn<E, E::dimension>
class DampedEquation : public InReservoir<E> {
 public:
  using Method = Splitting<Gpe4>;
  static constexpr bool is_thermal = false;

  using InReservoir<E>::InReservoir;

  template <int Dim, RealScalar Real>
  [[nodiscard]] Engine<Dim, Real>* new_engine(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model,
                                              int threads) const {
    using Kinetic = std::remove_cvref_t<decltype(this->kinetic())>;
    using Made = std::conditional_t<HasMasses<Kinetic> || BringsKineticCoupling<Kinetic>,
                                    DampedLaplacianEngine<Dim, Real>, DampedSymbolEngine<Dim, Real>>;
    return new Made(grid, model, threads, this->gamma(), this->chemical_potentials());
  }
};

}  // namespace detail

/// i dpsi/dt = (1 - i gamma) (H - omega' L_z - mu) psi, for a Solver. If the equation is steady, energy - mu
/// mass falls until the state is stationary. Without a chemical potential, mu(t) = <H - omega' L_z> / mass
/// holds the mass. Methods keep their order up to 4, and throw StepSizeError if a negative sub-step amplifies
/// too much.
template <class E>
requires EquationIn<E, E::dimension>
[[nodiscard]] auto damped(E equation, const DampingOptions& options) {
  return detail::DampedEquation<E>(std::move(equation), options);
}

}  // namespace rotgpe
