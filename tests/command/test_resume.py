import os
import resource
import shutil
import signal
import time

import numpy as np

from program import SMALL, ProgramTest

# The output times cut steps in two.
RUN = SMALL + "--time 3 --snapshot-interval 0.13 --csv-interval 0.07 "
STEPPINGS = ("--steps 300 ", "--tolerance 1e-8 ")


def written(results):
    return len(list(results.glob("snapshots.data/*.h5")))


class Resume(ProgramTest):
    def assert_same_results(self, resumed, unbroken):
        self.assertEqual(self.checkpoint(resumed)[0], self.checkpoint(unbroken)[0])
        for load in (self.checkpoint, self.snapshots, lambda directory: [self.table(directory).tolist()]):
            for ours, theirs in zip(load(resumed), load(unbroken)):
                np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-12)
        self.assertEqual(list(self.here.rglob("*.partial")), [])

    def frozen_run(self, flags, name, condition):
        """Lets a run go on in short bursts, and returns it stopped once the condition holds."""
        results, backup = self.here / name, self.here / "backup"
        results.mkdir(exist_ok=True)
        shutil.copytree(results, backup)
        for _ in range(50):  # a fast disk can let a whole run slip through
            process = self.start(f"{flags} --output {name}")
            while True:
                os.kill(process.pid, signal.SIGSTOP)
                event = os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
                if event.si_code != os.CLD_STOPPED:
                    break
                if condition(results):
                    shutil.rmtree(backup)
                    return process
                os.kill(process.pid, signal.SIGCONT)
                time.sleep(1e-5)
            self.assertEqual(process.wait(), 0, process.stdout.read())
            shutil.rmtree(results)
            shutil.copytree(backup, results)
        self.fail("the condition never held")

    def test_signals_leave_a_checkpoint(self):
        for stepping, number in zip(STEPPINGS, (signal.SIGINT, signal.SIGTERM)):
            with self.subTest(stepping):
                self.simulate(RUN + stepping + "--output unbroken --overwrite")
                process = self.frozen_run(RUN + stepping, number.name, lambda at: 3 <= written(at) < 12)
                self.assertIn("another run", self.simulate(f"--resume --output {number.name}", status=2))
                process.send_signal(number)
                process.send_signal(signal.SIGCONT)
                self.assertEqual(process.wait(), 128 + number)
                self.assertIn("--resume", process.stdout.read())
                self.assertTrue(0.25 < self.checkpoint(number.name)[0] < 3)
                self.simulate(f"--resume --output {number.name}")
                self.assert_same_results(number.name, "unbroken")

    def test_kills_in_the_middle_of_writes_lose_nothing(self):
        for stepping in STEPPINGS:
            with self.subTest(stepping):
                self.simulate(RUN + stepping + "--output unbroken --overwrite")
                name = "killed" + stepping.split()[0]
                results = self.here / name
                flags = RUN + stepping + "--checkpoint-interval 1e-9"
                for least, victim in ((1, "snapshots.data/*.partial"), (6, "checkpoint.h5.partial"),
                                      (11, "snapshots.h5.partial"), (16, "snapshots.xmf.partial")):
                    process = self.frozen_run(
                        flags, name, lambda at: least <= written(at) < least + 5 and any(at.glob(victim)))
                    process.kill()
                    process.wait()
                    self.assertLess(self.checkpoint(name)[0], 3)
                    times, fields = self.snapshots(name)
                    self.assertGreaterEqual(len(times), least - 1)
                    np.testing.assert_allclose(fields, self.snapshots("unbroken")[1][:len(times)], atol=1e-12)
                    with open(results / "observables.csv", "a") as table:
                        table.write("0.0")  # half a row
                    flags = "--resume"
                self.simulate(f"--resume --output {name}")
                self.assert_same_results(name, "unbroken")

    def test_a_full_disk_leaves_the_last_checkpoint(self):
        flags = SMALL + "--snapshot-interval 0.25 --csv-interval 0.05 "
        self.simulate(flags + "--time 1 --output unbroken")
        self.simulate(flags + "--time 0.5")
        output = self.simulate("--resume --time 1", status=1,
                               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30000, 30000)))
        self.assertIn("cannot be written", output)
        self.assertNotIn("HDF5-DIAG", output)
        self.assertEqual(self.checkpoint()[0], 0.5)
        self.simulate("--resume --time 1")
        self.assert_same_results("results", "unbroken")

    def test_conflicts_with_the_checkpoint_are_refused(self):
        self.simulate(SMALL + "--time 0.5 --steps 10")
        before = self.contents()
        for flags in ("--theta 3", "--points 40", "--dimension 3", "--time 0.4", "--steps 20",
                      "--tolerance 1e-6", "--method bbk-rkn6", "--snapshot-interval 0.1", "--initial a.npy"):
            with self.subTest(flags):
                self.assertIn(flags.split()[0] + " is", self.simulate("--resume " + flags, status=2))
        self.assertEqual(self.contents(), before)
        output = self.simulate(SMALL + "--resume --time 1 --steps 20 --method Splitting<Rkn6>")
        self.assertIn("10 steps", output)
        self.simulate("--resume --time 1.01")
        np.testing.assert_allclose(self.table()["time"], [*np.linspace(0, 1, 21), 1.01], atol=1e-15)
