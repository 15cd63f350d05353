#pragma once

#include <rotgpe/terms/hamiltonian.hpp>
#include <vector>

namespace rotgpe::detail {

/// Applies a kick to batches of lines. The phase terms make one exact flow, by the paper's (18). The flow of
/// each other term runs before that phase, and in reverse order after it; see Kick::lead().
template <int Dim, RealScalar Real>
class LineKick {
  using T = Time<Real>;

 public:
  [[gnu::cold]] explicit LineKick(Hamiltonian<Dim, Real>& hamiltonian)
      : hamiltonian_(hamiltonian),
        phases_(hamiltonian.setting().sweeper.threads(), hamiltonian.components(),
                hamiltonian.setting().sweeper.largest_batch()) {
    for (const auto& term : hamiltonian.terms()) {
      if (term->as_phase() || term->traits().domain != Domain::points) continue;
      flows_.push_back(term.get());
      has_unsteady_flow_ = has_unsteady_flow_ || !term->traits().steady;
    }
  }

  /// Whether two kicks in a row are the same flow as their sum.
  [[nodiscard]] bool may_merge(const Kick<T>& first, const Kick<T>& second) const {
    return flows_.empty() ||
           (first.adjoins(second) && (!has_unsteady_flow_ || are_simultaneous(first, second)));
  }

  void prepare(const Kick<T>& kick, int axis) {
    hamiltonian_.prepare(kick, axis);
    if (flows_.empty()) return;
    shares_[before_phase].assign_share(hamiltonian_.kick(), kick.lead(), false);
    shares_[after_phase].assign_share(hamiltonian_.kick(), kick.trail(), true);
    for (const Side side : {before_phase, after_phase}) {
      for (Term<Dim, Real>* term : flows_) term->prepare_flow(side, shares_[side], axis);
    }
  }

  void apply_leading_flows(const Lines<Dim, Real>& psi) const {
    for (const Term<Dim, Real>* term : flows_) term->flow(before_phase, psi);
  }

  void apply_trailing_flows(const Lines<Dim, Real>& psi) const {
    for (std::size_t k = flows_.size(); k-- > 0;) flows_[k]->flow(after_phase, psi);
  }

  /// The phase and the trailing flows.
  void apply_rest(const Lines<Dim, Real>& psi) const {
    const Batch<Real>& batch = psi.batch;
    const Strided<Real> phases = write_phases(psi);
    for (int c = 0; c < hamiltonian_.components(); ++c) {
      batch.prefetcher->dose();
      // The phase has a term in |psi|^2, even if with weight 0, so it shows a non-finite psi too.
      if (!kernel_->rotate(batch.lines(c), phases[c], batch.count * batch.length)) fail();
      batch.prefetcher->dose();
    }
    apply_trailing_flows(psi);
  }

 private:
  [[noreturn]] void fail() const {
    throw NonFiniteError(static_cast<double>(hamiltonian_.kick().pose().time));
  }

  Strided<Real> write_phases(const Lines<Dim, Real>& psi) const {
    const Strided<Real> phases = phases_.of(psi.batch.thread);
    for (Index i = 0; i < psi.batch.count; ++i)
      hamiltonian_.write_phases(psi[i], {phases.first + i * psi.batch.length, phases.stride});
    return phases;
  }

  Hamiltonian<Dim, Real>& hamiltonian_;
  Scratch<Real> phases_;
  std::vector<Term<Dim, Real>*> flows_;
  bool has_unsteady_flow_ = false;
  std::array<TurnedKick<Dim, T>, 2> shares_;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
