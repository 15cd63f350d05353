#pragma once

#include <cstdint>
#include <functional>
#include <rotgpe/analysis/health.hpp>

namespace rotgpe {

/// How FFTW finds its plans.
enum class Planning {
  automatic,  ///< guess, and measure once the solver has about a second of work
  estimate,   ///< only guess: results repeat bit for bit, unless other code in the program has FFTW measure
  measure     ///< measure when the solver is built
};

struct SolverOptions {
  /// 0 takes OpenMP's default. Small grids use fewer.
  int threads = 0;
  Planning planning = Planning::automatic;
  /// A state up to this size is copied now and then, so that an exception inside a fixed step leaves a valid
  /// earlier state. A larger one is filled with NaN instead.
  std::int64_t backup_bytes = std::int64_t{16} << 20U;
  /// Health is measured at both ends of a call, and whenever the cloud may be near an end of the grid.
  bool check_health = true;
  HealthLimits health_limits{};
  /// Called the first time in each call of advance() that a limit is crossed.
  std::function<void(const Health&)> on_health_warning{};
};

/// A number of equal steps.
struct Steps {
  std::int64_t count = 0;
};

/// The L2 error to aim at, at the final time of one call and relative to the state's norm.
struct Tolerance {
  double relative_error = 0;
};

/// What one call of advance() did.
struct Report {
  std::int64_t accepted_steps = 0;  ///< of the method; under a Tolerance, an observer sees only every few
  std::int64_t rejected_steps = 0;
  std::int64_t transforms = 0;  ///< those of rejected steps and of error checks included
  bool stopped = false;         ///< by the observer, before the final time
  Health health{};  ///< the worst fractions seen; its time is when a limit was first crossed, or the end
};

}  // namespace rotgpe
