#pragma once

#include <numeric>
#include <rotgpe/stationary/constraints.hpp>
#include <rotgpe/stationary/linear_couplings.hpp>
#include <rotgpe/terms/rotation_term.hpp>

namespace rotgpe::detail {

/// The energy of an equation frozen at one time, in the original coordinates, and its constraints.
///     H psi = (K + U + R + f[psi]) psi + G[psi].
/// K = (p - m Omega e_z x x)^2 / (2 m) has the kinetic energy, -Omega L_z, and m Omega^2 r^2 / 2, which makes
/// it positive; a dispersion, or the lowest branch under spin-orbit coupling, is shifted to a least value of
/// 0. U = V - m Omega^2 r^2 / 2 is stored once. R is the linear coupling between different components, and U
/// holds its diagonal. f is the mean field of the nonlinear terms, and G what they do beyond that. Fields
/// hold all components, one after the other. All that touches a field is collective.
///
/// A sine basis does not diagonalise the momentum. But a rotating cloud is stationary only if it keeps clear
/// of walls in its plane, so K then takes those axes as periodic.
template <int Dim, RealScalar Real>
class Functional {
 public:
  using T = Time<Real>;
  using Complex = std::complex<Real>;

  /// Of for_ranges(): short enough to sum without losing digits.
  static constexpr int longest_range = 512;

  /// N integrals for each component.
  template <std::size_t N>
  using Integrals = std::vector<std::array<T, N>>;

  Functional(const Grid<Dim, Real>& grid, const Model<Dim, Real>& model, T time,
             const GroundStateOptions& options, Effort& effort)
      : time_(time),
        speed_(static_cast<T>(require_finite("the rotation's speed", model.rotation().speed(time)))),
        operator_(model, grid, options.threads, speed_ != 0 ? 2 : 0),
        hamiltonian_(operator_.hamiltonian()),
        effort_(effort) {
    hamiltonian_.set_clock({time, 0});
    for (int c = 0; c < components(); ++c) minima_.push_back(hamiltonian_.kinetic().remove_minimum(c));
    if (auto* coupling = hamiltonian_.kinetic_coupling()) {
      const auto lowest = coupling->remove_minimum();
      for (auto& minimum : minima_) minimum = {lowest.energy, lowest.k};
    }
    if (speed_ != 0) add_rotation();
    for (const auto& term : hamiltonian_.terms()) {
      if (term->traits().linear) continue;
      has_remainder_ = has_remainder_ || !term->as_phase();
      is_cubic_ = is_cubic_ && term.get() == &hamiltonian_.cubic();
    }
    couplings_ = LinearCouplings<Dim, Real>(operator_);
    tabulate();
    grid.distribution().collectively([&] { set_constraints(options); });
  }

  [[nodiscard]] const Hamiltonian<Dim, Real>& hamiltonian() const { return hamiltonian_; }
  [[nodiscard]] const KineticTerm<Dim, Real>& kinetic() const { return hamiltonian_.kinetic(); }
  [[nodiscard]] Sweeper<Dim, Real>& sweeper() { return operator_.sweeper(); }
  [[nodiscard]] const Grid<Dim, Real>& grid() { return sweeper().grid(); }
  [[nodiscard]] int components() const { return hamiltonian_.components(); }
  [[nodiscard]] T time() const { return time_; }
  [[nodiscard]] T speed() const { return speed_; }
  [[nodiscard]] const Real* potential() const { return potential_.data(); }
  [[nodiscard]] bool is_nonlocal() const { return hamiltonian_.any(&TermTraits::nonlocal); }

  /// The wavenumber at which the component's kinetic energy is least.
  [[nodiscard]] const std::array<T, slot(Dim)>& wavenumber_at_rest(int component) const {
    return minima_[slot(component)].k;
  }

  /// Whether G is there.
  [[nodiscard]] bool has_remainder() const { return has_remainder_; }

  [[nodiscard]] const Constraints<T>& constraints() const { return constraints_; }
  [[nodiscard]] const LinearCouplings<Dim, Real>& couplings() const { return couplings_; }

  /// Whether the components share their mass, as they do if any term joins them.
  [[nodiscard]] bool exchanges_mass() const { return constraints_.shares_mass(); }

  /// Whether H is a real Laplacian and acts on each component apart. Then the lowest state is real and has no
  /// nodes.
  [[nodiscard]] bool is_real() const {
    return speed() == 0 && !exchanges_mass() && !has_remainder_ && !hamiltonian_.acts_on(Domain::modes);
  }

