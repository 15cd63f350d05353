// Built with -ffast-math. Without arguments it prints sample_run(). Given a name and a number, it uses the
// number for that input and prints the error. So the compiler cannot know that the number is NaN.

#include <cstdlib>
#include <iostream>
#include <rotgpe/rotgpe.hpp>
#include <string_view>

#include "../sample_run.hpp"

namespace {

void run_with(std::string_view input, double number) {
  using namespace rotgpe;
  using namespace rotgpe::testing::fast_math;
  const auto value_of = [&](std::string_view name) { return input == name ? number : 1.0; };
  const Grid<2> grid({8, 8}, {value_of("box"), 1.0});
  State state = sample_state(value_of("amplitude"));
  state.values()[100] = value_of("entry");
  Solver solver(state.grid(), sample_equation(value_of("potential")));
  solver.advance(state, value_of("time"), Steps{4});
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc == 3) {
      run_with(argv[1], std::strtod(argv[2], nullptr));
      std::cout << "accepted\n";
    } else {
      std::cout.precision(17);
      for (const double number : rotgpe::testing::fast_math::sample_run()) std::cout << number << '\n';
    }
  } catch (const std::exception& error) {
    std::cout << error.what() << '\n';
  }
}
