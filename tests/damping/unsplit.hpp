#pragma once

// The damped equation as it is written, by small Runge-Kutta steps. It shares only H and L_z with the
// library.

#include <rotgpe/terms/field_operator.hpp>

#include "operators/operator_support.hpp"
#include "support/fields.hpp"
#include "support/runge_kutta.hpp"

namespace rotgpe::testing::damping {

using Complex = std::complex<double>;
using Field = Eigen::ArrayXcd;

struct Bath {
  double gamma = 0;
  std::vector<double> mus{};  ///< none holds the mass of each component, or with `pooled` the total
  bool pooled = false;
  double cutoff = HUGE_VAL;
};

/// Multiplies each Fourier mode by factor(line of modes, j).
template <int Dim, class Factor>
void filter(const detail::Lines<Dim, double>& modes, int components, const Factor& factor) {
  for (Index i = 0; i < modes.batch.count; ++i) {
    const auto line = modes[i];
    for (int c = 0; c < components; ++c) {
      for (Index j = 0; j < line.size; ++j) line.values(c)[j] *= modes.scale * factor(line, j);
    }
  }
}

template <int Dim>
State<Dim> unsplit(const detail::Model<Dim, double>& model, State<Dim> state, const Bath& bath, double end,
                   int steps) {
  const Grid<Dim>& grid = state.grid();
  const int components = state.components();
  const Index n = grid.size();
  const detail::Frame<double> frame{model.rotation(), state.clock()};
  detail::FieldOperator<Dim, double> fields(model, grid, 1);
  const auto project = [&](Field& psi) {
    if (bath.cutoff == HUGE_VAL) return;
    fields.multiplier().across(psi.data(), [&](const auto& modes) {
      filter(modes, components, [&](const auto& line, Index j) {
        double square = 0;
        for (int l = 0; l < Dim; ++l)
          square += std::pow(grid.axis(l).wavenumber(l == 0 ? j : line.index.at(detail::slot(l))), 2);
        return square < bath.cutoff * bath.cutoff ? 1.0 : 0.0;
      });
    });
  };
  const auto slope = [&](double t, const Field& psi) {
    Field h(psi.size());
    Field l_z = Field::Zero(psi.size());
    fields.hamiltonian().set_clock(frame.at(t));
    fields.apply(psi.data(), h.data());
    for (int l = 0; l < 2 && !model.rotation().is_at_rest(); ++l) {
      fields.multiplier().add_along(psi.data(), l_z.data(), l, [&](const auto& modes) {
        filter(modes, components, [&](const auto& line, Index j) {
          return 2 * j == line.size
                     ? 0
                     : (l == 1 ? line.origin[0] : -line.origin[1 % Dim]) * grid.axis(l).wavenumber(j);
        });
      });
    }
    const auto speed = static_cast<double>(model.rotation().speed(t));
    h -= speed * l_z;
    const Field energies = psi.conjugate() * h;
    for (int c = 0; c < components; ++c) {
      const Index start = bath.pooled ? 0 : c * n;
      const Index size = bath.pooled ? psi.size() : n;
      const double mu = bath.mus.empty() ? energies.segment(start, size).sum().real() /
                                               psi.segment(start, size).abs2().sum()
                                         : bath.mus[detail::slot(c)];
      h.segment(c * n, n) -= mu * psi.segment(c * n, n);
    }
    // The coordinates turn, which takes i Omega L_z away.
    Field result = -Complex(bath.gamma, 1) * h - Complex(0, speed) * l_z;
    project(result);
    return result;
  };
  Field psi = state.values();
  project(psi);
  state.values() = runge_kutta(slope, psi, state.time(), end, steps);
  state.set_clock(frame.at(end));
  return state;
}

template <int Dim, class E>
State<Dim> unsplit(const E& equation, const State<Dim>& state, const Bath& bath, double end, int steps) {
  return unsplit<Dim>(detail::Model<Dim, double>(equation), state, bath, end, steps);
}

inline DampingOptions options_of(const Bath& bath) {
  return {.gamma = bath.gamma, .component_chemical_potentials = bath.mus};
}

}  // namespace rotgpe::testing::damping
