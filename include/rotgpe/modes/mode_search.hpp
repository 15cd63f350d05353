#pragma once

#include <rotgpe/analysis/aliasing.hpp>
#include <rotgpe/modes/davidson.hpp>
#include <rotgpe/modes/options.hpp>
#include <rotgpe/modes/rigid_motions.hpp>
#include <rotgpe/stationary/failures.hpp>
#include <rotgpe/stationary/hessian_preconditioner.hpp>

namespace rotgpe::detail {

/// One call of bogoliubov_modes(): it judges the state, sets the thresholds, and turns vectors into modes.
/// The equation and the options outlive it. Collective.
template <int Dim, RealScalar Real>
class ModeSearch {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Field = Buffer<Complex>;

 public:
  ModeSearch(const Model<Dim, Real>& model, const State<Dim, Real>& state, const BogoliubovOptions& options)
      : options_(options), linearisation_(model, state, options.threads) {
    if (options.count >= state.components() * grid().size()) reject_count();
    // What an iteration left in a spinor's empty components must not choose the frame of the frequencies.
    linearisation_.evaluate(algebra_.zeros().data(), true);
    if (measures().residual > state_tolerance()) linearisation_.evaluate(algebra_.zeros().data());
    result_.health = measure_health(model, linearisation_.state(), options.health_limits);
    linearisation_.require_clear_of_turning_walls();
    require_stationary(state.angle() != 0);
    result_.state_residual = static_cast<Real>(measures().residual);
    result_.component_chemical_potentials.assign(measures().mu.begin(), measures().mu.end());
  }

  BogoliubovModes<Dim, Real> run() {
    std::vector<Field> fields = solve();
    auto next = fields.begin();
    for (std::size_t k = 0; k < result_.zero_mode_energies.size(); ++k)
      result_.zero_modes.push_back(as_state(std::move(*next++), 1));
    for (std::size_t k = 0; k < result_.frequencies.size(); ++k, next += 2) {
      const std::complex<Real> frequency = result_.frequencies[k];
      add_amplitudes(std::move(next[0]), std::move(next[1]), frequency.imag() > 0);
      if (frequency.imag() > 0) result_.dynamically_unstable = true;
      if (frequency.imag() > 0 || frequency.real() < 0) result_.energetically_unstable = true;
    }
    return std::move(result_);
  }

 private:
  [[nodiscard]] const Grid<Dim, Real>& grid() const { return linearisation_.state().grid(); }
  [[nodiscard]] const auto& measures() const { return linearisation_.measures(); }

  [[noreturn]] void reject_count() const {
    reject("count is ", options_.count, ", but must not exceed the number of modes that ", grid(), " have");
  }

  [[nodiscard]] T state_tolerance() const {
    constexpr T relative = 1e-6;  // frequencies are off by about as much, and slow ones by more
    return options_.state_tolerance.value_or(
        std::max({relative * measures().scale, margin * default_residual<Real>() * measures().scale,
                  margin * measures().round_off}));
  }

  void require_stationary(bool was_turned) const {
    const T limit = state_tolerance();
    if (measures().residual <= limit) return;
    reject("the state is not stationary: its residual |H psi - mu psi| / |psi| is ", std::setprecision(3),
           measures().residual, was_turned ? " in the original coordinates" : "", ", but must be at most ",
           limit, " (state_tolerance); stationary_state() converges to a stationary state nearby");
  }

  /// Of a residual: from A, from terms that linearise by differences, and from the dense problems in double.
  [[nodiscard]] T round_off() const {
    const T of_differences = std::pow(T{std::numeric_limits<double>::epsilon()}, T(2) / 3) * measures().scale;
    const T of_dense = std::numeric_limits<double>::epsilon() * measures().bandwidth;
    return std::max({2 * measures().round_off, margin * of_differences, margin * of_dense});
  }

