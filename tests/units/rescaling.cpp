// No operation has a unit of its own. With hbar = 1, a problem keeps its form if lengths, times and psi are
// multiplied by any L, T and A, particle masses by T / L^2, and energies by 1 / T.

#include <map>
#include <rotgpe/hdf5.hpp>
#include <rotgpe/png.hpp>

#include "io/scratch.hpp"
#include "support/catch.hpp"
#include "support/fields.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::rescaling {

struct Units {
  double length = 1;
  double time = 1;
  double amplitude = 1;

  [[nodiscard]] double particle_mass() const { return time / (length * length); }
  [[nodiscard]] double density() const { return amplitude * amplitude; }
  [[nodiscard]] double mass(int dimension) const { return density() * std::pow(length, dimension); }
  /// Of a term in density^power.
  [[nodiscard]] double strength(double power) const { return 1 / (time * std::pow(density(), power)); }
  /// Of a trap's gamma, which has no factor of the mass.
  [[nodiscard]] double frequency() const { return 1 / (length * std::sqrt(time)); }
};

/// The results of all operations, each divided by its unit.
template <class Real>
class Results {
 public:
  struct Entry {
    std::vector<std::complex<double>> values;
    double tolerance;
  };

  explicit Results(const Units& units) : u(units) {
    read_a_state();
    evolve_a_mixture();
    find_ground_states();
    if constexpr (std::same_as<Real, double>) evolve_dipoles();
  }

  std::map<std::string, Entry> entries;

 private:
  static constexpr double round_off = 2000 * std::numeric_limits<Real>::epsilon();

  void add(const std::string& name, std::complex<double> value, double unit, double tolerance = round_off) {
    entries[name].values.push_back(value / unit);
    entries[name].tolerance = tolerance;
  }

  template <class Array>
  void add_all(const std::string& name, const Array& values, double unit, double tolerance = round_off) {
    for (Index i = 0; i < values.size(); ++i) add(name, std::complex<double>(values(i)), unit, tolerance);
  }

  template <int Dim>
  [[nodiscard]] Grid<Dim, Real> box(Index points, double half_width) const {
    return cube<Dim, Real>(points, half_width * u.length);
  }

  /// A moving cloud with a vortex off its centre, at t = 0.2.
  template <int Dim>
  [[nodiscard]] State<Dim, Real> cloud(const Grid<Dim, Real>& grid, int components = 1) const {
    const State one(grid, 0.0, [&](const Point<Dim, Real>& place) {
      const Point<Dim> x = place.template cast<double>() / u.length;
      return u.amplitude * std::complex(x[0] - 0.4, x[1] + 0.1) *
             std::polar(std::exp(-x.squaredNorm() / 2), x[0] / 2);
    });
    State state(grid, Clock<>{0.2 * u.time, 0.4}, components);
    for (int c = 0; c < components; ++c) state.values(c) = one.values() / static_cast<Real>(1 + c);
    return state;
  }

  template <int Dim>
  [[nodiscard]] RotatingQuadraticPotential<Dim> trap(const Rotation<double>& rotation = {}) const {
    return RotatingQuadraticPotential<Dim>(
        first_of<Dim, double>({u.frequency(), 1.2 * u.frequency(), u.frequency()}), rotation);
  }

  template <class E, int Dim>
  void add_observables(const std::string& name, const E& equation, const State<Dim, Real>& state) {
    const auto found = observables(equation, state);
    const double mass = u.mass(Dim);
    for (const Real energy : {found.kinetic_energy, found.potential_energy, found.interaction_energy,
                              found.coupling_energy, found.rotation_energy, found.energy}) {
      add(name, energy, mass / u.time);
    }
    add(name, found.mass, mass);
    add(name, found.chemical_potential, 1 / u.time);
    add(name, found.angular_momentum, mass);
    add_all(name, found.centre, u.length);
    add_all(name, found.second_moments, mass * u.length * u.length);
  }

  void add_health(const std::string& name, const Health& found) {
    for (const double fraction : {found.edge_mass, found.spectral_tail, found.aliasing}) {
      add(name, std::sqrt(fraction), 1, 10 * round_off);
    }
    add(name, found.stable_step, u.time, 10 * round_off);
    add(name, found.ok(), 1, 10 * round_off);
  }

