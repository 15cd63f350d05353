#pragma once

#include <rotgpe/engine/hamiltonian.hpp>
#include <vector>

namespace rotgpe {

/// Integrals over the box, in the original coordinates and summed over the components. Only `centre` and
/// `chemical_potential` are divided by the mass; they are 0 for an empty state.
template <int Dim, RealScalar Real = double>
struct Observables {
  Real mass = 0;
  Real kinetic_energy = 0;
  Real potential_energy = 0;
  Real interaction_energy = 0;                                               ///< of the nonlinearities
  Real coupling_energy = 0;                                                  ///< of a Rabi coupling
  Real rotation_energy = 0;                                                  ///< -omega'(t) angular_momentum
  Real energy = 0;                                                           ///< the sum of those five
  Real chemical_potential = 0;                                               ///< <psi, H psi> / mass
  Real angular_momentum = 0;                                                 ///< <psi, L_z psi>
  Point<Dim, Real> first_moments = Point<Dim, Real>::Zero();                 ///< of x |psi|^2
  Point<Dim, Real> centre = Point<Dim, Real>::Zero();                        ///< first_moments / mass
  SquareMatrix<Dim, Real> second_moments = SquareMatrix<Dim, Real>::Zero();  ///< of x x^T |psi|^2
  std::vector<Real> component_masses;
};

namespace detail {

/// Adds up the observables of one state: one sweep for each axis, the last of which does the pointwise part.
template <int Dim, RealScalar Real>
class ObservableSums {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  ObservableSums(Sweeper<Dim, Real>& sweeper, Hamiltonian<Dim, Real>& hamiltonian)
      : sweeper_(sweeper),
        hamiltonian_(hamiltonian),
        components_(hamiltonian.components()),
        sums_(sweeper.threads(), masses + components_) {
    const auto& points = sweeper.grid().points();
    stride_ = round_up(*std::max_element(points.begin(), points.end()), 16);
    work_ = Buffer<Real>(sweeper.threads() * (components_ + 2) * stride_);
    weights_ = Buffer<Real>(2 * stride_);
  }

  Observables<Dim, Real> measure(const State<Dim, Real>& state) {
    hamiltonian_.start(state.clock());
    hamiltonian_.prepare(Kick<T>(state.time(), 1), Dim - 1);
    hamiltonian_.read_field(state.values().data());
    for (int l = 0; l < Dim; ++l) sweep(l, state);
    const std::span<long double> total = sums_.total();
    state.grid().distribution().sum(total);
    for (long double& sum : total) {
      sum *= state.grid().cell_volume();
      if (!is_finite(sum)) throw NonFiniteError(static_cast<double>(state.time()));
    }
    return result(total.data(), state.clock());
  }

 private:
  static constexpr Index kinetic = 0;
  static constexpr Index potential = 1;
  static constexpr Index interaction = 2;
  static constexpr Index coupling = 3;
  static constexpr Index pointwise_expectation = 4;  // of V + f
  static constexpr Index angular = 5;
  static constexpr Index first = 6;
  static constexpr Index second = first + Dim;
  static constexpr Index masses = second + Index{Dim} * Dim;

  [[nodiscard]] Real* work_line(const Line<Dim, Real>& line, int which) {
    return work_.data() + (line.thread * (components_ + 2) + which) * stride_;
  }

  void sweep(int axis, const State<Dim, Real>& state) {
    const AxisTransform<Real>& transform = sweeper_.transform(axis);
    for (Index j = 0; j < transform.axis().points; ++j) {
      const Real k = transform.axis().wavenumber(j);
      weights_[j] = transform.weight(j) * k * k / 2;
      weights_[stride_ + j] = transform.weight(j) * transform.odd_wavenumber(j);
    }
    const bool in_plane = Dim > 1 && axis < 2;
    const bool needs_derivative = in_plane && transform.axis().basis == Basis::sine;
    const Index batch_size = round_up(sweeper_.batch_lines(axis) * transform.axis().points, 8);
    Buffer<Complex> derivatives(needs_derivative ? sweeper_.threads() * batch_size : 0);
    sweeper_.read(state.values().data(), axis, [&](const Batch<Real>& batch) {
      for (int c = 0; c < components_; ++c) {
        transform.forward(batch.lines(c), batch.scratch);
        add_spectral(axis, batch, c, in_plane && !needs_derivative);
        if (!needs_derivative) continue;
        Complex* derivative = derivatives.data() + batch.thread * batch_size;
        transform.derivative(batch.scratch, derivative);
        add_momentum_from(derivative, axis, batch, c);
      }
      if (axis < Dim - 1) return;
      for (Index i = 0; i < batch.count; ++i) add_pointwise(sweeper_.line(axis, batch, i));
    });
  }

  /// L_z = xi_1 p_2 - xi_2 p_1, and the other coordinate is constant on a line.
  void add_momentum(const Line<Dim, Real>& line, [[maybe_unused]] T momentum) {
    if constexpr (Dim > 1) {
      sums_.of(line.thread)[angular] += (line.axis == 1 ? line.origin[0] : -line.origin[1]) * momentum;
    }
  }

  void add_spectral(int axis, const Batch<Real>& batch, int component, bool with_momentum) {
    for (Index i = 0; i < batch.count; ++i) {
      const Line<Dim, Real> line = sweeper_.line(axis, batch, i);
      Real* power = work_line(line, 0);
      kernels<Real>().density(power, batch.scratch + line.offset, line.size);
      sums_.of(line.thread)[kinetic] +=
          dot(power, weights_.data(), line.size) / hamiltonian_.particle_mass(component);
      if (with_momentum) add_momentum(line, dot(power, weights_.data() + stride_, line.size));
    }
  }

