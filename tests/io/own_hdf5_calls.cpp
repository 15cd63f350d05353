#include <sys/file.h>

#include "io/samples.hpp"

namespace rotgpe::testing::files::own_hdf5_calls {

TEST_CASE("files that the user holds open are read as they are on the disk") {
  const Scratch scratch;
  SnapshotSeries series(scratch / "s.h5", small);
  for (const double time : equal_times(34)) series.append(state_at(time));
  const detail::hdf5::Handle index(H5Fopen((scratch / "s.h5").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  const detail::hdf5::Handle first(H5Oopen(index, "snapshots/000000", H5P_DEFAULT));
  REQUIRE(first >= 0);
  series.append(state_at(34));
  check_series(scratch / "s.h5", equal_times(35));
  CHECK(H5Lexists(index, "snapshots/000033", H5P_DEFAULT) > 0);
  CHECK(H5Lexists(index, "snapshots/000034", H5P_DEFAULT) == 0);
}

#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
TEST_CASE("a snapshot is read where it cannot be locked") {
  const Scratch scratch;
  write_series(scratch / "s.h5", {0});
  const detail::OutputFile holder(scratch / "s.data/000000.h5", 0, "");
  REQUIRE(::flock(holder.descriptor(), LOCK_EX) == 0);
  check_series(scratch / "s.h5", {0});
}
#endif

TEST_CASE("the user's error handler is kept, and hears nothing of the library's errors") {
  const Scratch scratch;
  put(scratch / "text.h5", "no HDF5");
  int calls = 0;
  const auto check_handler = [&] {
    calls = 0;
    write_checkpoint(scratch / "c.h5", state_at(0));
    CHECK_THROWS_AS(read_parameters(scratch / "text.h5"), FileError);
    CHECK(calls == 0);
    H5Fclose(-1);
    CHECK(calls == 1);
  };
  H5E_auto2_t usual = nullptr;
  void* usual_data = nullptr;
  H5Eget_auto2(H5E_DEFAULT, &usual, &usual_data);
#ifndef H5_NO_DEPRECATED_SYMBOLS
  H5Eset_auto1([](void* count) { return ++*static_cast<int*>(count); }, &calls);
  check_handler();
#endif
  const H5E_auto2_t handler = [](hid_t, void* count) { return ++*static_cast<int*>(count); };
  H5Eset_auto2(H5E_DEFAULT, handler, &calls);
  check_handler();
  H5Eset_auto2(H5E_DEFAULT, usual, usual_data);
}

TEST_CASE("a series goes on after the user has closed libhdf5") {
  const Scratch scratch;
  SnapshotSeries series(scratch / "s.h5", small);
  series.append(state_at(0));
  H5close();
  series.append(state_at(1));
  check_series(scratch / "s.h5", {0, 1});
}

}  // namespace rotgpe::testing::files::own_hdf5_calls
