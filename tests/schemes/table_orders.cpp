// The order of every table on small systems in long double, where nothing but the table limits it.

#include "support/catch.hpp"
#include "support/dense_flows.hpp"
#include "support/problems.hpp"
#include "support/runge_kutta.hpp"

namespace rotgpe::testing::table_orders {

using Wide = long double;
using Vector = Eigen::Matrix<Wide, 4, 1>;
using Matrix = Eigen::Matrix<Wide, 4, 4>;

/// u' = (a + b(t)) u, for matrices of which no two commute.
struct GeneralSystem {
  static constexpr Wide end = 2;
  Vector u{1, -0.5L, 0.3L, 0.8L};

  static Matrix a() {
    return Matrix{
        {0, 1.3L, -0.4L, 0.2L}, {-1.3L, 0, 0.9L, 0.5L}, {0.4L, -0.9L, 0, 1.1L}, {-0.2L, -0.5L, -1.1L, 0}};
  }

  static Matrix b(Wide t) {
    const Matrix upper{{0, std::sin(2 * t), 1.2L, std::cos(t)},
                       {0, 0, -0.7L * t, 1.5L},
                       {0, 0, 0, std::cos(1.5L * t + 1)},
                       {0, 0, 0, 0}};
    return upper - upper.transpose();
  }

  static Vector slope(Wide t, const Vector& y) { return (a() + b(t)) * y; }

  void drift(Wide duration) { exponentiate(duration * a()); }

  void kick(const Kick<Wide>& flow) {
    Matrix sum = Matrix::Zero();
    for (const auto& [time, weight] : flow.samples()) sum += weight * b(time);
    exponentiate(sum);
  }

  void exponentiate(const Matrix& generator) {
    Vector term = u;
    for (int k = 1; term.norm() > 1e-22L; ++k) {
      term = generator * term / static_cast<Wide>(k);
      u += term;
    }
  }
};

/// q'' = f(q) + s(t) g(q) with u = (q, q'), which meets the RKN condition. Linear forces would hide some of
/// the order conditions.
struct Pendulums {
  using Pair = Eigen::Matrix<Wide, 2, 1>;
  static constexpr Wide end = 3;
  Vector u{1.2L, -0.7L, 0.3L, 1.1L};

  static Wide s(Wide t) { return std::sin(2 * t); }
  static Pair g(const Vector& y) { return {std::cos(y[1]), y[0] * y[1] / 2}; }

  static Pair force(Wide t, const Vector& y) {
    return Pair(-2 * std::sin(y[0]) + y[1] / 2, -y[1] * (1 + y[0] * y[0])) + s(t) * g(y);
  }

  static Vector slope(Wide t, const Vector& y) { return {y[2], y[3], force(t, y)[0], force(t, y)[1]}; }

  void drift(Wide duration) { u.head<2>() += duration * u.tail<2>(); }

