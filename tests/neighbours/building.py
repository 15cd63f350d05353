"""Compiles and runs the programs beside this file, with the CXX, CXXFLAGS and LDFLAGS of the environment."""

import os
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAMS = Path(__file__).resolve().parent / "programs"
ROOT = PROGRAMS.parents[2]
COMPILER = [os.environ.get("CXX", "g++"), "-std=c++20", *shlex.split(os.environ.get("CXXFLAGS", ""))]
WARNINGS = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Wpedantic", "-Werror"]
# Open MPI: more ranks than cores, root in a container, and shared memory only.
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1",
          "--mca", "btl", "self,vader", "--mca", "mpi_yield_when_idle", "1", "-n", "2"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("OMP_")}


def package(name, query):
    """pkg-config's flags, with no warnings from the package's headers."""
    flags = subprocess.check_output(["pkg-config", query, name], text=True)
    return [f"-isystem{flag[2:]}" if flag.startswith("-I") else flag for flag in shlex.split(flags)]


class BuildingTest(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(tempfile.mkdtemp(prefix="rotgpe_neighbours_"))
        self.addCleanup(shutil.rmtree, self.scratch)

    def call(self, *command, succeeds=True, **variables):
        """All that it prints."""
        result = subprocess.run([str(word) for word in command], cwd=self.scratch, text=True, timeout=900,
                                env={**ENVIRONMENT, "OMP_WAIT_POLICY": "passive", **variables},
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(result.returncode == 0, succeeds, f"{command}\n{result.stdout}")
        return result.stdout

    def compile(self, source, *flags, output=None):
        """The object file's name."""
        output = output or f"{Path(source).stem}.o"
        self.call(*COMPILER, *WARNINGS, f"-I{ROOT / 'include'}", *package("eigen3", "--cflags"), *flags,
                  "-c", PROGRAMS / source, "-o", output)
        return output

    def link(self, *arguments, output="program"):
        """What the linker says."""
        return self.call(*COMPILER, *shlex.split(os.environ.get("LDFLAGS", "")), *arguments, "-o", output)
