import subprocess
import sys

import h5py
import numpy as np
from PIL import Image

from program import ROOT, SMALL, ProgramTest


class Plots(ProgramTest):
    def plot(self, flags, status=0):
        result = subprocess.run([sys.executable, ROOT / "examples/plot_snapshots.py", *flags.split()],
                                cwd=self.here, text=True, capture_output=True, timeout=300)
        self.assertEqual(result.returncode, status, result.stderr)
        return result.stderr

    def brightest_spot(self, path):
        """The middle of the orange and yellow pixels in the left panel."""
        red, green, blue = np.array(Image.open(self.here / path).convert("RGB"))[:, :380].transpose(2, 0, 1)
        return np.argwhere((red > 230) & (green > 120) & (blue < 180)).mean(axis=0)

    def test_a_series_gives_figures_and_an_animation_that_agree_with_the_checkpoint(self):
        x, y = np.meshgrid(np.linspace(-7, 7, 40, False), np.linspace(-7, 7, 36, False), indexing="ij")
        np.save(self.here / "start.npy", np.exp(-((x - 2) ** 2 + y ** 2) / 2) / 10)
        self.simulate(SMALL + "--initial start.npy --gamma 1 --omega 2 --time 0.8 --snapshot-interval 0.4")
        self.plot("results/snapshots.h5 --window 4")
        with Image.open(self.here / "results/snapshots.figures/animation.gif") as animation:
            self.assertEqual(animation.n_frames, 3)
        first = self.brightest_spot("results/snapshots.figures/snapshot_000000.png")
        last = self.brightest_spot("results/snapshots.figures/snapshot_000002.png")
        down, right = last - first  # the cloud goes from (2, 0) to (0, -1.4)
        self.assertAlmostEqual(down / right, -1.39 / 2.04, delta=0.1)
        self.assertGreater(down, 0)
        self.plot("results/checkpoint.h5 --window 4")
        turned = self.brightest_spot("results/checkpoint.figures/snapshot_000000.png")
        np.testing.assert_allclose(turned, last, atol=5)
        self.assertIn("--overwrite", self.plot("results/snapshots.h5", status=1))
        self.assertIn("observables.csv", self.plot("results/observables.csv", status=1))
        with h5py.File(self.here / "results/snapshots.data/000001.h5", "r+") as file:
            file["psi"][0, 0] = 1
        self.assertIn("checksum", self.plot("results/snapshots.h5 --overwrite", status=1))
        (self.here / "results/checkpoint.h5").replace(self.here / "results/snapshots.data/000002.h5")
        self.assertIn("another run", self.plot("results/snapshots.h5 --overwrite", status=1))

    def test_other_dimensions_are_drawn(self):
        for dimension in (1, 3):
            self.simulate(f"--dimension {dimension} --points 16 --half-width 5 --time 0.05 --overwrite")
            self.plot(f"results/checkpoint.h5 --output {dimension}")
            with Image.open(self.here / f"{dimension}/snapshot_000000.png") as figure:
                self.assertGreater(len(set(figure.getdata())), 100)
