#pragma once

#include <Eigen/Core>
#include <complex>
#include <initializer_list>
#include <limits>
#include <rotgpe/operators/nonlinearities.hpp>

namespace rotgpe {
namespace detail {

using CouplingMatrix = Eigen::Matrix<std::complex<long double>, Eigen::Dynamic, Eigen::Dynamic>;

template <class Entry>
requires std::constructible_from<std::complex<long double>, Entry> CouplingMatrix
to_coupling_matrix(std::string_view name, std::initializer_list<std::initializer_list<Entry>> rows) {
  CouplingMatrix matrix(rows.size(), rows.size());
  Index c = 0;
  for (const auto& row : rows) {
    if (row.size() != rows.size()) {
      reject("row ", c, " of ", name, " has ", row.size(), " entries, but must have ", rows.size());
    }
    Index d = 0;
    for (const Entry& entry : row) matrix(c, d++) = std::complex<long double>(entry);
    ++c;
  }
  return matrix;
}

/// The round-off in a matrix's entries. Long doubles were most likely computed in double.
template <class Part>
inline constexpr double hermitian_epsilon =
    std::numeric_limits<std::conditional_t<std::same_as<Part, float>, float, double>>::epsilon();

/// Allows the round-off that a computed matrix has, and removes it.
template <EigenDense Matrix>
CouplingMatrix require_hermitian(std::string_view name, const Matrix& given) {
  using Part = typename Eigen::NumTraits<typename Matrix::Scalar>::Real;
  const auto& plain = given.eval();
  if (plain.rows() < 1 || plain.rows() != plain.cols()) {
    reject(name, " is ", plain.rows(), " x ", plain.cols(), ", but must be square and not empty");
  }
  CouplingMatrix matrix(plain.rows(), plain.cols());
  long double largest = 0;
  for (Index c = 0; c < matrix.rows(); ++c) {
    for (Index d = 0; d < matrix.rows(); ++d) {
      matrix(c, d) = {static_cast<long double>(std::real(plain(c, d))),
                      static_cast<long double>(std::imag(plain(c, d)))};
      if (!is_finite(matrix(c, d)))
        reject(name, "(", c, ", ", d, ") is ", plain(c, d), ", but must be finite");
      largest = std::max(largest, std::abs(matrix(c, d)));
    }
  }
  for (Index c = 0; c < matrix.rows(); ++c) {
    for (Index d = c; d < matrix.rows(); ++d) {
      if (std::abs(matrix(c, d) - std::conj(matrix(d, c))) > 16 * hermitian_epsilon<Part> * largest) {
        reject(name, "(", c, ", ", d, ") is ", plain(c, d), ", but must be ",
               std::is_arithmetic_v<typename Matrix::Scalar> ? "equal to" : "the conjugate of", " entry (", d,
               ", ", c, "), ", plain(d, c));
      }
      matrix(c, d) = (matrix(c, d) + std::conj(matrix(d, c))) / 2.0L;
      matrix(d, c) = std::conj(matrix(c, d));
    }
  }
  return matrix;
}

}  // namespace detail

/// Component c feels scale * sum_d g(c, d) |psi_d|^2, with g real and symmetric. `scale` may be a callable of
/// t; for entries that follow different schedules, add several of these.
template <Strength S = double>
class CoupledNonlinearity {
 public:
  static constexpr Properties properties{.steady = std::is_arithmetic_v<S>};

  explicit CoupledNonlinearity(std::initializer_list<std::initializer_list<long double>> g, S scale = 1)
      : CoupledNonlinearity(detail::to_coupling_matrix("the coupling matrix", g).real(), std::move(scale)) {}

  template <detail::EigenDense Matrix>
  requires std::is_arithmetic_v<typename Matrix::Scalar>
  explicit CoupledNonlinearity(const Matrix& g, S scale = 1)
      : matrix_(detail::require_hermitian("the coupling matrix", g)),
        scale_(detail::require_finite_strength("the coupling's scale", std::move(scale))) {}

  [[nodiscard]] int components() const { return static_cast<int>(matrix_.rows()); }

  [[nodiscard]] long double coupling(int component, int other, long double t) const {
    return matrix_(component, other).real() * detail::strength_at(scale_, t);
  }

 private:
  detail::CouplingMatrix matrix_;
  S scale_;
};

/// Adds sum_d H(c, d) psi_d to the equation of component c, with H constant and Hermitian.
class RabiCoupling {
 public:
  /// Two components: H = [[detuning, frequency], [frequency, -detuning]] / 2. On resonance the first
  /// component's share of the mass goes as cos^2(frequency t / 2).
  explicit RabiCoupling(long double frequency, long double detuning = 0)
      : matrix_(detail::to_coupling_matrix<long double>(
            "the Rabi matrix", {{detail::require_finite("the detuning", detuning) / 2,
                                 detail::require_finite("the Rabi frequency", frequency) / 2},
                                {frequency / 2, -detuning / 2}})) {}

  /// Any number of components, from a real or complex Eigen matrix.
  template <detail::EigenDense Matrix>
  explicit RabiCoupling(const Matrix& hermitian)
      : matrix_(detail::require_hermitian("the Rabi matrix", hermitian)) {}

  [[nodiscard]] int components() const { return static_cast<int>(matrix_.rows()); }
  [[nodiscard]] const detail::CouplingMatrix& hermitian_matrix() const { return matrix_; }

 private:
  detail::CouplingMatrix matrix_;
};

}  // namespace rotgpe
