#pragma once

#include <rotgpe/engine/hamiltonian.hpp>
#include <rotgpe/operators/ready_made_potentials.hpp>
#include <rotgpe/stationary/rotating_kinetic.hpp>

namespace rotgpe::detail {

/// Products of two fields are formed in at least double: those of floats may leave float's range.
template <RealScalar Real>
std::complex<Time<Real>> widened(const std::complex<Real>& z) {
  return {z.real(), z.imag()};
}

/// Re(conj(a) b).
template <RealScalar Real>
Real real_product(const std::complex<Real>& a, const std::complex<Real>& b) {
  return a.real() * b.real() + a.imag() * b.imag();
}

/// The energy of an equation frozen at one time, in the original coordinates, and its mass constraints.
///     H psi = (K + U + R + f[psi]) psi,
/// with K a RotatingKinetic, U = V - m Omega^2 r^2 / 2 stored once, R the linear coupling between different
/// components (U holds its diagonal), and f the nonlinearities. Fields hold all components, one after the
/// other. All that touches a field is collective.
template <int Dim, RealScalar Real>
class Functional {
 public:
  using T = Time<Real>;
  using Complex = std::complex<Real>;

  /// N integrals for each component.
  template <std::size_t N>
  using Integrals = std::vector<std::array<T, N>>;

  template <EquationIn<Dim> E>
  Functional(const Grid<Dim, Real>& grid, const E& equation, T time, const GroundStateOptions& options,
             Effort& effort)
      : time_(time),
        kinetic_(grid, particle_masses(equation),
                 static_cast<T>(require_finite("the rotation's speed", equation.rotation().speed(time))),
                 options.threads, effort),
        interactions_(Equation(equation.kinetic(), ZeroPotential<Dim>{}, equation.interaction()), sweeper()) {
    static_assert(E::properties.conserves_mass,
                  "rotgpe: an equation with losses has no stationary state; leave the losses out");
    Hamiltonian<Dim, Real> potentials(Equation(equation.kinetic(), equation.potential()), sweeper());
    freeze(potentials);
    freeze(interactions_);
    tabulate(potentials);
    grid.distribution().collectively([&] { set_masses(options); });
  }

  [[nodiscard]] RotatingKinetic<Dim, Real>& kinetic() { return kinetic_; }
  [[nodiscard]] Sweeper<Dim, Real>& sweeper() { return kinetic_.sweeper(); }
  [[nodiscard]] const Grid<Dim, Real>& grid() { return sweeper().grid(); }
  [[nodiscard]] int components() const { return kinetic_.components(); }
  [[nodiscard]] T time() const { return time_; }
  [[nodiscard]] T speed() const { return kinetic_.speed(); }
  [[nodiscard]] const Real* potential() const { return potential_.data(); }
  [[nodiscard]] bool is_nonlocal() const { return interactions_.is_nonlocal(); }

  /// Whether R is there, so that only the total mass is fixed.
  [[nodiscard]] bool exchanges_mass() const { return exchanges_mass_; }

  /// Whether H is real and acts on each component apart. Then the lowest state is real and has no nodes.
  [[nodiscard]] bool is_real() const { return speed() == 0 && !exchanges_mass_; }

  /// The component's mass; where mass is exchanged, an equal share of the total.
  [[nodiscard]] T mass(int component) const { return masses_[slot(component)]; }
  [[nodiscard]] T total_mass() const { return std::accumulate(masses_.begin(), masses_.end(), T(0)); }

  /// The weights of |psi_d|^2 in f_c, and of psi_d in (H psi)_c.
  [[nodiscard]] T cubic(int c, int d) const { return interactions_.interactions().cubic(c, d); }
  [[nodiscard]] Complex coupling(int c, int d) const {
    return interactions_.interactions().linear_coupling(c, d);
  }

  /// False if the nonlinearities are certainly repulsive.
  [[nodiscard]] bool may_attract() const { return !is_cubic_within(0, std::numeric_limits<T>::max()); }

  [[nodiscard]] State<Dim, Real> empty_state() { return {grid(), Clock<T>{time_, 0}, components()}; }