  [[nodiscard]] T tolerance() const {
    constexpr T relative = 1e-7;  // a frequency's error is its square over a gap, which may be small
    return options_.tolerance.value_or(std::max(relative * measures().kinetic, round_off()));
  }

  [[nodiscard]] ModeCriteria criteria() const {
    // A symmetry G makes A G psi = G F, so a zero mode's curvature is of the order of the state's residual.
    const T uncertainty = std::max(round_off(), margin * measures().residual);
    constexpr T small_gap = 0.01;
    const T of_iteration =
        std::min(tolerance(), tolerance() * tolerance() / (small_gap * measures().kinetic));
    return {.count = options_.count,
            .target = options_.near,
            .scale = static_cast<double>(measures().scale),
            .resolution = static_cast<double>(std::max(uncertainty, of_iteration)),
            .zero_curvature = static_cast<double>(uncertainty),
            .rigid_curvature = static_cast<double>(pinning())};
  }

  /// A bound on the curvature that the grid gives to a rigid motion. The energy is off by about the spectral
  /// tail times the bandwidth, and ripples with the grid's period; mass at the edge adds a smooth error.
  [[nodiscard]] T pinning() const {
    constexpr T most = 0.02;  // of the kinetic energy; a grid that resists more has no such zero mode
    const T ripple = result_.health.spectral_tail * (measures().bandwidth / measures().kinetic);
    const T edge = std::min(result_.health.edge_mass, HealthLimits{}.edge_mass);
    return std::min(margin * (ripple + edge) * measures().bandwidth, most * measures().kinetic);
  }

  /// Notes the frequencies and residuals. Returns the zero modes, and then p and q of each mode.
  std::vector<Field> solve() {
    HessianPreconditioner<Dim, Real> preconditioner(linearisation_);
    preconditioner.tabulate(options_.near);
    const auto hessian = [&](const Complex* in, Complex* out) {
      ++result_.applications;
      linearisation_.apply(in, out);
    };
    const auto precondition = [&](const Complex* in, Complex* out) { preconditioner.apply(in, out); };
    const auto is_rigid = [&](const Complex* change) { return rigid_motions_.contain(change); };
    Davidson<Real> davidson({algebra_, hessian, precondition, is_rigid}, criteria(),
                            {static_cast<double>(tolerance()), static_cast<double>(round_off())});
    add_starts(davidson, preconditioner);
    converge(davidson);
    std::vector<Weights> fields;
    for (const PrincipalDirection& zero : davidson.zero_modes()) {
      result_.zero_mode_energies.push_back(static_cast<Real>(zero.curvature));
      fields.push_back(zero.weights);
    }
    for (const RitzPair& mode : davidson.modes()) {
      result_.frequencies.emplace_back(mode.frequency);
      result_.residuals.push_back(static_cast<Real>(davidson.write_residual(mode)));
      fields.push_back(mode.p());
      fields.push_back(mode.q());
    }
    if (std::ssize(result_.frequencies) < options_.count) reject_count();
    return davidson.release(fields);
  }

  /// The known zero modes, and a smoothed random field for each mode, so that degenerate ones are all there.
  void add_starts(Davidson<Real>& davidson, HessianPreconditioner<Dim, Real>& preconditioner) {
    const int components = linearisation_.components();
    Field start = algebra_.zeros();
    Field noise = algebra_.zeros();
    for (const Field& motion : rigid_motions_.basis()) {
      algebra_.copy(motion.data(), start.data());
      davidson.add_start(start.data());
    }
    const std::uint64_t starts = slot(options_.count) + Selection::guards;
    for (std::uint64_t k = 0; k < starts; ++k) {
      write_noise(grid(), components, options_.seed * starts + k, start.data());
      preconditioner.apply(start.data(), noise.data());
      preconditioner.apply(noise.data(), start.data());
      davidson.add_start(start.data());
    }
  }

