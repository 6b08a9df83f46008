"""A nonlinear PDE energy, with a fast Poisson solver as the preconditioner.

The minimiser solves -Laplace(u) + sinh(u) = charge on the unit square, with u = 0 on the boundary.
"""

import numpy as np
from scipy.fft import dstn, idstn

import scalcg


def solve(side, preconditioned):
    h = 1 / (side + 1)
    grid = h * np.arange(1, side + 1)
    charge = 2000 * np.exp(-50 * np.add.outer((grid - 0.3) ** 2, (grid - 0.6) ** 2))

    def energy(u):
        framed = np.pad(u, 1)
        neighbours = framed[:-2, 1:-1] + framed[2:, 1:-1] + framed[1:-1, :-2] + framed[1:-1, 2:]
        minus_laplacian = (4 * u - neighbours) / h**2
        f = np.sum(u * minus_laplacian / 2 + np.cosh(u) - charge * u)
        return f, minus_laplacian + np.sinh(u) - charge

    # The sine transform diagonalises the Laplacian, which is the stiff part of the Hessian.
    modes = (2 - 2 * np.cos(np.pi * grid)) / h**2
    eigenvalues = np.add.outer(modes, modes)

    def poisson_solver(g):
        return idstn(dstn(g, type=1) / eigenvalues, type=1)

    start = np.zeros((side, side))
    return scalcg.minimize(
        energy, start, jac=True, preconditioner=poisson_solver if preconditioned else None
    )


results = {side: (solve(side, False), solve(side, True)) for side in (31, 63, 127)}
for side, (plain, fast) in results.items():
    print(f"{side} x {side}: {plain.nfev} evaluations, or {fast.nfev} with the preconditioner")