  template <class Value>
  requires std::same_as<Value, Real> || std::same_as<Value, Complex>
  [[nodiscard]] Buffer<Value> field() {
    Buffer<Value> values;
    grid().distribution().collectively(
        [&] { values = Buffer<Value>(components() * grid().local_size(), "a ground state's work array"); });
    return values;
  }

  /// Calls body(component, begin, end) on ranges that cover a field, from several threads.
  void for_ranges(FunctionRef<void(int, Index, Index)> body) {
    run_ranges([&](int c, Index begin, Index end, int /*thread*/) { body(c, begin, end); });
  }

  /// The same for a body that returns N sums over its range.
  template <std::size_t N>
  requires(N > 0) Integrals<N> integrate(FunctionRef<std::array<T, N>(int, Index, Index)> body) {
    ThreadSums sums(sweeper().threads(), components() * Index{N});
    run_ranges([&](int c, Index begin, Index end, int thread) {
      long double* sum = sums.of(thread) + slot(c) * N;
      for (const T part : body(c, begin, end)) *sum++ += part;
    });
    const long double* total = finish(sums).data();
    Integrals<N> integrals(slot(components()));
    for (auto& of_component : integrals) {
      for (T& integral : of_component) integral = static_cast<T>(*total++);
    }
    return integrals;
  }

  /// Where mass is exchanged, gives each component the mean. A ratio of two results, and a sum over the
  /// components, then mean the same under either constraint.
  template <std::size_t N>
  requires(N > 0) [[nodiscard]] Integrals<N> pooled(Integrals<N> integrals) const {
    if (!exchanges_mass_) return integrals;
    std::array<T, N> mean{};
    for (const auto& of_component : integrals) {
      for (std::size_t k = 0; k < N; ++k) mean[k] += of_component[k] / static_cast<T>(components());
    }
    return Integrals<N>(integrals.size(), mean);
  }

  /// Re <a, b>, pooled.
  Integrals<1> overlap(const Complex* a, const Complex* b) {
    return pooled(integrate<1>([&](int /*c*/, Index begin, Index end) {
      return std::array{dot(reinterpret_cast<const Real*>(a + begin),
                            reinterpret_cast<const Real*>(b + begin), 2 * (end - begin))};
    }));
  }

  void normalise(Complex* psi) {
    const Integrals<1> masses = overlap(psi, psi);
    for (int c = 0; c < components(); ++c) {
      if (masses[slot(c)][0] > 0) continue;
      reject("component ", c, " of the start has mass 0, but must have some to be scaled to ", mass(c));
    }
    for_ranges([&](int c, Index begin, Index end) {
      const T factor = std::sqrt(mass(c) / masses[slot(c)][0]);
      for (Index i = begin; i < end; ++i) psi[i] = Complex(factor * widened(psi[i]));
    });
  }

  /// out += (U + R) in.
  void add_pointwise(const Complex* in, Complex* out) {
    const Real* u = potential();
    for_ranges([&](int /*c*/, Index begin, Index end) {
      for (Index i = begin; i < end; ++i) out[i] += u[i] * in[i];
    });
    if (exchanges_mass_) add_exchange(1, in, out);
  }

  /// out += weight R in.
  void add_exchange(Real weight, const Complex* in, Complex* out) {
    for_ranges([&](int c, Index begin, Index end) {
      for (int d = 0; d < components(); ++d) {
        if (d == c) continue;
        const Complex entry = weight * coupling(c, d);
        const Index shift = (d - c) * grid().local_size();
        for (Index i = begin; i < end; ++i) out[i] += times(entry, in[i + shift]);
      }
    });
  }

  /// Writes f[psi], and returns the energy of the nonlinearities.
  T write_nonlinearity(const Complex* psi, Real* f) {
    if (is_cubic_within(0, 0)) {
      std::fill_n(f, components() * grid().local_size(), Real(0));
      return 0;
    }
    interactions_.read_field(psi);
    ThreadSums sums(sweeper().threads(), 1);
    for_lines(psi, [&](const Line<Dim, Real>& line) {
      interactions_.write_phases(line, f + line.number * line.size, grid().local_size());
      *sums.of(line.thread) += interactions_.nonlinear_energy(line);
    });
    return static_cast<T>(finish(sums)[0]);
  }