  void converge(Davidson<Real>& davidson) {
    while (true) {
      const auto status = davidson.iterate();
      ++result_.iterations;
      // Also without a callback, because another rank may have one.
      grid().distribution().collectively([&] {
        if (options_.on_progress)
          options_.on_progress(
              {result_.iterations, result_.applications, status.unconverged, status.residual});
      });
      if (status.unconverged == 0) return;
      if (result_.iterations < options_.max_iterations) continue;
      throw NotConvergedError(
          text("after max_iterations = ", result_.iterations, ", ", status.unconverged,
               " are left, zero modes and the first beyond the count included; the largest "
               "residual within the count is ",
               std::setprecision(3), status.residual, ", and the tolerance ", tolerance(), "; ", advice()),
          linearisation_.state(), status.residual, "the Bogoliubov modes have");
    }
  }

  [[nodiscard]] std::string advice() const {
    if (options_.near <= measures().bandwidth)
      return "if the state has many unstable directions, try another count or seed";
    return text("near = ", options_.near, " lies above the grid's shortest waves, whose kinetic energy is ",
                std::setprecision(3), measures().bandwidth, "; use a lower frequency or more points");
  }

  /// `square` is the sum over the points that is to become an integral of 1.
  State<Dim, Real> as_state(Field field, T square) const {
    State<Dim, Real> state(grid(), linearisation_.state().clock(), linearisation_.components());
    algebra_.add(state.values().data(), 1 / std::sqrt(square * grid().cell_volume()), field.data());
    return state;
  }

  /// Turns the mode's phase so that the integral of u v is not negative. A real amplitude then changes psi
  /// most.
  void add_amplitudes(Field p, Field q, bool grows) {
    const T cross = 2 * algebra_.dot(p.data(), q.data());
    const T excess = algebra_.dot(p.data(), p.data()) - algebra_.dot(q.data(), q.data());
    const std::complex<T> turn = std::polar(T(1), -std::atan2(cross, excess) / 2);
    for (Index i = 0; i < p.size(); ++i) {
      const std::complex<T> i_q = times<T>({0, 1}, widened(q[i]));
      q[i] = Complex(times(turn, std::conj(widened(p[i]) - i_q)));  // 2 v
      p[i] = Complex(times(turn, widened(p[i]) + i_q));             // 2 u
    }
    const T of_u = algebra_.dot(p.data(), p.data());
    const T of_v = algebra_.dot(q.data(), q.data());
    const T square = grows ? of_u + of_v : of_u - of_v;
    result_.u.push_back(as_state(std::move(p), square));
    result_.v.push_back(as_state(std::move(q), square));
    note_health(result_.u.back(), (of_u + of_v) / square);
    note_health(result_.v.back(), (of_u + of_v) / square);
  }

  /// Fractions refer to the whole mode, because a v or a component may hold nothing but round-off.
  void note_health(const State<Dim, Real>& part, T whole) {
    const Charges::Vector masses = linearisation_.overlaps(part.values().data(), part.values().data());
    // health() counts the mass at walls once they have turned.
    const Clock<T> clock{part.time(), linearisation_.functional().speed() != 0 ? T(1) : T(0)};
    for (int c = 0; c < part.components(); ++c) {
      const auto values = part.values(c);
      Health own = health(State<Dim, Real>(grid(), clock, values));
      own.edge_mass *= static_cast<double>(masses[slot(c)] / whole);
      own.spectral_tail *= static_cast<double>(masses[slot(c)] / whole);
      own.edge_component = own.tail_component = c;
      keep_worst(result_.health, own);
    }
  }

  /// Between an estimate of an error and what counts as one.
  static constexpr T margin = 10;

  const BogoliubovOptions& options_;
  Linearisation<Dim, Real> linearisation_;
  const FieldAlgebra<Real>& algebra_ = linearisation_.algebra();
  RigidMotions<Dim, Real> rigid_motions_{linearisation_};
  BogoliubovModes<Dim, Real> result_;
};

}  // namespace rotgpe::detail
