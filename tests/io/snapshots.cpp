#include "io/samples.hpp"

namespace rotgpe::testing::files::snapshots {

TEST_CASE("h5py reads snapshots in the original coordinates, and the XDMF file describes them") {
  const Scratch scratch;
  const Grid<3> grid({40, 42, 30}, {8.0, 8.0, 7.0});
  const Grid<3> window({5, 6, 19}, {1.0, 1.5, 2.0});
  SnapshotSeries series(scratch / "a&b.h5", window, {.parameters = {{"theta", 3.5}}});
  for (const double time : {0.0, 0.5}) {
    const auto cloud = [&](const Point<3>& xi) {
      const Point<3> x = rotation_matrix<3>(2 * time) * xi;
      return std::polar(std::exp(-(x - Point<3>(0.5, -0.3, 0.2)).squaredNorm() / 2), time + x[0] / 4);
    };
    State state(grid, time, cloud, [&](const Point<3>& xi) { return 2.0 * cloud(xi); });
    state.set_clock({time, 2 * time});
    series.append(state);
  }
  CHECK(read_snapshot(scratch / "a&b.h5", 1, window).clock() == Clock<>{0.5, 0});
  CHECK(python(scratch, R"(
import os
from xml.etree import ElementTree
import h5py
import numpy as np
def exact(x, y, z, t):
    return np.exp(-((x - 0.5)**2 + (y + 0.3)**2 + (z - 0.2)**2) / 2 + 1j * (t + x / 4))
os.mkdir("moved")
for name in ("a&b.h5", "a&b.data", "a&b.xmf"):
    os.rename(name, "moved/" + name)
with h5py.File("moved/a&b.h5") as file:
    assert list(file["time"]) == [0, 0.5] and file["parameters"].attrs["theta"] == 3.5
    points = np.meshgrid(file["x1"], file["x2"], file["x3"], indexing="ij")
    for t, snapshot in zip(file["time"], file["snapshots"].values(), strict=True):
        assert abs(snapshot["psi"][...] - [exact(*points, t), 2 * exact(*points, t)]).max() < 1e-9
grids = ElementTree.parse("moved/a&b.xmf").findall("Domain/Grid/Grid")
assert len(grids) == 2
for grid in grids:
    shape = [int(n) for n in grid.find("Topology").get("Dimensions").split()]
    origin, spacing = (np.array(item.text.split(), float) for item in grid.find("Geometry"))
    z, y, x = (o + h * i for o, h, i in zip(origin, spacing, np.indices(shape)))
    psi = exact(x, y, z, float(grid.find("Time").get("Value")))
    for name, values in {"density_1": 4 * abs(psi)**2, "phase_0": np.angle(psi)}.items():
        path, dataset = grid.find(f"Attribute[@Name='{name}']/DataItem").text.split(":")
        assert abs(h5py.File("moved/" + path)[dataset][...] - values).max() < 1e-6
)"));
}

TEST_CASE("Lagrangian snapshots keep the solver's values and the angle") {
  const Scratch scratch;
  State state = state_at(1);
  state.set_clock({1, 0.3});
  SnapshotSeries series(scratch / "s.h5", small, {.coordinates = Coordinates::lagrangian, .paraview = false});
  series.append(state);
  CHECK(read_snapshot<2>(scratch / "s.h5", 0).angle() == 0.3);
  check_series(scratch / "s.h5", {1});
  CHECK(!std::filesystem::exists(scratch / "s.xmf"));
  CHECK_THROWS_WITH(series.append(State(Grid<2>({4, 4}, {1.0, 2.0}), Clock{})), mentions("4 x 4"));
}

TEST_CASE("a series of each format version stays readable, and can be resumed") {
  // Written by write_series with these times and parameters.
  const Scratch scratch;
  copy_fixtures(GENERATE("version1", "version2"), scratch);
  check_series(scratch / "series.h5", {0, 0.5});
  write_series(scratch / "series.h5", {0.5, 1}, {.resume_at = 0.5});
  check_series(scratch / "series.h5", {0, 0.5, 1});
  CHECK(read_parameters(scratch / "series.h5") == Parameters{{"theta", 100.0}});
}

TEST_CASE("a resumed series has no duplicates or gaps, in either direction") {
  const Scratch scratch;
  const auto path = scratch / "s.h5";
  const double sign = GENERATE(1.0, -1.0);
  write_series(path, {0, sign, 2 * sign, 3 * sign});
  put(scratch / "s.data/000004.h5.partial", "the scrap of a killed job");
  write_series(path, {}, {.resume_at = 1.5 * sign});
  check_series(path, {0, sign});
  write_series(path, {sign, 2 * sign}, {.resume_at = sign});
  check_series(path, {0, sign, 2 * sign});
  write_series(path, {}, {.resume_at = 0});
  write_series(path, {sign}, {.resume_at = 0.5 * sign});
  check_series(path, {0, sign});
}

TEST_CASE("a full disk loses no snapshot") {
  const Scratch scratch;
  SnapshotSeries series(scratch / "s.h5", small);
  series.append(state_at(0));
  const auto append_to_full_disk = [&] {
    const FullDisk full(4000);
    series.append(state_at(1));
  };
  CHECK_THROWS_AS(append_to_full_disk(), FileError);
  check_series(scratch / "s.h5", {0});
  series.append(state_at(1));
  check_series(scratch / "s.h5", series.times());
  CHECK(series.times() == Times{0, 1});
}

TEST_CASE("a series refuses what would lose or confuse snapshots") {
  const Scratch scratch;
  const auto path = scratch / "s.h5";
  write_series(path, {0, 1});
  CHECK_THROWS_WITH(write_series(path, {}), mentions("exist already"));
  CHECK_THROWS_WITH(write_series(path, {}, {.overwrite = true, .resume_at = 1}), mentions("both"));
  CHECK_THROWS_WITH(write_series(path, {0.5}, {.resume_at = 1}),
                    mentions("time is 0.5") && mentions("at least 1"));
  CHECK_THROWS_WITH(write_series(path, {}, {.coordinates = Coordinates::lagrangian, .resume_at = 0}),
                    mentions("coordinates"));
  CHECK_THROWS_WITH(SnapshotSeries(path, Grid<2>({3, 5}, {1.0, 2.0}), {.resume_at = 0}), mentions("3 x 5"));
  CHECK_THROWS_WITH(SnapshotSeries(path, small, {.resume_at = 1}).append(State(small, Clock<>{2, 0}, 2)),
                    mentions("2 components"));
  CHECK_THROWS_WITH(write_series(scratch / "other.h5", {}, {.resume_at = 1}), mentions("No such file"));
  CHECK_THROWS_WITH(read_snapshot<2>(path, 2), mentions("number is 2"));
  CHECK_THROWS_WITH(read_checkpoint<2>(path), mentions("rotgpe series"));
  check_series(path, {0, 1});

  std::filesystem::remove(scratch / "s.data/000000.h5");
  CHECK_THROWS_WITH(read_snapshot<2>(path, 0), mentions("snapshot 0"));
  CHECK_THROWS_WITH(write_series(path, {}, {.resume_at = 1}), mentions("000000.h5"));
  put(scratch / "s.data/notes.txt", "not the series' own");
  write_series(path, {5}, {.overwrite = true});
  check_series(path, {5});
  CHECK(std::filesystem::exists(scratch / "s.data/notes.txt"));
}

}  // namespace rotgpe::testing::files::snapshots
