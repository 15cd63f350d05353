#pragma once

#include <functional>
#include <memory>
#include <rotgpe/engine/density_terms.hpp>
#include <rotgpe/engine/dipolar_term.hpp>
#include <rotgpe/engine/flow_terms.hpp>
#include <rotgpe/engine/nonlocal_terms.hpp>
#include <vector>

namespace rotgpe::detail {

/// An equation's interactions, sorted by how a kick applies them: one matrix of cubic couplings, other
/// functions of the density, and flows that change the density.
template <int Dim, RealScalar Real>
class InteractionTerms {
  using T = Time<Real>;

 public:
  using FlowList = std::vector<std::unique_ptr<FlowTerm<Dim, Real>>>;

  explicit InteractionTerms(int components)
      : components_(components), cubic_(pairs()), linear_coupling_(pairs()) {}

  /// The one place where a kind of operator meets its term. An operator of several kinds gets each.
  template <Interaction N>
  void add(const N& interaction, [[maybe_unused]] const Grid<Dim, Real>& grid, [[maybe_unused]] int threads) {
    if constexpr (CubicInteraction<N>) {
      couplings_.emplace_back(
          [interaction](int c, int d, T t) { return static_cast<T>(interaction.coupling(c, d, t)); });
    }
    if constexpr (LocalNonlinearity<N>) {
      density_terms_.push_back(std::make_unique<LocalTerm<Dim, Real, N>>(interaction));
    }
    if constexpr (NonlocalInteraction<N>) {
      static_assert(N::dimension == Dim, "rotgpe: the nonlocal interaction and the grid differ in dimension");
      density_terms_.push_back(make_nonlocal_term(interaction, grid, threads));
    }
    if constexpr (LinearCoupling<N>) {
      add_flow<LinearCouplingTerm<Dim, Real>>(add_linear_coupling(interaction), grid, components_);
    }
    if constexpr (DensityLoss<N>) add_flow<DensityLossTerm<Dim, Real, N>>(interaction, components_);
    if constexpr (EdgeLoss<N>) add_flow<EdgeLossTerm<Dim, Real>>(interaction, grid, components_);
  }

  void prepare(const TurnedKick<Dim, T>& kick) {
    for (int c = 0; c < components_; ++c) {
      for (int d = 0; d < components_; ++d) {
        T sum = 0;
        for (const auto& coupling : couplings_) {
          for (const auto& sample : kick.samples) sum += sample.weight * coupling(c, d, sample.pose.time);
        }
        cubic_[at(c, d)] = static_cast<Real>(sum);
      }
    }
  }

  /// The weight of |psi_d|^2 in the phase of component c, in the prepared kick.
  [[nodiscard]] Real cubic(int c, int d) const { return cubic_[at(c, d)]; }

  /// The weight of psi_d in (H psi)_c.
  [[nodiscard]] std::complex<Real> linear_coupling(int c, int d) const { return linear_coupling_[at(c, d)]; }

  [[nodiscard]] bool has_local_nonlinearity() const {
    return !couplings_.empty() || std::any_of(density_terms_.begin(), density_terms_.end(),
                                              [](const auto& term) { return !term->is_nonlocal(); });
  }

  [[nodiscard]] bool couples_components() const {
    return std::any_of(linear_coupling_.begin(), linear_coupling_.end(),
                       [](const std::complex<Real>& entry) { return entry != Real(0); });
  }

  [[nodiscard]] const auto& density_terms() const { return density_terms_; }

  /// The flows before the phase, and the same in reverse after it.
  [[nodiscard]] const FlowList& leading_flows() const { return leading_flows_; }
  [[nodiscard]] const FlowList& trailing_flows() const { return trailing_flows_; }

 private:
  [[nodiscard]] std::size_t pairs() const { return at(components_, 0); }
  [[nodiscard]] std::size_t at(int c, int d) const { return slot(Index{c} * components_ + d); }

  template <NonlocalInteraction N>
  auto make_nonlocal_term(const N& interaction, const Grid<Dim, Real>& grid, int threads) const {
    if constexpr (DipolarKernel<N>) {
      return std::make_unique<DipolarTerm<Dim, Real, N>>(interaction, grid, components_, threads);
    } else {
      return std::make_unique<FourierKernelTerm<Dim, Real, N>>(interaction, grid, components_, threads);
    }
  }

  template <std::derived_from<FlowTerm<Dim, Real>> Term, std::copy_constructible... Args>
  void add_flow(const Args&... args) {
    leading_flows_.push_back(std::make_unique<Term>(args...));
    trailing_flows_.insert(trailing_flows_.begin(), std::make_unique<Term>(args...));
  }

  template <LinearCoupling N>
  std::vector<std::complex<long double>> add_linear_coupling(const N& coupling) {
    const auto& matrix = coupling.hermitian_matrix();
    if (matrix.rows() != components_ || matrix.cols() != components_) {
      reject("the linear coupling is ", matrix.rows(), " x ", matrix.cols(), ", but must be ", components_,
             " x ", components_);
    }
    std::vector<std::complex<long double>> entries(pairs());
    for (int c = 0; c < components_; ++c) {
      for (int d = 0; d < components_; ++d) {
        entries[at(c, d)] = matrix(c, d);
        linear_coupling_[at(c, d)] += static_cast<std::complex<Real>>(entries[at(c, d)]);
      }
    }
    return entries;
  }

  int components_;
  std::vector<std::function<T(int, int, T)>> couplings_;
  std::vector<Real> cubic_;
  std::vector<std::complex<Real>> linear_coupling_;
  std::vector<std::unique_ptr<DensityTerm<Dim, Real>>> density_terms_;
  FlowList leading_flows_;
  FlowList trailing_flows_;
};

}  // namespace rotgpe::detail
