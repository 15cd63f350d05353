#pragma once

// Drifts and kicks as the paper writes them, in long double: dense Fourier or sine matrices, one flow at a
// time, nothing merged. Only the order of the flows comes from the library.

#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>
#include <rotgpe/core/constants.hpp>
#include <rotgpe/schemes/flows.hpp>
#include <rotgpe/space/state.hpp>
#include <vector>

namespace rotgpe::testing {

/// Axes that the grid lacks have the coordinate 0.
struct DenseModel {
  using Position = std::array<long double, 3>;

  std::function<long double(const Position&, long double)> potential;
  std::function<Position(const Position&, long double)> gradient;
  std::function<long double(long double)> nonlinearity;
  std::function<long double(long double)> angle;
};

class DenseFlows {
  using Wide = long double;
  using Complex = std::complex<Wide>;
  using Position = DenseModel::Position;

 public:
  template <int Dim, class Real>
  DenseFlows(DenseModel model, const State<Dim, Real>& state)
      : model_(std::move(model)), values_(state.values().begin(), state.values().end()) {
    for (int l = 0; l < Dim; ++l) {
      const auto axis = state.grid().axis(l);
      lines_.push_back(make_line(static_cast<std::size_t>(axis.points), axis.half_width, axis.basis));
    }
  }

  void drift(Wide duration) {
    std::size_t stride = values_.size();
    for (const Line& line : lines_) {
      const std::size_t n = line.coordinates.size();
      stride /= n;
      for (std::size_t i = 0; i < values_.size(); ++i) {
        if (i / stride % n == 0) drift_line(line, &values_[i], stride, duration);
      }
    }
  }

  void kick(const Kick<Wide>& flow) {
    std::vector<Wide> phases(values_.size());
    for (const auto& [time, weight] : flow.samples()) {
      const Complex turn = std::polar(1.0L, model_.angle(time));
      for (std::size_t i = 0; i < phases.size(); ++i) {
        const Wide density = std::norm(frozen_.empty() ? values_[i] : frozen_[i]);
        phases[i] += weight * (model_.potential(turned(point(i), turn), time) + model_.nonlinearity(density));
      }
    }
    for (const auto& [early, late, weight] : flow.commutators()) {
      for (std::size_t i = 0; i < phases.size(); ++i) {
        const Position before = lagrangian_gradient(i, early);
        const Position after = lagrangian_gradient(i, late);
        for (std::size_t l = 0; l < 3; ++l)
          phases[i] -= weight * (after[l] - before[l]) * (after[l] - before[l]);
      }
    }
    for (std::size_t i = 0; i < phases.size(); ++i) values_[i] *= std::polar(1.0L, -phases[i]);
  }

  /// From now on, kicks take the nonlinearity of the present values.
  void freeze_density() { frozen_ = values_; }

  template <int Dim, class Real>
  [[nodiscard]] State<Dim, Real> state(const Grid<Dim, Real>& grid) const {
    State<Dim, Real> result(grid, Clock<Time<Real>>{});
    std::copy(values_.begin(), values_.end(), result.values().begin());
    return result;
  }

 private:
  struct Line {
    std::vector<Wide> coordinates;
    std::vector<Wide> wavenumbers;
    std::vector<Complex> modes;  // orthonormal, one after the other
  };

  static Line make_line(std::size_t points, Wide half_width, Basis basis) {
    constexpr Wide pi = detail::pi_v<Wide>;
    const auto n = static_cast<Wide>(points);
    const bool sine = basis == Basis::sine;
    Line line;
    for (std::size_t k = 0; k < points; ++k) {
      const auto number = static_cast<Wide>(k);
      line.coordinates.push_back(half_width * ((2 * number + (sine ? 1 : 0)) / n - 1));
      line.wavenumbers.push_back(pi / half_width * (sine ? (number + 1) / 2 : std::min(number, n - number)));
      for (std::size_t j = 0; j < points; ++j) {
        const Wide angle = sine ? pi * static_cast<Wide>((k + 1) * (2 * j + 1) % (4 * points)) / (2 * n)
                                : 2 * pi * static_cast<Wide>(k * j % points) / n;
        line.modes.push_back(sine ? std::sin(angle) * std::sqrt((k + 1 == points ? 1 : 2) / n)
                                  : std::polar(1 / std::sqrt(n), angle));
      }
    }
    return line;
  }

  static void drift_line(const Line& line, Complex* values, std::size_t stride, Wide duration) {
    const std::size_t n = line.coordinates.size();
    std::vector<Complex> result(n);
    for (std::size_t k = 0; k < n; ++k) {
      Complex share = 0;
      for (std::size_t j = 0; j < n; ++j) share += std::conj(line.modes[k * n + j]) * values[j * stride];
      share *= std::polar(1.0L, -duration * line.wavenumbers[k] * line.wavenumbers[k] / 2);
      for (std::size_t j = 0; j < n; ++j) result[j] += share * line.modes[k * n + j];
    }
    for (std::size_t j = 0; j < n; ++j) values[j * stride] = result[j];
  }

  /// x_1 + i x_2 = (xi_1 + i xi_2) exp(-i angle).
  static Position turned(const Position& xi, const Complex& turn) {
    const Complex plane = Complex(xi[0], xi[1]) * std::conj(turn);
    return {plane.real(), plane.imag(), xi[2]};
  }

  [[nodiscard]] Position point(std::size_t offset) const {
    Position xi{};
    for (std::size_t l = lines_.size(); l-- > 0;) {
      xi[l] = lines_[l].coordinates[offset % lines_[l].coordinates.size()];
      offset /= lines_[l].coordinates.size();
    }
    return xi;
  }

  [[nodiscard]] Position lagrangian_gradient(std::size_t offset, Wide time) const {
    const Complex turn = std::polar(1.0L, model_.angle(time));
    return turned(model_.gradient(turned(point(offset), turn), time), std::conj(turn));
  }

  DenseModel model_;
  std::vector<Complex> values_;
  std::vector<Complex> frozen_;
  std::vector<Line> lines_;
};

/// The model of test_equation(theta) in problems.hpp, from the angle 0 at t = 0.
inline DenseModel dense_test_model(int dimension, long double theta) {
  using Position = DenseModel::Position;
  return {[](const Position& x, long double /*t*/) {
            return (0.64L * x[0] * x[0] + 1.44L * x[1] * x[1] + x[2] * x[2]) / 2;
          },
          [](const Position& x, long double /*t*/) {
            return Position{0.64L * x[0], 1.44L * x[1], x[2]};
          },
          [theta](long double density) { return theta * density; },
          [dimension](long double t) { return dimension > 1 ? t / 2 : 0; }};
}

/// Equal steps of a method on any flows.
template <class M, class F>
void take_steps(F& flows, long double start, long double end, std::int64_t steps) {
  const long double h = (end - start) / static_cast<long double>(steps);
  for (std::int64_t i = 0; i < steps; ++i) M::step(flows, start + static_cast<long double>(i) * h, h);
}

}  // namespace rotgpe::testing
