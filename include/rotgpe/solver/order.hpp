#pragma once

// The order of convergence, measured without an exact solution.

#include <array>
#include <cmath>
#include <limits>
#include <rotgpe/solver/solver.hpp>
#include <type_traits>

namespace rotgpe {

/// From three runs u_n, u_2n and u_4n with n, 2 n and 4 n steps.
struct OrderMeasurement {
  double order = 0;                     ///< log2(differences[0] / differences[1])
  std::array<double, 2> differences{};  ///< |u_n - u_2n| and |u_2n - u_4n| over |u_4n|, in the L2 norm
};

namespace detail {

/// Real or complex, in one of the library's precisions.
template <class T>
concept Number = RealScalar<T> || std::same_as<T, std::complex<float>> ||
    std::same_as<T, std::complex<double>> || std::same_as<T, std::complex<long double>>;

/// Expressions and views are left out: the three runs' results must be alive at once.
template <class T>
concept NumberArray = std::derived_from<T, Eigen::PlainObjectBase<T>> && Number<typename T::Scalar>;

template <class T>
inline constexpr bool is_state = false;

template <int Dim, RealScalar Real>
inline constexpr bool is_state<State<Dim, Real>> = true;

template <class T>
concept RunResult = Number<T> || NumberArray<T> || is_state<T>;

/// |a - b|^2 and |b|^2, and the precision that they were computed in.
struct Separation {
  std::array<long double, 2> squares{};
  long double epsilon = 0;
};

template <Number Value>
Separation separation(const Value* a, const Value* b, Index count) {
  Separation result{.epsilon = std::numeric_limits<decltype(std::abs(*a))>::epsilon()};
  for (Index i = 0; i < count; ++i) {
    result.squares[0] += std::norm(std::complex<long double>(a[i] - b[i]));
    result.squares[1] += std::norm(std::complex<long double>(b[i]));
  }
  return result;
}

template <Number Value>
Separation separation(const Value& a, const Value& b) {
  return separation(&a, &b, 1);
}

template <NumberArray Array>
Separation separation(const Array& a, const Array& b) {
  if (a.rows() != b.rows() || a.cols() != b.cols()) {
    reject("run returned ", a.rows(), " x ", a.cols(), " and then ", b.rows(), " x ", b.cols(),
           " values, but must keep one shape");
  }
  return separation(a.data(), b.data(), a.size());
}

template <int Dim, RealScalar Real>
Separation separation(const State<Dim, Real>& a, const State<Dim, Real>& b) {
  Separation result;
  b.grid().distribution().collectively([&] {
    require_same_grid("the result of one run", a.grid(), b.grid());
    if (a.components() != b.components()) {
      reject("run returned ", a.components(), " and then ", b.components(),
             " components, but must keep their number");
    }
    result = separation(a.values().data(), b.values().data(), a.values().size());
  });
  b.grid().distribution().sum(result.squares);
  return result;
}

template <std::invocable<Steps> Runner>
OrderMeasurement order_from_runs(Runner& run, Steps coarsest, int stages_per_step) {
  constexpr std::int64_t most_steps = std::numeric_limits<std::int64_t>::max() / 4;
  const std::int64_t n = coarsest.count;
  if (n < 1 || n > most_steps) reject("steps is ", n, ", but must be from 1 to ", most_steps);

  auto previous = run(coarsest);
  const Separation coarse = [&] {  // no more than two results are held at a time
    auto middle = run(Steps{2 * n});
    const Separation result = separation(previous, middle);
    previous = std::move(middle);
    return result;
  }();
  const Separation fine = separation(previous, run(Steps{4 * n}));

  const long double norm = std::sqrt(fine.squares[1]);
  if (!is_finite(coarse.squares[0] + fine.squares[0] + norm)) {
    reject("a run with ", n, ", ", 2 * n, " or ", 4 * n, " steps gave non-finite values, but must not");
  }
  if (norm == 0) reject("the run with ", 4 * n, " steps gave zero, but must give something to measure");

  OrderMeasurement result{.differences = {static_cast<double>(std::sqrt(coarse.squares[0]) / norm),
                                          static_cast<double>(std::sqrt(fine.squares[0]) / norm)}};
  // Each stage repeats the same rounded factors, so round-off grows like the number of stages, not its root.
  const long double least = 2 * fine.epsilon * (16 + 4 * static_cast<long double>(n) * stages_per_step);
  if (std::min(result.differences[0], result.differences[1]) < least) {
    reject("steps is ", n, ", which gives relative differences of ", result.differences[0], " and ",
           result.differences[1], ", but both must exceed ", least,
           " to stand clear of round-off; take fewer steps, a longer time or a wider scalar type (a method "
           "that is exact for the problem has no order)");
  }
  result.order = std::log2(result.differences[0] / result.differences[1]);
  return result;
}

}  // namespace detail

/// The order of any computation. run(Steps{n}) returns its result after n steps: a State, an Eigen matrix or
/// array, or a number. It is called with the coarsest steps, and with twice and four times as many.
/// Throws std::invalid_argument if round-off would decide the answer. Steps that are too long for the leading
/// error term to dominate give another order than the method's, so compare two choices of `coarsest`.
template <std::invocable<Steps> Runner>
requires detail::RunResult<std::remove_cvref_t<std::invoke_result_t<Runner&, Steps>>> OrderMeasurement
measure_order(Runner run, Steps coarsest) {
  constexpr int typical_stages_per_step = 10;
  return detail::order_from_runs(run, coarsest, typical_stages_per_step);
}

/// The order of `method` on `equation`, from the state's time to `final_time`. It takes 7 times the coarsest
/// steps, and two more fields. Collective.
template <int Dim, RealScalar Real, EquationIn<Dim> E, Method M>
OrderMeasurement measure_order(const E& equation, const State<Dim, Real>& initial,
                               detail::Given<Time<Real>> final_time, M method, Steps coarsest,
                               SolverOptions options = {}) {
  Solver solver(initial.grid(), equation, method, std::move(options));
  const auto run = [&](Steps steps) {
    State<Dim, Real> state(initial.grid(), initial.clock(), initial.components());
    initial.grid().distribution().collectively([&] { state.values() = initial.values(); });
    solver.advance(state, final_time, steps);
    return state;
  };
  return detail::order_from_runs(run, coarsest, M::transforms_per_step / 2);
}

}  // namespace rotgpe
