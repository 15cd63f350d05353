// What a tolerance delivers and costs, as Markdown tables. It counts transforms, and takes no times.
#include <rotgpe/rotgpe.hpp>

#include <cstdio>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace {

using namespace rotgpe;

constexpr double final_time = 4;
constexpr double spin_up_time = 1.7;

// The embedded pairs Emb 4/3 BM PRK (with Prk4) and Emb 5/4 AK (ii) of W. Auzinger, H. Hofstaetter,
// D. Ketcheson, O. Koch, BIT 57 (2017) 55-74, with the digits as public implementations give them.
struct Unsymmetric {
  static constexpr bool needs_rkn = false;
  static constexpr bool symmetric = false;
};

struct Prk4Partner : Unsymmetric {
  static constexpr int order = 3;
  static constexpr std::array drifts{0.0792036964311954608L, 0.353172906049773948L, -0.351497633364616918L,
                                     0.919121030883647509L};
  static constexpr std::array kicks{0.209515106613361891L, 0.63427960784044639L, -0.057612305574088743L,
                                    0.213817591120280462L};
};

struct Akii5 : Unsymmetric {
  static constexpr int order = 5;
  static constexpr std::array drifts{0.475018345144539497L, 0.021856594741098449L,  -0.334948298035883491L,
                                     0.512638174652696736L, -0.011978701020553904L, -0.032120004263046859L,
                                     0.369533888781149572L};
  static constexpr std::array kicks{-0.402020995028838599L, 0.345821780864741783L,  0.40096296748537135L,
                                    0.980926531879316517L,  -1.362064898669775624L, 0.923805029000837468L,
                                    0.112569584468347105L};
};

struct Akii5Partner : Unsymmetric {
  static constexpr int order = 4;
  static constexpr std::array drifts{0.475018345144539497L, 0.021856594741098449L,    -0.334948298035883491L,
                                     0.512638174652696736L, -0.00596874002994121298L, -0.0418443254169191836L,
                                     0.061695579770273679L, 0.31155266917413552658L};
  static constexpr std::array kicks{-0.402020995028838599L, 0.345821780864741783L, 0.40096296748537135L,
                                    0.980926531879316517L,  -1.28006227193004091L, 0.709119365029440952L,
                                    0.132683037231661766L,  0.112569584468347105L};
};

template <int Dim>
double distance(const State<Dim>& state, const State<Dim>& exact) {
  return std::sqrt((state.values() - exact.values()).abs2().sum() / exact.values().abs2().sum());
}

/// The paper's test equation, with a solution that is converged in time on the same grid.
template <int Dim>
class Problem {
 public:
  Problem(std::string name, Index points, double half_width, double theta,
          const Rotation<double>& rotation = Rotation(0.5))
      : name_(std::move(name)),
        equation_(Laplacian<Dim>{}, RotatingQuadraticPotential<Dim>(first<double>({0.8, 1.2, 1.0}), rotation),
                  CubicNonlinearity(theta)),
        start_(Grid<Dim>(first<Index>({points, points, points}),
                         first<double>({half_width, half_width, half_width})),
               0.0,
               [widths = Point<Dim, double>(first<double>({1.1, 0.9, 1.0}).data())](const auto& x) {
                 return std::exp(-x.cwiseProduct(widths).squaredNorm() / 2);
               }),
        exact_(start_) {
    const std::int64_t steps = theta > 10 ? 800 : theta > 1 ? 400 : 150;
    auto reference = solver<Splitting<Rkn6>>();
    for (const double time : {spin_up_time, final_time}) reference.advance(exact_, time, Steps{steps});
  }

  /// A row: the steps, the error / eps, and the transforms over those of the fewest equal steps that reach
  /// this error and that reach eps.
  template <Method M>
  void print_tolerances(const char* method) const {
    std::printf("| %s | `%s` |", name_.c_str(), method);
    std::map<std::int64_t, double> errors;
    for (const double eps : {1e-4, 1e-6, 1e-8, 1e-9}) {
      State<Dim> state = start_;
      const Report report = solver<M>().advance(state, final_time, Tolerance{eps});
      const double error = distance(state, exact_);
      std::printf(" %ld / %.2g / %s / %s |", static_cast<long>(report.accepted_steps), error / eps,
                  cost_ratio<M>(report.transforms, error, errors).c_str(),
                  cost_ratio<M>(report.transforms, eps, errors).c_str());
    }
    std::printf("\n");
  }

