#include <cstdio>
#include <sstream>
#include <string>

#include "kernels/sample_run.hpp"
#include "support/catch.hpp"

namespace rotgpe::testing::fast_math {

/// What standalone/fast_math_run.cpp prints.
std::string output_for(const std::string& arguments) {
  std::FILE* pipe = popen(("'" ROTGPE_FAST_MATH_RUN "' " + arguments).c_str(), "r");
  REQUIRE(pipe != nullptr);
  std::string output;
  for (int c = std::fgetc(pipe); c != EOF; c = std::fgetc(pipe)) output += static_cast<char>(c);
  REQUIRE(pclose(pipe) == 0);
  return output;
}

TEST_CASE("A run under -ffast-math equals the plain one to round-off") {
  std::istringstream output(output_for(""));
  double worst = 0;
  for (const double plain : sample_run()) {
    double fast = 0;
    REQUIRE((output >> fast && std::isfinite(plain)));
    worst = std::max(worst, std::abs(fast - plain) / std::max(1.0, std::abs(plain)));
  }
  CHECK(worst < 1e-12);
}

TEST_CASE("Non-finite input is refused under -ffast-math") {
  for (const std::string input : {"box", "amplitude", "entry", "potential", "time"}) {
    CAPTURE(input);
    CHECK(output_for(input + " 0.5") == "accepted\n");
    for (const char* number : {" nan", " inf", " -inf"}) {
      CAPTURE(number);
      CHECK_THAT(output_for(input + number), mentions("rotgpe: ") && mentions("finite"));
    }
  }
}

}  // namespace rotgpe::testing::fast_math
