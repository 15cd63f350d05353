#include "mpi/twins.hpp"

namespace rotgpe::testing::mpi_evolution {

template <class Equation, class Method = DefaultMethod<Equation>>
auto fixed_steps(const Equation& equation, Method method = {}, int threads = 1) {
  return [=](const auto& grid) {
    auto state = lopsided_state(grid, equation.components());
    Solver(grid, equation, method, {.threads = threads}).advance(state, 0.25, Steps{2});
    return state;
  };
}

TEST_CASE("slabs cover the first axis once") {
  for (const Index points : {1, 3, 9, 64}) {
    const mpi::Grid<2> grid(MPI_COMM_WORLD, {points, 7}, {1.0, 1.0});
    long before = 0;
    long all = grid.slab().count;
    MPI_Scan(&all, &before, 1, MPI_LONG, MPI_SUM, MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_LONG, MPI_SUM, MPI_COMM_WORLD);
    CHECK(all == points);
    CHECK(grid.slab().start == before - grid.slab().count);
    CHECK(grid.slab().count <= (points + world_size() - 1) / world_size());
  }
}

TEST_CASE("fixed steps equal the serial run on even, uneven and empty slabs") {
  // The largest grids take several rounds of a transpose, and in 3D single planes that need no packing.
  for (const Grid<2>::Indices& points :
       {Grid<2>::Indices{30, 60}, {31, 23}, {3, 17}, {17, 2}, {1, 1}, {301, 299}}) {
    CAPTURE(points);
    check_same_state(Twins<2>(points, {7.0, 6.0}), fixed_steps(test_equation<2>(3), Bbk<Rkn4>{}));
  }
  for (const Grid<3>::Indices& points : {Grid<3>::Indices{13, 11, 9}, {2, 9, 8}, {9, 3, 5}, {7, 120, 72}}) {
    CAPTURE(points);
    check_same_state(Twins<3>(points, {6.0, 5.0, 5.0}), fixed_steps(test_equation<3>(3), Splitting<Prk4>{}));
  }
}

TEST_CASE("threads work within a rank") {
  check_same_state(Twins<3>({45, 44, 48}, {6.0, 5.0, 5.0}),
                   fixed_steps(test_equation<3>(3), Bbk<Strang>{}, 2));
}

TEST_CASE("adaptive steps are the serial ones, also across a sudden spin-up") {
  const Rotation<double> sudden([](double t) { return std::max(0.0, t - 0.3); },
                                [](double t) { return t < 0.3 ? 0.0 : 1.0; });
  const Equation equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({0.8, 1.2}, sudden),
                          CubicNonlinearity(2.0));
  for (const Grid<2>::Indices& points : {Grid<2>::Indices{33, 31}, {4, 24}}) {
    std::vector<std::int64_t> transforms;
    check_same_state(Twins<2>(points, {7.0, 7.0}), [&](const Grid<2>& grid) {
      auto state = lopsided_state(grid);
      const auto output =
          at_times({0.5}, [&](const auto& now) { static_cast<void>(observables(equation, now)); });
      transforms.push_back(Solver(grid, equation).advance(state, 0.8, Tolerance{1e-7}, output).transforms);
      return state;
    });
    CHECK(transforms[0] == transforms[1]);
  }
}

TEST_CASE("float runs on several ranks") {
  check_same_state(Twins<2, float>({21, 19}, {6.0F, 6.0F}), fixed_steps(test_equation<2, float>(3)), 1e-5);
}

