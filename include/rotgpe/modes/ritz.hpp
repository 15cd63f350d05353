#pragma once

// The dense problems of a small subspace. They are in double for every grid, so Eigen's solvers compile once.

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <complex>
#include <rotgpe/kernels/dispatch.hpp>
#include <vector>

namespace rotgpe::detail {

/// The weights of a subspace's basis in a real field.
using Weights = std::vector<double>;

/// With a second imaginary unit j, a mode is x = p + j q for two fields p and q. It stands for the change
/// Re_j(x exp(-j omega t)) of psi, so u = (p + i q) / 2, conj(v) = (p - i q) / 2, and i d/dt = A reads
///     A x = omega B x,   B = -j i.
/// B is Hermitian, and <x, B x> = 2 <p, i q> is twice the norm, the integral of |u|^2 - |v|^2.
struct RitzPair {
  std::complex<double> frequency;
  std::vector<std::complex<double>> weights;  ///< of length 1

  [[nodiscard]] Weights p() const { return part(1); }
  [[nodiscard]] Weights q() const { return part({0, -1}); }

  /// The same motion, written with -conj(omega): u and conj(v) change places.
  [[nodiscard]] RitzPair mirrored() const {
    RitzPair other{-std::conj(frequency), weights};
    for (auto& weight : other.weights) weight = std::conj(weight);
    return other;
  }

  void normalise() {
    double square = 0;
    for (const auto& weight : weights) square += std::norm(weight);
    for (auto& weight : weights) weight /= std::sqrt(square);
  }

 private:
  [[nodiscard]] Weights part(std::complex<double> factor) const {
    Weights result;
    for (const auto& weight : weights) result.push_back((factor * weight).real());
    return result;
  }
};

/// An eigenvector of A itself.
struct PrincipalDirection {
  double curvature;
  Weights weights;
};

/// A and the product with i, on an orthonormal basis.
class ProjectedProblem {
 public:
  [[nodiscard]] Index size() const { return hessian_.rows(); }

  /// For a new vector v: <b_k, A v> and <b_k, i v> in turn, for each basis vector b_k and at last v.
  void append(const Weights& products) {
    const Index last = size();
    hessian_.conservativeResize(last + 1, last + 1);
    symplectic_.conservativeResize(last + 1, last + 1);
    for (Index k = 0; k <= last; ++k) {
      hessian_(k, last) = hessian_(last, k) = products[slot(2 * k)];
      symplectic_(k, last) = k < last ? products[slot(2 * k + 1)] : 0;
      symplectic_(last, k) = -symplectic_(k, last);
    }
  }

  /// Goes over to an orthonormal basis of the vectors' span, and returns that, one vector after the other.
  /// Shorter vectors are padded with zeros.
  Weights restrict_to(const std::vector<Weights>& vectors) {
    Weights basis;
    for (Weights vector : vectors) {
      vector.resize(slot(size()));
      if (orthonormalise(vector, basis)) basis.insert(basis.end(), vector.begin(), vector.end());
    }
    Eigen::MatrixXd change(size(), std::ssize(basis) / size());
    std::copy(basis.begin(), basis.end(), change.data());
    const Eigen::MatrixXd back = change.transpose();
    hessian_ = times(back, times(hessian_, change));
    symplectic_ = times(back, times(symplectic_, change));
    return basis;
  }

  /// By rising curvature.
  [[nodiscard]] std::vector<PrincipalDirection> principal_directions() const {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(hessian_);
    require_success(solver.info());
    std::vector<PrincipalDirection> directions;
    for (Index k = 0; k < size(); ++k) {
      const double* column = &solver.eigenvectors()(0, k);
      directions.push_back({solver.eigenvalues()[k], {column, column + size()}});
    }
    return directions;
  }

  /// Those with Re omega >= 0; the others are their mirror images. Both A and B may be singular, so it takes
  /// the eigenvalues 1 / (-j omega - shift) of (A - shift i)^-1 i, for a shift that is no growth rate.
  [[nodiscard]] std::vector<RitzPair> ritz_pairs(double shift) const {
    const Eigen::PartialPivLU<Eigen::MatrixXd> shifted(Eigen::MatrixXd(hessian_ - shift * symplectic_));
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(Eigen::MatrixXd(shifted.solve(symplectic_)));
    require_success(solver.info());
    const Eigen::MatrixXd& parts = solver.pseudoEigenvectors();
    std::vector<RitzPair> pairs;
    for (Index k = 0; k < size(); ++k) {
      const std::complex<double> value = solver.eigenvalues()[k];
      if (value == 0.0) continue;
      RitzPair pair{std::complex(0.0, 1.0) * (shift + 1.0 / value), {}};
      const bool has_conjugate = value.imag() != 0;
      for (Index row = 0; row < size(); ++row)
        pair.weights.emplace_back(parts(row, k), has_conjugate ? parts(row, k + 1) : 0);
      pair.normalise();
      pairs.push_back(pair.frequency.real() < 0 ? pair.mirrored() : pair);
      if (has_conjugate) ++k;
    }
    return pairs;
  }

  /// The projection of i times a field.
  [[nodiscard]] Weights times_i(const Weights& weights) const {
    Weights result(slot(size()));
    for (Index l = 0; l < std::ssize(weights); ++l) {
      for (Index k = 0; k < size(); ++k) result[slot(k)] += symplectic_(k, l) * weights[slot(l)];
    }
    return result;
  }

  /// <a, B b>.
  [[nodiscard]] std::complex<double> krein_product(const RitzPair& a, const RitzPair& b) const {
    const Weights i_p = times_i(b.p());
    const Weights i_q = times_i(b.q());
    std::complex<double> sum = 0;
    for (std::size_t k = 0; k < a.weights.size(); ++k)
      sum += std::conj(a.weights[k]) * std::complex(i_q[k], -i_p[k]);
    return sum;
  }

 private:
  static Eigen::MatrixXd times(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) { return a * b; }

  static void require_success(Eigen::ComputationInfo info) {
    if (info != Eigen::Success)
      throw std::runtime_error("rotgpe: the dense eigenproblem of the modes failed");
  }

  /// Gram-Schmidt, twice. False if nothing but round-off is left.
  static bool orthonormalise(Weights& vector, const Weights& basis) {
    constexpr double round_off = 1e-13;
    const Index size = std::ssize(vector);
    const double before = std::sqrt(dot(vector.data(), vector.data(), size));
    for (Index start = 0; start < 2 * std::ssize(basis); start += size) {
      const double* unit = basis.data() + start % std::ssize(basis);
      kernels<double>().add_scaled(vector.data(), -dot(unit, vector.data(), size), unit, size);
    }
    const double after = std::sqrt(dot(vector.data(), vector.data(), size));
    if (after <= round_off * before) return false;
    for (double& entry : vector) entry /= after;
    return true;
  }

  Eigen::MatrixXd hessian_;
  Eigen::MatrixXd symplectic_;
};

}  // namespace rotgpe::detail
