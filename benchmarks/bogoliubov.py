"""Times ten Bogoliubov modes against the ground-state search and SciPy's eigs, and measures their memory."""

import argparse
import inspect
import tempfile
import time
from pathlib import Path

import numpy as np
import numpy.typing as npt
from scipy import fft
from scipy.sparse import linalg

from speed_results import measure, print_table, ratio

Field = npt.NDArray[np.complex128]


class Lattice:
    """The benchmark's Bogoliubov equations, A (u, v) = omega (u, -v), on the same grid."""

    def __init__(self, psi: Field, half_width: float = 9, speed: float = 0.8, g: float = 100) -> None:
        n = len(psi)
        x = np.linspace(-half_width, half_width, n, endpoint=False)
        k = 2 * np.pi * fft.fftfreq(n, 2 * half_width / n)
        odd = np.where(np.arange(n) == n // 2, 0, k)
        sign = np.array([1, -1])[:, None, None]
        self.along_x = k[:, None] ** 2 / 2 + sign * speed * odd[:, None] * x
        self.along_y = k ** 2 / 2 - sign * speed * x[:, None] * odd
        mean_field = g * np.abs(psi) ** 2
        potential = (x[:, None] ** 2 + x ** 2) / 2 + mean_field
        image = self.kinetic(np.array([psi, psi]))[0] + potential * psi
        mu = np.vdot(psi, image).real / np.vdot(psi, psi).real
        self.diagonal = potential + mean_field - mu
        self.pairing = g * np.array([psi, psi.conj()]) ** 2
        self.sign = sign
        self.shape = (2, n, n)
        self.damping = (1 + np.maximum(self.diagonal, 0) / mu) ** -0.5
        self.smoothing = 1 / (mu + (k[:, None] ** 2 + k ** 2) / 2)
        self.applications = 0

    def kinetic(self, pair: Field) -> Field:
        return np.asarray(fft.ifft(self.along_x * fft.fft(pair, axis=1), axis=1)
                          + fft.ifft(self.along_y * fft.fft(pair, axis=2), axis=2))

    def shifted(self, shift: float, values: Field) -> Field:
        self.applications += 2
        pair = values.reshape(self.shape)
        local = (self.diagonal - shift * self.sign) * pair + self.pairing * pair[::-1]
        return np.ravel(self.kinetic(pair) + local)

    def precondition(self, values: Field) -> Field:
        spectrum = fft.fft2(self.damping * values.reshape(self.shape))
        return np.ravel(self.damping * fft.ifft2(self.smoothing * spectrum))


def scipy_frequencies(lattice: Lattice) -> list[float]:
    """Shift and invert, by preconditioned MINRES. The shift is a gift: the middle of the ten modes."""
    shift = 0.26
    size = int(np.prod(lattice.shape))
    real_shape = (2 * size, 2 * size)
    hessian = linalg.LinearOperator(real_shape, lambda x: lattice.shifted(shift, x.view(complex)).view(float))
    smoother = linalg.LinearOperator(real_shape, lambda x: lattice.precondition(x.view(complex)).view(float))
    tolerance = {"rtol" if "rtol" in inspect.signature(linalg.minres).parameters else "tol": 1e-10}

    def inverse(values: Field) -> Field:
        right_side = np.ravel(lattice.sign * values.reshape(lattice.shape)).view(float)
        return np.asarray(linalg.minres(hessian, right_side, M=smoother, **tolerance)[0].view(complex))

    operator = linalg.LinearOperator((size, size), inverse, dtype=complex)
    start = np.random.default_rng(0).normal(size=2 * size).view(complex)
    values = linalg.eigs(operator, k=10, ncv=40, v0=start, tol=1e-6, return_eigenvectors=False)
    return sorted((shift + 1 / values).real)


def lattice_row(program: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as directory:
        file = Path(directory) / "lattice.npy"
        ours = measure(program, "lattice", file)
        start = time.process_time()
        lattice = Lattice(np.squeeze(np.load(file)))
    frequencies = scipy_frequencies(lattice)
    ours["scipy"] = [time.process_time() - start]
    difference = np.abs(np.subtract(frequencies, ours["frequencies"])).max()
    return [f"{ours['modes'][0]:.2f}", ratio(ours, "modes", "search"), ratio(ours, "scipy", "modes"),
            f"{ours['applications'][0]:.0f}", str(lattice.applications), f"{difference:.0e}"]


def dipoles_row(program: Path) -> list[str]:
    ours = measure(program, "dipoles", 64)
    error = max(min(abs(found - trap) for found in ours["frequencies"]) for trap in (0.5, 1))
    return [f"{ours['modes'][0]:.0f}", f"{ours['applications'][0]:.0f}", f"{ours['fields'][0]:.1f}",
            f"{error:.0e}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--only", choices=["lattice", "dipoles"])
    arguments = parser.parse_args()
    if arguments.only != "dipoles":
        print_table("Ten modes of seven vortices at 96^2",
                    ["CPU seconds", "Modes / ground-state search", "SciPy / ours", "Applications", "SciPy's",
                     "Largest difference"], [lattice_row(arguments.program)])
    if arguments.only != "lattice":
        print_table("Ten modes of a dipolar cloud at 64^3",
                    ["CPU seconds", "Applications", "Peak memory in fields", "Error of the dipole modes"],
                    [dipoles_row(arguments.program)])


if __name__ == "__main__":
    main()
