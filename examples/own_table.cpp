// A splitting table and a CFQM table of your own, and their measured orders.
#include <iostream>
#include <rotgpe/rotgpe.hpp>

/// Five Strang steps of lengths p, p, 1 - 4 p, p, p, with 4 p^3 + (1 - 4 p)^3 = 0.
struct FiveJumps {
  static constexpr long double p = 0.414490771794375737142354L;  // 1 / (4 - cbrt(4))
  static constexpr int order = 4;
  static constexpr bool needs_rkn = false;
  static constexpr std::array drifts{p, p, 1 - 4 * p, p, p};
  static constexpr std::array kicks{p / 2, p, (1 - 3 * p) / 2, (1 - 3 * p) / 2, p, p / 2};
};

/// Two exponentials on the nodes of Simpson's rule.
struct SimpsonCf4 {
  using Row = std::array<long double, 3>;
  static constexpr int order = 4;
  static constexpr Row nodes{0, 0.5L, 1};
  static constexpr std::array weights{Row{3.0L / 12, 4.0L / 12, -1.0L / 12},
                                      Row{-1.0L / 12, 4.0L / 12, 3.0L / 12}};
};

int main() {
  using namespace rotgpe;
  const Grid<2> grid({48, 48}, {8.0, 8.0});
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.8, 1.2}, Rotation(0.5)),
                          CubicNonlinearity(1.0));
  const State initial(grid, 0.0, [](const auto& x) { return std::exp(-x.squaredNorm() / 2); });

  const OrderMeasurement alone = measure_order(equation, initial, 1.0, Splitting<FiveJumps>{}, Steps{16});
  const OrderMeasurement paired =
      measure_order(equation, initial, 1.0, Cfqm<SimpsonCf4, FiveJumps>{}, Steps{16});
  std::cout << "orders " << alone.order << " and " << paired.order << '\n';
  return std::abs(alone.order - 4) < 0.3 && std::abs(paired.order - 4) < 0.3 ? 0 : 1;
}
