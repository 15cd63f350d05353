// expect: the table's kicks must sum to 1
#include <rotgpe/schemes/compositions.hpp>

struct Mistyped {
  static constexpr int order = 2;
  static constexpr bool needs_rkn = false;
  static constexpr std::array drifts{0.5L, 0.5L};
  static constexpr std::array kicks{0.1932L, 0.6163L, 0.1932L};
};

void step(rotgpe::detail::ExampleFlows& flows) { rotgpe::Splitting<Mistyped>::step(flows, 0.0, 1.0); }