  /// For a difference D(q) of forces, the flow of [[A, D], D] is the force 2 D'(q) D(q).
  void kick(const Kick<Wide>& flow) {
    for (const auto& [time, weight] : flow.samples()) u.tail<2>() += weight * force(time, u);
    for (const auto& [early, late, weight] : flow.commutators()) {
      const Pair along = g(u);
      const Pair change(-std::sin(u[1]) * along[1], (u[1] * along[0] + u[0] * along[1]) / 2);
      u.tail<2>() += 2 * weight * std::pow(s(late) - s(early), 2) * change;
    }
  }
};

template <class M, class System>
Vector solve(Steps steps) {
  System system;
  take_steps<M>(system, 0, System::end, steps.count);
  return system.u;
}

template <class System>
Vector exact_solution() {
  static const Vector exact = runge_kutta(System::slope, System{}.u, 0.0L, System::end, 20'000);
  return exact;
}

/// The differences must fall at this order, and towards the true solution.
template <class M, class System>
void check_order(int order, Steps coarsest) {
  const Vector exact = exact_solution<System>();
  const OrderMeasurement measured = measure_order(solve<M, System>, coarsest);
  CAPTURE(measured.order, measured.differences[1]);
  CHECK(std::abs(measured.order - order) < 0.3);
  CHECK((solve<M, System>({2 * coarsest.count}) - exact).norm() < 2 * measured.differences[1] * exact.norm());
}

/// Long steps for high orders keep the differences far above the 15 digits of some tables.
constexpr Steps coarsest_for(int order) { return {order > 6 ? 12 : 20}; }

TEMPLATE_TEST_CASE("A general splitting table has its order for any two flows", "[schemes]", Strang, Yoshida4,
                   Gpe4, Rkn4, Prk4, Prk6, KahanLi8) {
  STATIC_REQUIRE_FALSE(TestType::needs_rkn);
  check_order<Splitting<TestType>, GeneralSystem>(TestType::order, coarsest_for(TestType::order));
  check_order<Splitting<TestType>, Pendulums>(TestType::order, coarsest_for(TestType::order));
}

TEMPLATE_TEST_CASE("An RKN table has its order under the RKN condition, and 4 without", "[schemes]", Rkn6,
                   Rkn6A14, Rkn8, Rkn8A17, Rkn8B19) {
  STATIC_REQUIRE(Splitting<TestType>::needs_rkn);
  check_order<Splitting<TestType>, Pendulums>(TestType::order, coarsest_for(TestType::order));
  check_order<Splitting<TestType>, GeneralSystem>(4, Steps{32});
}

TEMPLATE_TEST_CASE("A CFQM table has its order", "[schemes]", Cf2_1, Cf4_2, Cf4_3Opt, Cf6_6, Cf6_5Opt,
                   Cf8_11) {
  check_order<Cfqm<TestType, KahanLi8>, GeneralSystem>(TestType::order, coarsest_for(TestType::order));
  check_order<Cfqm<TestType, Rkn8>, Pendulums>(TestType::order, coarsest_for(TestType::order));
}

TEMPLATE_TEST_CASE("A pairing has the order that it states", "[schemes]", (Cfqm<Cf6_6, Strang>),
                   (Cfqm<Cf2_1, Rkn6>), (Cfqm<Cf4_2, Rkn6>), (Cfqm<Cf6_5Opt, Yoshida4>), (Cfqm<Cf8_11, Prk6>),
                   Bbk<Strang>, Bbk<Yoshida4>, Bbk<Rkn6>, Bbk<Prk6>, Bbk<Rkn8>) {
  check_order<TestType, Pendulums>(TestType::order, coarsest_for(TestType::order));
  if constexpr (!TestType::needs_rkn && !TestType::needs_potential_commutator) {
    check_order<TestType, GeneralSystem>(TestType::order, coarsest_for(TestType::order));
  }
}

TEST_CASE("Gpe4 meets its order conditions in long double", "[schemes]") {
  // With the kicks' weights b at the places c: sum b = 1, sum b c^2 = 1/3, and sum of b_i b_j (c_i - c_j)
  // over j < i is 1/6. Symmetry does the rest.
  std::array<Wide, 3> sums{};
  Wide place = 0;
  Wide moment = 0;
  for (std::size_t i = 0; i < Gpe4::kicks.size(); ++i) {
    const Wide b = Gpe4::kicks[i];
    place += Gpe4::drifts[i];
    sums = {sums[0] + b, sums[1] + b * place * place, sums[2] + b * (place * sums[0] - moment)};
    moment += b * place;
  }
  for (const Wide defect :
       {place + Gpe4::drifts.back() - 1, sums[0] - 1, sums[1] - 1.0L / 3, sums[2] - 1.0L / 6})
    CHECK(std::abs(defect) <= 2 * std::max(std::numeric_limits<Wide>::epsilon(), 1e-19L));
}

struct Lie {
  static constexpr int order = 1;
  static constexpr bool needs_rkn = false;
  static constexpr bool symmetric = false;
  static constexpr std::array drifts{1.0L};
  static constexpr std::array kicks{1.0L};
};

/// R. D. Ruth, IEEE Trans. Nucl. Sci. 30 (1983) 2669-2671.
struct Ruth3 {
  static constexpr int order = 3;
  static constexpr bool needs_rkn = false;
  static constexpr bool symmetric = false;
  static constexpr std::array drifts{7.0L / 24, 3.0L / 4, -1.0L / 24};
  static constexpr std::array kicks{2.0L / 3, -2.0L / 3, 1.0L};
};

TEMPLATE_TEST_CASE("A user's table that is not symmetric has its order", "[schemes]", Lie, Ruth3) {
  check_order<Splitting<TestType>, GeneralSystem>(TestType::order, Steps{64});
}

}  // namespace rotgpe::testing::table_orders
