// expect: the table must be symmetric, or declare symmetric = false
#include <rotgpe/schemes/compositions.hpp>

struct Lopsided {
  static constexpr int order = 2;
  static constexpr bool needs_rkn = false;
  static constexpr std::array drifts{1.0L};
  static constexpr std::array kicks{0.25L, 0.75L};
};

void step(rotgpe::detail::ExampleFlows& flows) { rotgpe::Splitting<Lopsided>::step(flows, 0.0, 1.0); }
