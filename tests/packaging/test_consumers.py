"""Users' projects outside the checkout, one for each way to get the library."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
CMAKE = os.environ.get("CMAKE_COMMAND", "cmake")
ALL_COMPONENTS = "-DCOMPONENTS=hdf5;png;mpi"
# What a git hook or the caller's own build may have set.
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if not name.startswith("GIT_") and name not in ("CXXFLAGS", "CMAKE_BUILD_TYPE", "DESTDIR")}


def run(*command):
    result = subprocess.run([str(word) for word in command], env=ENVIRONMENT, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    output = " ".join(result.stdout.split())  # CMake wraps its messages
    if result.returncode != 0:
        raise RuntimeError(output)
    return output


def cached(build, name):
    return re.search(f"^{name}:\\w+=(.*)$", (build / "CMakeCache.txt").read_text(), re.MULTILINE)[1]


class Consumers(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(tempfile.mkdtemp(prefix="rotgpe consumers "))
        cls.addClassCleanup(shutil.rmtree, cls.scratch)
        shutil.copytree(HERE / "consumer", cls.scratch / "consumer")

        cls.source = cls.scratch / "source"
        for directory in ("benchmarks", "cmake", "examples", "include", "tests"):
            shutil.copytree(ROOT / directory, cls.source / directory)
        for file in ("CMakeLists.txt", "LICENSE"):
            shutil.copy(ROOT / file, cls.source)

        # The package is moved after its install, so it can hold no absolute path.
        cls.library_build = cls.scratch / "library"
        run(CMAKE, "-S", cls.source, "-B", cls.library_build, "-DROTGPE_BUILD_TESTS=OFF")
        run(CMAKE, "--install", cls.library_build, "--prefix", cls.scratch / "staged")
        prefix = (cls.scratch / "staged").rename(cls.scratch / "prefix")
        cls.installed = ["-DMETHOD=find_package", f"-DCMAKE_PREFIX_PATH={prefix}"]

    def setUp(self):
        self.build = self.scratch / self._testMethodName

    def configure(self, *flags):
        # Some compilers link every library that is named, and this makes all of them do so.
        return run(CMAKE, "-S", self.scratch / "consumer", "-B", self.build, *flags,
                   "-DCMAKE_EXE_LINKER_FLAGS=-Wl,--no-as-needed", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")

    def only_libraries(self, *names):
        """Flags that hide all of the machine's libraries but these."""
        root = self.build.with_suffix(".root")
        (root / "lib").mkdir(parents=True)
        for name in names:
            library = Path(cached(self.library_build, f"FFTW_{name}_LIBRARY"))
            (root / "lib" / library.name).symlink_to(library)
        return [f"-DCMAKE_FIND_ROOT_PATH={root}", "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY"]

    def skip_without_components(self):
        report = run(CMAKE, self.library_build)
        if "is not available" in report:
            self.skipTest(report)

    def check_consumer(self):
        """Builds and runs it, and returns its compiler's command line."""
        run(CMAKE, "--build", self.build, "--target", "consumer")
        self.assertAlmostEqual(float(run(self.build / "consumer")), 1, delta=1e-10)

        dynamic = run("readelf", "--dynamic", self.build / "consumer")
        needed = re.findall(r"\(NEEDED\)[^\[]*\[lib(\w+)", dynamic)
        self.assertEqual([name for name in needed if re.match("fftw|hdf5|png|mpi", name)], ["fftw3"])

        commands = json.loads((self.build / "compile_commands.json").read_text())
        self.assertEqual({Path(entry["file"]).parent.name for entry in commands}, {"consumer"})
        command = next(entry["command"] for entry in commands if entry["file"].endswith("main.cpp"))
        self.assertNotRegex(command, r" -(m|O|W|D|ffast-math)")
        self.assertEqual(cached(self.build, "CMAKE_BUILD_TYPE"), "")
        return command

    def test_find_package(self):
        self.configure(*self.installed)
        self.check_consumer()

    def test_the_compiled_target_holds_the_solver(self):
        self.configure(*self.installed)
        run(CMAKE, "--build", self.build, "--target", "with_compiled")
        self.assertAlmostEqual(float(run(self.build / "with_compiled")), 1, delta=1e-10)
        own = run("nm", "--demangle", *(self.build / "CMakeFiles" / "with_compiled.dir").glob("*.o"))
        self.assertRegex(own, r" U rotgpe::detail::Integrator<1, double>::advance")
        self.assertNotRegex(own, r"Engine<1, double>::")

    def test_add_subdirectory_without_openmp(self):
        self.configure("-DMETHOD=add_subdirectory", f"-DFROM={self.source}", "-DROTGPE_USE_OPENMP=OFF")
        self.assertNotIn("openmp", self.check_consumer())

    def test_fetch_content_where_double_fftw_is_the_only_library(self):
        git = ["git", "-C", self.source, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        run(*git, "init", "--initial-branch=main")
        run(*git, "add", ".")
        run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message=The sources as they are")
        report = self.configure("-DMETHOD=FetchContent", f"-DFROM=file://{self.source}",
                                *self.only_libraries("fftw3"))
        for component in ("hdf5", "png", "mpi"):
            self.assertIn(f"rotgpe::{component} is not available", report)
        self.check_consumer()

    def test_components_link_in_two_translation_units(self):
        self.skip_without_components()
        self.configure(*self.installed, ALL_COMPONENTS)
        run(CMAKE, "--build", self.build, "--target", "components")
        run(self.build / "components")

    def test_components_of_a_subdirectory_are_visible(self):
        self.skip_without_components()
        self.configure("-DMETHOD=add_subdirectory", f"-DFROM={self.source}", ALL_COMPONENTS)
        self.assertIn("-DOMPI_SKIP_MPICXX", (self.build / "compile_commands.json").read_text())

    def test_missing_components_name_their_packages(self):
        advice = 'libhdf5-dev.*libpng-dev.*libfftw3-mpi-dev.*no component "gpu"'
        with self.assertRaisesRegex(RuntimeError, advice):
            self.configure(*self.installed, ALL_COMPONENTS + ";gpu", *self.only_libraries("fftw3"))

    def test_missing_fftw_names_its_package(self):
        with self.assertRaisesRegex(RuntimeError, "rotgpe needs FFTW 3.*libfftw3-dev"):
            self.configure(*self.installed, *self.only_libraries())
