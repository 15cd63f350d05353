#pragma once

#include <rotgpe/terms/energy.hpp>
#include <rotgpe/terms/rotation_term.hpp>
#include <vector>

namespace rotgpe {

/// Integrals over the box, in the original coordinates and summed over the components. Only `centre` and
/// `chemical_potential` are divided by the mass; they are 0 for an empty state.
template <int Dim, RealScalar Real = double>
struct Observables {
  Real mass = 0;
  Real kinetic_energy = 0;  ///< with any spin-orbit coupling
  Real potential_energy = 0;
  Real interaction_energy = 0;                                ///< of the nonlinearities and local terms
  Real coupling_energy = 0;                                   ///< of Rabi, driven and Zeeman terms
  Real rotation_energy = 0;                                   ///< -omega'(t) angular_momentum
  Real energy = 0;                                            ///< the sum of those five
  Real chemical_potential = 0;                                ///< <psi, H psi> / mass
  Real angular_momentum = 0;                                  ///< <psi, L_z psi>
  Point<Dim, Real> first_moments = Point<Dim, Real>::Zero();  ///< of x |psi|^2
  Point<Dim, Real> centre = Point<Dim, Real>::Zero();         ///< first_moments / mass
  SquareMatrix<Dim, Real> second_moments = SquareMatrix<Dim, Real>::Zero();  ///< of x x^T |psi|^2
  std::vector<Real> component_masses;
};

namespace detail {

/// Adds up the observables of one state, in the sweeps that its energy takes.
template <int Dim, RealScalar Real>
class ObservableSums {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  [[gnu::cold]] ObservableSums(const Model<Dim, Real>& model, const Grid<Dim, Real>& grid)
      : components_(model.components()),
        sweeper_(grid, components_),
        hamiltonian_(model, sweeper_),
        angular_momentum_(-1, hamiltonian_.setting()),
        sums_(sweeper_.threads(), masses + components_),
        reals_(hamiltonian_.setting().template scratch<Real>(2)),
        images_(hamiltonian_.setting().template scratch<Complex>(components_)),
        derivatives_(sweeper_.threads(), 1, sweeper_.largest_batch()) {}

  Observables<Dim, Real> measure(const State<Dim, Real>& state) {
    hamiltonian_.set_clock(state.clock());
    angular_momentum_.prepare(hamiltonian_.kick(), 0);
    add_energies(hamiltonian_, sweeper_, state.values().data(), sums_,
                 [&](const Lines<Dim, Real>& psi, const Lines<Dim, Real>& modes) {
                   if (Dim > 1 && psi.axis < 2) add_angular_momentum(psi, modes);
                   for (Index i = 0; i < psi.batch.count && psi.axis == Dim - 1; ++i) add_pointwise(psi[i]);
                 });
    const std::span<long double> total = sums_.total();
    state.grid().distribution().sum(total);
    for (long double& sum : total) {
      sum *= state.grid().cell_volume();
      if (!is_finite(sum)) throw NonFiniteError(static_cast<double>(state.time()));
    }
    return result(total.data(), state.clock());
  }

 private:
  // The sums that follow the energies.
  static constexpr Index mean_field = no_energy;  // <psi, H psi> of the nonlinear terms
  static constexpr Index angular = mean_field + 1;
  static constexpr Index first = angular + 1;
  static constexpr Index second = first + Dim;
  static constexpr Index masses = second + Index{Dim} * Dim;

  /// Between walls the momentum is not diagonal, so it takes the derivative.
  void add_angular_momentum(const Lines<Dim, Real>& psi, const Lines<Dim, Real>& modes) {
    long double& sum = sums_.of(psi.batch.thread)[angular];
    const AxisTransform<Real>& transform = sweeper_.transform(psi.axis);
    if (transform.axis().basis == Basis::fourier) {
      for (Index i = 0; i < psi.batch.count; ++i) sum += modes.scale * angular_momentum_.energy(modes[i]);
      return;
    }
    Complex* derivative = derivatives_.of(psi.batch.thread)[0];
    for (int c = 0; c < components_; ++c) {
      transform.derivative(modes.fields[c], derivative);
      for (Index i = 0; i < psi.batch.count; ++i) {
        const Line<Dim, Real> line = psi[i];
        T momentum = 0;
        for (Index j = 0; j < line.size; ++j)
          momentum +=
              times(std::conj(widened(line.values(c)[j])), widened(derivative[line.offset + j])).imag();
        sum += lever(line) * momentum;
      }
    }
  }

