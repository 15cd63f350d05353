#pragma once

#include <functional>
#include <memory>
#include <rotgpe/rotgpe.hpp>

#include "methods.hpp"

namespace simulate {

/// A solver whose method is chosen at run time.
template <int Dim>
class AnySolver {
 public:
  using State = rotgpe::State<Dim>;
  using Callback = std::function<void(const State&)>;
  using AtTimes = decltype(rotgpe::at_times({0.0}, Callback()));
  using Often = decltype(rotgpe::every(1, std::function<rotgpe::Run(const State&)>()));
  using Observers = decltype(rotgpe::together(AtTimes(), AtTimes(), Often()));

  virtual ~AnySolver() = default;
  virtual rotgpe::Report advance(State& state, double time, rotgpe::Steps steps, Observers& observers) = 0;
  virtual rotgpe::Report advance(State& state, double time, rotgpe::Tolerance tolerance,
                                 Observers& observers) = 0;
  [[nodiscard]] virtual rotgpe::StepController controller() const = 0;
  [[nodiscard]] virtual int transforms_per_step() const = 0;
};

template <class E, class M, class Base = AnySolver<E::dimension>>
class SolverWith final : public Base {
  using State = typename Base::State;
  using Observers = typename Base::Observers;

 public:
  SolverWith(const rotgpe::Grid<E::dimension>& grid, const E& equation, const rotgpe::SolverOptions& options,
             const rotgpe::StepController& start)
      : solver_(grid, equation, options) {
    solver_.set_controller(start);
  }

  rotgpe::Report advance(State& state, double time, rotgpe::Steps steps, Observers& observers) override {
    return solver_.advance(state, time, steps, observers);
  }
  rotgpe::Report advance(State& state, double time, rotgpe::Tolerance tolerance,
                         Observers& observers) override {
    return solver_.advance(state, time, tolerance, observers);
  }
  [[nodiscard]] rotgpe::StepController controller() const override { return solver_.controller(); }
  [[nodiscard]] int transforms_per_step() const override { return M::transforms_per_step; }

 private:
  rotgpe::Solver<E, double, M> solver_;
};

template <int Dim, class E>
std::unique_ptr<AnySolver<Dim>> make_solver(const std::string& method, const rotgpe::Grid<Dim>& grid,
                                            const E& equation, const rotgpe::SolverOptions& options,
                                            const rotgpe::StepController& start) {
  const std::string name = method_name(method);
  std::unique_ptr<AnySolver<Dim>> solver;
  for_each_method([&]<class M>(NamedMethod<M> listed) {
    // Not make_unique, whose many pointer types are slow to compile.
    if (listed.name == name) solver.reset(new SolverWith<E, M>(grid, equation, options, start));
  });
  return solver;
}

}  // namespace simulate
