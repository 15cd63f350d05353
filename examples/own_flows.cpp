// The library's compositions on flows of your own: a driven three-level system, i u' = (A + B(t)) u.
#include <Eigen/Eigenvalues>
#include <iostream>
#include <rotgpe/rotgpe.hpp>

struct ThreeLevels {
  Eigen::Vector3cd u{1, 0, 0};

  static Eigen::Matrix3d a() { return Eigen::Vector3d(0, 1, 2.5).asDiagonal(); }

  static Eigen::Matrix3d b(double t) {
    return Eigen::Matrix3d{{0, std::sin(t), 0}, {std::sin(t), 0, std::cos(2 * t)}, {0, std::cos(2 * t), 0}};
  }

  void drift(double duration) { exponentiate(duration * a()); }

  void kick(const rotgpe::Kick<double>& flow) {
    Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
    for (const auto& sample : flow.samples()) sum += sample.weight * b(sample.time);
    exponentiate(sum);
  }

  /// u <- exp(-i h) u.
  void exponentiate(const Eigen::Matrix3d& h) {
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen(h);
    const Eigen::Vector3cd phases = (std::complex(0.0, -1.0) * eigen.eigenvalues()).array().exp();
    u = eigen.eigenvectors() * phases.cwiseProduct(eigen.eigenvectors().transpose() * u);
  }
};

template <rotgpe::Method M>
Eigen::Vector3cd solve(rotgpe::Steps steps) {
  static_assert(!M::needs_rkn && !M::needs_potential_commutator, "general matrices meet neither condition");
  ThreeLevels flows;
  const double h = 5 / static_cast<double>(steps.count);
  for (int i = 0; i < steps.count; ++i) M::step(flows, i * h, h);
  return flows.u;
}

int main() {
  using namespace rotgpe;
  const double fourth = measure_order(solve<Cfqm<Cf4_2, Rkn4>>, Steps{16}).order;
  const double sixth = measure_order(solve<Splitting<Prk6>>, Steps{16}).order;
  std::cout << "populations " << solve<Splitting<Prk6>>(Steps{64}).cwiseAbs2().transpose() << "\norders "
            << fourth << " and " << sixth << '\n';
  return std::abs(fourth - 4) < 0.3 && std::abs(sixth - 6) < 0.3 ? 0 : 1;
}
