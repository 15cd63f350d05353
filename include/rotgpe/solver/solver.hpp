#pragma once

#include <rotgpe/schemes/splitting_tables.hpp>
#include <rotgpe/solver/integrator.hpp>

namespace rotgpe {
namespace detail {

template <class Table>
struct RefusedMethod {
  static_assert(!SplittingTable<Table>,
                "rotgpe: a table is not yet a method; write Splitting<Table>{}, as in Splitting<Rkn6>{}");
  static_assert(!CfqmTable<Table>,
                "rotgpe: a CFQM table is not yet a method; add a splitting table, as in Cfqm<Cf4_2, Rkn4>{}");
  using type = Splitting<Prk6>;
};

template <class E>
concept HasLaplacian = HasMasses<std::remove_cvref_t<decltype(std::declval<const E&>().kinetic())>>;

template <class M>
concept NeedsLaplacian = M::needs_potential_commutator || M::needs_laplacian;

/// What damped() and thermal() return: it names its Method, and makes its engine.
template <class E>
concept Damped = requires {
  typename E::Method;
  E::is_thermal;
};

template <class E>
concept Thermal = Damped<E> && E::is_thermal;

template <class M>
concept TakesWholeSteps = M::takes_whole_steps;

template <class E>
struct MethodFor {
  using Type = Splitting<std::conditional_t<E::properties.phase_only, Rkn6, Prk6>>;
};

template <Damped E>
struct MethodFor<E> {
  using Type = typename E::Method;
};

}  // namespace detail

/// Splitting<Rkn6> where the RKN condition holds, else Splitting<Prk6>; both have order 6. Under damping it
/// is Splitting<Gpe4>, which hardly drifts backwards. A thermal equation has a method of its own.
template <class E>
requires EquationIn<E, E::dimension>
using DefaultMethod = typename detail::MethodFor<E>::Type;

/// Evolves states on one grid under one equation, of which it keeps a copy. It holds plans and small buffers.
/// One thread at a time may use a solver; different solvers are independent.
template <class E, RealScalar Real = double, Method M = DefaultMethod<E>>
requires EquationIn<E, E::dimension>
class Solver {
  static_assert(detail::Thermal<E> == detail::TakesWholeSteps<M>,
                "rotgpe: a thermal equation and its method go only with each other, since no splitting keeps "
                "to a cutoff; leave the method out");
  static_assert(!detail::Damped<E> || !(M::needs_rkn || M::needs_potential_commutator),
                "rotgpe: this method loses its order under damping; use the default method, Splitting<Prk4> "
                "or Splitting<Prk6>");
  static_assert(!M::needs_rkn || E::properties.phase_only || detail::Damped<E>,
                "rotgpe: this splitting loses its order under a loss or a Rabi coupling, a local term or a "
                "dispersion; use Splitting<Prk6>, Splitting<Rkn4> or Splitting<KahanLi8>. So it does under "
                "spin exchange, spin-orbit coupling and a driven coupling");
  static_assert(!detail::NeedsLaplacian<M> || detail::HasLaplacian<E>,
                "rotgpe: Bbk loses its order under a dispersion or spin-orbit coupling; use the default "
                "method, or Cfqm<Cf6_6, Prk6>");
  static_assert(!M::needs_potential_commutator || !detail::HasLaplacian<E> || detail::Damped<E> ||
                    (E::properties.steady && E::properties.commutes_with_potentials),
                "rotgpe: Bbk loses its sixth order under a Rabi coupling, a spin term, or an interaction "
                "that depends on time "
                "or turns; use the default method, Splitting<Prk6> or Cfqm<Cf6_6, Prk6>");

  static constexpr int Dim = E::dimension;
  using T = Time<Real>;

 public:
  static constexpr int order = detail::Damped<E> ? std::min<int>(M::order, 4) : M::order;
  static constexpr int transforms_per_step = M::transforms_per_step;

  // A template, or clang 14 would also take braced options for a method.
  template <std::same_as<M> Given>
  Solver(const Grid<Dim, Real>& grid, const E& equation, Given /*method*/, SolverOptions options = {})
      : integrator_(grid, detail::Model<Dim, Real>(equation), engine_maker(equation),
                    detail::erase_method<M, T>(), std::move(options)) {}

  Solver(const Grid<Dim, Real>& grid, const E& equation, SolverOptions options = {})
      : Solver(grid, equation, M{}, std::move(options)) {}

  [[nodiscard]] const Grid<Dim, Real>& grid() const { return integrator_.grid(); }

  /// Forward and inverse d-dimensional transforms of all steps and error checks so far; health aside.
  [[nodiscard]] std::int64_t transforms() const { return integrator_.transforms(); }

  /// Takes equal steps from the state's time to exactly `final_time`, which may be earlier.
  template <Observer<State<Dim, Real>> O = detail::NoObserver>
  Report advance(State<Dim, Real>& state, T final_time, Steps steps, O&& observer = {}) {
    return integrator_.advance(state, final_time, steps, detail::watchers_of<State<Dim, Real>>(observer));
  }

  /// The same with steps that it chooses itself, at the cost of two more fields. The tolerance is for this
  /// call alone: the errors of several calls add up, so ask for output with at_times() instead of a loop.
  /// Throws StepSizeError if no step meets it. After any exception the state is the last accepted one.
  template <Observer<State<Dim, Real>> O = detail::NoObserver>
  Report advance(State<Dim, Real>& state, T final_time, Tolerance tolerance, O&& observer = {}) {
    if constexpr (detail::Thermal<E>) {
      detail::reject(
          "a Tolerance is given, but a thermal equation must take Steps{n}: other steps draw other noise, so "
          "no error can be estimated");
    }
    return integrator_.advance(state, final_time, tolerance, detail::watchers_of<State<Dim, Real>>(observer));
  }

