#pragma once

#include <rotgpe/engine/hamiltonian.hpp>
#include <vector>

namespace rotgpe::detail {

/// Applies a kick to batches of lines: leading flows, the phase, trailing flows.
template <int Dim, RealScalar Real>
class LineKick {
  using T = Time<Real>;
  using FlowList = typename InteractionTerms<Dim, Real>::FlowList;

 public:
  template <EquationIn<Dim> E>
  LineKick(const E& equation, const Sweeper<Dim, Real>& sweeper) : hamiltonian_(equation, sweeper) {
    for (int l = 0; l < Dim; ++l) {
      stride_ = std::max(stride_, round_up(sweeper.batch_lines(l) * sweeper.grid().axis(l).points, 16));
    }
    const Index size = hamiltonian_.components() * stride_;
    sweeper.grid().distribution().collectively([&] {
      for (int thread = 0; thread < sweeper.threads(); ++thread) {
        workspaces_.push_back(
            {Buffer<Real>(size), Buffer<std::complex<Real>>(hamiltonian_.has_flows() ? size : 0)});
      }
    });
  }

  [[nodiscard]] Hamiltonian<Dim, Real>& hamiltonian() { return hamiltonian_; }
  [[nodiscard]] const Hamiltonian<Dim, Real>& hamiltonian() const { return hamiltonian_; }

  void prepare(const Kick<T>& kick, int axis) {
    hamiltonian_.prepare(kick, axis);
    axis_ = axis;
    time_ = kick.samples().empty() ? hamiltonian_.frame().start.time : kick.samples().front().time;
    for (const auto& flow : hamiltonian_.interactions().leading_flows()) flow->prepare(kick.lead());
    for (const auto& flow : hamiltonian_.interactions().trailing_flows()) flow->prepare(kick.trail());
  }

  void apply_leading_flows(const Sweeper<Dim, Real>& sweeper, const Batch<Real>& batch) {
    apply_flows(hamiltonian_.interactions().leading_flows(), sweeper, batch);
  }

  /// The phase and the trailing flows.
  void apply_rest(const Sweeper<Dim, Real>& sweeper, const Batch<Real>& batch) {
    const Real* phases = write_phases(sweeper, batch);
    for (int c = 0; c < hamiltonian_.components(); ++c) {
      batch.prefetcher->dose();
      // The phase has a term in |psi|^2, even if with weight 0, so it shows a non-finite psi too.
      if (!kernel_->rotate(batch.lines(c), phases + c * stride_, batch.count * batch.length)) fail();
      batch.prefetcher->dose();
    }
    apply_flows(hamiltonian_.interactions().trailing_flows(), sweeper, batch);
  }

  /// Throws what the phase would, but changes nothing.
  void try_phase(const Sweeper<Dim, Real>& sweeper, const Batch<Real>& batch) {
    const Real* phases = write_phases(sweeper, batch);
    const Index count = batch.count * batch.length;
    for (int c = 0; c < hamiltonian_.components(); ++c) {
      if (find_non_finite(phases + c * stride_, count) < count) fail();
    }
  }

 private:
  struct Workspace {
    Buffer<Real> phases;
    Buffer<std::complex<Real>> flow_scratch;
  };

  [[noreturn]] void fail() const { throw NonFiniteError(static_cast<double>(time_)); }

  const Real* write_phases(const Sweeper<Dim, Real>& sweeper, const Batch<Real>& batch) {
    Real* phases = workspaces_[slot(batch.thread)].phases.data();
    for (Index i = 0; i < batch.count; ++i) {
      hamiltonian_.write_phases(sweeper.line(axis_, batch, i), phases + i * batch.length, stride_);
    }
    return phases;
  }

  void apply_flows(const FlowList& flows, const Sweeper<Dim, Real>& sweeper, const Batch<Real>& batch) {
    for (const auto& flow : flows) {
      for (Index i = 0; i < batch.count; ++i) {
        flow->apply(sweeper.line(axis_, batch, i), workspaces_[slot(batch.thread)].flow_scratch.data());
      }
    }
  }

  Hamiltonian<Dim, Real> hamiltonian_;
  std::vector<Workspace> workspaces_;
  Index stride_ = 0;
  int axis_ = 0;
  T time_ = 0;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
