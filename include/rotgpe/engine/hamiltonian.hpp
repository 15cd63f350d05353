#pragma once

#include <algorithm>
#include <rotgpe/engine/interaction_terms.hpp>
#include <rotgpe/engine/potential_agreement.hpp>
#include <rotgpe/engine/potential_phase.hpp>
#include <rotgpe/operators/equation.hpp>
#include <vector>

namespace rotgpe::detail {

/// An equation on a grid, line by line, for kicks, observables and ground states alike. Beyond the
/// constructor its type does not depend on the operators', so all that is built on it compiles once per grid
/// type.
///
/// Call start(), then prepare() and read_field() for each kick, and then the line functions from any of the
/// sweeper's threads. The first fields of each line must be the components of psi.
template <int Dim, RealScalar Real>
class Hamiltonian {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  /// Collective.
  template <EquationIn<Dim> E>
  Hamiltonian(const E& equation, const Sweeper<Dim, Real>& sweeper)
      : components_(equation.components()), frame_{equation.rotation(), {}}, interactions_(components_) {
    const Grid<Dim, Real>& grid = sweeper.grid();
    grid.distribution().collectively([&] {
      for (int c = 0; c < components_; ++c) {
        particle_masses_.push_back(static_cast<T>(equation.kinetic().mass(c)));
        potentials_.emplace_back(particle_masses_.back());
        for_each_potential(equation.potential(), c, components_,
                           [&](const auto& leaf) { potentials_.back().add(leaf, grid); });
      }
      add_agreement_checks(agreement_checks_, equation.potential(), grid);
      for_each_interaction(equation.interaction(),
                           [&](const auto& leaf) { interactions_.add(leaf, grid, sweeper.threads()); });
      allocate(sweeper);
    });
  }

  [[nodiscard]] int components() const { return components_; }
  [[nodiscard]] T particle_mass(int component) const { return particle_masses_[slot(component)]; }
  [[nodiscard]] const Frame<T>& frame() const { return frame_; }
  [[nodiscard]] const InteractionTerms<Dim, Real>& interactions() const { return interactions_; }
  [[nodiscard]] const PotentialPhase<Dim, Real>& potential(int component) const {
    return potentials_[slot(component)];
  }
  /// The one that was last prepared.
  [[nodiscard]] const TurnedKick<Dim, T>& kick() const { return kick_; }

  [[nodiscard]] bool has_pointwise_potential() const {
    return std::any_of(potentials_.begin(), potentials_.end(),
                       [](const auto& potential) { return potential.has_pointwise_term(); });
  }

  [[nodiscard]] bool has_flows() const { return !interactions_.leading_flows().empty(); }

  [[nodiscard]] bool is_nonlocal() const {
    const auto& terms = interactions_.density_terms();
    return std::any_of(terms.begin(), terms.end(), [](const auto& term) { return term->is_nonlocal(); });
  }

  void require_turnable() const {
    for (const auto& potential : potentials_) potential.require_turnable();
  }

  void start(const Clock<T>& clock) {
    if (clock.angle != 0) require_turnable();
    frame_.start = clock;
  }

  /// For lines along `axis`. Collective the first time for each axis.
  void prepare(const Kick<T>& kick, int axis) {
    if (!axis_prepared_[slot(axis)]) {
      for (auto& potential : potentials_) potential.prepare_axis(axis);
      axis_prepared_[slot(axis)] = true;
    }
    kick_.assign(kick, frame_);
    for (const auto& check : agreement_checks_)
      check(kick.samples().empty() ? frame_.start.time : kick.samples().front().time);
    for (auto& potential : potentials_) potential.prepare(kick_);
    interactions_.prepare(kick_);
  }

  /// Throws what the terms' schedules would in the prepared kick, from one point in the box's centre.
  void try_schedules(const Grid<Dim, Real>& grid) const {
    Line<Dim, Real> centre{.size = 1, .origin = Point<Dim, Real>::Zero()};
    for (int l = 0; l < Dim; ++l) centre.origin[l] = grid.axis(l).coordinate(grid.axis(l).points / 2);
    const Real along = std::exchange(centre.origin[0], Real(0));
    centre.xi = &along;
    Real phase = 0;
    for (const auto& potential : potentials_) potential.write_pointwise(centre, kick_, &phase);
    for (const auto& term : interactions_.density_terms()) term->try_schedules(kick_);
  }

  /// Lets nonlocal terms see the whole field. Collective.
  void read_field(const Complex* field) {
    for (const auto& term : interactions_.density_terms()) term->read_field(field, kick_);
  }

  /// Writes V + f(density) of component c, weighted as in the kick, to phases + c * stride.
  void write_phases(const Line<Dim, Real>& line, Real* phases, Index stride) {
    const Real* shared = nullptr;
    if (components_ > 1 || !interactions_.density_terms().empty()) shared = write_shared_phase(line);
    for (int c = 0; c < components_; ++c) {
      Real* phase = phases + c * stride;
      const Real* offset = shared;
      if (components_ > 1 || potentials_[slot(c)].has_terms()) {
        start_phase(phase, shared, line.size);
        add_potential_terms(line, c, phase);
        for (int d = 0; d < components_; ++d) {
          if (d != c) kernel_->add_scaled(phase, interactions_.cubic(c, d), density(line, d), line.size);
        }
        offset = phase;
      }
      write_polynomial(line, c, interactions_.cubic(c, c), offset, phase);
    }
  }

