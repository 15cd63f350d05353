"""Computes the values in expected.json that have no closed form, with NumPy and SciPy. It takes minutes.

Unlike the library, it keeps the term -Omega L_z, works in the original coordinates, cuts the dipolar
kernel off at a sphere, and integrates with a Runge-Kutta method.
"""

import numpy as np
from scipy import fft, integrate, optimize


def mesh(axis, dimension):
    return np.meshgrid(*[axis] * dimension, indexing="ij", sparse=True)


class Problem:
    def __init__(self, points, half_width, frequencies, g):
        dimension = len(frequencies)
        self.spacing = 2 * half_width / points
        self.cell = self.spacing ** dimension
        self.x = mesh(self.spacing * np.arange(points) - half_width, dimension)
        self.k = self.wavenumbers(points, dimension)
        self.trap = sum(w * w * x * x for w, x in zip(frequencies, self.x)) / 2
        self.symbol = sum(k * k for k in self.k) / 2
        self.shape = self.trap.shape
        self.f = lambda density: g * density

    def wavenumbers(self, points, dimension):
        return mesh(2 * np.pi * fft.fftfreq(points, self.spacing), dimension)

    def dot(self, a, b):
        return self.cell * np.vdot(a, b).real

    def l_z(self, psi):
        def momentum(axis):
            return fft.ifft(self.k[axis] * fft.fft(psi, axis=axis), axis=axis)
        return self.x[0] * momentum(1) - self.x[1] * momentum(0)

    def h(self, psi, speed):
        kinetic = fft.ifftn(self.symbol * fft.fftn(psi))
        return kinetic + (self.trap + self.f(abs(psi) ** 2)) * psi - speed * self.l_z(psi)

    def interaction_energy(self, psi):
        return self.dot(psi, self.f(abs(psi) ** 2) * psi) / 2

    def evolve(self, psi, speed, time, tolerance):
        def slope(_, values):
            return -1j * self.h(values.reshape(self.shape), speed).ravel()
        solution = integrate.solve_ivp(slope, (0, time), psi.astype(complex).ravel(), "DOP853", [time],
                                       rtol=tolerance, atol=tolerance / 100)
        return solution.y[:, 0].reshape(self.shape)

    def minimise(self, psi, speed):
        def unpack(values):
            raw = values.view(complex).reshape(self.shape)
            norm = np.sqrt(self.dot(raw, raw))
            return raw / norm, norm

        def energy_and_gradient(values):
            psi, norm = unpack(values)
            image = self.h(psi, speed)
            mu = self.dot(psi, image)
            gradient = 2 * self.cell / norm * (image - mu * psi)
            return mu - self.interaction_energy(psi), gradient.ravel().view(float)

        found = optimize.minimize(energy_and_gradient, psi.ravel().view(float), jac=True, method="L-BFGS-B",
                                  options={"maxiter": 5000, "ftol": 1e-16, "gtol": 1e-11})
        return found.fun, unpack(found.x)[0]


def spin_down():
    problem = Problem(64, 8, (1.0, 1.1), 100)
    random = np.random.default_rng(1)

    def start():
        vortices = random.uniform(-2, 2, (random.integers(3, 8), 2)) @ [1, 1j]
        phase = sum(np.angle(problem.x[0] + 1j * problem.x[1] - place) for place in vortices)
        return np.exp(1j * phase - problem.trap / 6)

    minima = sorted((problem.minimise(start(), 0.8) for _ in range(16)), key=lambda found: found[0])
    energy, psi = minima[0]
    later = problem.evolve(psi, 0.4, 5, 1e-8)
    mu = energy + problem.interaction_energy(psi)
    print("spin_down", energy, mu, problem.dot(later, problem.l_z(later)))


def dipolar():
    points, padded, radius = 56, 96, 12
    problem = Problem(points, 8, (1.0, 1.0, 1.5), 0)
    k = problem.wavenumbers(padded, 3)
    size = np.maximum(np.sqrt(sum(part * part for part in k)), 1e-3)
    phase = radius * size
    cut = 1 + 3 * np.cos(phase) / phase ** 2 - 3 * np.sin(phase) / phase ** 3
    kernel = 10 * 4 * np.pi / 3 * (3 * ((0.6 * k[0] + 0.8 * k[2]) / size) ** 2 - 1) * cut
    kernel = kernel[..., :padded // 2 + 1]
    kernel[0, 0, 0] = 0
    box = (slice(points),) * 3
    problem.f = lambda n: 100 * n + fft.irfftn(kernel * fft.rfftn(n, [padded] * 3))[box]
    psi = np.exp(-sum(x * x for x in problem.x) / 2) / 2.36
    print("dipolar", problem.interaction_energy(problem.evolve(psi, 0.3, 1, 1e-7)))


def own_memory():
    problem = Problem(96, 10, (0.8, 1.2), 10)
    psi = np.exp(-sum(x * x for x in problem.x) / 2)
    for _ in range(100):
        psi = 0.999 * problem.evolve(psi, 0.5, 0.04, 1e-9)
    print("own_memory, converged", problem.dot(psi, problem.l_z(psi)))

    # To share the error of the program's grid, this run turns the trap as the library does.
    problem = Problem(64, 8, (0.8, 1.2), 10)
    x, y = problem.x

    def slope(t, values):
        cos, sin = np.cos(t / 2), np.sin(t / 2)
        problem.trap = ((0.8 * (cos * x + sin * y)) ** 2 + (1.2 * (cos * y - sin * x)) ** 2) / 2
        return -1j * problem.h(values.reshape(problem.shape), 0).ravel()

    values = np.exp(-(x * x + y * y) / 2).astype(complex).ravel()
    for i in range(100):
        times = (0.04 * i, 0.04 * (i + 1))
        solution = integrate.solve_ivp(slope, times, values, "DOP853", rtol=1e-10, atol=1e-12)
        values = 0.999 * solution.y[:, -1]
    psi = values.reshape(problem.shape)
    print("own_memory", problem.dot(psi, problem.l_z(psi)))


def dispersion():
    """Fast waves go round a box of half-width 10, and move this value by 2.5e-6 in these coordinates."""
    for points, half_width in (128, 10), (128, 40 / 3), (160, 50 / 3):
        problem = Problem(points, half_width, (0.9, 1.1), 10)
        (x, y), (k_x, k_y) = problem.x, problem.k
        problem.symbol = k_x ** 2 / 2 + k_y ** 2 / 3 + 0.002 * k_x ** 4
        psi = (x - 0.5 + 1j * y) * np.exp(-(x * x + y * y) / 2) / np.sqrt(np.pi)
        psi = problem.evolve(psi, 0.5, 2, 1e-9)
        place = tuple(round((coordinate + half_width) / problem.spacing) for coordinate in (1.25, 0.625))
        print("dispersion", half_width, psi[place])


if __name__ == "__main__":
    dispersion()
    spin_down()
    dipolar()
    own_memory()
