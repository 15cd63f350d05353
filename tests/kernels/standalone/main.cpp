#include "checks.hpp"

int main() {
  using namespace rotgpe::testing::kernel_checks;
  Tally tally{"dispatch"};
  tally.expect("float has vector kernels", kernels_under_test<float>().size() > 1);
  tally.expect("double has vector kernels", kernels_under_test<double>().size() > 1);
  check_rotation(tally);
  check_arithmetic(tally);
  std::cout << tally.passed << " passed, " << tally.failed << " failed\n";
  return tally.failed == 0 ? 0 : 1;
}