  void add_pointwise(const Line<Dim, Real>& line) {
    long double* sum = sums_.of(line.thread);
    const Strided<Complex> images = cleared(images_.of(line.thread), components_, line.size);
    hamiltonian_.apply(Domain::points, line, images, nonlinear_terms);
    sum[mean_field] += real_overlap(line, images, components_);
    Real* density = reals_.of(line.thread)[0];
    Real* times_xi = reals_.of(line.thread)[1];
    for (int c = 0; c < components_; ++c) {
      kernels<Real>().density(density, line.values(c), line.size);
      for (Index j = 0; j < line.size; ++j) times_xi[j] = line.xi[j] * density[j];
      const std::array<T, 3> moments{sum_of_squares(line.values(c), line.size),
                                     dot(density, line.xi, line.size), dot(times_xi, line.xi, line.size)};
      // Of xi_l xi_m; the line runs along the last axis, and l = -1 leaves that factor out.
      const auto moment = [&](int l, int m) {
        const auto fixed = [&](int k) { return k < 0 || k == Dim - 1 ? T(1) : T{line.origin[k]}; };
        return fixed(l) * fixed(m) * moments[slot(Index{l == Dim - 1} + Index{m == Dim - 1})];
      };
      sum[masses + c] += moments[0];
      for (int m = 0; m < Dim; ++m) {
        sum[first + m] += moment(-1, m);
        for (int l = 0; l < Dim; ++l) sum[second + Index{l} * Dim + m] += moment(l, m);
      }
    }
  }

  Observables<Dim, Real> result(const long double* total, const Clock<T>& clock) const {
    const auto real = [](long double value) { return static_cast<Real>(value); };
    Observables<Dim, Real> out;
    out.component_masses = std::vector<Real>(slot(components_));
    long double mass = 0;
    for (int c = 0; c < components_; ++c) {
      mass += total[masses + c];
      out.component_masses[slot(c)] = real(total[masses + c]);
    }
    const long double speed =
        require_finite("the rotation's speed", hamiltonian_.frame().rotation.speed(clock.time));
    const long double rotation = -speed * total[angular];
    const long double linear = total[kinetic_part] + total[potential_part] + total[coupling_part] + rotation;
    out.mass = real(mass);
    out.kinetic_energy = real(total[kinetic_part]);
    out.potential_energy = real(total[potential_part]);
    out.interaction_energy = real(total[interaction_part]);
    out.coupling_energy = real(total[coupling_part]);
    out.rotation_energy = real(rotation);
    out.energy = real(linear + total[interaction_part]);
    out.angular_momentum = real(total[angular]);
    if (mass > 0) out.chemical_potential = real((linear + total[mean_field]) / mass);
    const SquareMatrix<Dim, T>& turn = hamiltonian_.kick().pose().turn;
    for (int l = 0; l < Dim; ++l) {
      long double first_moment = 0;
      for (int m = 0; m < Dim; ++m) {
        first_moment += turn(l, m) * total[first + m];
        long double second_moment = 0;
        for (int k = 0; k < Dim * Dim; ++k)
          second_moment += turn(l, k / Dim) * total[second + k] * turn(m, k % Dim);
        out.second_moments(l, m) = real(second_moment);
      }
      out.first_moments[l] = real(first_moment);
      if (mass > 0) out.centre[l] = real(first_moment / mass);
    }
    return out;
  }

  int components_;
  Sweeper<Dim, Real> sweeper_;
  Hamiltonian<Dim, Real> hamiltonian_;
  RotationTerm<Dim, Real> angular_momentum_;
  ThreadSums sums_;
  Scratch<Real> reals_;
  Scratch<Complex> images_;
  Scratch<Complex> derivatives_;
};

template <int Dim, RealScalar Real>
Observables<Dim, Real> measure_observables(const Model<Dim, Real>& model, const State<Dim, Real>& state) {
  Observables<Dim, Real> result;
  state.grid().distribution().collectively([&] {
    require_components(state, model.components());
    result = ObservableSums<Dim, Real>(model, state.grid()).measure(state);
  });
  return result;
}

}  // namespace detail

/// At the state's time. Costs one forward transform and no full-size array, or with a dispersion or
/// spin-orbit coupling two of each; losses add nothing to the energy.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] Observables<Dim, Real> observables(const E& equation, const State<Dim, Real>& state) {
  return detail::measure_observables(detail::Model<Dim, Real>(equation), state);
}

}  // namespace rotgpe
