#!/usr/bin/env python3
"""Draws the density and phase of each snapshot in a series, or of a checkpoint, and an animation.

In 3D it shows the column density and the phase in the middle plane, both from above.
"""

import argparse
import sys
import zlib
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.figure import Figure
from numpy.typing import NDArray

Array = NDArray[Any]
FORMAT_VERSION = 2
PHASE_THRESHOLD = 1e-4  # of the peak density; below it the phase is left blank


def snapshots_of(file: h5py.File) -> list[str]:
    """The names of the groups that hold a state."""
    if file.attrs.get("format") not in ("rotgpe series", "rotgpe state"):
        raise ValueError("it is not a series or a checkpoint of rotgpe")
    if file.attrs["format_version"] > FORMAT_VERSION:
        raise ValueError(f"its format version {file.attrs['format_version']} needs a newer script")
    if "snapshots" not in file:
        return ["/"]
    if len(file["snapshots"]) == 0:
        raise ValueError("it has no snapshots")
    names = [f"snapshots/{name}" for name in sorted(file["snapshots"], key=int)]
    for name, identity in zip(names, file.get("identities", ())):
        if file[name].attrs.get("identity", 0) != identity:
            raise ValueError(f"its {name} belongs to another run")
    return names


def psi_of(snapshot: h5py.Group) -> Array:
    psi: Array = snapshot["psi"][...]
    if "checksum" in snapshot["psi"].attrs and zlib.crc32(psi.data) != snapshot["psi"].attrs["checksum"]:
        raise ValueError(f"psi in {snapshot.file.filename} does not match its checksum")
    return psi


def fields_of(snapshot: h5py.Group, component: int | None) -> tuple[Array, Array]:
    """The density and the phase, on a line or a plane."""
    dimension = snapshot.attrs["dimension"]
    psi = psi_of(snapshot).astype(complex, copy=False)
    psi = psi.reshape(-1, *psi.shape[-dimension:])
    if component is not None:
        if not 0 <= component < len(psi):
            raise ValueError(f"--component is {component}, but must be from 0 to {len(psi) - 1}")
        psi = psi[component:component + 1]
    density, first = (abs(psi) ** 2).sum(axis=0), psi[0]
    if dimension == 3:
        heights = snapshot["x3"]
        density = density.sum(axis=2) * float(2 * heights.attrs["half_width"] / len(heights))
        first = first[:, :, abs(heights[...]).argmin()]
    dense = abs(first) ** 2 > PHASE_THRESHOLD * abs(first).max() ** 2
    return density, np.where(dense, np.angle(first), np.nan)


def draw(figure: Figure, snapshot: h5py.Group, options: argparse.Namespace, peak: float) -> None:
    density, phase = fields_of(snapshot, options.component)
    label = r"$\int |\psi|^2 \, dx_3$" if "x3" in snapshot else r"$|\psi|^2$"
    panels = [(density, label, "inferno", 0.0, peak), (phase, r"$\arg \psi$", "twilight", -np.pi, np.pi)]
    window = options.window or float(snapshot["x1"].attrs["half_width"])
    figure.clear()
    figure.suptitle(f"$t = {float(snapshot.attrs['time']):.6g}$")
    for axes, (values, name, colours, low, high) in zip(figure.subplots(1, 2), panels):
        axes.set(xlabel="$x_1$", xlim=(-window, window))
        if values.ndim == 1:
            axes.plot(snapshot["x1"][...], values)
            axes.set(ylabel=name, ylim=(1.05 * low, 1.05 * high))
            continue
        # Lagrangian points lie turned by the angle, which is 0 in the original coordinates.
        u, v = np.meshgrid(*(snapshot[axis][...].astype(float) for axis in ("x1", "x2")), indexing="ij")
        x = (u + 1j * v) * np.exp(-1j * float(snapshot.attrs["angle"]))
        mesh = axes.pcolormesh(x.real, x.imag, values, cmap=colours, vmin=low, vmax=high, shading="nearest")
        axes.set(ylabel="$x_2$", ylim=(-window, window), aspect="equal", facecolor="grey")
        figure.colorbar(mesh, ax=axes, label=name)


def plot(options: argparse.Namespace) -> None:
    directory = options.output or options.file.with_suffix(".figures")
    if directory.is_dir() and any(directory.iterdir()) and not options.overwrite:
        raise ValueError(f"{directory} is not empty; pass --overwrite or another --output")
    with h5py.File(options.file, "r") as file:
        names = snapshots_of(file)
        peak = max(float(fields_of(file[name], options.component)[0].max()) for name in names)
        directory.mkdir(parents=True, exist_ok=True)
        for stale in directory.glob("snapshot_" + 6 * "[0-9]" + ".png"):
            stale.unlink()
        figure = Figure(figsize=(10, 4.4), dpi=100)
        figure.subplots_adjust(left=0.07, right=0.95, wspace=0.3)
        movie = PillowWriter(fps=10)
        movie.setup(figure, directory / "animation.gif")
        for number, name in enumerate(names):
            draw(figure, file[name], options, peak or 1.0)
            figure.savefig(directory / f"snapshot_{number:06d}.png")
            movie.grab_frame()
        movie.finish()
    print(f"Wrote {len(names)} figures and animation.gif to {directory}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="such as results/snapshots.h5")
    parser.add_argument("--output", type=Path, help="the directory (by default NAME.figures beside NAME.h5)")
    parser.add_argument("--window", type=float, help="show [-WINDOW, WINDOW] on each axis")
    parser.add_argument("--component", type=int, help="by default the total density and the first phase")
    parser.add_argument("--overwrite", action="store_true", help="replace earlier figures")
    options = parser.parse_args()
    if options.window is not None and not 0 < options.window < np.inf:
        parser.error(f"--window is {options.window}, but must be positive and finite")
    try:
        plot(options)
    except (OSError, KeyError, ValueError) as error:
        sys.exit(f"Cannot plot {options.file}: {error}")


if __name__ == "__main__":
    main()
