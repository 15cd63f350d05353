// The search behind Gpe4: benchmarks/run table_search [ORDER [FEWEST_STAGES MOST_STAGES [STARTS [SEED]]]].
//
// With a nonlinearity, the error comes from modes that turn by radians in a step, so the classical error
// terms say little. This fits symmetric tables to the errors themselves: many random starts on problems in
// one dimension, and the best of those on problems in two as well. benchmarks/run tables judges on others.

#include <Eigen/Dense>
#include <cstdio>
#include <optional>
#include <random>

#include "support/tables.hpp"

namespace benchmark {

using namespace rotgpe;
using Weights = Eigen::VectorXd;  // of a symmetric table, up to its middle flow

Table table_of(const Weights& half, bool kick_first) {
  Table table{kick_first, {half.begin(), half.end()}};
  for (Index flow = half.size() - 2; flow >= 0; --flow) table.weights.push_back(half[flow]);
  return table;
}

/// What a symmetric table lacks for order 4, or for order 6 under the RKN condition. These are the conditions
/// of a Runge-Kutta-Nystroem method with the weights b, the nodes c and a_ij = b_j (c_i - c_j).
std::vector<long double> defects(const Table& table, int order) {
  std::vector<long double> sums{-1, -1, -1.0L / 3, -1.0L / 6, -1.0L / 5, -1.0L / 10, -1.0L / 20, -1.0L / 30};
  long double c = 0;
  std::array<long double, 3> moments{};  // of b c^k over the kicks so far
  for (std::size_t flow = 0; flow < table.weights.size(); ++flow) {
    const long double b = table.weights[flow];
    if (!table.is_kick(flow)) {
      c += b;
      continue;
    }
    const long double a_1 = c * moments[0] - moments[1];
    const long double a_c = c * moments[1] - moments[2];
    const std::array terms{1.0L, c * c, a_1, c * c * c * c, c * c * a_1, a_1 * a_1, c * a_c};
    for (std::size_t k = 0; k < terms.size(); ++k) sums[k + 1] += b * terms[k];
    moments = {moments[0] + b, moments[1] + b * c, moments[2] + b * c * c};
  }
  sums[0] += c;
  sums.resize(order == 4 ? 4 : 8);
  return sums;
}

/// The tables of one shape that have the order.
struct Family {
  int order;
  bool kick_first;

  [[nodiscard]] Eigen::VectorXd defects_of(const Table& table) const {
    const auto sums = defects(table, order);
    return Eigen::Map<const Eigen::Vector<long double, Eigen::Dynamic>>(sums.data(), std::ssize(sums))
        .cast<double>();
  }

  [[nodiscard]] Eigen::MatrixXd jacobian(const Weights& x) const {
    constexpr double step = 1e-6;
    Eigen::MatrixXd result(order == 4 ? 4 : 8, x.size());
    for (Index k = 0; k < x.size(); ++k) {
      const Weights shift = step * Weights::Unit(x.size(), k);
      result.col(k) =
          (defects_of(table_of(x + shift, kick_first)) - defects_of(table_of(x - shift, kick_first))) /
          (2 * step);
    }
    return result;
  }

  /// The shortest change that removes the defects to first order.
  [[nodiscard]] Weights correction(const Weights& x, const Table& table) const {
    const Eigen::MatrixXd slopes = jacobian(x);
    return -slopes.transpose() *
           Eigen::MatrixXd(slopes * slopes.transpose()).partialPivLu().solve(defects_of(table));
  }

  /// A nearby member without very long sub-steps, by Newton's method.
  [[nodiscard]] std::optional<Weights> nearest(Weights x) const {
    constexpr double longest_change = 0.1;
    for (int iteration = 0; iteration < 40 && x.cwiseAbs().maxCoeff() < 1; ++iteration) {
      const Weights change = correction(x, table_of(x, kick_first));
      x += change * std::min(1.0, longest_change / change.norm());
      if (change.norm() < 1e-13) return x;
    }
    return std::nullopt;
  }

