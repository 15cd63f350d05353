// A potential and a nonlinearity of your own, and a check of the potential's gradient by the order of Bbk.
#include <iostream>
#include <rotgpe/rotgpe.hpp>

/// V = depth cos(x_1 - speed t), in the original coordinates.
struct Conveyor {
  static constexpr int dimension = 2;
  double depth;
  double speed;

  double operator()(const rotgpe::Point<2>& x, double t) const { return depth * std::cos(x[0] - speed * t); }

  [[nodiscard]] rotgpe::Point<2> gradient(const rotgpe::Point<2>& x, double t) const {
    return {-depth * std::sin(x[0] - speed * t), 0.0};
  }
};

/// f = strength n / (1 + n), for the density n.
struct Saturable {
  double strength;

  double operator()(double n) const { return strength * n / (1 + n); }
  [[nodiscard]] double primitive(double n) const { return strength * (n - std::log1p(n)); }
};

int main() {
  using namespace rotgpe;
  const Grid<2> grid({48, 48}, {8.0, 8.0});
  const RotatingQuadraticPotential<2> trap({0.8, 1.2}, Rotation(0.5));
  const Equation equation(Laplacian<2>{}, trap + Conveyor{.depth = 1, .speed = 6}, Saturable{0.5});
  const State initial(grid, 0.0, [](const auto& x) { return std::exp(-x.squaredNorm() / 2); });

  const OrderMeasurement measured = measure_order(equation, initial, 1.0, Bbk<Rkn6>{}, Steps{4});
  std::cout << "energy " << observables(equation, initial).energy << ", order " << measured.order
            << " from the differences " << measured.differences[0] << " and " << measured.differences[1]
            << '\n';
  return std::abs(measured.order - 6) < 0.3 ? 0 : 1;
}