 private:
  template <EquationIn<Dim> E>
  static std::vector<T> particle_masses(const E& equation) {
    std::vector<T> masses(slot(equation.components()));
    for (int c = 0; c < equation.components(); ++c)
      masses[slot(c)] = static_cast<T>(equation.kinetic().mass(c));
    return masses;
  }

  [[nodiscard]] bool is_cubic_within(T least, T most) const {
    for (int c = 0; c < components(); ++c) {
      for (int d = 0; d < components(); ++d) {
        if (cubic(c, d) < least || cubic(c, d) > most) return false;
      }
    }
    return interactions_.interactions().density_terms().empty();
  }

  void freeze(Hamiltonian<Dim, Real>& hamiltonian) {
    grid().distribution().collectively([&] {
      hamiltonian.start({time_, 0});
      hamiltonian.prepare(Kick<T>(time_, 1), Dim - 1);
    });
  }

  void tabulate(Hamiltonian<Dim, Real>& potentials) {
    potential_ = field<Real>();
    for_lines(field<Complex>().data(), [&](const Line<Dim, Real>& line) {
      for (int c = 0; c < components(); ++c) {
        Real* u = potential_.data() + c * grid().local_size() + line.number * line.size;
        potentials.write_potential(line, c, u);
        const T centrifugal = kinetic_.particle_mass(c) * speed() * speed() / 2;
        for (Index j = 0; j < line.size; ++j) {
          const Real squared_radius = line.origin.squaredNorm() + (Dim == 2 ? line.xi[j] * line.xi[j] : 0);
          u[j] += coupling(c, c).real() - static_cast<Real>(centrifugal * squared_radius);
        }
        if (find_non_finite(u, line.size) < line.size) throw NonFiniteError(static_cast<double>(time_));
      }
    });
  }

  void set_masses(const GroundStateOptions& options) {
    for (int c = 0; c < components(); ++c) {
      for (int d = 0; d < c; ++d) exchanges_mass_ = exchanges_mass_ || coupling(c, d) != Complex{};
    }
    masses_.assign(slot(components()), static_cast<T>(options.mass / components()));
    if (options.component_masses.empty()) return;
    if (exchanges_mass_) {
      reject("component_masses is given, but a Rabi coupling fixes only the total: give mass instead");
    }
    masses_.assign(options.component_masses.begin(), options.component_masses.end());
  }

  void for_lines(const Complex* psi, FunctionRef<void(const Line<Dim, Real>&)> visit) {
    sweeper().read(psi, Dim - 1, [&](const Batch<Real>& batch) {
      for (Index i = 0; i < batch.count; ++i) visit(sweeper().line(Dim - 1, batch, i));
    });
  }

  void run_ranges(FunctionRef<void(int, Index, Index, int)> body) {
    constexpr Index range = 512;  // short enough to sum without losing digits
    const Index size = grid().local_size();
    parallel_for(divide_up(size, range), sweeper().threads(), [&](Index first, Index last, int thread) {
      for (int c = 0; c < components(); ++c) {
        for (Index k = first; k < last; ++k)
          body(c, c * size + k * range, c * size + std::min(size, (k + 1) * range), thread);
      }
    });
  }

  std::span<long double> finish(ThreadSums& sums) {
    const std::span<long double> total = sums.total();
    grid().distribution().sum(total);
    for (long double& sum : total) {
      sum *= grid().cell_volume();
      if (!is_finite(sum)) throw NonFiniteError(static_cast<double>(time_));
    }
    return total;
  }

  T time_;
  RotatingKinetic<Dim, Real> kinetic_;
  Hamiltonian<Dim, Real> interactions_;
  Buffer<Real> potential_;
  std::vector<T> masses_;
  bool exchanges_mass_ = false;
};

}  // namespace rotgpe::detail