  /// The component's mass; where mass is exchanged, an equal share of the total.
  [[nodiscard]] T mass(int component) const { return constraints_.mass(component); }
  [[nodiscard]] T total_mass() const { return constraints_.total_mass(); }

  /// The weight of |psi_d|^2 in f_c.
  [[nodiscard]] T cubic(int c, int d) const { return hamiltonian_.cubic().coupling(c, d); }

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
    if (!exchanges_mass()) return integrals;
    std::array<T, N> mean{};
    for (const auto& of_component : integrals) {
      for (std::size_t k = 0; k < N; ++k) mean[k] += of_component[k] / static_cast<T>(components());
    }
    return Integrals<N>(integrals.size(), mean);
  }

  /// Integral k of each component.
  template <std::size_t N>
  requires(N > 0) [[nodiscard]] static std::vector<T> column(const Integrals<N>& integrals, std::size_t k) {
    std::vector<T> values(integrals.size());
    for (std::size_t c = 0; c < values.size(); ++c) values[c] = integrals[c][k];
    return values;
  }

  /// Re <a, b>, pooled.
  Integrals<1> overlap(const Complex* a, const Complex* b) { return pooled(own_overlaps(a, b)); }

  void normalise(Complex* psi) {
    const std::vector<T> factors = constraints_.scales(column(own_overlaps(psi, psi), 0));
    for_ranges([&](int c, Index begin, Index end) {
      const T factor = factors[slot(c)];
      for (Index i = begin; i < end; ++i) psi[i] = Complex(factor * widened(psi[i]));
    });
  }

  /// Runs work that transforms fields, and counts its transforms.
  void with_transforms(FunctionRef<void(FieldOperator<Dim, Real>&)> work) {
    work(operator_);
    effort_.transformed_points +=
        operator_.multiplier().take_count() * static_cast<long double>(grid().size()) / Dim;
  }

  /// out = K in.
  void apply_kinetic(const Complex* in, Complex* out) {
    with_transforms([&](FieldOperator<Dim, Real>& fields) { fields.apply_in_modes(in, out); });
  }

  /// out += (U + R) in.
  void add_pointwise(const Complex* in, Complex* out) {
    const Real* u = potential();
    for_ranges([&](int /*c*/, Index begin, Index end) {
      for (Index i = begin; i < end; ++i) out[i] += u[i] * in[i];
    });
    add_exchange(1, in, out);
  }

  /// Whether R is there.
  [[nodiscard]] bool has_exchange() const { return has_exchange_; }

  /// out += weight R in.
  void add_exchange(Real weight, const Complex* in, Complex* out) {
    if (!has_exchange_) return;
    const Scratch<Complex> scratch = hamiltonian_.setting().template scratch<Complex>(components());
    sweeper().read_lines(in, Dim - 1, [&](const Line<Dim, Real>& line) {
      const Strided<Complex> images = cleared(scratch.of(line.thread), components(), line.size);
      hamiltonian_.apply_others(Domain::points, line, images, linear_terms);
      for (int c = 0; c < components(); ++c) {
        Complex* sum = operator_.on_line(out, line)[c];
        for (Index j = 0; j < line.size; ++j)
          sum[j] += weight *
                    (images[c][j] - couplings_.diagonal(c, line.number * line.size + j) * line.values(c)[j]);
      }
    });
  }

  /// Writes f[psi], and G[psi] if there is one and a place for it. Returns the energy of the nonlinear terms.
  T write_nonlinearity(const Complex* psi, Real* f, Complex* remainder = nullptr) {
    if (is_cubic_within(0, 0)) {
      std::fill_n(f, components() * grid().local_size(), Real(0));
      return 0;
    }
    hamiltonian_.read_field(psi);
    ThreadSums sums(sweeper().threads(), no_energy);
    const Scratch<Complex> scratch = hamiltonian_.setting().template scratch<Complex>(components());
    sweeper().read_lines(psi, Dim - 1, [&](const Line<Dim, Real>& line) {
      hamiltonian_.write_phases(Domain::points, line, operator_.on_line(f, line), nonlinear_terms);
      hamiltonian_.add_energies(Domain::points, line, 1, sums.of(line.thread), nonlinear_terms);
      if (!has_remainder_) return;
      const Strided<Complex> images =
          remainder ? operator_.on_line(remainder, line) : scratch.of(line.thread);
      hamiltonian_.apply_others(Domain::points, line, cleared(images, components(), line.size),
                                nonlinear_terms);
      move_mean_field(line, images, operator_.on_line(f, line));
    });
    const std::span<long double> energies = finish(sums);
    return static_cast<T>(std::accumulate(energies.begin(), energies.end(), 0.0L));
  }

