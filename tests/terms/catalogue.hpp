#pragma once

// An equation for each row of the table in docs/operators.md, with a job for each column.

#include <rotgpe/bogoliubov.hpp>
#include <rotgpe/spin.hpp>

#include "terms/sample_terms.hpp"

namespace rotgpe::testing::terms {

/// The jobs that an equation with losses does not compile for are empty.
struct Row {
  std::string name;
  int components;
  bool exchanges_mass;
  std::function<detail::Model<2, double>()> model;
  std::function<void(State<2>&, double, Steps)> fixed_steps;
  std::function<void(State<2>&, double, Tolerance)> tolerance;
  std::function<GroundState<2>(const Grid<2>&)> ground_state{};
  std::function<void(State<2>&, double, Steps, const DampingOptions&)> damping{};
  std::function<void(State<2>&, double, Steps, const ThermalOptions&)> heat{};
  std::function<BogoliubovModes<2>(const State<2>&)> modes{};

  /// All others find out by themselves which masses to hold.
  [[nodiscard]] bool must_ask_for_total_mass() const { return name == "`driven_coupling`"; }
};

template <class K, class N>
Row row_of(std::string name, K kinetic, N interaction, bool exchanges_mass = false) {
  const Equation equation(kinetic, RotatingQuadraticPotential<2>({0.9, 1.1}, Rotation(0.3)),
                          CubicNonlinearity(1.0) + interaction);
  const auto advance = [equation](State<2>& state, double end, auto how) {
    Solver(state.grid(), equation).advance(state, end, how);
  };
  Row row{std::move(name), equation.components(),
          exchanges_mass,  [equation] { return detail::Model<2, double>(equation); },
          advance,         advance};
  if constexpr (decltype(equation)::properties.conserves_mass) {
    row.ground_state = [equation](const Grid<2>& grid) {
      return ground_state(grid, equation, {.starts = 1});
    };
    row.damping = [equation](State<2>& state, double end, Steps steps, const DampingOptions& options) {
      Solver(state.grid(), damped(equation, options)).advance(state, end, steps);
    };
    row.heat = [equation](State<2>& state, double end, Steps steps, const ThermalOptions& options) {
      Solver(state.grid(), thermal(equation, options)).advance(state, end, steps);
    };
    row.modes = [equation](const State<2>& state) { return bogoliubov_modes(equation, state, {.count = 1}); };
  }
  return row;
}

inline std::vector<Row> catalogue() {
  const Laplacian<2> one;
  const Laplacian<2> two{1.0, 1.0};
  const auto f = spin_matrices(2);
  const auto symbol = [](const Point<2>& k) { return k[0] * k[0] / 2 + k[1] * k[1] / 3; };
  const auto beam = [](const Point<2>& x) {
    return Eigen::Matrix2cd{{0.3, std::polar(0.5, x[0] / 2)}, {std::polar(0.5, -x[0] / 2), 0.0}};
  };
  const auto mean_fields = [](const std::array<double, 2>& n) {
    return std::array{2 * n[0] * n[1], n[0] * n[0]};
  };
  const auto energy = [](const std::array<double, 2>& n) { return n[0] * n[0] * n[1]; };
  const CoupledNonlinearity miscible({{2.0, 0.5}, {0.5, 1.0}});
  return {
      row_of("Potentials, cubic term", one, CubicNonlinearity(1.0)),
      row_of("`dispersion`", dispersion<2>(symbol), CubicNonlinearity(1.0)),
      row_of("Other local nonlinearities", one, LeeHuangYang(1.0)),
      row_of("Dipoles, nonlocal kernels", one,
             DipolarInteraction<2>(0.1, {0.6, 0.0, 0.8}, 0.5) + operators::GaussianKernel{}),
      row_of("`CoupledNonlinearity`", Laplacian<2>{1.0, 1.5}, miscible),
      row_of("`mixture_nonlinearity`", two, miscible + mixture_nonlinearity<2>(mean_fields, energy)),
      row_of("`RabiCoupling`", two, RabiCoupling(1.0, 0.4), true),
      row_of("`driven_coupling`", two, driven_coupling<2>(beam), true),
      row_of("`SpinExchange`, `Zeeman`", Laplacian<2>{1.0, 1.0, 1.0},
             SpinExchange<1>(-0.5) + Zeeman<1>(0.01, 0.1), true),
      row_of("`SpinOrbitCoupling`", two + SpinOrbitCoupling<2>({f[0], f[1]}), CubicNonlinearity(1.0), true),
      row_of("Your `LocalTerm`", two, Twist<2>{-0.5}, true),
      row_of("Losses", one, OneBodyLoss(0.1) + ThreeBodyLoss(0.2) + AbsorbingLayer(2.0, 1.0))};
}

}  // namespace rotgpe::testing::terms
