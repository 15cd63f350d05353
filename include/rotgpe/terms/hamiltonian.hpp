#pragma once

#include <algorithm>
#include <rotgpe/terms/laplacian_term.hpp>
#include <rotgpe/terms/model.hpp>
#include <rotgpe/terms/potential_term.hpp>
#include <vector>

namespace rotgpe::detail {

/// Picks some of the terms.
using TermChoice = bool (*)(const TermTraits&);

constexpr bool all_terms(const TermTraits& /*traits*/) { return true; }
constexpr bool terms_between_points(const TermTraits& traits) { return traits.between_points; }
constexpr bool linear_terms(const TermTraits& traits) { return traits.linear; }
constexpr bool varying_couplings(const TermTraits& traits) { return traits.linear && traits.between_points; }
constexpr bool unsteady_terms(const TermTraits& traits) { return !traits.steady; }
constexpr bool nonlinear_terms(const TermTraits& traits) {
  return !traits.linear && traits.energy != no_energy;
}

/// The terms of an equation on a grid, which the engine, the observables and the ground states share. It
/// passes the questions of Term on to all that are in one domain. Call set_clock(), or start() and then
/// prepare() for each kick, and read_field() before it sees the lines of a field.
template <int Dim, RealScalar Real>
class Hamiltonian {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  using TermPointer = std::unique_ptr<Term<Dim, Real>>;

  /// Collective. The sweeper outlives it.
  [[gnu::cold]] Hamiltonian(const Model<Dim, Real>& model, const Sweeper<Dim, Real>& sweeper)
      : setting_(model.setting(sweeper)),
        frame_{model.rotation(), {}},
        phases_(setting_.template scratch<Real>(components())) {
    sweeper.grid().distribution().collectively([&] {
      TermList<Dim, Real> list = model.terms(setting_);
      coupling_ = list.kinetic_coupling.get();
      const auto speeds = coupling_ ? coupling_->speeds() : std::array<T, slot(Dim)>{};
      // Not make_unique, which takes long to compile for each type.
      add(TermPointer(kinetic_ = list.kinetic ? list.kinetic.release()
                                              : new LaplacianTerm<Dim, Real>(list.masses, setting_, speeds)));
      if (coupling_) add(std::move(list.kinetic_coupling));
      add(TermPointer(potential_ = new PotentialTerm<Dim, Real>(std::move(list.potentials), list.masses,
                                                                std::move(list.potential_checks), setting_)));
      add(TermPointer(cubic_ = new CubicTerm<Dim, Real>(std::move(list.couplings), setting_)));
      for (TermPointer& term : list.others) {
        if (term->as_phase()) other_phases_.push_back(term->as_phase());
        has_flows_ = has_flows_ || term->as_phase() == nullptr;
        has_varying_coupling_ =
            has_varying_coupling_ || (!term->as_phase() && varying_couplings(term->traits()));
        add(std::move(term));
      }
    });
    setting_.tables = nullptr;  // the equation may go
  }

  Hamiltonian(const Hamiltonian&) = delete;
  Hamiltonian& operator=(const Hamiltonian&) = delete;
  ~Hamiltonian() = default;

  /// For a term that no kick has, such as -Omega L_z.
  void add(TermPointer term) { terms_.push_back(std::move(term)); }

  [[nodiscard]] const Setting<Dim, Real>& setting() const { return setting_; }
  [[nodiscard]] int components() const { return setting_.components; }
  [[nodiscard]] const Frame<T>& frame() const { return frame_; }
  /// The one that was last prepared.
  [[nodiscard]] const TurnedKick<Dim, T>& kick() const { return kick_; }

  [[nodiscard]] const std::vector<TermPointer>& terms() const { return terms_; }
  [[nodiscard]] KineticTerm<Dim, Real>& kinetic() const { return *kinetic_; }
  /// Null if there is none.
  [[nodiscard]] KineticCoupling<Dim, Real>* kinetic_coupling() const { return coupling_; }
  [[nodiscard]] const PotentialTerm<Dim, Real>& potential() const { return *potential_; }
  [[nodiscard]] const CubicTerm<Dim, Real>& cubic() const { return *cubic_; }

  /// Whether it has only the kinetic operator, the potentials and the cubic term.
  [[nodiscard]] bool is_plain() const { return !coupling_ && other_phases_.empty() && !has_flows_; }

  /// Whether a term at the points is no phase, and so has a flow of its own in each kick.
  [[nodiscard]] bool has_flows() const { return has_flows_; }

  /// Whether one of them is linear and a function of x, and so hands out momentum.
  [[nodiscard]] bool has_varying_coupling() const { return has_varying_coupling_; }

  [[nodiscard]] bool any(bool TermTraits::*trait) const {
    for (const TermPointer& term : terms_) {
      if (term->traits().*trait) return true;
    }
    return false;
  }

