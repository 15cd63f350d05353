// find_vortices on random fields, against the windings of exact values on a much finer grid.

#include <algorithm>
#include <optional>
#include <rotgpe/analysis/vortices.hpp>

#include "support/catch.hpp"
#include "support/random_series.hpp"

namespace rotgpe::testing::turbulence {

using Complex = std::complex<double>;

class FineGrid {
 public:
  FineGrid(const Grid<2>& grid, const RandomSeries<2>& psi, Index refinement)
      : grid_(grid),
        cells_{refinement * grid.points()[0], refinement * grid.points()[1]},
        values_(psi.table(cells_)) {}

  /// The cells around which the phase winds, apart from those at a wall, where it has no value.
  [[nodiscard]] std::vector<Vortex<>> zeros() const {
    std::vector<Vortex<>> found;
    for (Index cell = 0; cell < cells_[0] * cells_[1]; ++cell) {
      const Index i = cell / cells_[1];
      const Index j = cell % cells_[1];
      const int charge = is_at_wall(i, j) ? 0 : winding(i, j);
      if (charge != 0) found.push_back({{centre(0, i), centre(1, j)}, charge});
    }
    return found;
  }

  /// The number of vortices by the manual's rule, with holes made of the cells that have a corner below
  /// `level`.
  [[nodiscard]] std::size_t count_in_holes(double level) const {
    std::vector<std::optional<Cell>> seen(values_.size());
    std::size_t count = 0;
    for (Index cell = 0; cell < cells_[0] * cells_[1]; ++cell) {
      count += flood({cell / cells_[1], cell % cells_[1]}, level, seen);
    }
    return count;
  }

 private:
  using Cell = std::array<Index, 2>;

  [[nodiscard]] Complex at(Index i, Index j) const {
    return values_[static_cast<std::size_t>(i * (cells_[1] + 1) + j)];
  }
  [[nodiscard]] std::array<Complex, 4> corners(Index i, Index j) const {
    return {at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)};
  }

  [[nodiscard]] double centre(std::size_t l, Index i) const {
    return grid_.half_widths()[l] * (static_cast<double>(2 * i + 1) / static_cast<double>(cells_[l]) - 1);
  }

  [[nodiscard]] bool is_at_wall(Index i, Index j) const {
    return (grid_.bases()[0] == Basis::sine && (i == 0 || i == cells_[0] - 1)) ||
           (grid_.bases()[1] == Basis::sine && (j == 0 || j == cells_[1] - 1));
  }

  /// Signed crossings of the positive real axis.
  [[nodiscard]] int winding(Index i, Index j) const {
    const std::array<Complex, 4> z = corners(i, j);
    int turns = 0;
    for (std::size_t k = 0; k < 4; ++k) {
      const Complex a = z[k];
      const Complex b = z[(k + 1) % 4];
      const int upwards = (b.imag() > 0 ? 1 : 0) - (a.imag() > 0 ? 1 : 0);
      if (upwards * (a.real() * b.imag() - a.imag() * b.real()) > 0) turns += upwards;
    }
    return turns;
  }

  std::size_t flood(const Cell& start, double level, std::vector<std::optional<Cell>>& seen) const {
    std::vector<Cell> open{start};
    std::array<int, 2> charges{};  // negative and positive
    bool enclosed = true;
    while (!open.empty()) {
      const Cell cell = open.back();
      open.pop_back();
      const Index i = (cell[0] % cells_[0] + cells_[0]) % cells_[0];
      const Index j = (cell[1] % cells_[1] + cells_[1]) % cells_[1];
      std::optional<Cell>& before = seen[static_cast<std::size_t>(i * cells_[1] + j)];
      const std::array<Complex, 4> z = corners(i, j);
      if (std::none_of(z.begin(), z.end(), [&](Complex c) { return std::norm(c) < level * level; })) continue;
      enclosed = enclosed && before.value_or(cell) == cell && !is_at_wall(i, j);
      if (std::exchange(before, before.value_or(cell))) continue;
      charges[winding(i, j) > 0 ? 1 : 0] += std::abs(winding(i, j));
      for (const Index step : {-1, 1})
        open.insert(open.end(), {{cell[0] + step, cell[1]}, {cell[0], cell[1] + step}});
    }
    if (!enclosed || charges[0] == charges[1]) return 0;
    return static_cast<std::size_t>(charges[0] > 0 && charges[1] > 0 ? 1 : charges[0] + charges[1]);
  }

  Grid<2> grid_;
  Cell cells_;
  std::vector<Complex> values_;
};

Grid<2> random_grid(int seed) {
  SeededNumbers numbers(seed);
  const auto basis = [&](int bit) { return (seed & bit) != 0 ? Basis::sine : Basis::fourier; };
  return {{numbers.count(10, 25), numbers.count(10, 25)},
          {numbers.between(1, 9), numbers.between(1, 9)},
          {basis(1), basis(2)}};
}

TEST_CASE("find_vortices finds each zero of a random field, and no other") {
  constexpr Index refinement = 32;
  for (int seed = 0; seed < 8; ++seed) {
    const Grid<2> grid = random_grid(seed);
    const double band = seed < 4 ? 0.5 : 1.0;
    const RandomSeries psi(grid, 30, band, seed);
    State state(grid, 0.0, psi);
    state.set_clock({0, 0.9 * seed});
    CAPTURE(seed, grid);

    const std::vector<Vortex<>> found = find_vortices(state, {.density_threshold = 1e-12});
    const std::vector<Vortex<>> expected = FineGrid(grid, psi, refinement).zeros();
    CHECK(found.size() == expected.size());
    CHECK(found.size() > 5);
    for (const Vortex<>& vortex : found) {
      const Point<2> xi = original_point(vortex.position, -state.angle());
      const auto is_same = [&](const Vortex<>& zero) {
        const Point<2> gap = (zero.position - xi).cwiseAbs() * refinement / 2;
        return zero.charge == vortex.charge && gap[0] < grid.axis(0).spacing() &&
               gap[1] < grid.axis(1).spacing();
      };
      CHECK(std::any_of(expected.begin(), expected.end(), is_same));
      CHECK(std::abs(psi(xi)) < (band < 1 ? 1e-8 : 2e-5));
    }
  }
}

TEST_CASE("the threshold joins and drops the zeros of a random field as a flood fill does") {
  for (int seed = 4; seed < 8; ++seed) {
    const Grid<2> grid = random_grid(seed);
    const RandomSeries psi(grid, 30, 0.5, seed);
    const State state(grid, 0.0, psi);
    const FineGrid fine(grid, psi, 32);
    for (const double threshold : {0.003, 0.02, 0.08}) {
      const std::size_t found = find_vortices(state, {.density_threshold = threshold}).size();
      // Whole cells make the flood's holes a little too large.
      const double level = std::sqrt(threshold * state.values().abs2().maxCoeff());
      bool matches = false;
      for (int percent = 101; percent > 80 && !matches; --percent) {
        matches = fine.count_in_holes(level * percent / 100) == found;
      }
      CAPTURE(seed, threshold, found);
      CHECK(matches);
    }
  }
}

}  // namespace rotgpe::testing::turbulence