  /// The same for the pointwise potentials and the local nonlinearities alone, on a line that need not be the
  /// grid's.
  void write_local_phases(const Line<Dim, Real>& line, Real* phases, Index stride) {
    write_densities(line);
    for (int c = 0; c < components_; ++c) {
      Real* phase = phases + c * stride;
      potentials_[slot(c)].write_pointwise(line, kick_, phase);
      for (int d = 0; d < components_; ++d)
        kernel_->add_scaled(phase, interactions_.cubic(c, d), density(line, d), line.size);
      for (const auto& term : interactions_.density_terms()) {
        if (!term->is_nonlocal()) term->add_phase(line, kick_, total_density(line), phase);
      }
    }
  }

  /// The same as write_phases() for V alone.
  void write_potential(const Line<Dim, Real>& line, int component, Real* potential) {
    start_phase(potential, nullptr, line.size);
    add_potential_terms(line, component, potential);
    write_polynomial(line, component, 0, potential, potential);
  }

  /// The sum over the line of the energy density of the nonlinearities, after prepare(Kick(time, 1), axis).
  [[nodiscard]] T nonlinear_energy(const Line<Dim, Real>& line) {
    write_densities(line);
    T sum = 0;
    for (int c = 0; c < components_; ++c) {
      for (int d = 0; d < components_; ++d) {
        sum += interactions_.cubic(c, d) * dot(density(line, c), density(line, d), line.size) / 2;
      }
    }
    for (const auto& term : interactions_.density_terms())
      sum += term->energy(line, kick_, total_density(line));
    return sum;
  }

 private:
  struct Workspace {
    Buffer<Real> lines;  // each component's density, their sum, and the phase that all components share
    Buffer<Point<Dim, T>> gradients;
  };

  void allocate(const Sweeper<Dim, Real>& sweeper) {
    const auto& points = sweeper.grid().points();
    const Index longest = *std::max_element(points.begin(), points.end());
    const bool pointwise = has_pointwise_potential();
    line_stride_ = round_up(longest, 16);
    for (int thread = 0; thread < sweeper.threads(); ++thread) {
      workspaces_.push_back(
          {Buffer<Real>((components_ + 2) * line_stride_), Buffer<Point<Dim, T>>(pointwise ? longest : 0)});
    }
  }

  static void start_phase(Real* phase, const Real* shared, Index size) {
    if (shared != nullptr) {
      std::copy_n(shared, size, phase);
    } else {
      std::fill_n(phase, size, Real(0));
    }
  }

  [[nodiscard]] Real* work_line(const Line<Dim, Real>& line, int which) {
    return workspaces_[slot(line.thread)].lines.data() + which * line_stride_;
  }

  [[nodiscard]] Real* density(const Line<Dim, Real>& line, int component) {
    return work_line(line, component);
  }

  [[nodiscard]] Real* total_density(const Line<Dim, Real>& line) {
    return work_line(line, components_ == 1 ? 0 : components_);
  }

  void write_densities(const Line<Dim, Real>& line) {
    for (int c = 0; c < components_; ++c) kernel_->density(density(line, c), line.values(c), line.size);
    if (components_ == 1 || interactions_.density_terms().empty()) return;
    start_phase(total_density(line), density(line, 0), line.size);
    for (int c = 1; c < components_; ++c)
      kernel_->add_scaled(total_density(line), 1, density(line, c), line.size);
  }

  /// Also writes the densities. Null if there is no such phase.
  const Real* write_shared_phase(const Line<Dim, Real>& line) {
    write_densities(line);
    if (interactions_.density_terms().empty()) return nullptr;
    Real* shared = work_line(line, components_ + 1);
    start_phase(shared, nullptr, line.size);
    for (const auto& term : interactions_.density_terms())
      term->add_phase(line, kick_, total_density(line), shared);
    return shared;
  }

  void add_potential_terms(const Line<Dim, Real>& line, int component, Real* phase) {
    potentials_[slot(component)].add_terms(line, kick_, phase,
                                           workspaces_[slot(line.thread)].gradients.data());
  }

  void write_polynomial(const Line<Dim, Real>& line, int component, Real cubic, const Real* offset,
                        Real* phase) {
    LinePolynomial<Real> polynomial = potentials_[slot(component)].polynomial(line);
    polynomial.cubic = cubic;
    kernel_->polynomial(phase, offset, &polynomial, line.xi, line.values(component), line.size);
  }

  int components_;
  Frame<T> frame_;
  std::vector<T> particle_masses_;
  std::vector<PotentialPhase<Dim, Real>> potentials_;
  std::vector<std::function<void(T)>> agreement_checks_;
  InteractionTerms<Dim, Real> interactions_;
  TurnedKick<Dim, T> kick_;
  std::array<bool, slot(Dim)> axis_prepared_{};
  std::vector<Workspace> workspaces_;
  Index line_stride_ = 0;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

template <int Dim, RealScalar Real>
void require_components(const State<Dim, Real>& state, int components) {
  if (state.components() == components) return;
  reject("the state has ", state.components(),
         " component(s), but must have one for each of the Laplacian's ", components, " mass(es)");
}

}  // namespace rotgpe::detail
