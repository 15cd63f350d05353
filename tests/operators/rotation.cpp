#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::rotation_speed {

TEST_CASE("a speed that is not the angle's derivative gives no energy") {
  const Rotation<double> slipped([](double t) { return 0.1 * t * t; }, [](double t) { return 0.1 * t; });
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({1.0, 1.0}, slipped));
  auto state = test_state(cube<2>(16, 5));
  state.set_clock({2.0, 0.0});
  CHECK_THROWS_WITH(observables(equation, state), mentions("speed is 0.2") && mentions("derivative"));
}

TEST_CASE("a speed is checked in any unit of time") {
  for (int power = -12; power <= 12; power += 3) {
    const double unit = std::pow(10.0, power);
    const auto angle = [=](double t) { return std::sin(t / unit); };
    const auto speed = [=](double factor) {
      return [=](double t) { return factor * std::cos(t / unit) / unit; };
    };
    const Rotation<double> smooth_start([=](double t) { return 1 - std::cos(t / unit); },
                                        [=](double t) { return std::sin(t / unit) / unit; });
    for (const double phase : {0.0, 1e-9, 0.3, 1000.0}) {
      const double t = phase * unit;
      CAPTURE(unit, phase);
      CHECK(Rotation<double>(angle, speed(1)).speed(t) == speed(1)(t));
      CHECK(smooth_start.speed(t) == std::sin(t / unit) / unit);
      for (const double factor : {0.0, 1.02, -1.0}) {
        if (factor == 0 && t == 0 && unit > 1) continue;  // too slow a turn to see without any scale
        CHECK_THROWS_WITH(Rotation<double>(angle, speed(factor)).speed(t), mentions("derivative"));
      }
    }
  }
}

TEST_CASE("spin-ups whose formulas cancel to round-off pass as consistent") {
  for (const double tau : {1e-9, 1.0, 100.0, 1e3, 1e5}) {
    const Rotation<double> exponential([=](double t) { return t + tau * (std::exp(-t / tau) - 1); },
                                       [=](double t) { return 1 - std::exp(-t / tau); });
    const Rotation<double> hyperbolic([=](double t) { return tau * std::log(std::cosh(t / tau)); },
                                      [=](double t) { return std::tanh(t / tau); });
    int refused = 0;
    for (int i = 0; i < 2000; ++i) {
      try {
        static_cast<void>(exponential.speed(i * tau / 1e4) + hyperbolic.speed(i * tau / 1e4));
      } catch (const std::invalid_argument&) {
        ++refused;
      }
    }
    CAPTURE(tau);
    CHECK(refused == 0);
  }
}

TEST_CASE("kinks, fast wobbles, float and angles that end pass as consistent") {
  const Rotation<double> sudden([](double t) { return std::max(0.0, t - 1); },
                                [](double t) { return t < 1 ? 0.0 : 1.0; });
  for (const double offset : {-1e-7, -1e-12, 0.0, 1e-12, 1e-7})
    CHECK(sudden.speed(1 + offset) == (offset < 0 ? 0 : 1));

  const Rotation<double> wobble([](double t) { return std::sin(1e5 * t); },
                                [](double t) { return 1e5 * std::cos(1e5 * t); });
  const Rotation<float> coarse([](float t) { return t * t / 2; }, [](float t) { return t; });
  const Rotation<double> from_rest([](double t) { return t * t * t; }, [](double t) { return 3 * t * t; });
  for (const double t : {0.0, 0.375, 1000.0}) {
    CHECK(wobble.speed(t) == 1e5 * std::cos(1e5 * t));
    CHECK(coarse.speed(t) == t);
    CHECK(from_rest.speed(t) == 3 * t * t);
  }

  const Rotation<double> table([](double t) { return t <= 1 ? t : throw std::out_of_range("table"); },
                               [](double /*t*/) { return 1.0; });
  CHECK(table.speed(1) == 1);
}

}  // namespace rotgpe::testing::rotation_speed