  [[nodiscard]] bool any_term(TermChoice chosen) const {
    for (const TermPointer& term : terms_) {
      if (chosen(term->traits())) return true;
    }
    return false;
  }

  /// Collective.
  void start(const Clock<T>& clock) {
    frame_.start = clock;
    for (const TermPointer& term : terms_) term->start(frame_);
  }

  /// For lines along `axis`. Collective the first time for each axis.
  void prepare(const Kick<T>& kick, int axis) {
    kick_.assign(kick, frame_);
    for (const TermPointer& term : terms_) term->prepare(kick_, axis);
  }

  /// Makes it H itself, at that clock and for lines along the last axis. Collective.
  void set_clock(const Clock<T>& clock) {
    setting_.grid().distribution().collectively([&] {
      start(clock);
      prepare(Kick<T>(clock.time, 1), Dim - 1);
    });
  }

  /// Collective.
  void read_field(const Complex* psi) {
    for (const TermPointer& term : terms_) term->read_field(psi);
  }

  /// The kick's phase: that of all phase terms at the points. A quadratic trap and the cubic term take one
  /// pass.
  void write_phases(const Line<Dim, Real>& psi, Strided<Real> phases) const {
    const bool has_others = components() > 1 || !other_phases_.empty();
    if (has_others) cleared(phases, components(), psi.size);
    for (const PhaseTerm<Dim, Real>* term : other_phases_) term->add_phase(psi, phases);
    if (components() > 1) cubic_->add_phase(psi, phases, false);
    for (int c = 0; c < components(); ++c)
      potential_->write_phase(psi, c, cubic_->coupling(c, c), phases[c], has_others);
  }

  /// The phase of some terms.
  void write_phases(Domain domain, const Line<Dim, Real>& psi, Strided<Real> phases,
                    TermChoice chosen) const {
    cleared(phases, components(), psi.size);
    for (const TermPointer& term : terms_) {
      if (is_chosen(*term, domain, chosen) && term->as_phase()) term->as_phase()->add_phase(psi, phases);
    }
  }

  /// out += H(psi) of the chosen terms that are no phases.
  void apply_others(Domain domain, const Line<Dim, Real>& psi, Strided<Complex> out,
                    TermChoice chosen) const {
    for (const TermPointer& term : terms_) {
      if (is_chosen(*term, domain, chosen) && !term->as_phase()) term->apply(psi, out);
    }
  }

  /// Writes a column of the matrix of the chosen terms at one point, which are linear and no phases.
  void write_column(Point<Dim, Real> xi, int component, Complex* column, TermChoice chosen) const {
    Complex zero = 0;
    Complex one = 1;
    std::array<Complex*, most_components> unit;
    for (int c = 0; c < components(); ++c) unit[slot(c)] = c == component ? &one : &zero;
    const Real along = std::exchange(xi[Dim - 1], Real(0));
    apply_others(Domain::points,
                 {.axis = Dim - 1, .size = 1, .origin = xi, .xi = &along, .fields = unit.data()},
                 cleared<Complex>({column, 1}, components(), 1), chosen);
  }

  /// out += H(psi).
  void apply(Domain domain, const Line<Dim, Real>& psi, Strided<Complex> out,
             TermChoice chosen = all_terms) const {
    const Strided<Real> phases = phases_.of(psi.thread);
    write_phases(domain, psi, phases, chosen);
    PhaseTerm<Dim, Real>::add_products(phases, psi, components(), out);
    apply_others(domain, psi, out, chosen);
  }

  /// sums[part] += scale times the line's energy, for each EnergyPart.
  void add_energies(Domain domain, const Line<Dim, Real>& psi, T scale, long double* sums,
                    TermChoice chosen = all_terms) const {
    for (const TermPointer& term : terms_) {
      if (is_chosen(*term, domain, chosen) && term->traits().energy != no_energy)
        sums[term->traits().energy] += scale * term->energy(psi);
    }
  }

  /// Whether any term is there.
  [[nodiscard]] bool acts_on(Domain domain) const {
    for (const TermPointer& term : terms_) {
      if (term->traits().domain == domain) return true;
    }
    return false;
  }

 private:
  static bool is_chosen(const Term<Dim, Real>& term, Domain domain, TermChoice chosen) {
    return term.traits().domain == domain && chosen(term.traits());
  }

  Setting<Dim, Real> setting_;
  Frame<T> frame_;
  TurnedKick<Dim, T> kick_;
  Scratch<Real> phases_;
  std::vector<TermPointer> terms_;
  KineticTerm<Dim, Real>* kinetic_ = nullptr;
  KineticCoupling<Dim, Real>* coupling_ = nullptr;
  PotentialTerm<Dim, Real>* potential_ = nullptr;
  CubicTerm<Dim, Real>* cubic_ = nullptr;
  std::vector<const PhaseTerm<Dim, Real>*> other_phases_;
  bool has_flows_ = false;
  bool has_varying_coupling_ = false;
};

}  // namespace rotgpe::detail
