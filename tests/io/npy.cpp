#include <random>
#include <rotgpe/io/npy.hpp>
#include <rotgpe/operators/tabulated_potential.hpp>
#include <thread>

#include "io/scratch.hpp"
#include "support/catch.hpp"

namespace rotgpe::testing::files::numpy_files {

const Grid<3> cuboid({3, 4, 5}, {1.0, 2.0, 3.0});
const Grid<2> rectangle({2, 3}, {1.0, 2.0});

std::string file_with(const std::string& dictionary, std::size_t data_bytes, char filler = '\0') {
  return detail::text(detail::npy_magic, '\1', '\0', static_cast<char>(dictionary.size()), '\0', dictionary,
                      std::string(data_bytes, filler));
}

std::string dictionary_with(const std::string& type, const std::string& shape) {
  return "{'descr': " + type + ", 'fortran_order': False, 'shape': " + shape + ", }\n";
}

TEST_CASE("every numeric array that NumPy writes is read") {
  const Scratch scratch;
  REQUIRE(python(scratch, R"(
import itertools
import numpy as np
count = np.arange(120).reshape(2, 3, 4, 5)
values = {"b": count % 3 == 0, "u": count + 130, "i": count - 60, "f": (count - 60) / 8,
          "c": (count - 60) / 8 + 1j * count}
for number, (code, byte_order, order, version, mixture) in enumerate(
        itertools.product("?bhiqBHIQefdgFDG", "<>", "CF", (1, 2, 3), (0, 1))):
    dtype = np.dtype(code).newbyteorder(byte_order)
    array = values[dtype.kind] if mixture else values[dtype.kind][0]
    with open(f"{dtype.kind}{mixture}_{number}.npy", "wb") as file:
        np.lib.format.write_array(file, array.astype(dtype, order=order), (version, 0))
np.save("halves.data", np.array([[6e-8, -6.1e-5, 65504], [0, 1 / 3, -2]], np.float16))
np.save("third.data", np.full(1, np.longdouble(1) / 3))
)"));
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(scratch / "")) {
    const std::string name = entry.path().filename().string();
    if (name[2] != '_') continue;
    const Index size = name[1] == '1' ? 120 : 60;
    const Eigen::ArrayXd count = Eigen::ArrayXd::LinSpaced(size, 0, static_cast<double>(size - 1));
    Eigen::ArrayXcd expected = (count - 60) / 8;
    if (name[0] == 'b') expected = count.unaryExpr([](double n) { return std::fmod(n, 3) == 0 ? 1.0 : 0.0; });
    if (name[0] == 'u') expected = count + 130;
    if (name[0] == 'i') expected = count - 60;
    if (name[0] == 'c') expected.imag() = count;
    const State state = read_npy_state(entry.path(), cuboid, 2.5);
    CAPTURE(name);
    REQUIRE(state.values().size() == size);
    CHECK((state.values() == expected).all());
    CHECK(state.clock() == Clock<>{2.5, 0});
    ++files;
  }
  CHECK(files == 384);
  const RealField<> halves{{0x1p-24, -0x3ffp-24, 65504, 0, 0x555p-12, -2}};
  CHECK((read_npy_field(scratch / "halves.data.npy", rectangle) == halves).all());
  CHECK(read_npy_field(scratch / "third.data.npy", Grid<1, long double>({1}, {1}))[0] == 1.0L / 3);
}

TEST_CASE("other spellings of a type, and padding after the array, are read as NumPy reads them") {
  const Scratch scratch;
  REQUIRE(python(scratch, R"(
import numpy as np
names = [order + code for order in ("", "<", ">") for code in "bhilqpBHILQPefdgFDG"]
names += ["float64", "double", "float", "single", "float16", "complex128", "complex", "int32", "uint8", "int",
          "longdouble", np.dtype("G").name]
for number, name in enumerate(names):
    header = repr({"descr": name, "fortran_order": False, "shape": (2, 3)}).encode()
    padding = (b"", b"\n", bytes(512), b" \r\n")[number % 4]
    with open(f"{number}.npy", "wb") as file:
        file.write(b"\x93NUMPY\1\0%c\0" % len(header) + header + np.arange(6).astype(name).tobytes() + padding)
    assert list(np.load(f"{number}.npy").flat) == list(range(6))
)"));
  for (int number = 0; number < 69; ++number) {
    CAPTURE(number);
    const State state = read_npy_state(scratch / detail::text(number, ".npy"), rectangle);
    CHECK((state.values() == Eigen::ArrayXcd::LinSpaced(6, 0, 5)).all());
  }
}

TEST_CASE("NumPy reads states in the original coordinates, and plain arrays") {
  const Scratch scratch;
  const auto cloud = [](const Point<2>& xi) {
    const Point<2> x = rotation_matrix<2>(0.8) * xi;
    return std::complex(x[0], 1.0) * std::exp(-x[0] * x[0] / 2 - 0.6 * x[1] * x[1]);
  };
  State state(Grid<2>({48, 50}, {8.0, 8.5}), 0.0, cloud, [&](const Point<2>& xi) { return 2.0 * cloud(xi); });
  state.set_clock({1.0, 0.8});
  write_npy(scratch / "psi.npy", state);
  write_npy(scratch / "density.npy", state.grid(), density(state));
  write_npy(scratch / "single.npy", Grid<1, float>({2}, {1}), Eigen::Array2cf(1, 2));
  write_npy(scratch / "long.npy", Grid<1, long double>({1}, {1}),
            RealField<long double>::Constant(1, 1.0L / 3));
  CHECK(python(scratch, R"(
import numpy as np
x, y = np.meshgrid(np.linspace(-8, 8, 48, False), np.linspace(-8.5, 8.5, 50, False), indexing="ij")
psi = (x + 1j) * np.exp(-x**2 / 2 - 0.6 * y**2)
assert np.load("psi.npy").dtype == complex and np.load("psi.npy").shape == (2, 48, 50)
assert abs(np.load("psi.npy", mmap_mode="r") - [psi, 2 * psi]).max() < 1e-11
assert np.load("density.npy").dtype == float and abs(np.load("density.npy") - 5 * abs(psi)**2).max() < 1e-11
assert np.load("single.npy").dtype == np.complex64 and list(np.load("single.npy")) == [1, 2]
assert np.load("long.npy")[0] == np.longdouble(1) / 3
)"));
}

TEST_CASE("a potential comes from a .npy file") {
  const Scratch scratch;
  const Grid<2> grid({100, 90}, {1.0, 1.0});
  const RealField<> values = RealField<>::LinSpaced(grid.size(), -1, 1);
  write_npy(scratch / "v.npy", grid, values);
  const TabulatedPotential potential(grid, read_npy_field(scratch / "v.npy", grid));
  CHECK(std::equal(potential.values().begin(), potential.values().end(), values.begin(), values.end()));
}

TEST_CASE("a bad .npy file is refused with the cause") {
  const Scratch scratch;
  const auto path = scratch / "bad.npy";
  const auto refuses = [&](const std::string& bytes, const std::string& cause) {
    put(path, bytes);
    CHECK_THROWS_WITH(read_npy_state(path, rectangle), mentions("bad.npy") && mentions(cause));
  };
  const std::string good = file_with(dictionary_with("'<f8'", "(2, 3)"), 48);
  for (std::size_t size = 0; size < good.size(); ++size) refuses(good.substr(0, size), "cut short");
  refuses(good + "x", "holds 49 bytes");
  refuses("1.0, 2.0, 3.0, 4.0\n", "not a .npy file");
  refuses("PK\3\4", ".npz");
  refuses(std::string(good).replace(6, 1, "\4"), "version 4.0");
  refuses(std::string(good).replace(6, 1, "\2"), "absurd size");
  refuses(file_with(dictionary_with("'<f8'", "(3, 2)"), 48), "shape (3, 2), but must hold (2, 3)");
  refuses(file_with(dictionary_with("'<f8'", "(2, 3, 2)"), 96), "indexing=\"ij\"");
  refuses(file_with(dictionary_with("'<f4'", "(2, 3)"), 48, '?'), "save that again");
  refuses(file_with(dictionary_with("'<f8'", "()"), 8), "shape ()");
  refuses(file_with(dictionary_with("'<f8'", "(0, 2, 3)"), 0), "shape (0, 2, 3)");
  refuses(file_with(dictionary_with("'<f8'", "(4294967296, 4294967296)"), 0), "absurd size");
  refuses(file_with(dictionary_with("'<f8'", "(99999999999999999999999,)"), 0), "absurd size");
  refuses(file_with(dictionary_with("'<f8'", "(-2, 3)"), 48), "expected a number of points");
  refuses(file_with(dictionary_with("'|O'", "(2, 3)"), 48), "type '|O'");
  refuses(file_with(dictionary_with("[('a', '<f8')]", "(2, 3)"), 48), "structured");
  refuses(file_with("{'descr': '<f8', 'shape': (2, 3)}", 48), "fortran_order");
  refuses(file_with(dictionary_with("'<f2'", "(2, 3)"), 10) + '\0' + '\x7c', "index (1, 2)");
  CHECK_THROWS_AS(read_npy_state(scratch / "missing.npy", rectangle), FileError);
  CHECK_THROWS_WITH(read_npy_state(scratch / "", rectangle), mentions("not a regular file"));

  put(path, file_with("{\"shape\":(2L,3L),\"fortran_order\":True,\"descr\":\"=c8\"}", 48) + good);
  CHECK(read_npy_state(path, rectangle).values().isZero());
  CHECK_THROWS_WITH(read_npy_field(path, rectangle), mentions("complex"));
  write_npy(path, rectangle, RealField<>::Constant(6, 1e300));
  CHECK_THROWS_WITH(read_npy_field(path, Grid<2, float>({2, 3}, {1, 1})), mentions("must be finite"));
  // This grid's state would take 16 TB.
  CHECK_THROWS_AS(read_npy_state(path, Grid<2>({1000000, 1000000}, {1.0, 1.0})), FileError);
}

TEST_CASE("mutated .npy headers are refused or consistent") {
  const std::string good = file_with(dictionary_with("'<f8'", "(2, 3)"), 48, '?');
  const std::string letters = "{}()[],:'\" \n0123456789-<>|=biufcLTrue";
  std::mt19937 random(11);
  int accepted = 0;
  int refused = 0;
  for (int trial = 0; trial < 20000; ++trial) {
    std::string bytes = good;
    for (auto changes = 1 + random() % 3; changes > 0; --changes) {
      const std::size_t place = random() % (bytes.size() - 48);
      const char letter =
          random() % 2 == 0 ? letters[random() % letters.size()] : static_cast<char>(random());
      const std::size_t removed = random() % 2;
      const std::size_t added = random() % 3;
      bytes.replace(place, removed, added, letter);
      if (place >= 10) bytes[8] = static_cast<char>(bytes.size() - 58);
    }
    std::istringstream in(bytes);
    try {
      const detail::NpyHeader header = detail::read_npy_header(in, "mutated.npy");
      Index size = header.type.bytes;
      for (const Index extent : header.shape) size *= extent;
      accepted += header.data_start + size == std::ssize(bytes) ? 1 : 0;
    } catch (const FileError&) {
      ++refused;
    }
  }
  CHECK(accepted + refused == 20000);
  CHECK(accepted > 100);
  CHECK(refused > 10000);
}

TEST_CASE("a failed write leaves the earlier .npy file") {
  const Scratch scratch;
  const auto path = scratch / "psi.npy";
  State state(cuboid, Clock{});
  write_npy(path, state);
  const std::string before = contents(path);
  state.values().setOnes();
  const auto write_to_full_disk = [&] {
    const FullDisk full(500);
    write_npy(path, state);
  };
  CHECK_THROWS_WITH(write_to_full_disk(), mentions("psi.npy") && mentions("cannot be written"));
  state.values()[1] = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_WITH(write_npy(path, state), mentions("must be finite"));
  CHECK_THROWS_WITH(write_npy(path, cuboid, RealField<>::Zero(7)), mentions("7 entries"));
  CHECK_THROWS_WITH(write_npy(scratch / "", State(cuboid, Clock{})), mentions("not a regular file"));
  CHECK(contents(path) == before);
  CHECK(scratch.entries() == 1);
}

TEST_CASE("a replaced file keeps its permissions, and a read-only one is not replaced") {
  using std::filesystem::perms;
  const Scratch scratch;
  const auto path = scratch / "v.npy";
  write_npy(path, rectangle, RealField<>::Zero(6));
  for (const perms rights : {perms{0600}, perms{0664}}) {
    std::filesystem::permissions(path, rights);
    write_npy(path, rectangle, RealField<>::Ones(6));
    CHECK(std::filesystem::status(path).permissions() == rights);
  }
  std::filesystem::permissions(path, perms{0444});
  CHECK_THROWS_WITH(write_npy(path, rectangle, RealField<>::Zero(6)), mentions("read-only"));
  CHECK(read_npy_field(path, rectangle).isOnes());
  CHECK(scratch.entries() == 1);
}

TEST_CASE("symbolic links are followed, also to a file that is not there yet") {
  const Scratch scratch;
  std::filesystem::create_directory(scratch / "disk");
  std::filesystem::create_symlink("disk/next", scratch / "v.npy");
  std::filesystem::create_symlink("real.npy", scratch / "disk/next");
  for (const double value : {1.0, 2.0}) {
    write_npy(scratch / "v.npy", rectangle, RealField<>::Constant(6, value));
    CHECK(std::filesystem::is_symlink(scratch / "v.npy"));
    CHECK(read_npy_field(scratch / "disk/real.npy", rectangle)[0] == value);
  }
  std::filesystem::create_symlink("loop", scratch / "loop");
  CHECK_THROWS_WITH(write_npy(scratch / "loop", rectangle, RealField<>::Zero(6)), mentions("circle"));
}

TEST_CASE("writers of one path never mix their bytes") {
  const Scratch scratch;
  const Grid<1> grid({50000}, {1.0});
  std::atomic<int> whole = 0;
  std::vector<std::thread> writers;
  writers.reserve(3);
  for (const double value : {1.0, 2.0, 3.0}) {
    writers.emplace_back([&, value] {
      for (int round = 0; round < 4; ++round) {
        write_npy(scratch / "shared.npy", grid, RealField<>::Constant(grid.size(), value));
        const RealField<> seen = read_npy_field(scratch / "shared.npy", grid);
        if (seen[0] > 0 && (seen == seen[0]).all()) ++whole;
      }
    });
  }
  for (std::thread& writer : writers) writer.join();
  CHECK(whole == 12);
  CHECK(scratch.entries() == 1);
}

}  // namespace rotgpe::testing::files::numpy_files
