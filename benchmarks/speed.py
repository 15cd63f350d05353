"""Times rotgpe and its peers in turn, and prints ratios. The part xmds2d needs xmds2."""

import argparse
import os
import statistics
import time
from pathlib import Path

import numpy as np
import scipy.fft

import speed_xmds
from speed_results import measure, nanoseconds, print_table, ratio


def numpy_stage(dimension: int, n: int) -> float:
    """The textbook loop in NumPy and SciPy: median nanoseconds per point and stage."""
    h = 1 / 32 / 11
    x = np.meshgrid(*[np.linspace(-10, 10, n, endpoint=False)] * dimension, indexing="ij", sparse=True)
    k = np.meshgrid(*[2 * np.pi * np.fft.fftfreq(n, 20 / n)] * dimension, indexing="ij", sparse=True)
    potential = sum((gamma * axis) ** 2 / 2 for gamma, axis in zip((0.8, 1.2, 1.0), x))
    kinetic = np.exp(-0.5j * h * sum(axis ** 2 for axis in k))
    psi = np.exp(-potential + 0j)
    times = []
    for _ in range(max(3, 5_000_000 // psi.size)):
        start = time.perf_counter()
        psi = scipy.fft.fftn(psi, overwrite_x=True)
        psi *= kinetic
        psi = scipy.fft.ifftn(psi, overwrite_x=True)
        psi *= np.exp(-1j * h * (potential + 10 * (psi.real ** 2 + psi.imag ** 2)))
        times.append(1e9 * (time.perf_counter() - start) / psi.size)
    return statistics.median(times)


def peers(program: Path) -> None:
    def row(dimension: int, n: int) -> list[str]:
        timings = measure(program, "peers", dimension, n)
        timings["numpy"] = [numpy_stage(dimension, n)] * len(timings["rotgpe"])
        return [f"{n}^{dimension}", nanoseconds(timings, "rotgpe"),
                ratio(timings, "textbook", "rotgpe"), ratio(timings, "numpy", "rotgpe"),
                ratio(timings, "rotgpe", "bare_pair"), ratio(timings, "rotgpe", "floor"),
                ratio(timings, "rotgpe", "two_threads"), ratio(timings, "rotgpe", "float")]

    grids = [(2, n) for n in (64, 96, 100, 128, 243, 256, 1024)] + [(3, n) for n in (64, 96, 100, 128, 256)]
    print_table("One drift and kick",
                ["Grid", "ns per point", "Textbook / ours", "NumPy / ours", "Ours / bare pair",
                 "Ours / floor", "Gain of 2 threads", "Gain of float"], (row(*grid) for grid in grids))


def operators(program: Path) -> None:
    names = {"stirrer": "Gaussian stirrer", "lattice": "Optical lattice", "quartic": "Quartic trap",
             "tabulated": "Tabulated V", "lambda": "A lambda with a cosine",
             "lee_huang_yang": "Lee-Huang-Yang", "one_body": "One-body loss",
             "three_body": "Three-body loss", "layer": "Absorbing layer",
             "dispersion": "A dispersion that turns", "components_2": "2 components",
             "rabi": "2 components, Rabi coupling", "components_4": "4 components",
             "dipolar": "Dipoles, default", "dipolar_unpadded": "Dipoles, no padding",
             "dipolar_padded": "Dipoles, full padding", "observer": "Observables every 10 steps"}
    timings = [measure(program, "operators", *grid) for grid in ((2, 256), (3, 64))]
    print_table("A stage, relative to the cubic equation in a quadratic trap", ["With", "256^2", "64^3"],
                ([title, *(ratio(of_grid, name, "rotgpe") for of_grid in timings)]
                 for name, title in names.items()))


def scaling(program: Path) -> None:
    def row(n: int) -> list[str]:
        stage, footprint = measure(program, "stage", 3, n), measure(program, "footprint", 3, n)
        return [f"{n}^3", nanoseconds(stage, "rotgpe"), f"{footprint['peak_fields'][0]:.2f}",
                f"{1000 * footprint['build_seconds'][0]:.1f}"]

    print_table("Size", ["Grid", "ns per point", "Peak memory, in fields", "Building a solver, ms"],
                (row(n) for n in (32, 64, 128, 256, 512)))


def against_xmds(program: Path) -> None:
    header = ["Grid", "Target", "rotgpe's run and error", "Seconds", "XMDS2's run and error", "Seconds",
              "Ratio"]
    print_table("Time to an L2 error", header, speed_xmds.Contest(program, 128).rows(rounds=5))


PARTS = {"peers": peers, "operators": operators, "scaling": scaling, "xmds2d": against_xmds}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run speed", description=__doc__)
    parser.add_argument("program", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS), help="parts to run")
    parser.add_argument("--kernels", choices=["baseline", "avx2", "avx512"], help="in place of the widest")
    arguments = parser.parse_args()
    if arguments.kernels:
        os.environ["ROTGPE_KERNELS"] = speed_xmds.ENVIRONMENT["ROTGPE_KERNELS"] = arguments.kernels
    for part in arguments.only:
        PARTS[part](arguments.program.resolve())


if __name__ == "__main__":
    main()
