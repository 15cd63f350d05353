"""CMake finds Debian's static and parallel builds of HDF5, and a program links with them."""

import os
import re
import subprocess
from pathlib import Path

from building import PROGRAMS, ROOT, BuildingTest

LIBRARIES = Path("usr/lib") / subprocess.check_output(["g++", "-print-multiarch"], text=True).strip()
ROOTS = {"serial": Path("/"), "openmpi": Path(os.environ.get("PARALLEL_HDF5", "/"))}


class Hdf5Builds(BuildingTest):
    def configure(self, *flags):
        return self.call("cmake", "-S", PROGRAMS / "hdf5_user", "-B", "build", "-G", "Ninja",
                         f"-DFROM={ROOT}", "-DROTGPE_USE_OPENMP=OFF", *flags)

    def shared_hdf5_libraries(self, *flags):
        """Of the program, which must run."""
        self.configure(*flags)
        self.call("cmake", "--build", "build")
        self.call("build/hdf5_user")
        return re.findall(r"\[lib(hdf5\w*)", self.call("readelf", "--dynamic", "build/hdf5_user"))

    def prefix_with(self, *builds, suffix=".so*"):
        """The flag for a prefix that holds only these builds, laid out as Debian does."""
        (self.scratch / "prefix/include/hdf5").mkdir(parents=True)
        (self.scratch / "prefix/lib").mkdir()
        for build in builds:
            headers = Path("include/hdf5") / build
            (self.scratch / "prefix" / headers).symlink_to(ROOTS[build] / "usr" / headers)
            for library in (ROOTS[build] / LIBRARIES).glob(f"libhdf5_{build}{suffix}"):
                (self.scratch / "prefix/lib" / library.name).symlink_to(library)
        return f"-DHDF5_ROOT={self.scratch / 'prefix'}"

    def test_the_static_library_alone(self):
        self.assertEqual(self.shared_hdf5_libraries(self.prefix_with("serial", suffix=".a")), [])

    def test_a_static_library_that_cannot_link_is_refused(self):
        prefix = self.prefix_with("serial", suffix=".none")
        (self.scratch / "prefix/lib/libhdf5.a").write_text("!<arch>\n")
        self.assertRegex(self.configure(prefix), "hdf5 is not available.*libhdf5.a is static")

    def test_the_parallel_build_alone(self):
        self.assertEqual(self.shared_hdf5_libraries(self.prefix_with("openmpi")), ["hdf5_openmpi"])

    def test_the_serial_build_comes_first_unless_the_parallel_is_preferred(self):
        prefix = self.prefix_with("serial", "openmpi")
        self.assertEqual(self.shared_hdf5_libraries(prefix), ["hdf5_serial"])
        self.assertEqual(self.shared_hdf5_libraries(prefix, "-UROTGPE_HDF5_*", "-DHDF5_PREFER_PARALLEL=ON"),
                         ["hdf5_openmpi"])
