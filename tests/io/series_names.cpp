#include "io/samples.hpp"

namespace rotgpe::testing::files::series_names {

namespace fs = std::filesystem;

/// The times 0 and 1, with other values.
void write_other_run(const fs::path& path) {
  SnapshotSeries series(path, small, {.overwrite = true});
  for (const double time : {0.0, 1.0}) series.append(State(small, Clock<>{time, 0}));
}

TEST_CASE("a series never gives or continues another run's snapshots") {
  const Scratch scratch;
  write_series(scratch / "s.h5", {0, 1});
  fs::rename(scratch / "s.h5", scratch / "old.h5");
  write_other_run(scratch / "s.h5");
  CHECK_THROWS_WITH(read_snapshot<2>(scratch / "old.h5", 0), mentions("another run"));

  write_series(scratch / "t.h5", {0, 1});
  fs::copy(scratch / "s.data/000001.h5", scratch / "t.data", fs::copy_options::overwrite_existing);
  CHECK_THROWS_WITH(read_snapshot<2>(scratch / "t.h5", 1), mentions("another run"));
  CHECK_THROWS_WITH(write_series(scratch / "t.h5", {}, {.resume_at = 1}), mentions("another run"));
  fs::copy(scratch / "t.data/000000.h5", scratch / "t.data/000001.h5", fs::copy_options::overwrite_existing);
  CHECK_THROWS_AS(read_snapshot<2>(scratch / "t.h5", 1), FileError);
}

TEST_CASE("an index of format version 1 does not take the snapshots of a later run") {
  const Scratch scratch;
  copy_fixtures("version1", scratch);
  fs::rename(scratch / "series.h5", scratch / "old.h5");
  write_other_run(scratch / "series.h5");
  CHECK_THROWS_WITH(read_snapshot<2>(scratch / "old.h5", 0), mentions("another run"));
}

TEST_CASE("snapshots are not looked for in the working directory") {
  const Scratch scratch;
  copy_fixtures("version1", scratch);
  fs::create_directory(scratch / "kept");
  fs::rename(scratch / "series.h5", scratch / "kept/series.h5");
  const fs::path before = fs::current_path();
  fs::current_path(scratch / "");
  CHECK_THROWS_WITH(read_snapshot<2>("kept/series.h5", 0), mentions("is missing"));
  fs::current_path(before);
}

TEST_CASE("a series that is renamed together with its directory is read and resumed") {
  const Scratch scratch;
  copy_fixtures(GENERATE("version1", "version2"), scratch);
  fs::rename(scratch / "series.h5", scratch / "old.h5");
  fs::rename(scratch / "series.data", scratch / "old.data");
  write_other_run(scratch / "series.h5");
  check_series(scratch / "old.h5", {0, 0.5});
  write_series(scratch / "old.h5", {1}, {.resume_at = 0.5});
  check_series(scratch / "old.h5", {0, 0.5, 1});
  CHECK(read_snapshot<2>(scratch / "series.h5", 1).values().isZero());
}

TEST_CASE("series with similar names keep apart") {
  const Scratch scratch;
  write_series(scratch / "omega0.5", {0, 1});
  write_other_run(scratch / "omega0.7");
  check_series(scratch / "omega0.5", {0, 1});
  write_series(scratch / "run.hdf5", {0, 1});
  CHECK_THROWS_WITH(write_other_run(scratch / "run.h5"), mentions("run.hdf5"));
  check_series(scratch / "run.hdf5", {0, 1});
  CHECK_THROWS_WITH(write_other_run(scratch / "run.xmf"), mentions("must end differently"));
}

TEST_CASE("a series of format version 1 with any ending goes on in its own directory") {
  const Scratch scratch;
  copy_fixtures("version1", scratch);
  fs::rename(scratch / "series.h5", scratch / "series.5");
  write_series(scratch / "series.5", {1}, {.resume_at = 0.5});
  write_series(scratch / "series.5", {2}, {.resume_at = 1});
  check_snapshots(scratch / "series.5", {0, 0.5, 1, 2});
  CHECK(fs::exists(scratch / "series.data/000003.h5"));
}

TEST_CASE("a colon in a series' name stays out of the XDMF file") {
  const Scratch scratch;
  write_series(scratch / "12:30.h5", {0});
  check_series(scratch / "12:30.h5", {0});
  CHECK_THAT(contents(scratch / "12:30.xmf"), mentions(">12%3A30.data/000000.h5:/paraview/phase<"));
  CHECK(fs::exists(scratch / "12%3A30.data/000000.h5"));
}

TEST_CASE("a series follows links to its index and to its directory") {
  const Scratch scratch;
  fs::create_directory(scratch / "disk");
  fs::create_symlink("disk/real.h5", scratch / "link.h5");
  fs::create_symlink("../large", scratch / "disk/real.data");
  write_other_run(scratch / "link.h5");
  write_series(scratch / "link.h5", {2, 3}, {.overwrite = true});
  write_series(scratch / "link.h5", {4}, {.resume_at = 3});
  for (const char* name : {"link.h5", "disk/real.h5"}) check_series(scratch / name, {2, 3, 4});
  CHECK((fs::is_symlink(scratch / "link.h5") && fs::exists(scratch / "large/000002.h5")));
  CHECK(python(scratch, R"(
import h5py
assert [group.attrs["time"] for group in h5py.File("link.h5")["snapshots"].values()] == [2, 3, 4]
)"));
}

TEST_CASE("overwriting a series spares the snapshots that were linked into it") {
  const Scratch scratch;
  write_series(scratch / "kept.h5", {0, 1});
  fs::create_directory(scratch / "s.data");
  fs::create_symlink("../kept.data/000000.h5", scratch / "s.data/000000.h5");
  write_other_run(scratch / "s.h5");
  check_series(scratch / "kept.h5", {0, 1});
}

TEST_CASE("a read-only file keeps its whole series from being overwritten") {
  const Scratch scratch;
  write_series(scratch / "s.h5", {0, 1});
  fs::permissions(scratch / GENERATE("s.h5", "s.xmf", "s.data/000001.h5"), fs::perms::owner_read);
  CHECK_THROWS_WITH(write_other_run(scratch / "s.h5"), mentions("read-only"));
  CHECK_THROWS_WITH(write_series(scratch / "s.h5", {}, {.resume_at = 0}), mentions("read-only"));
  check_series(scratch / "s.h5", {0, 1});
}

TEST_CASE("a writer stops when another has taken its name") {
  const Scratch scratch;
  SnapshotSeries first(scratch / "s.h5", small);
  first.append(state_at(5));
  write_series(scratch / "s.h5", {0, 1}, {.overwrite = true});
  CHECK_THROWS_WITH(first.append(state_at(6)), mentions("another writer"));
  check_series(scratch / "s.h5", {0, 1});
}

}  // namespace rotgpe::testing::files::series_names
