"""A program whose files are compiled with different flags."""

import platform
import re
import unittest
from pathlib import Path

from building import ROOT, BuildingTest

WIDER = ["-mavx2", "-mfma"]
MANUAL = (ROOT / "docs" / "sharing-a-process.md").read_text(encoding="utf-8")
REMEDY = re.search(r"^(-DEIGEN.*)$", MANUAL, re.MULTILINE)[1]


@unittest.skipUnless(platform.machine() == "x86_64", "The flags are those of x86-64.")
class MixedFlags(BuildingTest):
    def test_the_linker_warns_of_two_layouts(self):
        (self.scratch / "file.cpp").write_text("#include <rotgpe/core/point.hpp>\n")
        # Limiting the alignment alone leaves the arrays with two kinds of malloc.
        for common in ([], ["-DEIGEN_MAX_ALIGN_BYTES=16"]):
            with self.subTest(common=common):
                plain = self.compile(self.scratch / "file.cpp", "-fPIC", *common, output="plain.o")
                wide = self.compile(self.scratch / "file.cpp", "-fPIC", *common, *WIDER, output="wide.o")
                self.assertIn(REMEDY, self.link("-shared", plain, wide))
                self.assertEqual(self.link("-shared", plain, plain) + self.link("-shared", wide, wide), "")

    def test_the_manuals_remedy_works(self):
        if not {"avx2", "fma"} <= set(Path("/proc/cpuinfo").read_text().split()):
            self.skipTest("This processor cannot run the program.")
        # Without optimisation nothing is inlined, and the linker takes each function from the first file.
        files = [self.compile("mixed_flags.cpp", *REMEDY.split()),
                 self.compile("mixed_flags_other.cpp", *REMEDY.split(), *WIDER, "-fopenmp", "-DNDEBUG")]
        for order in (files, files[::-1]):
            with self.subTest(first=order[0]):
                self.assertEqual(self.link(*order, "-fopenmp", "-lfftw3"), "")
                self.call("./program")
