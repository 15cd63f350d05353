#pragma once

// Splitting tables that are known only at run time, and the transforms that they need on a problem.

#include <cmath>
#include <functional>
#include <memory>
#include <rotgpe/rotgpe.hpp>
#include <string>
#include <vector>

namespace benchmark {

/// The weights of drifts and kicks in turn.
struct Table {
  bool kick_first = true;
  std::vector<long double> weights;

  /// Once the flows at the ends of neighbouring steps have merged.
  [[nodiscard]] int stages() const { return static_cast<int>(weights.size() / 2); }
  [[nodiscard]] bool is_kick(std::size_t flow) const { return (flow % 2 == 0) == kick_first; }

  template <rotgpe::SplittingTable Split>
  static Table of() {
    Table table{Split::kicks.size() > Split::drifts.size(), {}};
    for (std::size_t flow = 0; flow < Split::kicks.size() + Split::drifts.size(); ++flow)
      table.weights.push_back(table.is_kick(flow) ? Split::kicks[flow / 2] : Split::drifts[flow / 2]);
    return table;
  }
};

/// The splitting with this thread's table.
struct TableMethod {
  static constexpr int order = 4;
  static constexpr int transforms_per_step = 16;
  static constexpr bool needs_rkn = false;
  static constexpr bool needs_potential_commutator = false;
  static inline thread_local Table table = Table::of<rotgpe::Strang>();

  template <rotgpe::Flows<double> F>
  static void step(F& flows, double t, double h) {
    for (std::size_t flow = 0; flow < table.weights.size(); ++flow) {
      const double duration = static_cast<double>(table.weights[flow]) * h;
      if (table.is_kick(flow)) {
        flows.kick(rotgpe::Kick<double>(t, duration));
      } else {
        flows.drift(duration);
        t += duration;
      }
    }
  }
};

/// An initial-value problem, with its solution on the same grid. One thread at a time may use it.
class Evolution {
 public:
  using Field = Eigen::VectorXcd;

  /// `steps` of Rkn6 must converge.
  template <int Dim, rotgpe::EquationIn<Dim> E>
  Evolution(std::string name, const E& equation, const rotgpe::State<Dim>& start, double final_time,
            int steps)
      : name_(std::move(name)) {
    const auto solver = std::make_shared<rotgpe::Solver<E, double, TableMethod>>(
        start.grid(), equation,
        rotgpe::SolverOptions{.threads = 1, .planning = rotgpe::Planning::estimate, .check_health = false});
    solve_ = [solver, final_time, first = start](int count) {
      rotgpe::State state = first;
      solver->advance(state, final_time, rotgpe::Steps{count});
      return Field(state.values().matrix() / first.values().matrix().norm());
    };
    TableMethod::table = Table::of<rotgpe::Rkn6>();
    exact_ = solve_(steps);
  }

  [[nodiscard]] const std::string& name() const { return name_; }

  /// Relative to the state's norm.
  [[nodiscard]] Field error(const Table& table, int steps) const {
    TableMethod::table = table;
    return solve_(steps) - exact_;
  }

  /// For each of the falling `errors`, the stages from which on the table stays below it. They are
  /// interpolated between runs whose steps differ by a tenth.
  [[nodiscard]] std::vector<double> stages_for(const Table& table, const std::vector<double>& errors) const {
    std::vector<double> stages(errors.size(), table.stages());
    double last_error = HUGE_VAL;
    for (int steps = 1, last = 0; last_error > errors.back();
         last = std::exchange(steps, steps + 1 + steps / 10)) {
      const double now = error(table, steps).norm();
      for (std::size_t k = 0; k < errors.size(); ++k) {
        if (last == 0 || last_error <= errors[k] || now > errors[k]) continue;
        const double share = std::log(last_error / errors[k]) / std::log(last_error / now);
        stages[k] = table.stages() * last * std::pow(static_cast<double>(steps) / last, share);
      }
      last_error = now;
    }
    return stages;
  }

 private:
  std::string name_;
  std::function<Field(int)> solve_;
  Field exact_;
};

}  // namespace benchmark