  /// With the conditions met in long double.
  [[nodiscard]] Table polished(const Weights& x) const {
    Table table = table_of(x, kick_first);
    for (int iteration = 0; iteration < 3; ++iteration) {
      const Table change = table_of(correction(x, table), kick_first);
      for (std::size_t flow = 0; flow < table.weights.size(); ++flow)
        table.weights[flow] += change.weights[flow];
    }
    return table;
  }
};

struct Candidate {
  Family family;
  Weights weights;
  double loss = HUGE_VAL;
  double damping = 0.1;
};

/// The mean logarithm of the errors, at the costs where Gpe4 is to reach 1e-4 to 1e-8, over those errors.
class Fit {
 public:
  explicit Fit(std::vector<Evolution> problems) : problems_(std::move(problems)) {
    constexpr double aimed_gain = 1.5;
    const std::vector errors{1e-4, 1e-5, 1e-6};
    for (const Evolution& problem : problems_) {
      const auto stages = problem.stages_for(Table::of<Rkn6>(), errors);
      for (std::size_t k = 0; k < errors.size(); ++k)
        runs_.push_back({&problem, stages[k] / aimed_gain, errors[k]});
      runs_.push_back({&problem, problem.stages_for(Table::of<Rkn4>(), {1e-8})[0], 1e-8});
    }
  }

  /// Levenberg and Marquardt's iteration, with each error field weighted by its inverse norm.
  void improve(Candidate& candidate, int iterations) const {
    const Family& family = candidate.family;
    Residuals now = residuals(family, candidate.weights);
    for (int iteration = 0; iteration < iterations && candidate.damping < 1e3; ++iteration) {
      const auto [normal, gradient, tangents] = linearised(family, candidate.weights, now);
      for (int trial = 0; trial < 4; ++trial, candidate.damping *= 5) {
        Eigen::MatrixXd damped = normal;
        damped.diagonal().array() += candidate.damping * normal.diagonal().mean() / 100;
        const auto next =
            family.nearest(candidate.weights - tangents * damped.partialPivLu().solve(gradient));
        if (!next) continue;
        Residuals there = residuals(family, *next);
        if (!(there.loss < now.loss)) continue;
        now = std::move(there);
        candidate.weights = *next;
        candidate.damping /= 4;
        break;
      }
    }
    candidate.loss = now.loss;
  }

 private:
  struct Run {
    const Evolution* problem;
    double stages;
    double aim;
  };

  struct Residuals {
    std::vector<Evolution::Field> fields;
    double loss = 0;
  };

  [[nodiscard]] Residuals residuals(const Family& family, const Weights& x) const {
    constexpr double typical_order = 5;  // makes up for a whole number of steps
    const Table table = table_of(x, family.kick_first);
    Residuals result;
    for (const auto& [problem, stages, aim] : runs_) {
      const int steps = std::max(1, static_cast<int>(std::lround(stages / table.stages())));
      result.fields.push_back(problem->error(table, steps));
      const double error =
          result.fields.back().norm() * std::pow(steps * table.stages() / stages, typical_order);
      result.loss += std::log(error / aim) / static_cast<double>(runs_.size());
    }
    return result;
  }

  /// The normal equations along the family, and its tangents.
  [[nodiscard]] std::tuple<Eigen::MatrixXd, Eigen::VectorXd, Eigen::MatrixXd> linearised(
      const Family& family, const Weights& x, const Residuals& now) const {
    constexpr double step = 1e-6;
    const Eigen::MatrixXd slopes = family.jacobian(x);
    const Index free = x.size() - slopes.rows();
    const Eigen::MatrixXd tangents =
        Eigen::MatrixXd(Eigen::HouseholderQR<Eigen::MatrixXd>(slopes.transpose()).householderQ())
            .rightCols(free);
    std::vector<Residuals> moved;
    for (Index k = 0; k < free; ++k)
      moved.push_back(residuals(family, family.nearest(x + step * tangents.col(k)).value_or(x)));
    Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(free, free);
    Eigen::VectorXd gradient = Eigen::VectorXd::Zero(free);
    for (std::size_t run = 0; run < runs_.size(); ++run) {
      const Evolution::Field& field = now.fields[run];
      std::vector<Evolution::Field> columns;
      for (Index k = 0; k < free; ++k) {
        columns.emplace_back((moved[std::size_t(k)].fields[run] - field) / (step * field.norm()));
        gradient[k] += columns.back().dot(field).real() / field.norm();
        for (Index m = 0; m <= k; ++m)
          normal(m, k) = normal(k, m) += columns.back().dot(columns[std::size_t(m)]).real();
      }
    }
    return {normal, gradient, tangents};
  }