  /// What goes with the last accepted state of an adaptive run, also inside an observer. Another solver that
  /// is given both takes the same steps to the same final time.
  [[nodiscard]] StepController controller() const { return integrator_.controller(); }
  void set_controller(const StepController& controller) { integrator_.set_controller(controller); }

  /// A mistake, and its remedy.
  template <class Number, class... O>
  requires std::is_arithmetic_v<Number> Report advance(State<Dim, Real>& /*state*/, T /*final_time*/,
                                                       Number /*step*/, O&&... /*observer*/) {
    static_assert(!std::is_arithmetic_v<Number>,
                  "rotgpe: advance() takes no step size or bare number; write Steps{n} for n equal steps, or "
                  "Tolerance{error} for steps that it chooses itself");
    return {};
  }

  // Single flows, without health checks or a backup: an exception in the middle of one fills the values with
  // NaN.

  /// One step of length h, which moves the state's time and angle on.
  void step(State<Dim, Real>& state, T h) { state.set_clock(step(values_of(state), state.clock(), h)); }

  /// The kinetic part alone, frozen at the state's clock, over `duration`. The clock stays.
  void drift(State<Dim, Real>& state, T duration) { drift(values_of(state), state.clock(), duration); }

  /// The pointwise part alone, frozen at the state's clock, over `duration`. The clock stays.
  void kick(State<Dim, Real>& state, T duration) { kick(values_of(state), state.clock(), duration); }

  /// The time and the angle `duration` after `clock`, under the equation's rotation. Collective.
  [[nodiscard]] Clock<T> clock_after(const Clock<T>& clock, T duration) const {
    return integrator_.clock_after(clock, duration);
  }

  // The same three on a bare array, of any kind that borrow_state() takes, in Lagrangian coordinates.

  /// Returns the clock after the step, which the next call needs: a clock of the time alone has the angle 0.
  template <detail::FieldReference<Real> Array>
  [[nodiscard]] Clock<T> step(Array&& values, const Clock<T>& clock, T h) {
    return run(detail::SingleFlow::step, values, clock, h);
  }

  template <detail::FieldReference<Real> Array>
  void drift(Array&& values, const Clock<T>& clock, T duration) {
    run(detail::SingleFlow::drift, values, clock, duration);
  }

  /// A Laplacian is the same at every clock.
  template <detail::FieldReference<Real> Array>
  void drift(Array&& values, T duration) {
    static_assert(detail::HasLaplacian<E> && !detail::Damped<E>,
                  "rotgpe: a dispersion depends on the time and the angle, and so may damping; write "
                  "drift(values, clock, duration)");
    drift(values, {}, duration);
  }

  template <detail::FieldReference<Real> Array>
  void kick(Array&& values, const Clock<T>& clock, T duration) {
    run(detail::SingleFlow::kick, values, clock, duration);
  }

  // A mistake, and its remedy.

  template <detail::ColumnMajorMatrix Array>
  Clock<T> step(Array&& /*values*/, const Clock<T>& clock, T /*h*/) {
    detail::refuse_column_major<Array>();
    return clock;
  }

  template <detail::ColumnMajorMatrix Array>
  void drift(Array&& /*values*/, T /*duration*/) {
    detail::refuse_column_major<Array>();
  }

  template <detail::ColumnMajorMatrix Array>
  void drift(Array&& /*values*/, const Clock<T>& /*clock*/, T /*duration*/) {
    detail::refuse_column_major<Array>();
  }

  template <detail::ColumnMajorMatrix Array>
  void kick(Array&& /*values*/, const Clock<T>& /*clock*/, T /*duration*/) {
    detail::refuse_column_major<Array>();
  }

 private:
  static auto engine_maker([[maybe_unused]] const E& equation) {
    if constexpr (detail::Damped<E>) {
      return [&equation](const auto&... setting) { return equation.new_engine(setting...); };
    } else {
      return detail::EngineMaker<Dim, Real>();
    }
  }

  typename State<Dim, Real>::Values values_of(State<Dim, Real>& state) const {
    integrator_.require_matching(state);
    return state.values();
  }

  template <detail::FieldReference<Real> Array>
  Clock<T> run(detail::SingleFlow flow, Array&& values, const Clock<T>& clock, T duration) {
    if (detail::Thermal<E> && flow != detail::SingleFlow::step)
      detail::reject("a thermal equation has no drift() or kick(), since it is not split; use step()");
    const auto checked = [&](int components) -> std::span<std::complex<Real>> {
      return detail::checked_field(values, grid(), components);
    };
    return integrator_.run(flow, checked, clock, duration);
  }

  detail::Integrator<Dim, Real> integrator_;
};

template <int Dim, RealScalar Real, EquationIn<Dim> E>
Solver(const Grid<Dim, Real>&, const E&, SolverOptions = {}) -> Solver<E, Real>;

template <int Dim, RealScalar Real, EquationIn<Dim> E, Method M>
Solver(const Grid<Dim, Real>&, const E&, M, SolverOptions = {}) -> Solver<E, Real, M>;

/// A mistake, and its remedy.
template <int Dim, RealScalar Real, EquationIn<Dim> E, class Table>
requires(!Method<Table> && (SplittingTable<Table> || CfqmTable<Table>))
    Solver(const Grid<Dim, Real>&, const E&, Table, SolverOptions = {})
->Solver<E, Real, typename detail::RefusedMethod<Table>::type>;

}  // namespace rotgpe
