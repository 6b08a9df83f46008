"""Print, as JSON, a digest of each of many runs: `python runs.py numpy|numba quick|all`.

This is what each environment executes, so it needs only NumPy and the public interface.
"""

import hashlib
import json
import platform
import sys
from itertools import product

import numpy as np

import scalcg
from scalcg import problems

METHODS = [
    *({"method": method} for method in ("scalcg", "scg", "sprp", "sfr", "conmin")),
    {"method": "scalcg", "scaling": "anticipative"},
    {"method": "scalcg", "restart": "angle"},
]
PRESETS = ("paper", "robust", "original")
SOLVERS = [method | {"preset": preset} for preset in PRESETS for method in METHODS]
SIZES = (37, 1028, 4103)  # Within one row of a sum's sheet; just over one sheet; just over four.
THREADED = 20_011  # BLAS would share a sum of this length among threads.


def digest(*arrays):
    """IEEE 754 leaves the bits of a NaN open, so all count as one."""
    numbers = np.concatenate([np.ravel(array) for array in arrays], dtype=np.float64)
    return hashlib.sha256(np.where(np.isnan(numbers), np.nan, numbers)).hexdigest()[:16]


def scattered(n):
    """Numbers of both signs from 2^-30 to 2^70, made by exact operations alone."""
    i = np.arange(n)
    return np.ldexp((i * 7919 % 1009 - 504) / 505, (i * 37 % 101 - 30).astype(np.int32))


def facts(problem):
    minimum = np.nan if problem.minimum is None else problem.minimum
    return digest(problem.x0, minimum, *problem.fun_and_grad(scattered(problem.n)))


def solve(problem, watched, **options):
    """A watched run digests every iterate. Any other never leaves compiled code, if it has any."""
    iterates = []
    callback = (lambda x: iterates.append(x.copy())) if watched else None
    end = scalcg.minimize(problem.fun_and_grad, problem.x0, jac=True, callback=callback, **options)
    assert len(iterates) <= end.nit  # The original programs count a search that fails, too.
    return digest(*iterates, end.x, end.jac, end.fun, end.nit, end.nfev)


def digests(backend, quick):
    """If quick, each problem meets one solver at each size, and they take turns."""
    for number, key in enumerate(problems.ANDREI70):
        short = [*product(SIZES, SOLVERS)]
        if quick:
            short = short[number % len(SOLVERS) :: len(SOLVERS)]
        turn = SOLVERS[number % len(SOLVERS)]
        plan = [(n, solver, 12, True) for n, solver in short]
        plan += [(THREADED, turn, 3, True), (1028, turn, 30 if quick else 500, False)]
        sized = {n: problems.get(key, n, backend) for n in (*SIZES, THREADED)}
        for n, problem in sized.items():
            yield f"{key}, n = {n}: x0, minimum, f and g", facts(problem)
        for n, solver, maxiter, watched in plan:
            name = f"{key}, n = {n}: {' '.join(solver.values())}, {maxiter} iterations"
            yield name, solve(sized[n], watched, backend=backend, maxiter=maxiter, **solver)


def setting(backend):
    versions = f"{platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}"
    if backend == "numpy":
        return versions
    import numba

    assert not numba.config.DISABLE_JIT, "nothing was compiled"
    return f"{versions}, Numba {numba.__version__} for {numba.config.CPU_NAME or 'this CPU'}"


def control():
    """The libraries' own functions and sums, which show whether an environment really differs."""
    x = np.arange(1, 10 * THREADED) / THREADED
    return digest(np.exp(x), np.log(x), np.sin(x), [x[k:] @ x[k:] for k in range(20)])


if __name__ == "__main__":
    backend, extent = sys.argv[1:]
    found = dict(digests(backend, extent == "quick"))
    print(json.dumps({"setting": setting(backend), "control": control(), "digests": found}))
