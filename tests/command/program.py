"""Runs the program behind examples/run in a scratch directory."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import h5py
import numpy as np

PROGRAM = str(Path(os.environ["ROTGPE_SIMULATE"]).resolve())
ROOT = Path(__file__).resolve().parents[2]
SMALL = "--points 40,36 --half-width 7 --theta 2 --threads 1 "
TINY = "--points 16 --half-width 5 --theta 1 --method splitting-strang --threads 1 "


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.here = Path(scratch.name)

    def start(self, flags, **options):
        process = subprocess.Popen([PROGRAM, *flags.split()], cwd=self.here, text=True,
                                   **{"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, **options})
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def simulate(self, flags, status=0, **options):
        result = subprocess.run([PROGRAM, *flags.split()], cwd=self.here, text=True, timeout=300,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
        self.assertEqual(result.returncode, status, result.stdout)
        return result.stdout

    def table(self, directory="results"):
        return np.genfromtxt(self.here / directory / "observables.csv", delimiter=",", names=True)

    def checkpoint(self, directory="results"):
        with h5py.File(self.here / directory / "checkpoint.h5") as file:
            return file.attrs["time"], file["psi"][...]

    def snapshots(self, directory="results"):
        with h5py.File(self.here / directory / "snapshots.h5") as file:
            return file["time"][...], np.array([group["psi"][...] for group in file["snapshots"].values()])

    def contents(self):
        return {path: path.read_bytes() for path in self.here.rglob("*") if path.is_file()}