  /// A row: the sum of a pair's estimates over the true error, for equal steps.
  template <SplittingTable High, SplittingTable Low>
  void print_pair(const char* pair) const {
    std::printf("| %s | %s |", name_.c_str(), pair);
    auto high = solver<Splitting<High>>();
    auto low = solver<Splitting<Low>>();
    for (const int steps : {16, 64, 256}) {
      State<Dim> state = start_;
      double estimate = 0;
      for (int step = 1; step <= steps; ++step) {
        State<Dim> partner = state;
        high.advance(state, final_time * step / steps, Steps{1});
        low.advance(partner, state.time(), Steps{1});
        estimate += distance(partner, state);
      }
      std::printf(" %.2g |", estimate / distance(state, exact_));
    }
    std::printf("\n");
  }

 private:
  template <class Value>
  static std::array<Value, std::size_t{Dim}> first(const std::array<Value, 3>& values) {
    std::array<Value, std::size_t{Dim}> result{};
    std::copy_n(values.begin(), Dim, result.begin());
    return result;
  }

  template <Method M>
  [[nodiscard]] auto solver() const {
    return Solver(start_.grid(), equation_, M{}, {.planning = Planning::estimate, .check_health = false});
  }

  /// Bisects for the fewest equal steps, up to the adaptive run's cost. `errors` keeps what is known.
  template <Method M>
  std::string cost_ratio(std::int64_t transforms, double error,
                         std::map<std::int64_t, double>& errors) const {
    const auto reach = [&](std::int64_t steps) {
      if (!errors.contains(steps)) {
        State<Dim> state = start_;
        solver<M>().advance(state, final_time, Steps{steps});
        errors[steps] = distance(state, exact_);
      }
      return errors[steps] <= error;
    };
    // Drifts at the ends of steps merge.
    const std::int64_t per_step =
        M::transforms_per_step - (detail::outline_of<M>().kicks.front().place > 0 ? 2 : 0);
    std::int64_t enough = transforms / per_step;
    std::int64_t too_few = enough / 2;
    while (too_few > 0 && reach(too_few)) enough = std::exchange(too_few, too_few / 2);
    while (enough - too_few > 1 + enough / 50) {
      const std::int64_t middle = (too_few + enough) / 2;
      (reach(middle) ? enough : too_few) = middle;
    }
    if (!reach(enough)) return "<1";
    std::array<char, 16> text{};
    std::snprintf(text.data(), text.size(), "%.2f",
                  static_cast<double>(transforms) / static_cast<double>(enough * per_step));
    return text.data();
  }

  std::string name_;
  Equation<Laplacian<Dim>, RotatingQuadraticPotential<Dim>, CubicNonlinearity<>> equation_;
  State<Dim> start_;
  State<Dim> exact_;
};

void print_tables() {
  const Rotation<double> sudden([](double t) { return 0.7 * std::max(0.0, t - spin_up_time); },
                                [](double t) { return t < spin_up_time ? 0 : 0.7; });
  const std::vector<Problem<2>> planes{{"2D, theta = 0", 64, 10, 0},
                                       {"2D, theta = 1", 64, 10, 1},
                                       {"2D, theta = 10", 64, 10, 10},
                                       {"2D, theta = 30", 96, 10, 30},
                                       {"spin-up", 64, 10, 1, sudden}};
  std::printf("| Problem | Method | 1e-4 | 1e-6 | 1e-8 | 1e-9 |\n|---|---|---|---|---|---|\n");
  for (const auto& problem : planes) problem.print_tolerances<Splitting<Gpe4>>("Splitting<Gpe4>");
  for (const auto& problem : planes) problem.print_tolerances<Splitting<Rkn6>>("Splitting<Rkn6>");
  Problem<3>("3D, theta = 10", 32, 7, 10).print_tolerances<Splitting<Rkn6>>("Splitting<Rkn6>");
  planes[2].print_tolerances<Bbk<Rkn6>>("Bbk<Rkn6>");
  planes[1].print_tolerances<Splitting<Prk4>>("Splitting<Prk4>");

  std::printf("\n| Problem | Pair | 16 steps | 64 | 256 |\n|---|---|---|---|---|\n");
  for (std::size_t i = 0; i < 3; ++i) {
    planes[i].print_pair<Prk4, Prk4Partner>("4(3)");
    planes[i].print_pair<Akii5, Akii5Partner>("5(4)");
  }
}

}  // namespace

int main() try { print_tables(); } catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