  void read_a_state() {
    const State state = cloud(box<2>(32, 6));
    const auto window = box<2>(20, 2.5);
    add("value_at", value_at(state, first_of<2, Real>({0.3 * u.length, -u.length})), u.amplitude);
    add_all("resample", resample(state, window).values(), u.amplitude);
    add_all("regrid", regrid(state, box<2>(40, 7)).values(), u.amplitude);
    add_all("density", density(state), u.density());
    add("phase", phase(state)[17 * 32 + 17], 1);
    add_all("current", current(state, window), u.density() / u.length);
    for (const auto& vortex : find_vortices(state))
      add_all("find_vortices", vortex.position, u.length / vortex.charge);

    const files::Scratch scratch;
    write_npy(scratch / "psi.npy", state);
    add_all("npy", read_npy_state(scratch / "psi.npy", state.grid(), state.time()).values(), u.amplitude);
    if constexpr (std::same_as<Real, double>) {
      write_checkpoint(scratch / "state.h5", state);
      add_all("checkpoint", read_checkpoint(scratch / "state.h5", state.grid()).state.values(), u.amplitude);
      SnapshotSeries series(scratch / "series.h5", window);
      for (State later = state; later.time() < 0.45 * u.time;
           later.set_clock({later.time() + 0.1 * u.time, 0}))
        series.append(later);
      for (const auto time : read_snapshot_times(scratch / "series.h5"))
        add("series", static_cast<double>(time), u.time);
      write_density_png(scratch / "density.png", state);
      add("png", static_cast<double>(std::filesystem::file_size(scratch / "density.png")), 1, 0.01);
    }
  }

  void evolve_a_mixture() {
    const Units v = u;
    const auto grid = box<2>(32, 6);
    const Rotation<double> rotation([v](double t) { return 0.3 * std::sin(t / v.time); },
                                    [v](double t) { return 0.3 * std::cos(t / v.time) / v.time; });
    const auto bump = [v](const auto& x) {
      return std::exp(-(x.template cast<double>() / v.length).squaredNorm()) / v.time;
    };
    const auto quench = [v](const Point<2>& x, double t) {
      return t < 0.33 * v.time ? 0 : x[0] / (v.length * v.time);
    };
    const auto path = [v](double t) { return std::array{v.length * std::cos(t / v.time), 0.0}; };
    const auto potential =
        trap<2>(rotation) + QuarticTrap<2>(0.02 / (u.time * std::pow(u.length, 4))) +
        OpticalLattice<2>({0.3 / u.time, 0.0}, {3 / u.length, 0.0}) +
        per_component(GaussianStirrer<2>(1 / u.time, 0.5 * u.length, path), rotating_potential<2>(quench)) +
        TabulatedPotential(grid, bump, Symmetry::about_axis);
    const double g = u.strength(1);
    const DensityNonlinearity logarithm(
        [v](double n) { return n / v.density() * std::log(n / v.density()) / v.time; },
        [v](double n) { return n * n / v.density() * (std::log(n / v.density()) - 0.5) / (2 * v.time); });
    const auto conserving =
        CoupledNonlinearity({{g, g / 2}, {g / 2, 2 * g}}) + LeeHuangYang(u.strength(1.5)) + logarithm;
    const Laplacian<2> kinetic{u.particle_mass(), 2 * u.particle_mass()};
    const Equation equation(kinetic, potential,
                            conserving +
                                DipolarInteraction<2>(g * u.length, {0.6, 0.0, 0.8}, 0.5 * u.length) +
                                RabiCoupling(1 / u.time, 0.5 / u.time) + OneBodyLoss(0.1 / u.time) +
                                ThreeBodyLoss(u.strength(2)) + AbsorbingLayer(2 * u.length, 1 / u.time));

    State state = cloud(grid, 2);
    add_observables("observables", equation, state);
    add_health("health", health(equation, state));
    Solver solver(grid, equation, Splitting<Rkn4>{});
    const auto note_time =
        at_times({0.25 * u.time}, [&](const auto& now) { add("at_times", now.time(), u.time); });
    add_health("the run's health", solver.advance(state, 0.4 * u.time, Steps{2}, note_time).health);
    add_all("Steps", state.values(), u.amplitude);
    solver.kick(state.values(), solver.step(state.values(), state.clock(), 0.1 * u.time), 0.1 * u.time);
    solver.drift(state.values(), 0.1 * u.time);
    add_all("step, kick and drift", state.values(), u.amplitude);

    // Steps come from a ladder of lengths, so two runs agree only within their tolerance.
    constexpr double eps = std::same_as<Real, float> ? 1e-3 : 1e-6;
    state = cloud(grid, 2);
    add("the cost of a Tolerance",
        static_cast<double>(solver.advance(state, 0.5 * u.time, Tolerance{eps}).transforms), 1, 0.3);
    add_all("Tolerance", state.values(), u.amplitude, 2 * eps);

    // Bbk differentiates the quench numerically.
    state = cloud(grid, 2);
    Solver(grid, Equation(kinetic, potential, conserving), Bbk<Rkn6>{})
        .advance(state, 0.5 * u.time, Steps{2});
    add_all("Bbk", state.values(), u.amplitude);
  }

