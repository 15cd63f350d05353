"""Reads the timings of the benchmark programs and prints tables of them."""

import statistics
import subprocess
from typing import Iterable, Sequence

Timings = dict[str, list[float]]


def measure(*command: object) -> Timings:
    """Runs a program that prints lines of a name and its values."""
    output = subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True)
    lines = (line.split() for line in output.stdout.splitlines())
    return {name: [float(value) for value in values] for name, *values in lines}


def ratio(timings: Timings, numerator: str, denominator: str) -> str:
    """The median over the rounds of the ratio within a round."""
    return f"{statistics.median(a / b for a, b in zip(timings[numerator], timings[denominator])):.2f}"


def nanoseconds(timings: Timings, name: str) -> str:
    return f"{statistics.median(timings[name]):.1f}"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """In Markdown, each row as soon as it is measured."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
