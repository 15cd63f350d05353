#include <sys/wait.h>

#include <random>

#include "io/samples.hpp"

namespace rotgpe::testing::files::damage {

const Parameters parameters{{"steps", 600}, {"method", "Bbk<Rkn6>"}, {"gamma", std::vector{0.8, 1.2}}};

/// Damages the file again and again. Returns in how many per cent of the trials `is_right` threw a FileError,
/// or 0 if it ever returned false.
int percent_refused(const std::filesystem::path& path, int trials, const std::function<bool()>& is_right) {
  const std::string good = contents(path);
  std::vector<std::size_t> used;  // most of a small file is empty
  for (std::size_t place = 0; place < good.size(); ++place) {
    if (good.find_first_not_of('\0', place) < place + 8) used.push_back(place);
  }
  std::mt19937 random(2);
  int refusals = 0;
  for (int trial = 0; trial < trials; ++trial) {
    std::string bytes = good;
    if (trial % 8 == 0) {
      bytes.resize(random() % good.size());
    } else {
      for (int flips = trial % 8 == 1 ? 4 : 1; flips > 0; --flips) {
        char& byte = bytes[trial % 8 == 2 ? random() % good.size() : used[random() % used.size()]];
        byte = static_cast<char>(byte ^ (1 << random() % 8));
      }
    }
    std::filesystem::remove(path);
    put(path, bytes);
    try {
      if (!is_right()) return 0;
    } catch (const FileError&) {
      ++refusals;
    }
  }
  put(path, good);
  return is_right() ? 100 * refusals / trials : 0;
}

/// libhdf5 1.10 leaks memory on a damaged structure, which would spoil the other tests of this process. Gives
/// 0 after a crash, a hang or an exception.
int in_own_process(const std::function<int()>& work) {
  const pid_t child = ::fork();
  if (child == 0) {
    ::alarm(600);
    try {
      ::_exit(work());
    } catch (...) {
      ::_exit(0);
    }
  }
  int status = 0;
  return ::waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : 0;
}

bool equal(const State<2>& a, const State<2>& b) {
  return a.grid() == b.grid() && a.clock() == b.clock() && a.components() == b.components() &&
         (a.values() == b.values()).all();
}

TEST_CASE("the checksum is zlib's CRC-32, also from pieces") {
  const std::string_view words = "The quick brown fox jumps over the lazy dog";
  CHECK(detail::crc32_of(std::string_view("123456789")) == 0xcbf43926);
  for (std::size_t cut = 0; cut <= words.size(); ++cut) {
    const std::uint32_t first = detail::crc32_of(words.substr(0, cut));
    CHECK(detail::crc32_of(words.substr(cut), first) == 0x414fa339);
    CHECK((detail::crc_share(first, words.size() - cut) ^ detail::crc32_of(words.substr(cut))) == 0x414fa339);
  }
}

TEST_CASE("flipped bits and truncation give the right checkpoint or a FileError") {
  const Scratch scratch;
  const StepController controller{.next_step = 0.25};
  write_checkpoint(scratch / "c.h5", state_at(1), controller, parameters);
  const auto is_right = [&] {
    const Checkpoint read = read_checkpoint<2>(scratch / "c.h5");
    return equal(read.state, state_at(1)) && read.controller == controller && read.parameters == parameters;
  };
  CHECK(in_own_process([&] { return percent_refused(scratch / "c.h5", 2000, is_right); }) > 50);
}

TEST_CASE("flipped bits and truncation give the right snapshot or a FileError") {
  const Scratch scratch;
  const auto path = scratch / "s.h5";
  const Times times = equal_times(GENERATE(2U, 36U));
  write_series(path, times, {.parameters = parameters});
  const auto is_right = [&] {
    return read_snapshot_times(path) == times && read_parameters(path) == parameters &&
           equal(read_snapshot<2>(path, 1), state_at(1));
  };
  CHECK(in_own_process([&] { return percent_refused(path, 600, is_right); }) > 33);
  CHECK(in_own_process([&] { return percent_refused(scratch / "s.data/000001.h5", 200, is_right); }) > 40);
}

TEST_CASE("damaged texts in a file without checksums neither crash nor hang the reader") {
  const Scratch scratch;
  const std::string good = contents(ROTGPE_TESTS_DIR "/io/version1/checkpoint.h5");
  const std::size_t heap = good.find("GCOL");
  int refusals = 0;
  for (std::size_t bit = 0; bit < 8 * 64; ++bit) {
    std::string bytes = good;
    bytes[heap + bit / 8] = static_cast<char>(bytes[heap + bit / 8] ^ (1 << bit % 8));
    std::filesystem::remove(scratch / "c.h5");
    put(scratch / "c.h5", bytes);
    try {
      const Parameters read = read_parameters(scratch / "c.h5");
      CHECK(read.size() == 4);
    } catch (const FileError&) {
      ++refusals;
    }
  }
  CHECK(refusals > 200);
}

TEST_CASE("a checksum holds in a wider precision, and an edit can be declared") {
  const Scratch scratch;
  for (const char* name : {"noted.h5", "edited.h5", "declared.h5", "text.h5", "lzf.h5", "gzip.h5"})
    write_checkpoint(scratch / name, state_at(1), {}, parameters);
  REQUIRE(python(scratch, R"(
import zlib
import h5py
with h5py.File("noted.h5", "r+") as file:
    assert zlib.crc32(file["psi"][...]) == file["psi"].attrs["checksum"]
    assert zlib.crc32(b"Bbk<Rkn6>") == file["checksums"].attrs["parameters/method"]
    file["parameters"].attrs["note"] = "mine"
for name in ("edited.h5", "declared.h5"):
    with h5py.File(name, "r+") as file:
        file["psi"][0, 0] = 7
        if name == "declared.h5":
            del file["psi"].attrs["checksum"]
with h5py.File("text.h5", "r+") as file:
    file["parameters"].attrs["method"] = "Bbk<Rkn4>"
for name in ("lzf", "gzip"):
    with h5py.File(name + ".h5", "r+") as file:
        psi = file.pop("psi")
        file.create_dataset("psi", data=psi, compression=name).attrs.update(psi.attrs)
)"));
  CHECK(std::get<std::string>(read_parameters(scratch / "noted.h5").at("note")) == "mine");
  CHECK(read_checkpoint<2, long double>(scratch / "noted.h5").state.values()[0] ==
        std::complex(-1.0L, -1.0L));
  CHECK_THROWS_WITH(read_checkpoint<2>(scratch / "edited.h5"), mentions("'psi' does not match its checksum"));
  CHECK_THROWS_WITH((read_checkpoint<2, long double>(scratch / "edited.h5")), mentions("checksum"));
  CHECK(read_checkpoint<2>(scratch / "declared.h5").state.values()[0] == 7.0);
  CHECK_THROWS_WITH(read_parameters(scratch / "text.h5"), mentions("'parameters/method' does not match"));
  CHECK(equal(read_checkpoint<2>(scratch / "gzip.h5").state, state_at(1)));
  constexpr H5Z_filter_t lzf = 32000;
  if (H5Zfilter_avail(lzf) <= 0)
    CHECK_THROWS_WITH(read_checkpoint<2>(scratch / "lzf.h5"), mentions("lzf") && mentions("gzip"));
}

}  // namespace rotgpe::testing::files::damage
