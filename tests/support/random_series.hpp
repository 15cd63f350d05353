#pragma once

#include <array>
#include <complex>
#include <numbers>
#include <vector>

#include "support/fields.hpp"

namespace rotgpe::testing {

/// A seeded sum of a grid's own modes, which fills the box up to its edges and is known exactly everywhere.
template <int Dim>
class RandomSeries {
 public:
  using Complex = std::complex<double>;

  /// Wavenumbers stay below the fraction `band` of each axis' highest.
  RandomSeries(const Grid<Dim>& grid, int terms, double band, int seed) : grid_(grid) {
    SeededNumbers numbers(seed);
    terms_.resize(static_cast<std::size_t>(terms));
    for (Term& term : terms_) {
      term.factor = Complex(numbers.between(-1, 1), 0);
      term.factor = (term.factor + Complex(0, numbers.between(-1, 1))) / std::sqrt(terms);
      for (int l = 0; l < Dim; ++l) {
        const Axis<double> axis = grid.axis(l);
        const auto most = static_cast<Index>(band * static_cast<double>(axis.points - 1));
        const Index quarter_waves = axis.basis == Basis::sine ? numbers.count(1, std::max<Index>(most, 1))
                                                              : 2 * numbers.count(-most / 2, most / 2);
        term.wavenumbers[l] = static_cast<double>(quarter_waves) * std::numbers::pi / (2 * axis.half_width);
      }
    }
  }

  /// The value at xi, or the derivative along an axis. It is 0 outside the box.
  Complex operator()(const Point<Dim>& xi, int derivative = -1) const {
    for (int l = 0; l < Dim; ++l) {
      if (std::abs(xi[l]) > grid_.axis(l).half_width * (1 + 1e-15)) return 0;
    }
    Complex sum = 0;
    for (const Term& term : terms_) {
      Complex product = term.factor;
      for (int l = 0; l < Dim; ++l) product *= mode(l, term.wavenumbers[l], xi[l], l == derivative);
      sum += product;
    }
    return sum;
  }

  /// The values at the corners of equal cells, from -L to L; the last axis is fastest.
  [[nodiscard]] std::vector<Complex> table(const std::array<Index, 2>& cells) const requires(Dim == 2) {
    std::vector<Complex> values(static_cast<std::size_t>((cells[0] + 1) * (cells[1] + 1)));
    for (const Term& term : terms_) {
      std::array<std::vector<Complex>, 2> modes;
      for (const std::size_t l : {0U, 1U}) {
        for (Index j = 0; j <= cells[l]; ++j) {
          const double xi =
              grid_.half_widths()[l] * (2 * static_cast<double>(j) / static_cast<double>(cells[l]) - 1);
          modes[l].push_back(mode(static_cast<int>(l), term.wavenumbers[static_cast<int>(l)], xi, false));
        }
      }
      Complex* value = values.data();
      for (const Complex first : modes[0]) {
        const Complex factor = term.factor * first;
        for (const Complex second : modes[1]) *value++ += factor * second;
      }
    }
    return values;
  }

 private:
  struct Term {
    Complex factor;
    Point<Dim> wavenumbers;
  };

  [[nodiscard]] Complex mode(int l, double k, double xi, bool differentiated) const {
    const Axis<double> axis = grid_.axis(l);
    if (axis.basis == Basis::fourier) return (differentiated ? Complex(0, k) : 1) * std::polar(1.0, k * xi);
    return differentiated ? k * std::cos(k * (xi + axis.half_width)) : std::sin(k * (xi + axis.half_width));
  }

  Grid<Dim> grid_;
  std::vector<Term> terms_;
};

}  // namespace rotgpe::testing
