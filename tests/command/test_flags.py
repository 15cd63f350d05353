import os
import pty
import re

import h5py
import numpy as np
from matplotlib.image import imread
from scipy.linalg import expm

from program import SMALL, ProgramTest


class Flags(ProgramTest):
    def test_mistakes_are_refused_by_name_before_anything_is_written(self):
        for flags, message in {
            "--thetta 1": "'--thetta'; did you mean --theta?",
            "--Omega 1": "did you mean --omega?",
            "--T 1": "did you mean --time?",
            "15": "no flag '15'",
            "--steps": "--steps needs a value",
            "--output --overwrite": "--output needs a value",
            "--steps 1O0": "--steps is '1O0'",
            "--steps 2.5": "--steps is '2.5'",
            "--steps 0": "--steps is '0'",
            "--theta nan": "--theta is 'nan'",
            "--theta 1e999": "--theta is '1e999'",
            "--omega 0,5": "--omega is '0,5'",
            "--time=-1": "--time is '-1'",
            "--points 8,": "--points is '8,'",
            "--gamma 1,2,3": "--gamma is 1,2,3",
            "--dimension 4": "--dimension is 4",
            "--dimension 1 --omega 1": "--omega is 1",
            "--method euler": "--method is 'euler'",
            "--steps 1 --tolerance 1": "--steps and --tolerance",
            "--resume --overwrite": "--resume and --overwrite",
            "--time 1 --time 2": "--time is given twice",
            "--resume=no": "--resume takes no value",
            "--snapshot-interval 1e-9": "--snapshot-interval is 1e-09",
            "--window 1e300": "--window is 1e+300",
            "--theta 0x10": "--theta is '0x10'",
            "--theta 1e": "--theta is '1e'",
            "--resume": "does not exist",
        }.items():
            with self.subTest(flags):
                self.assertIn(message, self.simulate(flags, status=2))
        self.assertIn("missing.npy", self.simulate("--initial missing.npy", status=1))
        self.assertIn("--initial", self.simulate("--help"))
        self.assertEqual(list(self.here.iterdir()), [])

    def test_results_are_replaced_only_on_request(self):
        self.simulate(SMALL + "--time 0.2 --snapshot-interval 0.1")
        before = self.contents()
        self.assertIn("--overwrite", self.simulate(SMALL + "--time 0.1", status=2))
        self.simulate(SMALL + "--overwrite --initial missing.npy", status=1)
        self.assertEqual(self.contents(), before)
        self.simulate(SMALL + "--time 0.1 --overwrite")
        self.assertEqual(self.table()["time"][-1], 0.1)
        self.assertEqual(sorted(os.listdir(self.here / "results")),
                         ["checkpoint.h5", "density.png", "observables.csv", "phase.png"])

    def test_the_centre_follows_newtons_law_in_each_dimension(self):
        gamma, start, half_widths, points = [0.9, 1.3, 0.0], [0.5, -0.3, 0.4], [7, 6.5, 6], [36, 35, 30]
        for dimension, stepping in ((1, "--tolerance 1e-9"), (2, "--method Bbk<Rkn6>"), (3, "--steps 4")):
            with self.subTest(dimension):
                axes = [np.linspace(-w, w, n, False) for w, n in zip(half_widths, points)][:dimension]
                psi = np.exp(-sum((x - c) ** 2 for x, c in zip(np.meshgrid(*axes, indexing="ij"), start)) / 2)
                np.save(self.here / "start.npy", np.asfortranarray(psi))
                omega = 0.4 if dimension > 1 else 0
                lists = (",".join(map(str, values[:dimension])) for values in (gamma, half_widths, points))
                flags = "--gamma {} --half-width {} --points {} --theta 0.5 --time 0.5 ".format(*lists)
                output = self.simulate(f"{flags} --dimension {dimension} --omega {omega} {stepping} "
                                       "--initial start.npy --snapshot-interval 0.5 --overwrite")
                turn = np.array([[0, omega, 0], [-omega, 0, 0], [0, 0, 0]])
                motion = np.block([[turn, np.eye(3)], [-np.diag(gamma) ** 2, turn]])
                exact = expm(0.5 * motion) @ (start + [0, 0, 0])
                last = self.table()[-1]
                np.testing.assert_allclose([last[f"centre_x{axis + 1}"] for axis in range(dimension)],
                                           exact[:dimension], atol=1e-7)
                np.testing.assert_allclose(last["mass"], np.pi ** (dimension / 2), rtol=1e-10)
                np.testing.assert_array_equal(self.snapshots()[1][0], psi)
                self.assertEqual(imread(self.here / "results/density.png").shape[1], 512)
                self.assertLess(abs(float(re.search(r"energy .* drift (\S+)", output)[1])), 1e-6)

    def test_each_listed_method_is_the_one_that_runs(self):
        methods = re.findall(r"  (\S+) +order (\d+), (\d+) transforms", self.simulate("--help"))
        self.assertEqual(len(methods), 12)
        flags = "--points 32 --half-width 7 --theta 0 --time 1 --csv-interval 1 --window 1 --overwrite "
        self.simulate(flags + "--steps 64")
        exact = self.checkpoint()[1]
        for name, order, transforms in methods:
            with self.subTest(name):
                output = self.simulate(flags + f"--steps 8 --method {name}")
                counted = int(re.search(r"8 steps \(0 rejected\), (\d+) transforms", output)[1])
                self.assertIn(8 * int(transforms) - counted, (0, 7 * 2))  # drifts may merge between steps
                self.assertLess(abs(self.checkpoint()[1] - exact).max(), 8.0 ** -int(order))

    def test_a_small_box_gets_advice_that_a_resumed_run_repeats(self):
        self.assertIn("use a larger box", self.simulate("--points 24 --half-width 3 --theta 1 --time 0.1"))
        self.assertIn("use a larger box", self.simulate("--resume"))

    def test_the_progress_bar_redraws_only_on_a_terminal(self):
        log = self.simulate(SMALL + "--time 2 --steps 400")
        self.assertIn(log.count("% "), range(2, 12))
        self.assertNotIn("\033", log)
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        self.assertEqual(self.start(SMALL + "--time 0.1 --overwrite", stderr=terminal).wait(), 0)
        self.assertIn(b"\r[" + 30 * b"#" + b"] 100%", os.read(screen, 4096))

    def test_the_defaults_are_the_papers_vortex_problem(self):
        self.simulate("--time 0.025")
        with h5py.File(self.here / "results/checkpoint.h5") as file:
            self.assertEqual(file["psi"].shape, (256, 256))
            self.assertEqual(file["x2"][0], -14)
        # For (x + i y) exp(-r^2 / 2) / sqrt(pi), by hand: kinetic + trap + interaction - Omega L_z.
        energy = 1 + (0.8 ** 2 + 1.2 ** 2) / 2 + 100 / (8 * np.pi) - 0.5
        np.testing.assert_allclose(self.table()["energy"], energy, rtol=1e-9)
