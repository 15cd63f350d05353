#pragma once

#include <rotgpe/bogoliubov.hpp>

#include "stationary/checks.hpp"

namespace rotgpe::testing::modes {

using stationary::pi;
using stationary::trapped;
using Frequencies = std::vector<std::complex<double>>;

template <int Dim, class Real>
void check_frequencies(const BogoliubovModes<Dim, Real>& modes, const Frequencies& expected,
                       double tolerance) {
  REQUIRE(modes.frequencies.size() == expected.size());
  for (std::size_t k = 0; k < expected.size(); ++k) {
    const std::complex<double> found(modes.frequencies[k]);
    CAPTURE(k, found, expected[k]);
    CHECK(std::abs(found - expected[k]) < tolerance);
    CHECK((found.imag() == 0) == (expected[k].imag() == 0));
  }
}

/// The `count` that are nearest to `near`, in the order of the library's list.
inline Frequencies nearest(Frequencies all, std::size_t count, double near = 0) {
  const auto distance = [&](auto omega) { return std::hypot(std::abs(omega.real()) - near, omega.imag()); };
  std::stable_sort(all.begin(), all.end(), [&](auto a, auto b) { return distance(a) < distance(b); });
  all.resize(count);
  return all;
}

/// branch(k) for each wavenumber of a periodic grid, but for zero modes.
template <int Dim, std::invocable<const Point<Dim>&> Branch>
void add_branch(Frequencies& all, const Grid<Dim>& grid, const Branch& branch) {
  for (Index i = 0; i < grid.size(); ++i) {
    Point<Dim> k;
    Index rest = i;
    for (int l = 0; l < Dim; rest /= grid.axis(l++).points)
      k[l] = grid.axis(l).wavenumber(rest % grid.axis(l).points);
    if (const std::complex<double> omega = branch(k); omega != 0.0) all.push_back(omega);
  }
}

/// Bogoliubov's sqrt(e (e + 2 n U)), which grows where the root is imaginary.
inline std::complex<double> phonon(double kinetic, double interaction) {
  return std::sqrt(std::complex(kinetic * (kinetic + 2 * interaction), 0.0));
}

template <int Dim>
State<Dim> uniform(const Grid<Dim>& grid, const std::vector<double>& densities) {
  State<Dim> state(grid, Clock<>{}, static_cast<int>(densities.size()));
  for (int c = 0; c < state.components(); ++c)
    state.values(c).setConstant(std::sqrt(densities[std::size_t(c)]));
  return state;
}

/// The integral of conj(a) b.
template <int Dim>
std::complex<double> overlap(const State<Dim>& a, const State<Dim>& b) {
  return (a.values().conjugate() * b.values()).sum() * a.grid().cell_volume();
}

template <EquationIn<2> E>
StationaryState<2> central_vortex(const Grid<2>& grid, const E& equation, int charge) {
  State start = thomas_fermi(grid, equation);
  imprint_vortices(start, {{0.0, 0.0}}, 0.5, charge);
  return stationary_state(start, equation, {.mass = 1});
}

}  // namespace rotgpe::testing::modes
