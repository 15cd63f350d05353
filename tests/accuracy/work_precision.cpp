// Every row of data/work_precision_2d.csv.

#include <algorithm>
#include <fstream>
#include <map>
#include <sstream>
#include <vector>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::work_precision {

struct Row {
  int theta = 0;
  std::string magnus;
  std::string splitting;
  std::int64_t steps = 0;
  std::int64_t transforms = 0;
  double error = 0;
};

std::vector<Row> read_rows() {
  std::ifstream file(ROTGPE_TESTS_DIR "/accuracy/data/work_precision_2d.csv");
  std::vector<Row> rows;
  std::string line;
  std::getline(file, line);
  while (std::getline(file, line)) {
    std::replace(line.begin(), line.end(), ',', ' ');
    Row& row = rows.emplace_back();
    std::istringstream(line) >> row.theta >> row.magnus >> row.splitting >> row.steps >> row.transforms >>
        row.error;
  }
  return rows;
}

/// Where a table begins and ends with a drift, the two at the end of a step merge.
template <class M, bool DriftsMerge = false>
void check_row(const Row& row, const State<2>& converged) {
  State state = test_state(converged.grid());
  Solver solver(state.grid(), test_equation<2>(row.theta), M{}, {.check_health = false});
  solver.advance(state, 4, Steps{row.steps});
  const double error = l2_distance(state, converged);
  CAPTURE(row.theta, row.magnus, row.splitting, row.steps, error / row.error);
  CHECK(std::abs(error - row.error) < std::max(0.01 * row.error, 2e-11));
  CHECK(M::transforms_per_step * row.steps == row.transforms);
  CHECK(solver.transforms() == row.transforms - (DriftsMerge ? 2 * (row.steps - 1) : 0));
}

void check_rows(int theta, int expected_rows) {
  const std::map<std::string, void (*)(const Row&, const State<2>&)> checks{
      {"CF2:1 Strang", check_row<Cfqm<Cf2_1, Strang>>},
      {"CF4:2 BM_SRKN6b", check_row<Cfqm<Cf4_2, Rkn4>>},
      {"CF4:3Opt BM_SRKN6b", check_row<Cfqm<Cf4_3Opt, Rkn4>>},
      {"CF6:6 BM_SRKN11b", check_row<Cfqm<Cf6_6, Rkn6>>},
      {"BBK Strang", check_row<Bbk<Strang>>},
      {"BBK BM_SRKN6b", check_row<Bbk<Rkn4>>},
      {"BBK BM_SRKN11b", check_row<Bbk<Rkn6>>},
      {"direct BM_SRKN6b", check_row<Splitting<Rkn4>>},
      {"direct BM_SRKN11b", check_row<Splitting<Rkn6>>},
      {"direct BM_SRKN14a", check_row<Splitting<Rkn6A14>, true>},
      {"direct BCE_A17", check_row<Splitting<Rkn8A17>, true>},
      {"direct BCE_A19", check_row<Splitting<Rkn8>, true>}};

  // The file's errors are distances from this very run. For theta = 10 it is 7e-11 from the limit, which
  // shows in the smallest ones.
  State converged = test_state(cube<2>(64, 10));
  Solver(converged.grid(), test_equation<2>(theta), Splitting<Rkn8>{}).advance(converged, 4, Steps{400});
  State other = test_state(converged.grid());
  Solver(other.grid(), test_equation<2>(theta), Splitting<Prk6>{}).advance(other, 4, Steps{512});
  CHECK(l2_distance(converged, other) < 1e-10);

  int rows = 0;
  for (const Row& row : read_rows()) {
    if (row.theta != theta) continue;
    checks.at(row.magnus + " " + row.splitting)(row, converged);
    ++rows;
  }
  CHECK(rows == expected_rows);
}

TEST_CASE("The errors for theta = 0 are those of an independent program", "[accuracy]") { check_rows(0, 50); }

TEST_CASE("The errors for theta = 1 are those of an independent program", "[accuracy][slow]") {
  check_rows(1, 62);
}

TEST_CASE("The errors for theta = 10 are those of an independent program", "[accuracy][slow]") {
  check_rows(10, 72);
}

}  // namespace rotgpe::testing::work_precision
