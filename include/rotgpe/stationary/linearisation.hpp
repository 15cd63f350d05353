#pragma once

#include <rotgpe/analysis/resample.hpp>
#include <rotgpe/stationary/charges.hpp>
#include <rotgpe/stationary/field_algebra.hpp>
#include <rotgpe/stationary/functional.hpp>
#include <rotgpe/stationary/noise.hpp>

namespace rotgpe::detail {

/// A state of any mass, its residual F = H psi - mu psi, and the derivative A of that at fixed mu. A is half
/// the Hessian of the energy less sum_c mu_c mass_c, so it is symmetric over the reals. The equation is
/// frozen at the state's time, and outlives this. All that touches a field is collective.
template <int Dim, RealScalar Real>
class Linearisation {
 public:
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using PerComponent = Charges::Vector;

  /// What evaluate() finds. Energies are per particle.
  struct Measures {
    PerComponent masses;
    PerComponent mu;
    T residual = 0;  ///< |F| / |psi| of the worst component; those that exchange mass count as one
    T kinetic = 0;   ///< <K>, or at least that of the longest wave in the box
    T scale = 0;     ///< that, and the modulus of the mean field
    T bandwidth = 0;
    T round_off = 0;  ///< of F and of A
  };

  /// Works on a copy of the state, in the original coordinates and with the same masses.
  Linearisation(const Model<Dim, Real>& model, const State<Dim, Real>& state, int threads)
      : state_(checked_copy(state, model.components())),
        functional_(state.grid(), model, state.time(), {.threads = threads}, effort_),
        algebra_(functional_.grid().distribution(), state_.values().size(), functional_.sweeper().threads()),
        mean_field_(functional_.template field<Real>()),
        charges_(components(), epsilon) {
    const PerComponent masses = overlaps(psi(), psi());
    if (sum_of(masses) == 0) reject("the state has mass 0, but must have some");
    if (state.angle() != 0) restore_masses(overlaps(state.values().data(), state.values().data()), masses);
    if (components() > 1) find_charges();
  }

  Linearisation(const Linearisation&) = delete;
  Linearisation& operator=(const Linearisation&) = delete;
  ~Linearisation() = default;

  [[nodiscard]] const State<Dim, Real>& state() const { return state_; }
  [[nodiscard]] Complex* psi() { return state_.values().data(); }
  [[nodiscard]] int components() const { return state_.components(); }
  [[nodiscard]] Functional<Dim, Real>& functional() { return functional_; }
  [[nodiscard]] const FieldAlgebra<Real>& algebra() const { return algebra_; }
  [[nodiscard]] const Charges& charges() const { return charges_; }
  [[nodiscard]] const Measures& measures() const { return measures_; }
  [[nodiscard]] const Real* mean_field() const { return mean_field_.data(); }
  [[nodiscard]] std::int64_t transforms() const { return effort_.transforms(state_.grid().size()); }

  /// Writes F, for the mu that make it least. Call it after each change of psi. With
  /// `ignores_minority`, tied components that hold next to nothing beside a single full one have no say.
  void evaluate(Complex* residual, bool ignores_minority = false) {
    measures_.masses = overlaps(psi(), psi());
    const long double mass = sum_of(measures_.masses);
    functional_.apply_kinetic(psi(), residual);
    const long double kinetic = sum_of(overlaps(psi(), residual));
    functional_.add_pointwise(psi(), residual);
    const long double linear = sum_of(overlaps(psi(), residual));
    add_nonlinear(psi(), residual);
    const long double total = sum_of(overlaps(psi(), residual));
    // The fit starts from the mean, which so remains for any mu that the state leaves open.
    measures_.mu.assign(slot(components()), total / mass);
    add_multiples(residual, -1, measures_.mu, psi());
    for (int pass = 0; pass < fitting_passes && components() > 1; ++pass) {
      PerComponent along = overlaps(psi(), residual);
      if (ignores_minority) charges_.silence_minority(along, measures_.masses);
      const PerComponent change = charges_.fit(along, measures_.masses);
      add_multiples(residual, -1, change, psi());
      for (std::size_t c = 0; c < change.size(); ++c) measures_.mu[c] += change[c];
    }
    measures_.residual = worst_ratio(overlaps(residual, residual));
    set_scales(static_cast<T>(kinetic / mass), static_cast<T>((total - linear) / mass));
  }

  /// out = H field, for any field. It undoes evaluate().
  void apply_hamiltonian(const Complex* field, Complex* out) {
    functional_.apply_kinetic(field, out);
    functional_.add_pointwise(field, out);
    add_nonlinear(field, out);
  }

  /// out = A change.
  void apply(const Complex* change, Complex* out) {
    functional_.apply_kinetic(change, out);
    functional_.add_pointwise(change, out);
    functional_.with_transforms([&](FieldOperator<Dim, Real>& fields) {
      fields.add_linearised_at_points(psi(), change, out, nonlinear_terms);
    });
    add_multiples(out, -1, measures_.mu, change);
  }

  /// Walls turn with the grid, and K ignores them then, so a state that touches them only seems stationary.
  void require_clear_of_turning_walls() const {
    constexpr double felt_by_walls = 1e-7;  // as for ground states
    const auto& bases = state_.grid().bases();
    if (functional_.speed() == 0 || (bases[0] != Basis::sine && bases[1 % slot(Dim)] != Basis::sine)) return;
    State<Dim, Real> turned = state_;
    turned.set_clock({state_.time(), 1});  // health() counts the mass at walls once they have turned
    const double edge_mass = health(turned).edge_mass;
    if (edge_mass <= felt_by_walls) return;
    reject("a fraction ", std::setprecision(2), edge_mass,
           " of the rotating state's mass is near hard walls, ", "but must be at most ", felt_by_walls,
           ": walls turn with the grid, so no such state is stationary");
  }

