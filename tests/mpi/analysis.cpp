#include "twins.hpp"

namespace rotgpe::testing::mpi_analysis {

/// White noise in two components, so that every point and every edge matters.
template <int Dim>
State<Dim> rough_mixture(const Grid<Dim>& grid, double angle) {
  const auto rough = [](double seed) {
    return [=](const Point<Dim>& xi) {
      return std::polar(1.0, seed * std::cos(37 * xi[0] + 11 * xi.squaredNorm()));
    };
  };
  State state(grid, 0.0, rough(3), rough(5));
  state.set_clock({0, angle});
  return state;
}

template <int Dim>
void check_fields(const typename Grid<Dim>::Indices& from, const typename Grid<Dim>::Indices& to) {
  const auto bases = [](Index walls) {
    typename Grid<Dim>::Bases result{};
    for (std::size_t l = 0; l < result.size(); ++l)
      result[l] = (walls >> l) % 2 == 1 ? Basis::sine : Basis::fourier;
    return result;
  };
  const Twins<Dim> twins(from, first_of<Dim, double>({3, 2, 2}));
  for (const Index walls : {1, 6}) {
    for (const double angle : {0.0, 0.6, -1.7}) {
      CAPTURE(twins.serial, walls, angle);
      const auto source = [&](const Grid<Dim>& grid) {
        return rough_mixture(grid.resized(from, grid.half_widths(), bases(walls)), angle);
      };
      const auto target = [&](const Grid<Dim>& grid) {
        return grid.resized(to, first_of<Dim, double>({3, 2.5, 1}), bases(walls + 1));
      };
      check_same_state(twins, [&](const Grid<Dim>& grid) { return resample(source(grid), target(grid)); });
      check_same_state(twins, [&](const Grid<Dim>& grid) { return regrid(source(grid), target(grid)); });
      check_same_state(twins, [&](const Grid<Dim>& grid) {
        return State(target(grid), 0.0, current(source(grid), target(grid)).reshaped().eval(), Dim);
      });
    }
  }
}

TEST_CASE("fields on every basis are the same on any number of ranks") {
  check_fields<2>({13, 50}, {11, 7});
  check_fields<2>({2, 1}, {3, 2});
  check_fields<3>({7, 6, 6}, {4, 9, 7});
  check_fields<3>({3, 20, 4}, {2, 3, 1});
}

TEST_CASE("the vortices of a rough field are the same on any number of ranks") {
  const Twins<2> twins({9, 4}, {3.0, 2.0}, Basis::sine);
  const auto found = find_vortices(rough_mixture(twins.distributed, 0.6), {.component = 1});
  const auto expected = find_vortices(rough_mixture(twins.serial, 0.6), {.component = 1});
  CHECK(expected.size() > 3);
  REQUIRE(found.size() == expected.size());
  for (std::size_t k = 0; k < found.size(); ++k)
    CHECK((found[k].position - expected[k].position).norm() < agreement);
}

}  // namespace rotgpe::testing::mpi_analysis
