// Every analysis function on seeded combinations of bases, sizes, boxes and angles, against exact series.

#include <rotgpe/analysis/plane.hpp>

#include "support/catch.hpp"
#include "support/random_series.hpp"
#include "wave_packet.hpp"

namespace rotgpe::testing::combinations {

constexpr double pi = std::numbers::pi;

/// Bit l of `walls` gives axis l a sine basis.
template <int Dim>
Grid<Dim> with_walls(const Grid<Dim>& grid, Index walls) {
  auto bases = grid.bases();
  for (std::size_t l = 0; l < bases.size(); ++l)
    bases[l] = (walls >> l) % 2 == 1 ? Basis::sine : Basis::fourier;
  return grid.resized(grid.points(), grid.half_widths(), bases);
}

/// Half of the axes keep the width of `like`, and some of those its points.
template <int Dim>
Grid<Dim> random_grid(SeededNumbers& numbers, const Grid<Dim>& like, Index walls) {
  auto points = like.points();
  auto half_widths = like.half_widths();
  for (std::size_t l = 0; l < points.size(); ++l) {
    const Index choice = numbers.count(0, 5);
    if (choice > 0) points[l] = numbers.count(1, Dim == 3 ? 9 : 24);
    if (choice > 2) half_widths[l] = numbers.between(0.5, 3);
  }
  return with_walls(like.resized(points, half_widths), walls);
}

template <int Dim>
struct Mixture {
  std::array<RandomSeries<Dim>, 2> psi;
  State<Dim> state;

  Mixture(const Grid<Dim>& grid, double angle, int seed)
      : psi{RandomSeries(grid, 6, 1, seed), RandomSeries(grid, 6, 1, seed + 1)},
        state(grid, 0, psi[0], psi[1]) {
    state.set_clock({1, angle});
  }

  [[nodiscard]] std::complex<double> at(std::size_t c, const Point<Dim>& x) const {
    return psi[c](original_point(x, -state.angle()));
  }

  [[nodiscard]] Point<Dim> current_at(std::size_t c, const Point<Dim>& x) const {
    const Point<Dim> xi = original_point(x, -state.angle());
    Point<Dim> along_xi;
    for (int l = 0; l < Dim; ++l) along_xi[l] = (std::conj(psi[c](xi)) * psi[c](xi, l)).imag();
    return original_point(along_xi, state.angle());
  }
};

/// Adds up errors, so that a NaN shows.
template <int Dim>
double mean_over(const Grid<Dim>& grid,
                 detail::Given<detail::FunctionRef<double(Index, const Point<Dim>&)>> error) {
  double sum = 0;
  for (Index i = 0; i < grid.size(); ++i) sum += error(i, grid.lagrangian_point(i));
  return sum / static_cast<double>(grid.size());
}

template <int Dim>
void check_on_target(const Mixture<Dim>& exact, const Grid<Dim>& target) {
  const State resampled = resample(exact.state, target);
  const State regridded = regrid(exact.state, target);
  const auto second = current(exact.state, target, 1);
  const auto total = current(exact.state, target);
  CHECK(mean_over(target, [&](Index i, const Point<Dim>& x) {
          return std::abs(resampled.values(0)[i] - exact.at(0, x)) +
                 std::abs(resampled.values(1)[i] - exact.at(1, x));
        }) < 2e-14);
  CHECK(mean_over(target, [&](Index i, const Point<Dim>& xi) {
          return std::abs(regridded.values(0)[i] - exact.psi[0](xi)) +
                 std::abs(regridded.values(1)[i] - exact.psi[1](xi));
        }) < 2e-14);
  CHECK(mean_over(target, [&](Index i, const Point<Dim>& x) {
          return (second.row(i).matrix().transpose() - exact.current_at(1, x)).norm() +
                 ((total.row(i) - second.row(i)).matrix().transpose() - exact.current_at(0, x)).norm();
        }) < 1e-12);
}

template <int Dim>
void check_on_own_grid(const Mixture<Dim>& exact) {
  const RealField<> first = density(exact.state, 0);
  const RealField<> total = density(exact.state);
  const RealField<> angles = phase(exact.state, 1);
  CHECK(mean_over(exact.state.grid(), [&](Index i, const Point<Dim>& x) {
          const std::complex<double> second = exact.at(1, x);
          return std::abs(first[i] - std::norm(exact.at(0, x))) +
                 std::abs(total[i] - first[i] - std::norm(second)) +
                 std::abs(std::polar(std::abs(second), angles[i]) - second);
        }) < 3e-14);
  const Point<Dim> x = Point<3>(0.31, -0.27, 0.4).head<Dim>();
  CHECK(std::abs(value_at(exact.state, x, 1) - exact.at(1, x)) < 2e-14);
}

void check_slices(const Mixture<3>& exact) {
  for (int normal = 0; normal < 3; ++normal) {
    const State plane = detail::gather_slice(exact.state, 1, normal, 0.37);
    const State shown = regrid(plane, Grid<2>({5, 4}, {0.4, 0.5}));
    CHECK(mean_over(shown.grid(), [&](Index i, const Point<2>& across) {
            Point<3> xi = Point<3>::Constant(0.37);
            xi[normal == 0 ? 1 : 0] = across[0];
            xi[normal == 2 ? 1 : 2] = across[1];
            return std::abs(shown.values()[i] - exact.psi[1](xi));
          }) < 2e-14);
  }
}

template <int Dim>
void check_all_bases(int rounds) {
  constexpr Index kinds = 1 << Dim;
  SeededNumbers numbers(Dim);
  for (int seed = 0; seed < rounds * kinds * kinds; ++seed) {
    const Grid<Dim> grid = random_grid(numbers, cube<Dim>(8, 1.5), seed % kinds);
    const Grid<Dim> target = random_grid(numbers, grid, seed / kinds % kinds);
    const std::array angles{0.0, numbers.between(-7, 7), numbers.between(-1, 1), pi / 2};
    const Mixture exact(grid, Dim == 1 ? 0 : angles[static_cast<std::size_t>(numbers.count(0, 3))], seed);
    CAPTURE(seed, grid, target, exact.state.angle());
    check_on_target(exact, target);
    check_on_own_grid(exact);
    if constexpr (Dim == 3) check_slices(exact);
  }
}

TEST_CASE("Fields that fill the box are exact from every basis onto every basis", "[analysis]") {
  check_all_bases<1>(12);
  check_all_bases<2>(8);
  check_all_bases<3>(2);
}

template <int Dim>
void check_moments(const Grid<Dim>& grid, double angle) {
  const WavePacket<Dim> packet;
  const auto result = observables(test_equation<Dim>(3), turned_state(grid, {0, angle}, packet));
  SquareMatrix<Dim> moments = packet.centre * packet.centre.transpose();
  moments.diagonal() += packet.variance;
  CAPTURE(grid, angle);
  CHECK(std::abs(result.angular_momentum / result.mass - (0.7 * 0.8 + 0.4 * 0.3)) < 1e-12);
  CHECK((result.centre - packet.centre).norm() < 1e-12);
  CHECK((result.second_moments / result.mass - moments).norm() < 1e-12);
}

TEST_CASE("A cloud's angular momentum and moments are exact on mixed bases", "[analysis]") {
  for (const Index walls : {1, 2}) check_moments(with_walls(packet_plane(Basis::fourier), walls), 0.6);
  for (const Index walls : {1, 4, 6}) check_moments(with_walls(packet_box(Basis::fourier), walls), -2.0);
}

}  // namespace rotgpe::testing::combinations