  void add_momentum_from(const Complex* derivative, int axis, const Batch<Real>& batch, int component) {
    for (Index i = 0; i < batch.count; ++i) {
      const Line<Dim, Real> line = sweeper_.line(axis, batch, i);
      add_momentum(line, overlap(line.values(component), derivative + line.offset, line.size).imag());
    }
  }

  static std::complex<T> overlap(const Complex* a, const Complex* b, Index count) {
    std::complex<T> sum = 0;
    for (Index j = 0; j < count; ++j) sum += std::complex<T>(times(std::conj(a[j]), b[j]));
    return sum;
  }

  void add_pointwise(const Line<Dim, Real>& line) {
    long double* sum = sums_.of(line.thread);
    Real* density = work_line(line, 0);
    Real* work = work_line(line, 1);
    hamiltonian_.write_phases(line, work_line(line, 2), stride_);
    sum[interaction] += hamiltonian_.nonlinear_energy(line);
    for (int c = 0; c < components_; ++c) {
      kernels<Real>().density(density, line.values(c), line.size);
      sum[pointwise_expectation] += dot(density, work_line(line, 2 + c), line.size);
      hamiltonian_.write_potential(line, c, work);
      sum[potential] += dot(density, work, line.size);
      add_moments(line, c, density, work);
      for (int d = 0; d < components_; ++d) {
        const std::complex<T> entry = hamiltonian_.interactions().linear_coupling(c, d);
        if (entry != T(0))
          sum[coupling] += times(entry, overlap(line.values(c), line.values(d), line.size)).real();
      }
    }
  }

  void add_moments(const Line<Dim, Real>& line, int component, const Real* density, Real* work) {
    for (Index j = 0; j < line.size; ++j) work[j] = line.xi[j] * density[j];
    const T mass = sum_of_squares(line.values(component), line.size);
    const T along = dot(density, line.xi, line.size);
    const Point<Dim, T> origin = line.origin.template cast<T>();
    const Point<Dim, T> unit = Point<Dim, T>::Unit(line.axis);
    const Point<Dim, T> linear = mass * origin + along * unit;
    const Point<Dim, T> times_xi = along * origin + dot(work, line.xi, line.size) * unit;
    long double* sum = sums_.of(line.thread);
    sum[masses + component] += mass;
    for (int l = 0; l < Dim; ++l) {
      sum[first + l] += linear[l];
      for (int m = 0; m < Dim; ++m)
        sum[second + Index{l} * Dim + m] += origin[l] * linear[m] + unit[l] * times_xi[m];
    }
  }

  Observables<Dim, Real> result(const long double* total, const Clock<T>& clock) const {
    const auto real = [](long double value) { return static_cast<Real>(value); };
    Observables<Dim, Real> out;
    long double mass = 0;
    for (int c = 0; c < components_; ++c) {
      mass += total[masses + c];
      out.component_masses.push_back(real(total[masses + c]));
    }
    const long double speed =
        require_finite("the rotation's speed", hamiltonian_.frame().rotation.speed(clock.time));
    const long double rotation = -speed * total[angular];
    const long double linear_terms = total[kinetic] + total[coupling] + rotation;
    out.mass = real(mass);
    out.kinetic_energy = real(total[kinetic]);
    out.potential_energy = real(total[potential]);
    out.interaction_energy = real(total[interaction]);
    out.coupling_energy = real(total[coupling]);
    out.rotation_energy = real(rotation);
    out.energy = real(linear_terms + total[potential] + total[interaction]);
    out.angular_momentum = real(total[angular]);
    for (int l = 0; l < Dim; ++l) {
      out.first_moments[l] = real(total[first + l]);
      for (int m = 0; m < Dim; ++m) out.second_moments(l, m) = real(total[second + Index{l} * Dim + m]);
    }
    const SquareMatrix<Dim, Real> turn = rotation_matrix<Dim>(clock.angle).template cast<Real>();
    out.first_moments = turn * out.first_moments;
    out.second_moments = turn * out.second_moments * turn.transpose();
    if (mass > 0) {
      out.centre = out.first_moments / out.mass;
      out.chemical_potential = real((linear_terms + total[pointwise_expectation]) / mass);
    }
    return out;
  }

  Sweeper<Dim, Real>& sweeper_;
  Hamiltonian<Dim, Real>& hamiltonian_;
  int components_;
  ThreadSums sums_;
  Index stride_ = 0;
  Buffer<Real> work_;     // for each thread: a density, a spare line, and each component's V + f
  Buffer<Real> weights_;  // of |mode|^2 in the kinetic energy, then in the momentum
};

}  // namespace detail

/// At the state's time. Costs one forward transform and no full-size array; losses add nothing to the energy.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] Observables<Dim, Real> observables(const E& equation, const State<Dim, Real>& state) {
  Observables<Dim, Real> result;
  state.grid().distribution().collectively([&] {
    detail::require_components(state, equation.components());
    detail::Sweeper<Dim, Real> sweeper(state.grid(), state.components());
    detail::Hamiltonian<Dim, Real> hamiltonian(equation, sweeper);
    result = detail::ObservableSums<Dim, Real>(sweeper, hamiltonian).measure(state);
  });
  return result;
}

}  // namespace rotgpe
