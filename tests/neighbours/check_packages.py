"""CPack's archive and .deb, installed outside the checkout, build the first program."""

import math
import shutil

from building import PROGRAMS, ROOT, BuildingTest


class Packages(BuildingTest):
    def pack(self, generator, pattern):
        self.call("cmake", "-S", ROOT, "-B", "library", "-G", "Ninja", "-DROTGPE_BUILD_TESTS=OFF",
                  "-DROTGPE_BUILD_EXAMPLES=OFF", "-DROTGPE_BUILD_BENCHMARKS=OFF")
        self.call("cpack", "--config", "library/CPackConfig.cmake", "-G", generator)
        shutil.rmtree(self.scratch / "library")
        shutil.copytree(PROGRAMS / "package_user", self.scratch / "user")
        shutil.copy(ROOT / "examples" / "first_program.cpp", self.scratch / "user")
        (package,) = self.scratch.glob(pattern)
        return package

    def check_first_program(self):
        """The vortex has the energy 1 + (0.8^2 + 1.2^2) / 2 + 100 / (8 pi) - 0.5 at all times."""
        rows = [line.split() for line in self.call("user/first_program").splitlines()]
        self.assertEqual(float(rows[-1][0]), 3)
        for _, energy, _ in rows:
            self.assertAlmostEqual(float(energy), 1.54 + 100 / (8 * math.pi), delta=1e-4)

    def test_the_archive_with_make_and_pkg_config(self):
        archive = self.pack("TGZ", "rotgpe-*.tar.gz")
        prefix = self.scratch / "prefix"
        prefix.mkdir()
        self.call("tar", "--extract", "--file", archive, "--strip-components=1", "--directory", prefix)
        self.call("make", "-C", "user", PKG_CONFIG_PATH=str(prefix / "share" / "pkgconfig"))
        self.check_first_program()

    def test_the_deb_with_cmake(self):
        deb = self.pack("DEB", "librotgpe-dev_*_all.deb")
        self.call("apt-get", "install", "--simulate", deb)  # its dependencies can be met
        # dpkg keeps files and records below this root, so the machine stays as it is.
        root = self.scratch / "root"
        (root / "var" / "lib" / "dpkg").mkdir(parents=True)
        dpkg = ["dpkg", f"--root={root}", f"--log={root / 'log'}", "--force-depends,not-root,bad-path"]
        self.call(*dpkg, "--install", deb)
        self.call("cmake", "-S", "user", "-B", "user", "-G", "Ninja", "-DCMAKE_CXX_FLAGS=-O1",
                  f"-DCMAKE_PREFIX_PATH={root / 'usr'}")
        self.assertIn(str(root / "usr" / "include"), self.call("cmake", "--build", "user", "--verbose"))
        self.check_first_program()
        self.call(*dpkg, "--purge", "librotgpe-dev")
        self.assertFalse((root / "usr").exists())