  std::vector<Evolution> problems_;
  std::vector<Run> runs_;
};

std::vector<Evolution> problems_on_lines() {
  using Line = Point<1>;
  const RotatingQuadraticPotential<1> trap({1.0});
  const auto cubic = [](const auto& potential, double g) {
    return Equation(Laplacian<1>{}, potential, CubicNonlinearity(g));
  };
  const auto gaussian = [](double centre) {
    return [=](const Line& x) { return std::exp(-(x[0] - centre) * (x[0] - centre) / 2); };
  };
  const Grid<1> grid({128}, {10.0});
  State soliton = ground_state(Grid<1>({128}, {8.0}), cubic(trap, 60)).state;
  soliton.values() *=
      State(soliton.grid(), 0.0, [](const Line& x) { return std::tanh(3 * (x[0] - 1)); }).values();
  const auto conveyor = rotating_potential<1>(
      [](const Line& x, double t) { return x[0] * x[0] / 2 + 2 * std::cos(2 * x[0] - 3 * t); });
  const RotatingQuadraticPotential<1> shaken([](double t) { return std::array{1 + 0.2 * std::sin(t)}; });
  return {{"breathing", cubic(trap, 12), State(grid, 0.0, gaussian(0)), 3, 500},
          {"dark soliton", cubic(trap, 60), soliton, 2, 600},
          {"moving lattice", cubic(conveyor, 4), State(grid, 0.0, gaussian(0.5)), 2, 400},
          {"weak packet", cubic(shaken, 2), State(grid, 0.0, gaussian(1)), 4, 300}};
}

std::vector<Evolution> problems_on_lines_and_planes() {
  using Place = Point<2>;
  const auto cubic = [](double first, double second, double speed, double g) {
    return Equation(Laplacian<2>{}, RotatingQuadraticPotential<2>({first, second}, Rotation(speed)),
                    CubicNonlinearity(g));
  };
  const auto cloud = [](const Place& x) { return std::exp(-(x[0] * x[0] + 1.3 * x[1] * x[1]) / 2); };
  const auto pair = [](const Place& x) {
    return std::complex(x[0] - 1, x[1]) * std::complex(x[0] + 0.7, 0.3 - x[1]) *
           std::exp(-x.squaredNorm() / 2) / 2.0;
  };
  std::vector<Evolution> problems = problems_on_lines();
  problems.emplace_back("weak cloud", cubic(0.9, 1.3, 0.4, 2.5),
                        State(Grid<2>({64, 64}, {8.0, 8.0}), 0.0, cloud), 3, 250);
  problems.emplace_back("strong cloud", cubic(1.1, 0.9, 0.6, 16),
                        State(Grid<2>({96, 96}, {9.0, 9.0}), 0.0, cloud), 3, 500);
  problems.emplace_back("vortex pair", cubic(1.0, 1.2, 0.3, 60),
                        State(Grid<2>({96, 96}, {9.0, 9.0}), 0.0, pair), 2, 400);
  State lattice =
      ground_state(Grid<2>({64, 64}, {7.0, 7.0}), cubic(1.1, 1.2, 0.7, 150), {.threads = 1}).state;
  problems.emplace_back("squeezed vortices", cubic(1.0, 1.35, 0.4, 150), lattice, 2, 300);
  return problems;
}

struct Search {
  int order;
  std::size_t fewest_stages;
  std::size_t most_stages;
  std::size_t starts;
  std::uint64_t seed;
};

/// Nearly even sub-steps, of which a few run backwards, as some must beyond order 2. Opposite kicks around a
/// short one act as the commutator [B, [A, B]], and leave the others nearly even.
Candidate random_candidate(const Search& search, std::mt19937_64& random) {
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(random() >> 11U), -53);
  };
  for (;;) {
    const auto stages = static_cast<Index>(
        uniform(static_cast<double>(search.fewest_stages), static_cast<double>(search.most_stages + 1)));
    const Family family{search.order, uniform(0, 1) < 0.5};
    Weights x(stages + 1);
    for (double& weight : x) weight = uniform(0.6, 1.8) / static_cast<double>(stages);
    x[0] /= 3;
    for (int backward = 1 + static_cast<int>(uniform(0, static_cast<double>(stages) / 6)); backward > 0;
         --backward) {
      const Index drift =
          2 * static_cast<Index>(uniform(1, static_cast<double>(stages) / 2)) - (family.kick_first ? 1 : 0);
      if (drift >= stages) continue;
      const double impulse = uniform(-5, 5) / static_cast<double>(stages);
      x[drift] *= uniform(-0.3, 0);
      x[drift - 1] = x[drift - 1] / 2 + impulse;
      x[drift + 1] = x[drift + 1] / 2 - impulse;
    }
    if (const auto member = family.nearest(x)) return {family, *member};
  }
}

