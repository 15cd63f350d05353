// What the compositions state about themselves, and the flows that they emit.

#include <vector>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::emitted_flows {

struct Recorder {
  std::vector<double> drifts;
  std::vector<Kick<double>> kicks;

  void drift(double duration) { drifts.push_back(duration); }
  void kick(const Kick<double>& flow) { kicks.push_back(flow); }
};

template <class M>
constexpr bool states(int order, int transforms) {
  return M::order == order && M::transforms_per_step == transforms;
}

TEST_CASE("Methods state their order and cost as constants", "[schemes]") {
  STATIC_REQUIRE(states<Cfqm<Cf2_1, Strang>>(2, 2));
  STATIC_REQUIRE(states<Cfqm<Cf4_2, Rkn4>>(4, 24));
  STATIC_REQUIRE(states<Cfqm<Cf4_3Opt, Rkn4>>(4, 36));
  STATIC_REQUIRE(states<Cfqm<Cf6_6, Rkn6>>(6, 132));
  STATIC_REQUIRE(states<Cfqm<Cf6_5Opt, Prk6>>(6, 110));
  STATIC_REQUIRE(states<Cfqm<Cf8_11, Rkn8>>(8, 440));
  STATIC_REQUIRE(states<Bbk<Strang>>(2, 4));
  STATIC_REQUIRE(states<Bbk<Rkn4>>(4, 24));
  STATIC_REQUIRE(states<Bbk<Rkn6>>(6, 44));
  STATIC_REQUIRE(states<Bbk<Rkn8>>(6, 80));
  STATIC_REQUIRE(states<Splitting<Strang>>(2, 2));
  STATIC_REQUIRE(states<Splitting<Yoshida4>>(4, 6));
  STATIC_REQUIRE(states<Splitting<Rkn4>>(4, 12));
  STATIC_REQUIRE(states<Splitting<Prk4>>(4, 14));
  STATIC_REQUIRE(states<Splitting<Rkn6>>(6, 22));
  STATIC_REQUIRE(states<Splitting<Rkn6A14>>(6, 30));
  STATIC_REQUIRE(states<Splitting<Prk6>>(6, 22));
  STATIC_REQUIRE(states<Splitting<Rkn8>>(8, 40));
  STATIC_REQUIRE(states<Splitting<Rkn8A17>>(8, 36));
  STATIC_REQUIRE(states<Splitting<Rkn8B19>>(8, 38));
  STATIC_REQUIRE(states<Splitting<KahanLi8>>(8, 34));
}

TEMPLATE_TEST_CASE("A step's drifts and kicks each add up to its length", "[schemes]", Splitting<Strang>,
                   Splitting<Prk4>, Splitting<Rkn8>, (Cfqm<Cf6_6, Rkn6>), (Cfqm<Cf4_3Opt, Prk6>), Bbk<Rkn4>) {
  const double h = GENERATE(0.25, -0.5);
  Recorder flows;
  TestType::step(flows, 3.0, h);

  double drifted = 0;
  double kicked = 0;
  double mean_time = 0;
  for (const double duration : flows.drifts) drifted += duration;
  for (const Kick<double>& kick : flows.kicks) {
    kicked += kick.weight();
    for (const auto& [time, weight] : kick.samples()) mean_time += weight * time / h;
  }
  CHECK(2 * static_cast<int>(flows.drifts.size()) == TestType::transforms_per_step);
  CHECK(std::abs(drifted - h) < 1e-14);
  CHECK(std::abs(kicked - h) < 1e-14);
  CHECK(std::abs(mean_time - (3 + h / 2)) < 1e-13);
}

TEST_CASE("Adjacent kicks merge until one is full", "[schemes]") {
  Kick<double> kick(1.0, 0.25);
  REQUIRE(kick.absorb(Kick<double>(std::nextafter(1.0, 2.0), 0.5)));
  CHECK(kick.samples().size() == 1);
  CHECK(kick.weight() == 0.75);

  double time = 1;
  while (kick.absorb(Kick<double>(++time, 1))) REQUIRE(kick.samples().size() <= Kick<double>::most_samples);
  CHECK(kick.samples().size() == Kick<double>::most_samples);
  CHECK(kick.weight() == 0.75 + (time - 2));
}

struct RoundedToDouble {
  static constexpr int order = 2;
  static constexpr bool needs_rkn = false;
  static constexpr std::array drifts{1.0};
  static constexpr std::array kicks{0.5, 0.5};
};

TEST_CASE("The concepts tell tables, methods and flows apart", "[schemes]") {
  STATIC_REQUIRE(SplittingTable<Rkn6> && !CfqmTable<Rkn6> && !Method<Rkn6>);
  STATIC_REQUIRE(CfqmTable<Cf6_6> && !SplittingTable<Cf6_6>);
  STATIC_REQUIRE(Method<Bbk<Rkn6>> && !SplittingTable<Bbk<Rkn6>>);
  STATIC_REQUIRE_FALSE(SplittingTable<RoundedToDouble>);
  STATIC_REQUIRE(Flows<Recorder, double> && !Flows<Recorder, long double>);
}

}  // namespace rotgpe::testing::emitted_flows
