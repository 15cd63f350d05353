"""The damped problem's values, on the untransformed equation. It takes minutes.

Fast waves go round a box of half-width 10, and move psi by 1e-6 in these coordinates.
"""

import numpy as np
from reference_values import Problem
from scipy import integrate


def damped(points, half_width, mu):
    problem = Problem(points, half_width, (0.9, 1.1), 30)
    x, y = problem.x

    def slope(_, values):
        psi = values.reshape(problem.shape)
        image = problem.h(psi, 0.7)
        level = problem.dot(psi, image) / problem.dot(psi, psi) if mu is None else mu
        return -(1j + 0.03) * (image - level * psi).ravel()

    start = (x - 0.5 + 1j * y) * np.exp(-(x * x + y * y) / 2) / np.sqrt(np.pi)
    solution = integrate.solve_ivp(slope, (0, 3), start.ravel(), "DOP853", [3], rtol=1e-10, atol=1e-12)
    psi = solution.y[:, 0].reshape(problem.shape)
    energy = problem.dot(psi, problem.h(psi, 0.7)) - problem.interaction_energy(psi)
    place = tuple(round((coordinate + half_width) / problem.spacing) for coordinate in (1.25, 0.625))
    print(half_width, mu, problem.dot(psi, psi), energy, problem.dot(psi, problem.l_z(psi)), psi[place])


if __name__ == "__main__":
    damped(128, 10, 4)
    damped(180, 14.0625, 4)
    damped(180, 14.0625, None)