  void evolve_dipoles() {
    const Equation equation(Laplacian<3>{u.particle_mass()}, trap<3>(Rotation(0.5 / u.time)),
                            DipolarInteraction<3>(u.strength(1), {0.6, 0.0, 0.8}));
    State state = cloud(box<3>(12, 4));
    add("measure_order", measure_order(equation, state, 0.5 * u.time, Splitting<Strang>{}, Steps{2}).order, 1,
        1e-8);
    add_observables("observables in 3D", equation, state);
    for (const auto& vortex : find_vortices(state, 0.3 * u.length))
      add_all("find_vortices in 3D", vortex.position, u.length, 1e-8);
  }

  void find_ground_states() {
    const auto grid = box<2>(32, 6);
    const auto at_speed = [&](double speed) {
      return Equation(Laplacian<2>{u.particle_mass()}, trap<2>(Rotation(speed / u.time)),
                      CubicNonlinearity(30 * u.strength(1)));
    };
    const GroundStateOptions options{.mass = u.mass(2)};
    const double converged = std::same_as<Real, float> ? 1e-3 : 1e-7;
    const auto add_ground = [&](const std::string& name, const GroundState<2, Real>& ground,
                                double tolerance) {
      add(name, ground.energy, u.mass(2) / u.time, tolerance);
      add(name, ground.chemical_potential, 1 / u.time, tolerance);
      add(name, ground.state.values().abs().maxCoeff(), u.amplitude, tolerance);
    };
    add_ground("ground_state", ground_state(grid, at_speed(0.6), options), converged);

    State start = thomas_fermi(grid, at_speed(0), options);
    add_all("thomas_fermi", start.values(), u.amplitude);
    GroundStateOptions loose = options;
    loose.tolerance = 1e-2 / u.time;
    add_ground("imaginary_time", imaginary_time(start, at_speed(0), 0.02 * u.time, loose), 1e-3);
    imprint_vortices(start, triangular_lattice(3, u.length), 0.3 * u.length);
    add_all("imprint_vortices", start.values(), u.amplitude);
  }

  Units u;
};

template <class Real>
void check_in(const std::vector<std::array<Index, 3>>& powers) {
  const Results<Real> plain({});
  CHECK(plain.entries.at("find_vortices").values.size() == 2);
  for (const auto& power : powers) {
    const auto unit = [&](std::size_t which) { return std::pow(10.0, power[which]); };
    INFO("lengths of 1e" << power[0] << ", times of 1e" << power[1] << ", psi of 1e" << power[2]);
    const Results<Real> scaled({unit(0), unit(1), unit(2)});
    REQUIRE(scaled.entries.size() == plain.entries.size());
    for (const auto& [name, expected] : plain.entries) {
      INFO(name);
      const auto& found = scaled.entries.at(name).values;
      REQUIRE(found.size() == expected.values.size());
      double size = 1;
      double error = 0;
      for (std::size_t i = 0; i < found.size(); ++i) {
        size = std::max(size, std::abs(expected.values[i]));
        error += std::norm(found[i] - expected.values[i]) / static_cast<double>(found.size());
      }
      CHECK(std::sqrt(error) <= expected.tolerance * size);
    }
  }
}

TEST_CASE("Every operation gives the same in units from 1e-12 to 1e12", "[slow]") {
  std::vector<std::array<Index, 3>> powers;
  for (const Index corner : {0, 1, 2, 3, 4, 5, 6, 7})
    powers.push_back({24 * (corner & 1) - 12, 12 * (corner & 2) - 12, 6 * (corner & 4) - 12});
  SeededNumbers numbers(12);
  while (powers.size() < 14)
    powers.push_back({numbers.count(-12, 12), numbers.count(-12, 12), numbers.count(-12, 12)});
  check_in<double>(powers);
}

TEST_CASE("Every operation gives the same in float, in all units whose results it can hold", "[slow]") {
  // SI units, and the corners.
  std::vector<std::array<Index, 3>> powers{{-6, -3, 10},  {0, 12, 0},    {0, -12, 0},   {0, 0, 12},
                                           {0, 0, -12},   {12, 0, -12},  {-12, 0, 12},  {0, 12, 12},
                                           {0, -12, -12}, {12, 12, -12}, {-12, -12, 12}};
  SeededNumbers numbers(13);
  while (powers.size() < 16) {
    const Index l = numbers.count(-12, 12);
    const Index t = numbers.count(-12, 12);
    const Index a = numbers.count(-12, 12);
    // The mass, the energy, the second moments, the current, and H psi.
    const std::array results{2 * a + 2 * l, 2 * a + 2 * l - t, 2 * a + 4 * l, 2 * a - l, a - t};
    if (std::all_of(results.begin(), results.end(), [](Index power) { return std::abs(power) <= 30; }))
      powers.push_back({l, t, a});
  }
  check_in<float>(powers);
}

}  // namespace rotgpe::testing::rescaling