/// Each round improves the best so many for some iterations.
void compete(std::vector<Candidate>& candidates, std::vector<Evolution> (*problems)(),
             const std::vector<std::pair<std::size_t, int>>& rounds) {
#pragma omp parallel default(none) shared(candidates, problems, rounds)
  {
    const Fit fit(problems());
    for (const auto& round : rounds) {
      const std::size_t count = round.first;  // clang 14 cannot share a structured binding with threads
#pragma omp for schedule(dynamic)
      for (std::size_t k = 0; k < std::min(count, candidates.size()); ++k)
        fit.improve(candidates[k], round.second);
#pragma omp single
      {
        candidates.resize(std::min(count, candidates.size()), candidates.front());
        std::sort(candidates.begin(), candidates.end(),
                  [](const auto& a, const auto& b) { return a.loss < b.loss; });
        const auto copies =
            std::unique(candidates.begin(), candidates.end(), [](const auto& a, const auto& b) {
              constexpr double same_loss = 0.03;
              constexpr double nearby = 0.2;
              return a.weights.size() == b.weights.size() && b.loss - a.loss < same_loss &&
                     (a.weights - b.weights).norm() < nearby;
            });
        candidates.erase(copies, candidates.end());
      }
    }
  }
}

void print(const std::vector<Candidate>& candidates, std::size_t count) {
  for (std::size_t k = 0; k < std::min(count, candidates.size()); ++k) {
    const Table table = candidates[k].family.polished(candidates[k].weights);
    std::printf("%d stages, %.2f times the aimed errors, %s first:", table.stages(),
                std::exp(candidates[k].loss), table.kick_first ? "kick" : "drift");
    for (int flow = 0; flow <= table.stages(); ++flow)
      std::printf(" %.21Lg", table.weights[std::size_t(flow)]);
    std::printf("\n");
  }
  std::fflush(stdout);
}

void run(const Search& search) {
  if (search.order != 4 && search.order != 6) throw std::invalid_argument("the order must be 4 or 6");
  if (search.fewest_stages < std::size_t(2 * search.order - 3) || search.most_stages < search.fewest_stages)
    throw std::invalid_argument(
        "the stages must range upwards, from at least 5 for order 4 and 9 for order 6");
  const std::size_t starts = std::max<std::size_t>(search.starts, 1);
  std::mt19937_64 random(search.seed);
  std::vector<Candidate> candidates;
  while (candidates.size() < starts) candidates.push_back(random_candidate(search, random));
  compete(candidates, problems_on_lines,
          {{starts, 0}, {starts / 3 + 1, 3}, {starts / 10 + 1, 8}, {starts / 30 + 1, 25}});
  std::printf("On lines; the weights in turn, up to the middle of the step\n");
  print(candidates, 16);
  for (Candidate& candidate : candidates) candidate.damping = 0.1;
  compete(candidates, problems_on_lines_and_planes, {{24, 0}, {10, 3}, {4, 8}});
  std::printf("On planes too\n");
  print(candidates, 4);
}

}  // namespace benchmark

int main(int argc, char** argv) try {
  const auto argument = [&](int k, std::size_t otherwise) {
    return k < argc ? std::stoul(argv[k]) : otherwise;
  };
  benchmark::run(
      {static_cast<int>(argument(1, 4)), argument(2, 6), argument(3, 10), argument(4, 1000), argument(5, 1)});
} catch (const std::exception& error) {
  std::fprintf(stderr, "table_search: %s\n", error.what());
  return 1;
}
