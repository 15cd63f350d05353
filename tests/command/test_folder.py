"""Nothing in the directory of results is lost or mixed up."""

import os
import shutil
import signal

import h5py
import numpy as np

from program import ROOT, TINY, ProgramTest

RUN = TINY + "--time 0.5 --snapshot-interval 0.25 --csv-interval 0.25 "
FILES = ("checkpoint.h5", "observables.csv", "density.png", "phase.png", "snapshots.h5", "snapshots.xmf")


class Folder(ProgramTest):
    def setUp(self):
        super().setUp()
        self.results = self.here / "results"

    def test_overwrite_removes_nothing_if_the_new_run_is_refused(self):
        self.simulate(RUN)
        np.save(self.here / "cube.npy", np.ones((16, 16, 16)))
        np.save(self.here / "turned.npy", np.ones((12, 16)))
        before = self.contents()
        for flags, message in {
            TINY + "--tolerance 1e-16": "tolerance",
            TINY + "--gamma 1e160": "finite",
            TINY + "--initial cube.npy": "--dimension 3 --points 16,16,16",
            "--points 16,12 --initial turned.npy": 'indexing="ij"',
        }.items():
            with self.subTest(flags):
                self.assertIn(message, self.simulate(flags + " --overwrite", status=1))
        for name in (*FILES, "snapshots.data/000001.h5"):
            with self.subTest(name):
                (self.results / name).chmod(0o444)
                self.assertIn("read-only", self.simulate(TINY + "--time 0.1 --overwrite", status=1))
                (self.results / name).chmod(0o644)
        self.assertEqual(self.contents(), before)

    def test_results_that_appear_while_a_run_sets_up_are_not_replaced(self):
        def start_slow_run():
            process = self.start("--points 1024 --time 0.001 --threads 1")
            while not has_read_its_flags(process):
                pass
            process.send_signal(signal.SIGSTOP)
            return process

        def has_read_its_flags(process):
            with open(f"/proc/{process.pid}/statm") as pages:  # it is filling its state of 16 MB
                return int(pages.read().split()[5]) * os.sysconf("SC_PAGE_SIZE") > 16e6 or process.poll()

        if not os.path.exists("/proc/self/statm"):
            self.skipTest("needs /proc")
        slow = start_slow_run()
        quick = self.start(RUN).wait()
        slow.send_signal(signal.SIGCONT)
        self.assertEqual(sorted([quick, slow.wait()]), [0, 2])

    def test_links_and_permissions_outlast_overwrite_and_resume(self):
        (self.here / "disk/data").mkdir(parents=True)
        self.results.mkdir()
        links = {"checkpoint.h5": "c.h5", "observables.csv": "o.csv", "density.png": "d.png",
                 "snapshots.data": "data"}
        for name, target in links.items():
            (self.results / name).symlink_to("../disk/" + target)
        self.simulate(RUN)
        for name in FILES:
            (self.results / name).chmod(0o600)
        self.simulate(RUN + "--omega 0.1 --overwrite")
        self.simulate("--resume --time 0.75")
        self.assertTrue(all((self.results / name).is_symlink() for name in links))
        self.assertEqual({(self.results / name).stat().st_mode & 0o777 for name in FILES}, {0o600})
        self.assertEqual(list(self.snapshots()[0]), list(self.table()["time"]))
        self.assertEqual(len(os.listdir(self.here / "disk/data")), 4)

    def test_the_checkpoint_of_another_run_is_not_continued_into_these_files(self):
        self.simulate(RUN)
        self.simulate(RUN + "--steps 7 --output other")
        shutil.copy(self.here / "other/checkpoint.h5", self.results)
        before = self.contents()
        self.assertIn("another run", self.simulate("--resume --time 1", status=1))
        self.assertEqual(self.contents(), before)
        for name in ("snapshots.h5", "snapshots.xmf", "snapshots.data"):
            (self.results / name).rename(self.here / name)
        self.assertIn("does not have this run's values", self.simulate("--resume --time 1"))
        self.assertEqual(list(self.snapshots()[0]), [0.75, 1])

    def test_a_newer_checkpoint_gives_a_warning_and_an_older_one_loses_nothing(self):
        self.simulate(RUN)
        shutil.copytree(self.results, self.here / "copy")
        self.simulate("--resume --time 1")
        newer = (self.results / "checkpoint.h5").read_bytes()
        shutil.copy(self.here / "copy/checkpoint.h5", self.results)
        (self.here / "copy/checkpoint.h5").write_bytes(newer)
        self.assertIn("snapshots are missing between t = 0.75 and 1", self.simulate("--resume --output copy"))
        self.assertIn("at least 1,", self.simulate("--resume --time 0.75", status=2))
        self.simulate("--resume")
        self.assertEqual(list(self.snapshots()[0]), [0, 0.25, 0.5, 0.75, 1])

    def test_an_extension_is_remembered_before_the_first_step(self):
        self.simulate(TINY + "--time 0.5")
        process = self.start("--resume --time 1e4")
        while "%" not in process.stdout.readline():
            self.assertIsNone(process.poll())
        process.kill()
        with h5py.File(self.results / "checkpoint.h5") as file:
            self.assertEqual((file.attrs["time"], file["parameters"].attrs["time"]), (0.5, 1e4))

    def test_results_in_format_version_1_are_extended(self):
        # Written with the flags in RUN.
        shutil.copytree(ROOT / "tests/command/version1", self.results, copy_function=shutil.copyfile)
        stored = self.snapshots()[1]
        self.assertNotIn('observables.csv"', self.simulate("--resume --time 1"))
        self.simulate(RUN.replace("--time 0.5", "--time 1") + "--output unbroken")
        times, fields = self.snapshots()
        self.assertEqual(list(times), [0, 0.25, 0.5, 0.75, 1])
        np.testing.assert_array_equal(fields[:3], stored)
        np.testing.assert_allclose(fields[3:], self.snapshots("unbroken")[1][3:], rtol=0, atol=1e-12)
        np.testing.assert_allclose(self.table().tolist(), self.table("unbroken").tolist(), rtol=0, atol=1e-12)
