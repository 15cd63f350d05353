// The transforms that the splitting tables need, on problems to which table_search did not fit Gpe4.

#include <cstdio>

#include "support/tables.hpp"

namespace benchmark {

using namespace rotgpe;
using Line = Point<1>;
using Place = Point<2>;

auto rotating(double first, double second, double speed, double g) {
  return Equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({first, second}, Rotation(speed)),
                  CubicNonlinearity(g));
}

template <int Dim>
State<Dim> test_state(const Grid<Dim>& grid) {
  const Point<Dim> widths = Point<3>(1.1, 0.9, 1.0).head<Dim>();
  return {grid, 0.0,
          [&](const Point<Dim>& x) { return std::exp(-x.cwiseProduct(widths).squaredNorm() / 2); }};
}

std::vector<std::function<Evolution()>> problems() {
  const Grid<2> plane({128, 128}, {10.0, 10.0});
  const Grid<2> small({80, 80}, {8.0, 8.0});
  const Equation attractive(Laplacian<1>{}, ZeroPotential<1>{}, CubicNonlinearity(-1.0));
  return {
      [=] {
        const Equation equation(Laplacian<3>{}, RotatingQuadraticPotential<3>({0.8, 1.2, 1.0}, Rotation(0.5)),
                                CubicNonlinearity(10.0));
        return Evolution("3D, theta = 10", equation, test_state(Grid<3>({48, 48, 48}, {7.5, 7.5, 7.5})), 1.5,
                         100);
      },
      [=] { return Evolution("2D, theta = 1", rotating(0.8, 1.2, 0.5, 1), test_state(plane), 4, 300); },
      [=] { return Evolution("2D, theta = 10", rotating(0.8, 1.2, 0.5, 10), test_state(plane), 4, 500); },
      [=] {
        const State start(plane, 0.0, [](const Place& x) {
          return std::complex(x[0], x[1]) * std::exp(-x.squaredNorm() / 2) / std::sqrt(std::numbers::pi);
        });
        return Evolution("Vortex problem", rotating(0.8, 1.2, 0.5, 100), start, 3, 500);
      },
      [=] {
        const State start = ground_state(small, rotating(1.0, 1.1, 0.8, 100), {.threads = 1}).state;
        return Evolution("Lattice, spun down", rotating(1.0, 1.1, 0.4, 100), start, 4, 400);
      },
      [=] {
        const State start = ground_state(small, rotating(1.0, 1.3, 0.2, 20), {.threads = 1}).state;
        return Evolution("Quench of g", rotating(1.0, 1.3, 0.2, 80), start, 3, 400);
      },
      [=] {
        const auto still = rotating(1.0, 1.0, 0, 200);
        const auto circle = [](double t) { return std::array{2 * std::cos(t), 2 * std::sin(t)}; };
        const GaussianStirrer<2> beam([](double t) { return 6 * t * t / (1 + t * t); }, 0.6, circle);
        return Evolution("Stirring", Equation(Laplacian<2>{}, still.potential() + beam, still.interaction()),
                         ground_state(small, still, {.threads = 1}).state, 3, 400);
      },
      [=] {
        const auto contact = rotating(0.8, 1.2, 0.5, 8);
        const DipolarInteraction<2> dipoles(1.0, {0.8, 0.0, 0.6}, 0.5, Padding{1});
        return Evolution("Dipoles",
                         Equation(Laplacian<2>{}, contact.potential(), contact.interaction() + dipoles),
                         test_state(small), 3, 400);
      },
      [=] {
        const State start(Grid<1>({512}, {30.0}), 0.0, [](const Line& x) {
          return std::polar(1 / std::cosh(x[0] + 5), x[0]) +
                 std::polar(1.5 / std::cosh(1.5 * (x[0] - 4)), -x[0] / 2);
        });
        return Evolution("Bright solitons", attractive, start, 10, 2000);
      },
      [=] {
        const State start(Grid<1>({256}, {16.0}), 0.0, [](const Line& x) {
          return std::complex(0.3, std::tanh(2 * (x[0] + 3))) * std::complex(0.3, -std::tanh(2 * (x[0] - 3)));
        });
        return Evolution("Grey solitons",
                         Equation(Laplacian<1>{}, ZeroPotential<1>{}, CubicNonlinearity(4.0)), start, 6,
                         2000);
      }};
}

void print_gains() {
  const std::vector errors{1e-4, 1e-5, 1e-6, 1e-8};
  const std::vector tables{Table::of<Gpe4>(), Table::of<Rkn6>(), Table::of<Rkn4>()};
  const auto makers = problems();
  std::vector<std::string> names(makers.size());
  std::vector<std::vector<std::vector<double>>> stages(makers.size());
#pragma omp parallel for schedule(dynamic) default(none) shared(makers, names, stages, tables, errors)
  for (std::size_t k = 0; k < makers.size(); ++k) {
    const Evolution problem = makers[k]();
    names[k] = problem.name();
    for (const Table& table : tables) stages[k].push_back(problem.stages_for(table, errors));
  }
  std::printf("| Problem | Transforms of `Gpe4` | Gain over `Rkn6` | Over `Rkn4` |\n|---|---|---|---|\n");
  std::array<std::array<double, 4>, 3> logs{};
  const auto print_row = [&](const std::array<std::array<double, 4>, 3>& cells, const std::string& name) {
    std::printf("| %s |", name.c_str());
    for (std::size_t table = 0; table < cells.size(); ++table) {
      for (std::size_t e = 0; e < errors.size(); ++e)
        std::printf(table == 0 ? " %.0f %s" : " %.2f %s", cells[table][e], e + 1 < errors.size() ? "/" : "|");
    }
    std::printf("\n");
  };
  for (std::size_t k = 0; k < makers.size(); ++k) {
    std::array<std::array<double, 4>, 3> cells{};
    for (std::size_t table = 0; table < cells.size(); ++table) {
      for (std::size_t e = 0; e < errors.size(); ++e) {
        cells[table][e] = stages[k][table][e] * (table == 0 ? 2 : 1 / stages[k][0][e]);
        logs[table][e] += std::log(cells[table][e]) / static_cast<double>(makers.size());
      }
    }
    print_row(cells, names[k]);
  }
  for (auto& of_table : logs) {
    for (double& mean : of_table) mean = std::exp(mean);
  }
  print_row(logs, "Geometric mean");
}

}  // namespace benchmark

int main() try { benchmark::print_gains(); } catch (const std::exception& error) {
  std::fprintf(stderr, "tables: %s\n", error.what());
  return 1;
}
