#include <rotgpe/hdf5.hpp>
#include <thread>

#include "io/scratch.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace rotgpe::testing::files::checkpoints {

/// Two components whose entry j is (j + 1) / 3 - i j, with no digit to spare.
template <class Real>
State<2, Real> numbered_state() {
  const Grid<2, Real> grid({3, 4}, {Real(1) / 3, 2}, {Basis::fourier, Basis::sine});
  State<2, Real> state(grid, Clock<Time<Real>>{Time<Real>(1) / 3, Time<Real>(-2) / 7}, 2);
  for (Index j = 0; j < 24; ++j) state.values()[j] = {static_cast<Real>(j + 1) / 3, static_cast<Real>(-j)};
  return state;
}

StepController numbered_controller() {
  StepController controller;
  long double number = 0;
  detail::for_each_field(controller, [&](std::string_view, long double& value) { value = ++number / 7; });
  return controller;
}

const Parameters parameters{
    {"steps", 600}, {"theta", 0.1}, {"method", "Bbk<Rkn6> ψ"}, {"gamma", std::vector{0.8, 1.2}}};

template <class Real>
void check_numbered(const Checkpoint<2, Real>& read) {
  const State<2, Real> state = numbered_state<Real>();
  REQUIRE(read.state.grid() == state.grid());
  REQUIRE(read.state.components() == 2);
  CHECK((read.state.values() == state.values()).all());
  CHECK(read.state.clock() == state.clock());
  CHECK(read.parameters == parameters);
}

