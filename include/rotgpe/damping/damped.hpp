#pragma once

#include <rotgpe/damping/damped_laplacian_engine.hpp>
#include <rotgpe/damping/damped_symbol_engine.hpp>
#include <rotgpe/damping/options.hpp>
#include <rotgpe/schemes/compositions.hpp>
#include <rotgpe/schemes/splitting_tables.hpp>

namespace rotgpe {
namespace detail {

/// An equation in touch with a reservoir. To all but a Solver it is the equation itself. It does not derive
/// from that, or a copy into an Equation would silently drop the reservoir.
template <class E>
requires EquationIn<E, E::dimension>
class InReservoir {
  static_assert(
      E::properties.conserves_mass,
      "rotgpe: damping needs an energy, which a loss does not have, and applies only once; give it the "
      "equation without losses or damping");

 public:
  static constexpr int dimension = E::dimension;
  static constexpr Properties properties =
      E::properties & Properties{.phase_only = false, .conserves_mass = false};

  InReservoir(E equation, Contact contact) : equation_(std::move(equation)), contact_(std::move(contact)) {}

  [[nodiscard]] decltype(auto) kinetic() const { return equation_.kinetic(); }
  [[nodiscard]] decltype(auto) potential() const { return equation_.potential(); }
  [[nodiscard]] decltype(auto) interaction() const { return equation_.interaction(); }
  [[nodiscard]] decltype(auto) rotation() const { return equation_.rotation(); }
  [[nodiscard]] int components() const { return equation_.components(); }

  // The rest, here and in derived classes, is for the library's own use.

  [[nodiscard]] const SharedCache& tables() const requires HasTables<E> { return equation_.tables(); }

 protected:
  [[nodiscard]] const Contact& contact() const { return contact_; }

 private:
  E equation_;
  Contact contact_;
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
    return new Made(grid, model, threads, this->contact());
  }
};

template <Interaction N>
struct RefusedCopy {
  static_assert(
      !Interaction<N>,
      "rotgpe: an Equation holds no damping; keep what damped() or thermal() returns in an auto variable");
  using type = N;
};

}  // namespace detail

/// A mistake, and its remedy.
template <KineticOperator K, Potential P, Interaction N>
Equation(const detail::InReservoir<Equation<K, P, N>>&)
    -> Equation<K, P, typename detail::RefusedCopy<N>::type>;

/// i dpsi/dt = (1 - i gamma) (H - omega' L_z - mu) psi, for a Solver. If the equation is steady, energy - mu
/// mass falls until the state is stationary. Without a chemical potential, mu(t) = <H - omega' L_z> / mass
/// holds the mass. Methods keep their order up to 4, and throw StepSizeError if a negative sub-step amplifies
/// too much.
template <class E>
requires EquationIn<E, E::dimension>
[[nodiscard]] auto damped(const E& equation, const DampingOptions& options) {
  return detail::DampedEquation<E>(equation, detail::checked_contact(options, equation.components()));
}

}  // namespace rotgpe
