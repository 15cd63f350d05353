// error_figures DIMENSION THETA prints, as CSV, each method's error against its steps and transforms on the
// paper's test equation: 64 points per axis on [-10, 10), T = 4. error_figures.py draws them.
#include <algorithm>
#include <array>
#include <iostream>
#include <rotgpe/rotgpe.hpp>
#include <string_view>

namespace {

using namespace rotgpe;

constexpr double final_time = 4;

template <int Dim, class Value>
auto first_of(const std::array<Value, 3>& values) {
  std::array<Value, std::size_t{Dim}> result{};
  std::copy_n(values.begin(), Dim, result.begin());
  return result;
}

template <int Dim>
class Study {
 public:
  /// The reference is a table that needs no RKN condition, because this coarse grid does not quite meet it.
  explicit Study(double theta)
      : theta_(theta), reference_(run(Splitting<Prk6>{}, Dim == 2 ? 1024 : 192).state) {}

  /// Prints one curve, from 4 steps until it is too costly or the reference's own error would show.
  template <Method M>
  void trace(std::string_view name, M method) const {
    constexpr std::int64_t most_transforms = (M::order == 2 ? 550 : 2'200) * (Dim == 2 ? 6 : 1);
    constexpr double least_error = Dim == 2 ? 5e-11 : 1e-10;
    for (std::int64_t steps = 4; steps * M::transforms_per_step <= most_transforms; steps = next(steps)) {
      const auto [state, transforms] = run(method, steps);
      const double error =
          std::sqrt(state.grid().cell_volume() * (state.values() - reference_.values()).abs2().sum());
      if (error < least_error) break;
      std::cout << Dim << ',' << theta_ << ",\"" << name << "\"," << steps << ','
                << final_time / static_cast<double>(steps) << ',' << transforms << ',' << error << '\n';
      if (error < 16 * least_error) break;
    }
  }

 private:
  struct Result {
    State<Dim> state;
    std::int64_t transforms;
  };

  /// 4, 6, 8, 12, ... in 2D, and 4, 8, 16, ... in 3D.
  static std::int64_t next(std::int64_t steps) {
    if (Dim == 3) return 2 * steps;
    return steps % 3 == 0 ? steps / 3 * 4 : steps / 2 * 3;
  }

  template <Method M>
  [[nodiscard]] Result run(M method, std::int64_t steps) const {
    const Grid<Dim> grid(first_of<Dim, Index>({64, 64, 64}), first_of<Dim, double>({10, 10, 10}));
    const Equation equation(
        Laplacian<Dim>{},
        RotatingQuadraticPotential<Dim>(first_of<Dim, double>({0.8, 1.2, 1}), Rotation(0.5)),
        CubicNonlinearity(theta_));
    const Point<Dim> widths = Point<3>(1.1, 0.9, 1).head<Dim>();
    State state(grid, 0,
                [&](const Point<Dim>& x) { return std::exp(-x.cwiseProduct(widths).squaredNorm() / 2); });
    Solver solver(grid, equation, method, {.check_health = false});
    solver.advance(state, final_time, Steps{steps});
    return {std::move(state), solver.transforms()};
  }

  double theta_;
  State<Dim> reference_;
};

template <int Dim>
void trace_all(double theta) {
  const Study<Dim> study(theta);
  study.trace("Cfqm<Cf2_1, Strang>", Cfqm<Cf2_1, Strang>{});
  study.trace("Cfqm<Cf4_2, Rkn4>", Cfqm<Cf4_2, Rkn4>{});
  study.trace("Cfqm<Cf4_3Opt, Rkn4>", Cfqm<Cf4_3Opt, Rkn4>{});
  study.trace("Cfqm<Cf6_6, Rkn6>", Cfqm<Cf6_6, Rkn6>{});
  study.trace("Bbk<Strang>", Bbk<Strang>{});
  study.trace("Bbk<Rkn4>", Bbk<Rkn4>{});
  study.trace("Bbk<Rkn6>", Bbk<Rkn6>{});
  study.trace("Splitting<Rkn4>", Splitting<Rkn4>{});
  study.trace("Splitting<Rkn6>", Splitting<Rkn6>{});
  study.trace("Splitting<Rkn8>", Splitting<Rkn8>{});
  if (Dim == 2) study.trace("Splitting<Prk6>", Splitting<Prk6>{});
}

}  // namespace

int main(int argc, char** argv) {
  const std::string_view dimension = argc == 3 ? argv[1] : "";
  const std::string_view theta = argc == 3 ? argv[2] : "";
  if ((dimension != "2" && dimension != "3") || (theta != "0" && theta != "1" && theta != "10")) {
    std::cerr << "Usage: error_figures DIMENSION THETA, with DIMENSION 2 or 3 and THETA 0, 1 or 10\n";
    return 2;
  }
  std::cout << "dimension,theta,method,steps,step_size,transforms,l2_error\n";
  (dimension == "2" ? trace_all<2> : trace_all<3>)(std::stod(argv[2]));
}
