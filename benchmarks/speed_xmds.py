"""Whole-process time to a given error, for rotgpe and for XMDS2 at its best.

The problem is the paper's test equation with theta = 10 and T = 4. An error is the L2 distance to a
converged run on the same grid and in the same coordinates.
"""

import itertools
import math
import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional, Sequence

import h5py
import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.complex128]

TARGETS = (1e-4, 1e-6, 1e-8)
STAGES = {"Gpe4": 7, "Rkn6": 11, "Rkn4": 6}  # per step, of the tables that rotgpe may choose from
# xmds2 must find the Python that it was packaged for.
ENVIRONMENT = {**os.environ, "OMP_NUM_THREADS": "1", "PATH": "/usr/bin:" + os.environ["PATH"]}


def timed(command: Sequence[object], directory: Path, limit: Optional[float] = None) -> float:
    """Seconds from start to exit; infinite beyond the limit."""
    start = time.perf_counter()
    try:
        subprocess.run([str(word) for word in command], cwd=directory, env=ENVIRONMENT, check=True,
                       capture_output=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return math.inf
    return time.perf_counter() - start


def distance(a: Field, b: Field) -> float:
    return float(np.linalg.norm(a - b)) * math.sqrt(20.0 ** a.ndim / a.size)


@dataclass(frozen=True)
class Xmds:
    """One compiled simulation. Programs are kept in the directory between runs."""

    directory: Path
    points: int
    lagrangian: bool
    algorithm: str
    half_decades: int  # the tolerance is 10^(-half_decades / 2)

    def __str__(self) -> str:
        form = "Lagrangian" if self.lagrangian else "original"
        return f"{form}, {self.algorithm}, {10 ** (-self.half_decades / 2):.0e}"

    @property
    def name(self) -> str:
        return f"gpe_{self.points}_{self.lagrangian}_{self.algorithm}_{self.half_decades}"

    def operators(self) -> str:
        kinetic = "K = -0.5*i*(kx*kx + ky*ky);"
        if self.lagrangian:
            kind, names, symbols = "ip", "K", kinetic
            flow = """const real a = cos(0.5*t)*x + sin(0.5*t)*y, b = cos(0.5*t)*y - sin(0.5*t)*x;
                dpsi_dt = K[psi] - i*(0.32*a*a + 0.72*b*b + 10*mod2(psi))*psi;"""
        else:
            kind, names, symbols = "ex", "K Px Py", f"{kinetic} Px = i*kx; Py = i*ky;"
            flow = """dpsi_dt = K[psi] + 0.5*(x*Py[psi] - y*Px[psi])
                - i*(0.32*x*x + 0.72*y*y + 10*mod2(psi))*psi;"""
        return f"""<operator kind="{kind}" constant="yes">
            <operator_names>{names}</operator_names><![CDATA[{symbols}]]></operator><![CDATA[{flow}]]>"""

    def script(self) -> str:
        lattice = "".join(f'<dimension name="{a}" lattice="{self.points}" domain="(-10, 10)"/>' for a in "xy")
        return f"""<simulation xmds-version="2"><name>{self.name}</name>
          <features><auto_vectorise/><fftw plan="measure"/></features>
          <geometry><propagation_dimension>t</propagation_dimension>
            <transverse_dimensions>{lattice}</transverse_dimensions></geometry>
          <vector name="field" type="complex"><components>psi</components>
            <initialisation><![CDATA[psi = exp(-0.5*(1.21*x*x + 0.81*y*y));]]></initialisation></vector>
          <sequence><integrate algorithm="{self.algorithm}" interval="4"
                               tolerance="{10 ** (-self.half_decades / 2)}"><samples>1</samples>
            <operators><integration_vectors>field</integration_vectors>{self.operators()}</operators>
          </integrate></sequence>
          <output format="hdf5"><sampling_group basis="x y" initial_sample="no">
            <moments>re im</moments><dependencies>field</dependencies>
            <![CDATA[re = psi.Re(); im = psi.Im();]]></sampling_group></output></simulation>"""

    def run(self, limit: Optional[float] = None) -> float:
        """Compiling is not timed, and XMDS2 keeps FFTW's wisdom from run to run."""
        if not (self.directory / self.name).exists():
            (self.directory / f"{self.name}.xmds").write_text(self.script())
            timed(["xmds2", f"{self.name}.xmds"], self.directory)
        return timed([f"./{self.name}"], self.directory, limit)

    def result(self) -> Field:
        with h5py.File(self.directory / f"{self.name}.h5") as file:
            return np.asarray(file["1/re"][...] + 1j * file["1/im"][...])


class Contest:
    def __init__(self, program: Path, points: int) -> None:
        self.program, self.points = program, points
        self.directory = program.parent / "xmds"
        self.directory.mkdir(exist_ok=True)
        self.run_rotgpe("Rkn6", 500)
        self.converged = {True: self.rotgpe_result()}
        self.trials: dict[Xmds, tuple[float, float]] = {}

    def run_rotgpe(self, table: str, steps: int) -> float:
        command = [self.program, "solve", 2, self.points, table, steps, "psi.bin"]
        return timed(command, self.directory)

    def rotgpe_result(self) -> Field:
        return np.fromfile(self.directory / "psi.bin", np.complex128).reshape(self.points, self.points)

    def fewest_steps(self, table: str, target: float) -> tuple[str, int, float]:
        """Approaches from below, in strides too short to pass the target by much."""
        steps = 12
        while True:
            self.run_rotgpe(table, steps)
            error = distance(self.rotgpe_result(), self.converged[True])
            if error <= target:
                return table, steps, error
            steps = math.ceil(steps * max(1.03, (error / target) ** 0.1))

    def xmds(self, lagrangian: bool, algorithm: str, half_decades: int) -> Xmds:
        return Xmds(self.directory, self.points, lagrangian, algorithm, half_decades)

    def trial(self, xmds: Xmds, limit: Optional[float]) -> tuple[float, float]:
        """The time and the error, or infinite ones if it takes longer than the limit."""
        if xmds not in self.trials:
            seconds = xmds.run(limit)
            if math.isinf(seconds):
                return math.inf, math.inf
            if xmds.lagrangian not in self.converged:
                tight = self.xmds(xmds.lagrangian, "ARK89", 22)
                tight.run()
                self.converged[xmds.lagrangian] = tight.result()
            self.trials[xmds] = seconds, distance(xmds.result(), self.converged[xmds.lagrangian])
        return self.trials[xmds]

    def best_xmds(self, target: float) -> Xmds:
        """For each form and algorithm, the loosest tolerance that reaches the target; then the fastest."""
        found: list[tuple[float, Xmds]] = []
        for lagrangian, algorithm in itertools.product((True, False), ("ARK89", "ARK45")):
            limit = min(seconds for seconds, _ in found) if found else None
            level = round(-2 * math.log10(target)) - 3
            while level > 1 and self.trial(self.xmds(lagrangian, algorithm, level), limit)[1] <= target:
                level -= 1
            while level < 24:
                xmds = self.xmds(lagrangian, algorithm, level)
                seconds, error = self.trial(xmds, limit)
                if error <= target:
                    found.append((seconds, xmds))
                if error <= target or math.isinf(seconds):
                    break
                level += 1
        return min(found, key=lambda entry: entry[0])[1]

    def rows(self, rounds: int) -> Iterator[list[str]]:
        ratios = []
        for target in TARGETS:
            table, steps, error = min((self.fewest_steps(table, target) for table in STAGES),
                                      key=lambda run: STAGES[run[0]] * run[1])
            xmds = self.best_xmds(target)
            times = [(self.run_rotgpe(table, steps), xmds.run()) for _ in range(rounds)]
            their_error = distance(xmds.result(), self.converged[xmds.lagrangian])
            ours, theirs = (statistics.median(column) for column in zip(*times))
            ratios.append(statistics.median(b / a for a, b in times))
            yield [f"{self.points}^2", f"{target:.0e}",
                   f"`{table}`, {steps} steps, {error:.1e}", f"{ours:.3f}",
                   f"{xmds}, {their_error:.1e}", f"{theirs:.2f}", f"{ratios[-1]:.1f}"]
        yield ["", "geometric mean", "", "", "", "", f"{statistics.geometric_mean(ratios):.1f}"]
