// No analysis function has a unit of length or of amplitude.

#include <rotgpe/rotgpe.hpp>

#include "support/catch.hpp"
#include "support/fields.hpp"

namespace rotgpe::testing::scaled_fields {

/// All results, divided by their units. Those beyond the range of Real are left at 0.
template <class Real>
std::vector<double> results(double length, double amplitude, double density_factor, double current_factor) {
  const auto grid_of = [&](Index points, double half_width) {
    return Grid<2, Real>({points, 10},
                         {static_cast<Real>(half_width * length), static_cast<Real>(2 * length)},
                         {Basis::sine, Basis::fourier});
  };
  State<2, Real> state = noise(grid_of(7, 1), {0, 0.6});
  state.values() *= static_cast<Real>(amplitude);
  const Grid<2, Real> window = grid_of(5, 0.7);
  std::vector<double> numbers;
  const auto add = [&](const RealField<Real>& values, double factor) {
    for (const Real value : values) numbers.push_back(factor == 0 ? 0 : value * factor);
  };
  add(resample(state, window).values().real(), 1 / amplitude);
  add(regrid(state, window).values().imag(), 1 / amplitude);
  add(density(state), density_factor);
  add(phase(state).cos() / 10, 1);
  add(current(state, window).reshaped(), current_factor / 10);
  numbers.push_back(value_at(state, window.lagrangian_point(23)).real() / amplitude);
  for (const Vortex<Real>& vortex : find_vortices(state)) {
    add(vortex.position, 1 / length / 10);
    numbers.push_back(vortex.charge);
  }
  return numbers;
}

TEMPLATE_TEST_CASE("Scaled lengths and amplitudes give scaled results", "[analysis]", float, double) {
  using Limits = std::numeric_limits<TestType>;
  const auto fits = [](double unit) {
    return unit > 1e6 * Limits::min() && unit < 1e-2 * Limits::max() ? 1.0 : 0.0;
  };
  for (const double length : {1e-12, 1e-5, 1.0, 1e12}) {
    for (const double amplitude : {1e-25, 1e-12, 1.0, 1e12, 1e22}) {
      const double density = amplitude * amplitude;
      const double current = density / length;
      const auto scaled =
          results<TestType>(length, amplitude, fits(density) / density, fits(current) / current);
      const auto plain = results<TestType>(1, 1, fits(density), fits(current));
      CAPTURE(length, amplitude);
      REQUIRE(scaled.size() == plain.size());
      double error = 0;
      for (std::size_t i = 0; i < plain.size(); ++i) error += std::abs(scaled[i] - plain[i]);
      CHECK(error < 4 * static_cast<double>(plain.size()) * Limits::epsilon());
    }
  }
}

}  // namespace rotgpe::testing::scaled_fields