 private:
  Integrals<1> own_overlaps(const Complex* a, const Complex* b) {
    return integrate<1>([&](int /*c*/, Index begin, Index end) {
      return std::array{dot(reinterpret_cast<const Real*>(a + begin),
                            reinterpret_cast<const Real*>(b + begin), 2 * (end - begin))};
    });
  }

  [[nodiscard]] bool is_cubic_within(T least, T most) const {
    for (int c = 0; c < components(); ++c) {
      for (int d = 0; d < components(); ++d) {
        if (cubic(c, d) < least || cubic(c, d) > most) return false;
      }
    }
    return is_cubic_;
  }

  void add_rotation() {
    std::vector<T> masses;
    for (int c = 0; c < components(); ++c) {
      for (const T mass : kinetic().scales(c).masses) masses.push_back(mass);
    }
    auto rotation =
        std::make_unique<RotationTerm<Dim, Real>>(speed_, hamiltonian_.setting(), std::move(masses));
    rotation->prepare(hamiltonian_.kick(), 0);
    hamiltonian_.add(std::move(rotation));
  }

  void tabulate() {
    potential_ = field<Real>();
    sweeper().read_lines(field<Complex>().data(), Dim - 1, [&](const Line<Dim, Real>& line) {
      const Strided<Real> u = operator_.on_line(potential_.data(), line);
      hamiltonian_.write_phases(Domain::points, line, u, linear_terms);
      for (int c = 0; c < components(); ++c) {
        const auto& masses = kinetic().scales(c).masses;
        for (Index j = 0; j < line.size; ++j) {
          const T x = speed_ * line.origin[0];
          const T y = speed_ * (Dim == 2 ? line.xi[j] : line.origin[1 % Dim]);
          const T centrifugal = (masses[1 % slot(Dim)] * x * x + masses[0] * y * y) / 2;
          u[c][j] += static_cast<Real>(couplings_.diagonal(c, line.number * line.size + j) +
                                       minima_[slot(c)].energy - centrifugal);
        }
        if (find_non_finite(u[c], line.size) < line.size) throw NonFiniteError(static_cast<double>(time_));
      }
    });
  }

  /// Moves the part of `images` that lies along psi into f: for each component, or for all if they share
  /// their mass. Starts and preconditioners then see any term's mean field.
  void move_mean_field(const Line<Dim, Real>& psi, Strided<Complex> images, Strided<Real> f) const {
    const int group = exchanges_mass() ? components() : 1;
    for (int first = 0; first < components(); first += group) {
      for (Index j = 0; j < psi.size; ++j) {
        T overlap = 0;
        T density = 0;
        for (int c = first; c < first + group; ++c) {
          overlap += real_product(widened(psi.values(c)[j]), widened(images[c][j]));
          density += squared_modulus(widened(psi.values(c)[j]));
        }
        if (density == 0) continue;
        for (int c = first; c < first + group; ++c) {
          f[c][j] += static_cast<Real>(overlap / density);
          images[c][j] -= static_cast<Real>(overlap / density) * psi.values(c)[j];
        }
      }
    }
  }

  /// A linear coupling at the points counts by its values, since it may be switched off at this time.
  void set_constraints(const GroundStateOptions& options) {
    for (int c = 0; c < components(); ++c) has_exchange_ = has_exchange_ || couplings_.exchange(c) > 0;
    bool mixes = has_exchange_;
    bool turns_spin = has_exchange_;
    for (const auto& term : hamiltonian_.terms()) {
      const TermTraits& traits = term->traits();
      if (!traits.mixes_components || (traits.linear && traits.domain == Domain::points)) continue;
      mixes = true;
      turns_spin = turns_spin || !traits.keeps_magnetisation;
    }
    if (options.magnetisation && turns_spin) {
      reject(
          "magnetisation is given, but the equation must conserve it: leave out the linear couplings between "
          "components, and give a local term that conserves it keeps_magnetisation = true");
    }
    constraints_ = Constraints<T>(options, components(), mixes);
  }

  void run_ranges(FunctionRef<void(int, Index, Index, int)> body) {
    constexpr Index range = longest_range;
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
  T speed_;
  FieldOperator<Dim, Real> operator_;
  Hamiltonian<Dim, Real>& hamiltonian_;
  Effort& effort_;
  std::vector<typename KineticTerm<Dim, Real>::Minimum> minima_;
  LinearCouplings<Dim, Real> couplings_;
  Buffer<Real> potential_;
  Constraints<T> constraints_;
  bool is_cubic_ = true;
  bool has_remainder_ = false;
  bool has_exchange_ = false;
};

}  // namespace rotgpe::detail
