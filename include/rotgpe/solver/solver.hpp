#pragma once

#include <rotgpe/schemes/splitting_tables.hpp>
#include <rotgpe/solver/adaptive_steps.hpp>
#include <rotgpe/solver/fixed_steps.hpp>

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

}  // namespace detail

/// Sixth order for every equation: Splitting<Rkn6> where the RKN condition holds, else Splitting<Prk6>.
template <class E>
requires EquationIn<E, E::dimension>
using DefaultMethod = Splitting<std::conditional_t<E::properties.phase_only, Rkn6, Prk6>>;

/// Evolves states on one grid under one equation, of which it keeps a copy. It holds plans and small buffers.
/// One thread at a time may use a solver; different solvers are independent.
template <class E, RealScalar Real = double, Method M = DefaultMethod<E>>
requires EquationIn<E, E::dimension>
class Solver {
  static_assert(
      !M::needs_rkn || E::properties.phase_only,
      "rotgpe: this splitting loses its order under a loss or a Rabi coupling; use Splitting<Prk6>, "
      "Splitting<Rkn4> or Splitting<KahanLi8>");
  static_assert(
      !M::needs_potential_commutator || (E::properties.steady && E::properties.commutes_with_potentials),
      "rotgpe: Bbk loses its sixth order under a Rabi coupling, or an interaction that depends on time "
      "or turns; use the default method, Splitting<Prk6> or Cfqm<Cf6_6, Prk6>");

  static constexpr int Dim = E::dimension;
  using T = Time<Real>;

 public:
  static constexpr int order = M::order;
  static constexpr int transforms_per_step = M::transforms_per_step;

  // A template, or clang 14 would also take braced options for a method.
  template <std::same_as<M> Given>
  Solver(const Grid<Dim, Real>& grid, const E& equation, Given method, SolverOptions options = {})
      : stepper_(grid, equation, method, std::move(options)) {}

  Solver(const Grid<Dim, Real>& grid, const E& equation, SolverOptions options = {})
      : Solver(grid, equation, M{}, std::move(options)) {}

  [[nodiscard]] const Grid<Dim, Real>& grid() const { return stepper_.grid(); }

  /// Forward and inverse d-dimensional transforms of all steps and error checks so far; health aside.
  [[nodiscard]] std::int64_t transforms() const { return stepper_.transforms(); }

  /// Takes equal steps from the state's time to exactly `final_time`, which may be earlier.
  template <Observer<State<Dim, Real>> O = detail::NoObserver>
  Report advance(State<Dim, Real>& state, T final_time, Steps steps, O&& observer = {}) {
    return fixed_steps_.run(stepper_, state, final_time, steps, monitor(state, final_time, observer));
  }

  /// The same with steps that it chooses itself, at the cost of two more fields. The tolerance is for this
  /// call alone: the errors of several calls add up, so ask for output with at_times() instead of a loop.
  /// Throws StepSizeError if no step meets it. After any exception the state is the last accepted one.
  template <Observer<State<Dim, Real>> O = detail::NoObserver>
  Report advance(State<Dim, Real>& state, T final_time, Tolerance tolerance, O&& observer = {}) {
    return adaptive_steps_.run(stepper_, state, final_time, tolerance, monitor(state, final_time, observer));
  }

  /// What goes with the last accepted state of an adaptive run, also inside an observer. Another solver that
  /// is given both takes the same steps to the same final time.
  [[nodiscard]] StepController controller() const { return adaptive_steps_.controller(); }
  void set_controller(const StepController& controller) { adaptive_steps_.set_controller(controller); }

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

  /// The kinetic part alone, over `duration`. The clock stays.
  void drift(State<Dim, Real>& state, T duration) { drift(values_of(state), duration); }

  /// The pointwise part alone, frozen at the state's clock, over `duration`. The clock stays.
  void kick(State<Dim, Real>& state, T duration) { kick(values_of(state), state.clock(), duration); }

  /// The time and the angle `duration` after `clock`, under the equation's rotation. Collective.
  [[nodiscard]] Clock<T> clock_after(const Clock<T>& clock, T duration) const {
    Clock<T> after;
    grid().distribution().collectively([&] {
      const detail::Frame<T> frame{stepper_.engine().frame().rotation, detail::require_valid<Dim>(clock)};
      after = frame.at(clock.time + detail::require_finite("the duration", duration));
    });
    return after;
  }

  // The same three on a bare array, of any kind that borrow_state() takes, in Lagrangian coordinates.

  /// Returns the clock after the step, which the next call needs: a clock of the time alone has the angle 0.
  template <detail::FieldReference<Real> Array>
  [[nodiscard]] Clock<T> step(Array&& values, const Clock<T>& clock, T h) {
    Clock<T> after;
    run_flows(
        values, clock, h,
        [&] {
          after = stepper_.engine().frame().at(clock.time + h);
          stepper_.rehearse(clock.time, h);
        },
        [&] { stepper_.step(clock.time, h, detail::Pass::unwatched); });
    return after;
  }

  template <detail::FieldReference<Real> Array>
  void drift(Array&& values, T duration) {
    run_flows(
        values, {}, duration, [] {}, [&] { stepper_.engine().drift(duration); });
  }

  template <detail::FieldReference<Real> Array>
  void kick(Array&& values, const Clock<T>& clock, T duration) {
    const Kick<T> frozen(clock.time, duration);
    run_flows(
        values, clock, duration, [&] { stepper_.engine().rehearse(frozen); },
        [&] { stepper_.engine().kick(frozen); });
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
  void kick(Array&& /*values*/, const Clock<T>& /*clock*/, T /*duration*/) {
    detail::refuse_column_major<Array>();
  }

 private:
  template <Observer<State<Dim, Real>> O>
  detail::Monitor<Dim, Real> monitor(const State<Dim, Real>& state, T final_time, O& observer) {
    return {stepper_, detail::watchers_of<State<Dim, Real>>(observer), state.time(), final_time};
  }

  typename State<Dim, Real>::Values values_of(State<Dim, Real>& state) const {
    stepper_.require_matching(state, state.time());
    return state.values();
  }

  template <detail::FieldReference<Real> Array>
  void run_flows(Array&& values, const Clock<T>& clock, T duration, detail::FunctionRef<void()> check,
                 detail::FunctionRef<void()> flows) {
    auto& engine = stepper_.engine();
    std::span<std::complex<Real>> field;
    grid().distribution().collectively([&] {
      grid().distribution().require_same("the duration", detail::require_finite("the duration", duration));
      field = detail::checked_field(values, grid(), engine.components());
      engine.start(field.data(), detail::require_valid<Dim>(clock));
      check();
    });
    stepper_.expect_steps(0);
    try {
      flows();
      engine.finish();
    } catch (...) {
      detail::spoil(field.data(), std::ssize(field));
      throw;
    }
  }

  detail::Stepper<Dim, Real> stepper_;
  detail::FixedSteps<Dim, Real> fixed_steps_;
  detail::AdaptiveSteps<Dim, Real> adaptive_steps_;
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
