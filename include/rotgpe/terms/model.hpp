#pragma once

#include <memory>
#include <rotgpe/operators/equation.hpp>
#include <rotgpe/terms/coupling_term.hpp>
#include <rotgpe/terms/cubic_term.hpp>
#include <rotgpe/terms/dipolar_term.hpp>
#include <rotgpe/terms/kinetic_coupling.hpp>
#include <rotgpe/terms/kinetic_term.hpp>
#include <rotgpe/terms/loss_terms.hpp>
#include <rotgpe/terms/pointwise_term.hpp>
#include <rotgpe/terms/potential_agreement.hpp>
#include <rotgpe/terms/potential_sum.hpp>
#include <vector>

namespace rotgpe::detail {

/// An equation's operators on a grid, without their types. The Laplacian, the potentials and the cubic
/// interactions are only listed, and the Hamiltonian makes one term of each.
template <int Dim, RealScalar Real>
struct TermList {
  using T = Time<Real>;

  std::vector<T> masses;                                         ///< of a Laplacian
  std::unique_ptr<KineticTerm<Dim, Real>> kinetic;               ///< or else
  std::unique_ptr<KineticCoupling<Dim, Real>> kinetic_coupling;  ///< beside a Laplacian
  std::vector<PotentialList<Dim, Real>> potentials;
  std::vector<std::function<void(T)>> potential_checks;
  std::vector<std::function<T(int, int, T)>> couplings;
  std::vector<std::unique_ptr<Term<Dim, Real>>> others;

  template <KineticOperator K>
  void add_kinetic(const K& given, const Setting<Dim, Real>& setting) {
    if constexpr (HasMasses<K>) {
      for (int c = 0; c < setting.components; ++c) masses[slot(c)] = static_cast<T>(given.mass(c));
    } else if constexpr (BringsKineticCoupling<K>) {
      add_kinetic(given.laplacian(), setting);
      kinetic_coupling = std::make_unique<typename K::template KineticCouplingOn<Real>>(given, setting);
    } else {
      kinetic = std::make_unique<typename K::template KineticTermOn<Real>>(given, setting);
    }
  }

  /// The adapters of the public concepts. An operator of several kinds gets each. A new kind needs no line
  /// here: it is a LocalTerm, or it names its own Term.
  template <Interaction N>
  void add(const N& interaction, [[maybe_unused]] const Setting<Dim, Real>& setting) {
    if constexpr (CubicInteraction<N>) {
      couplings.emplace_back(
          [interaction](int c, int d, T t) { return static_cast<T>(interaction.coupling(c, d, t)); });
    }
    if constexpr (LocalNonlinearity<N>) make<DensityTerm<Dim, Real, N>>(interaction, setting);
    if constexpr (NonlocalInteraction<N>) {
      static_assert(N::dimension == Dim, "rotgpe: the nonlocal interaction and the grid differ in dimension");
      if constexpr (DipolarKernel<N>) make<DipolarTerm<Dim, Real, N>>(interaction, setting);
      if constexpr (!DipolarKernel<N>) make<FourierKernelTerm<Dim, Real, N>>(interaction, setting);
    }
    if constexpr (LinearCoupling<N>) make<CouplingTerm<Dim, Real>>(interaction, setting);
    if constexpr (DensityLoss<N>) make<DensityLossTerm<Dim, Real, N>>(interaction, setting);
    if constexpr (EdgeLoss<N>) make<EdgeLossTerm<Dim, Real>>(interaction, setting);
    if constexpr (LocalTerm<N>) make<PointwiseTerm<Dim, Real, N>>(interaction, setting);
    if constexpr (BringsTerm<N>) make<typename N::template TermOn<Dim, Real>>(interaction, setting);
  }

 private:
  template <std::derived_from<Term<Dim, Real>> Made, Interaction N>
  void make(const N& interaction, const Setting<Dim, Real>& setting) {
    std::unique_ptr<Term<Dim, Real>> term(new Made(interaction, setting));  // make_unique compiles slowly
    others.push_back(std::move(term));
  }
};

template <class E>
concept HasTables = requires(const E& equation) {
  { equation.tables() } -> std::same_as<const SharedCache&>;
};

/// A view of an equation, without its type. All that is built on it compiles once for each dimension and
/// precision, so a further equation adds only its own operators.
template <int Dim, RealScalar Real>
class Model {
 public:
  template <EquationIn<Dim> E>
  explicit Model(const E& equation)
      : equation_(&equation),
        components_(equation.components()),
        rotation_(equation.rotation()),
        list_(&list<E>) {
    if constexpr (HasTables<E>) tables_ = &equation.tables();
  }

  [[nodiscard]] int components() const { return components_; }
  [[nodiscard]] const Rotation<long double>& rotation() const { return rotation_; }

  [[nodiscard]] Setting<Dim, Real> setting(const Sweeper<Dim, Real>& sweeper) const {
    return {sweeper, components_, tables_, !rotation_.is_at_rest()};
  }

  /// They hold copies of the operators.
  [[nodiscard, gnu::cold]] TermList<Dim, Real> terms(const Setting<Dim, Real>& setting) const {
    TermList<Dim, Real> result;
    result.masses = std::vector<Time<Real>>(slot(components_));
    result.potentials = std::vector<PotentialList<Dim, Real>>(slot(components_));
    list_(equation_, setting, result);
    return result;
  }

 private:
  template <EquationIn<Dim> E>
  [[gnu::cold]] static void list(const void* erased, const Setting<Dim, Real>& setting,
                                 TermList<Dim, Real>& terms) {
    const E& equation = *static_cast<const E*>(erased);
    terms.add_kinetic(equation.kinetic(), setting);
    for (int c = 0; c < setting.components; ++c) {
      for_each_potential(equation.potential(), c, setting.components,
                         [&](const auto& leaf) { terms.potentials[slot(c)].add(leaf, setting.grid()); });
    }
    add_agreement_checks(terms.potential_checks, equation.potential(), setting.grid());
    for_each_interaction(equation.interaction(), [&](const auto& leaf) { terms.add(leaf, setting); });
  }

  const void* equation_;
  int components_;
  Rotation<long double> rotation_;
  const SharedCache* tables_ = nullptr;
  void (*list_)(const void*, const Setting<Dim, Real>&, TermList<Dim, Real>&);
};

template <int Dim, RealScalar Real>
void require_components(const State<Dim, Real>& state, int components) {
  if (state.components() == components) return;
  reject("the state has ", state.components(),
         " component(s), but must have one for each of the Laplacian's ", components, " mass(es)");
}

}  // namespace rotgpe::detail
