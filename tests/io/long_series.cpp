#include <atomic>
#include <thread>

#include "io/samples.hpp"

namespace rotgpe::testing::files::long_series {

/// Defines look(), which checks all that h5py and an XML parser see of s.h5, and returns the two counts.
const std::string looking = R"(
from xml.etree import ElementTree
import h5py
def look(step=1, settled=None):
    grids = ElementTree.parse("s.xmf").findall("Domain/Grid/Grid")
    numbers = list(range(len(grids)))[::step]
    if settled is not None:  # a parser reads in pieces, and may miss some that are added meanwhile
        numbers[settled:] = sorted({int(grid.find("Time").get("Value")) for grid in grids[settled:]})
        assert len(set(numbers)) == len(grids) >= settled
    assert [float(grid.find("Time").get("Value")) for grid in grids] == [step * n for n in numbers]
    assert [grid.find("Attribute/DataItem").text for grid in grids] == [
        f"s.data/{n:06}.h5:/paraview/density" for n in numbers]
    with h5py.File("s.h5") as file:
        times, snapshots = file["time"][...], file["snapshots"]
        assert list(times) == [step * n for n in range(len(snapshots))]
        assert list(snapshots) == [f"{n:06}" for n in range(len(times))]
        assert all(name in snapshots for name in snapshots) and f"{len(times):06}" not in snapshots
        assert snapshots[f"{len(times) - 1:06}/psi"][0, 2].imag == times[-1]
    return len(times), len(grids)
)";

/// By this process so far, or 0 where the system does not tell.
double bytes_written() {
  const std::string counts = contents("/proc/self/io");
  return counts.empty() ? 0 : std::stod(counts.substr(counts.find("wchar:") + 6));
}

TEST_CASE("ten times the snapshots write about ten times the bytes") {
  const Scratch scratch;
  SnapshotSeries series(scratch / "s.h5", small);
  const double start = bytes_written();
  double for_60 = 0;
  for (const double time : equal_times(600)) {
    series.append(state_at(time));
    if (time == 59) for_60 = bytes_written() - start;
  }
  CHECK(bytes_written() - start <= 12 * for_60);
  check_series(scratch / "s.h5", series.times());
  CHECK(python(scratch, looking + "assert look() == (600, 600)"));
}

TEST_CASE("a long series can fall, replace its last snapshot, and be resumed") {
  const Scratch scratch;
  write_series(scratch / "s.h5", equal_times(45, -1));
  SnapshotSeries series(scratch / "s.h5", small, {.resume_at = -39});
  for (const double time : {-40.0, -41.0, -42.0}) {
    series.append(State(small, Clock<>{time, 0}));
    series.append(state_at(time));
  }
  check_series(scratch / "s.h5", equal_times(43, -1));
  CHECK(python(scratch, looking + "assert look(-1) == (43, 43)"));
}

TEST_CASE("h5py and XML parsers read a series while it grows") {
  const Scratch scratch;
  SnapshotSeries series(scratch / "s.h5", small);
  series.append(state_at(0));
  std::atomic<bool> done = false;
  bool valid = false;
  std::thread reader([&] {
    valid = python(scratch, looking + R"(
open("started", "w").close()
settled = 0
while settled < 150:
    # The index gets each snapshot first.
    with h5py.File("s.h5") as file:
        settled = len(file["time"]) - 1
    settled += look(settled=settled)[1] == 150
)");
    done = true;
  });
  while (!done && !std::filesystem::exists(scratch / "started"))
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  for (int number = 1; number < 150; ++number) series.append(state_at(number));
  reader.join();
  CHECK(valid);
}

TEST_CASE("until its one last write, a snapshot changes nothing that a reader or a kill can see") {
  const Scratch scratch;
  SnapshotSeries series(scratch / "s.h5", small);
  for (const double time : equal_times(34)) series.append(state_at(time));
  const std::string index = contents(scratch / "s.h5");
  series.append(state_at(34));
  constexpr std::size_t superblock_bytes = 48;
  put(scratch / "s.h5",
      index.substr(0, superblock_bytes) + contents(scratch / "s.h5").substr(superblock_bytes));
  std::string xml = contents(scratch / "s.xmf");
  put(scratch / "s.xmf", xml.replace(xml.rfind("<?room ?>"), 9, "<?room ? "));
  check_snapshots(scratch / "s.h5", equal_times(34));
  CHECK(python(scratch, looking + "assert look() == (34, 34)"));
}

TEST_CASE("a long series survives a full disk, a backup by hard links, and a note in its index") {
  const Scratch scratch;
  SnapshotSeries series(scratch / "s.h5", small);
  for (const double time : equal_times(34)) series.append(state_at(time));
  const auto append_with_room_for_the_snapshot_alone = [&] {
    const FullDisk full(std::filesystem::file_size(scratch / "s.data/000000.h5"));
    series.append(state_at(34));
  };
  CHECK_THROWS_AS(append_with_room_for_the_snapshot_alone(), FileError);
  check_snapshots(scratch / "s.h5", series.times());
  series.append(state_at(34));

  std::filesystem::create_hard_link(scratch / "s.h5", scratch / "backup.h5");
  series.append(state_at(35));
  check_snapshots(scratch / "backup.h5", equal_times(35));

  CHECK(python(scratch, looking + R"(
with h5py.File("s.h5", "r+") as file:
    file.attrs["note"] = "mine"
    file["snapshots/best"] = h5py.SoftLink("/snapshots/000007")
with h5py.File("s.h5", "r+") as file:
    assert file["snapshots/best"].attrs["time"] == 7
    del file["snapshots/best"]
assert look() == (36, 36)
)"));
  series.append(state_at(36));
  check_series(scratch / "s.h5", equal_times(37));
}

TEST_CASE("h5py copies a snapshot and a whole series, and the copies are read") {
  const Scratch scratch;
  Parameters many{{"method", "Bbk"}};
  for (int i = 0; i < 12; ++i) many[detail::text("p", i)] = i;
  write_series(scratch / "s.h5", equal_times(35), {.parameters = many});
  REQUIRE(python(scratch, R"(
import h5py
def copy(group, name):
    with h5py.File(name, "w") as file:
        group.copy(group, file, "whole", expand_external=True)
        file.attrs.update(group.attrs)
        for child in group:
            file.move("whole/" + child, child)
with h5py.File("s.h5") as series:
    copy(series["snapshots/000001"], "one.h5")
    copy(series["/"], "all.h5")
)"));
  std::filesystem::remove_all(scratch / "s.data");
  CHECK(read_checkpoint<2>(scratch / "one.h5").parameters == many);
  check_snapshots(scratch / "all.h5", equal_times(35));
}

}  // namespace rotgpe::testing::files::long_series