  /// The integrals of Re(conj(a_c) b_c).
  [[nodiscard]] PerComponent overlaps(const Complex* a, const Complex* b) const {
    const FieldAlgebra<Real> one = of_one_component();
    PerComponent integrals;
    for (int c = 0; c < components(); ++c) {
      integrals.push_back(one.dot(a + c * one.size(), b + c * one.size()) * state_.grid().cell_volume());
      if (!is_finite(integrals.back())) throw NonFiniteError(static_cast<double>(state_.time()));
    }
    return integrals;
  }

  /// y_c += factor weights_c x_c.
  void add_multiples(Complex* y, std::complex<T> factor, const PerComponent& weights,
                     const Complex* x) const {
    const FieldAlgebra<Real> one = of_one_component();
    for (int c = 0; c < components(); ++c)
      one.add(y + c * one.size(), factor * static_cast<T>(weights[slot(c)]), x + c * one.size());
  }

  static long double sum_of(const PerComponent& values) {
    return std::accumulate(values.begin(), values.end(), 0.0L);
  }

 private:
  static constexpr T epsilon = std::numeric_limits<Real>::epsilon();
  /// Empty components hold back a fit by their trace weight; each further pass squares that bias.
  static constexpr int fitting_passes = 3;

  static State<Dim, Real> checked_copy(const State<Dim, Real>& state, int components) {
    std::optional<State<Dim, Real>> copy;
    state.grid().distribution().collectively([&] {
      require_components(state, components);
      require_finite_field("the state", state.values().data(), state.grid(), components);
      if (state.angle() == 0) copy = state;
    });
    return copy ? std::move(*copy) : resample(state);
  }

  /// Turning a state that fills its box cuts off the corners.
  void restore_masses(PerComponent wanted, const PerComponent& masses) {
    for (std::size_t c = 0; c < masses.size(); ++c)
      wanted[c] = masses[c] > 0 ? std::sqrt(wanted[c] / masses[c]) - 1 : 0;
    add_multiples(psi(), 1, wanted, psi());
  }

  [[nodiscard]] FieldAlgebra<Real> of_one_component() const { return algebra_.of_part(components()); }

  /// out += the nonlinear terms' share of H field. They have then read that field last.
  void add_nonlinear(const Complex* field, Complex* out) {
    functional_.write_nonlinearity(field, mean_field_.data());
    functional_.with_transforms(
        [&](FieldOperator<Dim, Real>& fields) { fields.add_at_points(field, out, nonlinear_terms); });
  }

  /// Watches how H moves mass in random states within the cloud, so that no term has to declare it.
  void find_charges() {
    constexpr T round_off_margin = 64;
    const Index size = state_.grid().local_size();
    Buffer<Complex> probe = algebra_.zeros();
    Buffer<Complex> image = algebra_.zeros();
    // Each probe finds one more of at most components - 1 transfers; the others guard against bad luck.
    for (int number = 0; number <= components(); ++number) {
      write_noise(state_.grid(), components(), slot(number), probe.data());
      for (Index i = 0; i < size; ++i) {
        T density = 0;
        for (int c = 0; c < components(); ++c) density += squared_modulus(widened(psi()[c * size + i]));
        for (int c = 0; c < components(); ++c) {
          const Complex mean(noise_at(~static_cast<std::uint64_t>(number * components() + c)));
          probe[c * size + i] =
              static_cast<Real>(std::sqrt(density)) * (mean + probe[c * size + i] / Real(4));
        }
      }
      apply_hamiltonian(probe.data(), image.data());
      const T size_of_terms = algebra_.norm(probe.data()) * algebra_.norm(image.data());
      algebra_.blend(image.data(), 0, {0, -1}, image.data());
      charges_.add_rates(overlaps(probe.data(), image.data()),
                         round_off_margin * epsilon * size_of_terms * state_.grid().cell_volume());
    }
  }

  [[nodiscard]] T worst_ratio(const PerComponent& squares) const {
    long double worst = sum_of(squares) / sum_of(measures_.masses);
    for (std::size_t c = 0; c < squares.size(); ++c) {
      if (!charges_.is_tied(static_cast<int>(c)) && measures_.masses[c] > 0)
        worst = std::max(worst, squares[c] / measures_.masses[c]);
    }
    return static_cast<T>(std::sqrt(worst));
  }

  void set_scales(T kinetic, T mean_field) {
    const auto& widths = state_.grid().half_widths();
    const T longest_wave = pi_v<T> / (2 * *std::max_element(widths.begin(), widths.end()));
    T largest_mu = 0;
    measures_.kinetic = kinetic;
    measures_.bandwidth = 0;
    for (int c = 0; c < components(); ++c) {
      const T in_box = longest_wave * longest_wave / (2 * functional_.kinetic().mass(c));
      measures_.kinetic = std::max(measures_.kinetic, in_box);
      measures_.bandwidth = std::max(measures_.bandwidth, functional_.kinetic().bandwidth(c));
      largest_mu = std::max(largest_mu, static_cast<T>(std::abs(measures_.mu[slot(c)])));
    }
    measures_.scale = measures_.kinetic + std::abs(mean_field);
    measures_.round_off = 4 * epsilon * (largest_mu + measures_.scale + measures_.bandwidth);
  }

  State<Dim, Real> state_;
  Effort effort_;
  Functional<Dim, Real> functional_;
  FieldAlgebra<Real> algebra_;
  Buffer<Real> mean_field_;
  Charges charges_;
  Measures measures_;
};

}  // namespace rotgpe::detail
