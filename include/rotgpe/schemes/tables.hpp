#pragma once

// What a coefficient table is, and the checks that run on it at compile time.

#include <array>
#include <rotgpe/core/scalar.hpp>
#include <type_traits>

namespace rotgpe {
namespace detail {

template <class T>
concept Coefficients = requires(const T& list) {
  { list[0] } -> std::same_as<const long double&>;
  std::tuple_size<T>::value;
};

}  // namespace detail

/// Weights of alternating flows. The longer list goes first; of two equally long ones, the drifts do.
/// `needs_rkn` says that the order holds only where [B, [B, [B, A]]] = 0.
/// A table that is not symmetric on purpose adds `static constexpr bool symmetric = false`.
template <class T>
concept SplittingTable = requires {
  { T::order } -> std::convertible_to<int>;
  { T::needs_rkn } -> std::convertible_to<bool>;
  requires detail::Coefficients<std::remove_cv_t<decltype(T::drifts)>>;
  requires detail::Coefficients<std::remove_cv_t<decltype(T::kicks)>>;
};

/// For each row j of `weights` in turn, u <- exp(-i h sum_k weights[j][k] H(t + nodes[k] h)) u: the paper's
/// (13).
template <class T>
concept CfqmTable = requires {
  { T::order } -> std::convertible_to<int>;
  requires detail::Coefficients<std::remove_cv_t<decltype(T::nodes)>>;
  requires std::same_as<std::remove_cvref_t<decltype(T::weights[0])>, std::remove_cv_t<decltype(T::nodes)>>;
};

namespace detail {

/// Some published tables have only 15 digits.
constexpr bool nearly_equal(long double a, long double b) { return a - b < 1e-14L && b - a < 1e-14L; }

template <Coefficients List>
constexpr long double sum_of(const List& list) {
  long double sum = 0;
  for (const long double value : list) sum += value;
  return sum;
}

template <Coefficients List>
constexpr bool mirrors(const List& a, const List& b) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (!nearly_equal(a[i], b[a.size() - 1 - i])) return false;
  }
  return true;
}

template <class Table>
concept DeclaredAsymmetric = !Table::symmetric;

template <SplittingTable Table>
constexpr bool is_symmetric() {
  return Table::drifts.size() != Table::kicks.size() && mirrors(Table::drifts, Table::drifts) &&
         mirrors(Table::kicks, Table::kicks);
}

template <CfqmTable Table>
constexpr bool is_symmetric() {
  const std::size_t nodes = Table::nodes.size();
  const std::size_t rows = Table::weights.size();
  bool symmetric = true;
  for (std::size_t k = 0; k < nodes; ++k) {
    symmetric = symmetric && nearly_equal(Table::nodes[k] + Table::nodes[nodes - 1 - k], 1);
  }
  for (std::size_t j = 0; j < rows; ++j) {
    symmetric = symmetric && mirrors(Table::weights[j], Table::weights[rows - 1 - j]);
  }
  return symmetric;
}

/// Whether the column sums integrate 1, c, ..., c^(order - 1) over [0, 1].
template <CfqmTable Table>
constexpr bool integrates_polynomials() {
  for (int degree = 0; degree < Table::order; ++degree) {
    long double integral = 0;
    for (std::size_t k = 0; k < Table::nodes.size(); ++k) {
      long double power = 1;
      for (int i = 0; i < degree; ++i) power *= Table::nodes[k];
      for (const auto& row : Table::weights) integral += row[k] * power;
    }
    if (!nearly_equal(integral, 1.0L / (degree + 1))) return false;
  }
  return true;
}

template <SplittingTable Table>
constexpr bool check_table() {
  static_assert(
      Table::drifts.size() <= Table::kicks.size() + 1 && Table::kicks.size() <= Table::drifts.size() + 1,
      "rotgpe: drifts and kicks alternate, so their numbers may differ by at most one");
  static_assert(nearly_equal(sum_of(Table::drifts), 1), "rotgpe: the table's drifts must sum to 1");
  static_assert(nearly_equal(sum_of(Table::kicks), 1), "rotgpe: the table's kicks must sum to 1");
  static_assert(DeclaredAsymmetric<Table> || is_symmetric<Table>(),
                "rotgpe: the table must be symmetric, or declare symmetric = false");
  return true;
}

template <CfqmTable Table>
constexpr bool check_table() {
  static_assert(Table::nodes.size() <= 8, "rotgpe: a CFQM table may have at most 8 nodes");
  static_assert(
      integrates_polynomials<Table>(),
      "rotgpe: the weights must sum to 1, and their column sums be a quadrature of the table's order");
  static_assert(DeclaredAsymmetric<Table> || is_symmetric<Table>(),
                "rotgpe: the table must be symmetric, or declare symmetric = false");
  return true;
}

}  // namespace detail
}  // namespace rotgpe
