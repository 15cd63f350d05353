"""Redraws the paper's error figures, and prints the transforms that each method needs for an error."""

import argparse
import csv
import math
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

THETAS = (0, 1, 10)
TARGETS = (1e-4, 1e-6, 1e-8)
FAMILY_STYLES = {"Cfqm": ":", "Bbk": "--", "Splitting": "-"}
COLOURS = ("#999999", "#56b4e9", "#0072b2", "#000000", "#999999", "#e69f00", "#d55e00", "#009e73", "#cc0033",
           "#cc79a7", "#7b3294")
MARKERS = "xv^sxvsvsDo"


@dataclass(frozen=True)
class Run:
    step_size: float
    transforms: int
    error: float


Curves = dict[str, list[Run]]


def measure(program: Path, dimension: int, table: Path) -> None:
    lines: list[str] = []
    for theta in THETAS:
        print(f"{dimension}D, theta = {theta}", file=sys.stderr, flush=True)
        output = subprocess.run([program, str(dimension), str(theta)], check=True, stdout=subprocess.PIPE,
                                text=True).stdout
        lines += output.splitlines(keepends=True)[1 if lines else 0:]
    table.write_text("".join(lines))


def read(table: Path) -> dict[int, Curves]:
    curves: dict[int, Curves] = {theta: defaultdict(list) for theta in THETAS}
    with table.open(newline="") as file:
        for row in csv.DictReader(file):
            run = Run(float(row["step_size"]), int(row["transforms"]), float(row["l2_error"]))
            curves[int(row["theta"])][row["method"]].append(run)
    return curves


def draw(curves: dict[int, Curves], dimension: int, picture: Path) -> None:
    figure = Figure(figsize=(11, 7.5), layout="constrained")
    by_step, by_cost = figure.subplots(2, len(THETAS), sharey=True, sharex="row")
    for theta, upper, lower in zip(THETAS, by_step, by_cost):
        for (method, runs), colour, marker in zip(curves[theta].items(), COLOURS, MARKERS):
            errors = [run.error for run in runs]
            style = {"color": colour, "marker": marker, "markersize": 3.5, "linewidth": 1.2,
                     "linestyle": FAMILY_STYLES[method.partition("<")[0]]}
            upper.loglog([run.step_size for run in runs], errors, label=method, **style)
            lower.loglog([run.transforms for run in runs], errors, **style)
        upper.set(title=f"{dimension}D, θ = {theta}", xlabel="step size")
        lower.set(xlabel="transforms")
        for axes in (upper, lower):
            axes.grid(color="0.9")
    for axes in (by_step[0], by_cost[0]):
        axes.set(ylabel="L2 error at T = 4")
    figure.legend(*by_step[0].get_legend_handles_labels(), loc="lower center", ncol=4, frameon=False)
    figure.get_layout_engine().set(rect=(0, 0.11, 1, 0.89))
    figure.savefig(picture, dpi=90)


def transforms_for(runs: list[Run], error: float) -> str:
    """Interpolates on logarithmic axes, and never beyond the runs."""
    if runs[0].error <= error:
        return f"≤ {runs[0].transforms}"
    for coarse, fine in zip(runs, runs[1:]):
        if fine.error <= error:
            share = math.log(coarse.error / error) / math.log(coarse.error / fine.error)
            transforms = coarse.transforms * (fine.transforms / coarse.transforms) ** share
            return str(round(float(f"{transforms:.2g}")))
    return f"> {runs[-1].transforms}"


def print_costs(curves: dict[int, Curves], dimension: int) -> None:
    errors = " / ".join(f"{error:.0e}" for error in TARGETS)
    print(f"\nTransforms in {dimension}D for an error of {errors}\n")
    print("| Method | " + " | ".join(f"θ = {theta}" for theta in THETAS) + " |")
    print("|---" * (1 + len(THETAS)) + "|")
    for method in curves[THETAS[0]]:
        cells = [" / ".join(transforms_for(curves[theta][method], error) for error in TARGETS)
                 for theta in THETAS]
        print(f"| `{method}` | " + " | ".join(cells) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the built error_figures.cpp; benchmarks/run passes it")
    parser.add_argument("--dimension", type=int, choices=(2, 3), help="only this one; 3D takes minutes")
    parser.add_argument("--output", type=Path, default=Path("results/error_figures"),
                        help="the directory for CSV and PNG files (default: %(default)s)")
    parser.add_argument("--redraw", action="store_true", help="only draw the CSV files that are there")
    arguments = parser.parse_args()

    arguments.output.mkdir(parents=True, exist_ok=True)
    for dimension in [arguments.dimension] if arguments.dimension else [2, 3]:
        table = arguments.output / f"errors_{dimension}d.csv"
        if not arguments.redraw:
            measure(arguments.program.resolve(), dimension, table)
        elif not table.is_file():
            parser.error(f"--redraw needs {table}")
        curves = read(table)
        draw(curves, dimension, table.with_suffix(".png"))
        print_costs(curves, dimension)
    print(f"\nThe tables and pictures are in {arguments.output}")


if __name__ == "__main__":
    main()
