// Lattices and stirrers are summed from tables. They must act as their formulas do.

#include "terms/sample_terms.hpp"

namespace rotgpe::testing::terms::separable_potentials {

using namespace operators;

template <int Dim>
void check_against_formula(const Grid<Dim>& grid) {
  const auto path = [](double t) { return first_of<std::min(Dim, 2), double>({std::cos(t), 2 * t, 0}); };
  const OpticalLattice<Dim> lattice(first_of<Dim, double>({1.5, -0.7, 0.4}),
                                    first_of<Dim, double>({0.9, 1.7, 1.1}));
  const GaussianStirrer<Dim> beam(ramp, 0.3, path);
  const auto formula =
      rotating_potential<Dim>([=](const Point<Dim>& x, double t) { return lattice(x, t) + beam(x, t); });
  const Equation tabled(Laplacian<Dim>{1, 2}, trap<Dim>() + lattice + beam);
  const Equation plain(Laplacian<Dim>{1, 2}, trap<Dim>() + formula);
  const State start = moving_cloud(grid, 2);
  CHECK(largest_difference(evolved(tabled, start, 0.5, 2), evolved(plain, start, 0.5, 2)) < 1e-14);
  CHECK(largest_difference(evolved(tabled, start, 0.5, 2, Cfqm<Cf4_2, Rkn4>{}),
                           evolved(plain, start, 0.5, 2, Cfqm<Cf4_2, Rkn4>{})) < 1e-14);
  CHECK(std::abs(observables(tabled, start).energy / observables(plain, start).energy - 1) < 1e-14);
}

TEST_CASE("a lattice and a stirrer act as their formulas do, at every angle") {
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  check_against_formula(Grid<1>({37}, {5.0}, basis));
  check_against_formula(Grid<2>({18, 21}, {4.0, 5.0}, basis));
  check_against_formula(Grid<3>({10, 9, 12}, {3.0, 3.5, 4.0}, basis));
}

TEST_CASE("a class that derives from a lattice keeps its own formula") {
  struct Raised : OpticalLattice<1> {
    using OpticalLattice::OpticalLattice;
    double operator()(const Point<1>& x, double t) const { return OpticalLattice::operator()(x, t) + 2; }
  };
  const State state = moving_cloud(small_grid<1>());
  const auto plain = observables(Equation(Laplacian<1>{}, OpticalLattice<1>({1.0}, {1.0})), state);
  const auto raised = observables(Equation(Laplacian<1>{}, Raised({1.0}, {1.0})), state);
  CHECK(std::abs(raised.energy - plain.energy - 2 * plain.mass) < 1e-13);
}

}  // namespace rotgpe::testing::terms::separable_potentials