TEST_CASE("potentials, mixtures, losses and walls work on several ranks") {
  const auto trap = RotatingQuadraticPotential<3>({0.8, 1.2, 1.0}, Rotation(0.5));
  const auto push = rotating_potential<3>([](const auto& x, double t) { return x[0] * std::sin(t + x[1]); });
  const Twins<3> twins({14, 11, 9}, {6.0, 5.0, 5.0});
  check_same_state(twins, fixed_steps(Equation(Laplacian<3>{}, trap + push), Bbk<Rkn6>{}));

  const Equation mixture(Laplacian<3>{1.0, 2.0}, per_component(trap, push),
                         CoupledNonlinearity({{1.0, 0.5}, {0.5, 2.0}}) + RabiCoupling(1.0) +
                             ThreeBodyLoss(0.1) + AbsorbingLayer(2.0, 1.0));
  check_same_state(twins, fixed_steps(mixture));
  check_same_state(Twins<3>({14, 11, 9}, {6.0, 5.0, 5.0}, Basis::sine), fixed_steps(mixture));

  check_same_state(twins, [](const Grid<3>& grid) {
    const TabulatedPotential table(grid, [](const Point<3>& x) { return x[0] + x[1] * x[1] - x[2] * x[0]; });
    return fixed_steps(Equation(Laplacian<3>{}, table))(grid);
  });
}

TEST_CASE("analysis gives the serial numbers on every rank") {
  const auto equation = test_equation<3>(3);
  for (const Grid<3>::Indices& points : {Grid<3>::Indices{19, 22, 12}, {3, 4, 5}}) {
    const Twins<3> twins(points, {6.0, 5.0, 5.0});
    const auto distributed = fixed_steps(equation)(twins.distributed);
    const auto serial = fixed_steps(equation)(twins.serial);
    const auto got = observables(equation, distributed);
    const auto expected = observables(equation, serial);
    CHECK(std::abs(got.mass - expected.mass) < agreement);
    CHECK(std::abs(got.energy - expected.energy) < agreement);
    CHECK(std::abs(got.chemical_potential - expected.chemical_potential) < agreement);
    CHECK(std::abs(got.angular_momentum - expected.angular_momentum) < agreement);
    CHECK((got.second_moments - expected.second_moments).norm() < agreement);
    CHECK(std::abs(value_at(distributed, {0.7, -0.4, 0.2}) - value_at(serial, {0.7, -0.4, 0.2})) < agreement);
    CHECK(std::abs(health(distributed).edge_mass - health(serial).edge_mass) < agreement);
    CHECK(std::abs(health(distributed).spectral_tail - health(serial).spectral_tail) < agreement);
  }
}

TEST_CASE("a fall through the spectrum and an unresolved potential are seen on several ranks") {
  const Twins<2> twins({40, 36}, {8.0, 8.0});
  const double spectrum = 2 * twins.serial.axis(0).highest_wavenumber();
  const auto run = [&](const Grid<2>& grid, double force, double depth) {
    const auto potential = [=](const Point<2>& x) {
      return force * x[0] + depth * std::sin(spectrum * x[0]);
    };
    auto state = lopsided_state(grid);
    return Solver(grid, Equation(Laplacian<2>{}, rotating_potential<2>(potential)), Splitting<Strang>{})
        .advance(state, 0.01, Steps{1})
        .health;
  };
  CHECK(run(twins.distributed, 1, 0).ok());
  CHECK(run(twins.distributed, 200 * spectrum, 0).grid_too_coarse());
  const double fraction = run(twins.distributed, 0, 0.01).aliasing;
  CHECK(fraction > 1e-7);
  CHECK(std::abs(fraction / run(twins.serial, 0, 0.01).aliasing - 1) < 1e-9);
}

TEST_CASE("resampling works on several ranks") {
  for (const double angle : {0.0, 0.4, 1.3}) {
    check_same_state(Twins<3>({19, 22, 6}, {6.0, 5.0, 5.0}), [&](const Grid<3>& grid) {
      auto state = lopsided_state(grid, 2);
      state.set_clock({0, angle});
      return resample(regrid(state, grid.resized({24, 25, 8}, {7.0, 5.0, 5.0})),
                      grid.resized({4, 9, 3}, {2.0, 3.0, 1.0}));
    });
  }
}

TEST_CASE("a grid may live on a part of the ranks") {
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, world_rank() % 2, 0, &half);
  const auto run = fixed_steps(test_equation<2>(1 + world_rank() % 2));
  const mpi::Grid<2> grid(half, {20, 18}, {6.0, 6.0});
  MPI_Comm_free(&half);
  CHECK(slab_difference(run(grid), run(Grid<2>({20, 18}, {6.0, 6.0}))) < agreement);
}

}  // namespace rotgpe::testing::mpi_evolution