TEST_CASE("a checkpoint keeps every bit in each precision, and h5py reads it as complex") {
  const Scratch scratch;
  const auto round_trip = [&]<class Real>(const std::string& name, Real) {
    write_checkpoint(scratch / name, numbered_state<Real>(), numbered_controller(), parameters);
    check_numbered(read_checkpoint<2, Real>(scratch / name));
    CHECK(read_checkpoint(scratch / name, numbered_state<Real>().grid()).controller == numbered_controller());
  };
  round_trip("f.h5", 0.0F);
  round_trip("d.h5", 0.0);
  round_trip("g.h5", 0.0L);
  CHECK(read_parameters(scratch / "g.h5") == parameters);
  CHECK(read_checkpoint(scratch / "f.h5", numbered_state<double>().grid()).state.values()[0].real() ==
        1.0F / 3);
  CHECK_THROWS_WITH(read_checkpoint<2>(scratch / "g.h5"), mentions("long double") && mentions("lose digits"));
  CHECK(python(scratch, R"(
import h5py
import numpy as np
for code in "fdg":
    with h5py.File(code + ".h5") as file:
        j = np.arange(24, dtype=code).reshape(2, 3, 4)
        psi = file["psi"][...]
        assert psi.dtype == np.dtype(code.upper()) and psi.shape == j.shape
        assert (psi.real == (j + 1) / 3).all() and (psi.imag == -j).all()
        assert list(file["x2"]) == [-1.5, -0.5, 0.5, 1.5] and file["x2"].attrs["basis"] == "sine"
        assert abs(file.attrs["angle"] + 2 / 7) < 1e-16 and file.attrs["format_version"] == 2
        assert file["parameters"].attrs["method"].startswith("Bbk<Rkn6>")
)"));
}

TEST_CASE("a checkpoint of each format version stays readable") {
  // Written by write_checkpoint from numbered_state<double>(), this controller and `parameters`.
  const StepController controller{.time = 1,
                                  .start_time = 2,
                                  .final_time = 3,
                                  .tolerance = 4,
                                  .next_step = 5,
                                  .block_steps = 6,
                                  .error = 7,
                                  .round_off = 8};
  const std::string version = GENERATE("version1", "version2");
  const auto read = read_checkpoint<2>(ROTGPE_TESTS_DIR "/io/" + version + "/checkpoint.h5");
  check_numbered(read);
  CHECK(read.controller == controller);
}

TEST_CASE("a run that is resumed from a checkpoint equals the unbroken one") {
  const Scratch scratch;
  const Grid<2> grid = cube<2>(32, 8);
  State unbroken = test_state(grid);
  Solver solver(grid, test_equation<2>(1));
  const std::vector times{0.7};
  solver.advance(unbroken, 1.5, Tolerance{1e-6}, at_times(times, [&](const State<2>& now) {
                   write_checkpoint(scratch / "c.h5", now, solver.controller());
                 }));
  Checkpoint saved = read_checkpoint<2>(scratch / "c.h5");
  CHECK(saved.state.time() == 0.7);
  Solver other(saved.state.grid(), test_equation<2>(1));
  other.set_controller(saved.controller);
  other.advance(saved.state, 1.5, Tolerance{1e-6});
  CHECK(l2_distance(saved.state, unbroken) < 1e-13);
  CHECK(std::abs(saved.state.angle() - unbroken.angle()) < 1e-15);
}

TEST_CASE("a state that h5py writes is read, and a bad file is refused with the cause") {
  const Scratch scratch;
  REQUIRE(python(scratch, R"(
import h5py
import numpy as np
def write(name, psi=np.array([1, 2j, 3], ">c8"), half_width=2, **changes):
    with h5py.File(name + ".h5", "w") as file:
        file.attrs.update({"format": np.bytes_("rotgpe state"), "format_version": 1, "dimension": 1,
                           "precision": "float", "time": 4, "angle": 0, **changes})
        file["x1"] = np.linspace(-2, 2, 3, False)
        file["x1"].attrs.update(half_width=half_width, basis="fourier")
        if psi is None:
            file.create_dataset("psi", (3,), complex)
        else:
            file.create_dataset("psi", data=psi, compression="gzip")
        file.create_group("parameters").attrs.update(flag=True, counts=[1, 2])
write("good")
write("newer", format_version=3)
write("foreign", format="other")
write("real", psi=np.ones(3))
write("members", psi=np.ones(3, [("re", float), ("im", float)]))
write("shape", psi=np.ones(4, complex))
write("nan", psi=np.array([1, np.nan, 1j]))
write("empty", psi=None)
write("box", half_width=-1)
write("times", time=[1, 2])
)"));
  const auto good = read_checkpoint<1>(scratch / "good.h5");
  CHECK((good.state.values() == Eigen::Array3cd(1, std::complex(0.0, 2.0), 3)).all());
  CHECK(good.state.time() == 4);
  CHECK(good.controller == StepController{});
  CHECK(good.parameters == Parameters{{"flag", 1}, {"counts", std::vector{1.0, 2.0}}});

  put(scratch / "text.h5", "not a checkpoint");
  put(scratch / "cut.h5", contents(scratch / "good.h5").substr(0, 2000));
  const std::map<std::string, std::string> causes{{"newer.h5", "use a newer rotgpe"},
                                                  {"foreign.h5", "not a checkpoint"},
                                                  {"real.h5", "must be complex"},
                                                  {"members.h5", "must be complex"},
                                                  {"shape.h5", "shape (4,)"},
                                                  {"nan.h5", "index (1,)"},
                                                  {"empty.h5", "never written"},
                                                  {"box.h5", "half_widths[0] is -1"},
                                                  {"times.h5", "single value"},
                                                  {"text.h5", "signature"},
                                                  {"cut.h5", "truncated"},
                                                  {"missing.h5", "No such file"}};
  for (const auto& cause : causes) {
    CHECK_THROWS_WITH(read_checkpoint<1>(scratch / cause.first),
                      mentions(cause.first) && mentions(cause.second));
  }
  CHECK_THROWS_WITH(read_checkpoint<2>(scratch / "good.h5"), mentions("dimension 1"));
  CHECK_THROWS_WITH(read_checkpoint(scratch / "good.h5", Grid<1>({3}, {2.5})),
                    mentions("[-2, 2)") && mentions("2.5"));
  CHECK_THROWS_AS(read_checkpoint(scratch / "good.h5", Grid<1>({3}, {2.0}, Basis::sine)), FileError);
  CHECK(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) == 0);
}

TEST_CASE("the last checkpoint survives a full disk and a spoilt state") {
  const Scratch scratch;
  const auto path = scratch / "c.h5";
  State state = test_state(cube<2>(64, 8));
  write_checkpoint(path, state);
  const std::string before = contents(path);
  state.set_clock({1, 0});
  const auto write_with_room = [&](rlim_t bytes) {
    const FullDisk full(bytes);
    write_checkpoint(path, state);
  };
  for (const std::size_t bytes : {std::size_t{0}, std::size_t{100}, before.size() / 2, before.size() - 1}) {
    CHECK_THROWS_WITH(write_with_room(bytes), mentions("c.h5") && mentions("cannot be written"));
  }
  CHECK_THROWS_WITH(write_checkpoint(path, state, {}, {{"", 1}}), mentions("must have a name"));
  state.values()[5] = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_WITH(write_checkpoint(path, state), mentions("must be finite"));
  CHECK(contents(path) == before);
  CHECK(scratch.entries() == 1);

  state.values()[5] = 0;
  write_with_room(before.size());
  CHECK(read_checkpoint<2>(path).state.time() == 1);
}

TEST_CASE("psi is last in a checkpoint however many parameters there are, so it is never copied") {
  const Scratch scratch;
  const State state = test_state(cube<2>(32, 8));
  const std::string bytes(reinterpret_cast<const char*>(state.values().data()), 32 * 32 * 16);
  for (const std::size_t count : {0U, 1U, 8U, 9U, 40U, 700U}) {
    Parameters many{{"text", std::string(100 * count, 'a')}, {"list", std::vector<double>(20 * count, 0.5)}};
    for (std::size_t i = 0; i < count; ++i) many[detail::text("parameter ", i)] = 0.5;
    write_checkpoint(scratch / "c.h5", state, numbered_controller(), many);
    CHECK(contents(scratch / "c.h5").ends_with(bytes));
    CHECK(read_parameters(scratch / "c.h5") == many);
  }
}

TEST_CASE("threads write and read checkpoints at once") {
  const Scratch scratch;
  std::atomic<int> consistent = 0;
  std::vector<std::thread> threads;
  threads.reserve(3);
  for (const double time : {1.0, 2.0, 3.0}) {
    threads.emplace_back([&, time] {
      const State state(Grid<1>({100}, {1.0}), time, [&](const Point<1>&) { return time; });
      for (int round = 0; round < 5; ++round) {
        write_checkpoint(scratch / "shared.h5", state);
        const State read = read_checkpoint<1>(scratch / "shared.h5").state;
        if ((read.values().real() == read.time()).all()) ++consistent;
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
  CHECK(consistent == 15);
}

}  // namespace rotgpe::testing::files::checkpoints
