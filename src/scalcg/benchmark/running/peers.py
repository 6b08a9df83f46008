"""Other people's solvers, each in its fastest calling form and stopped by max|g| <= gtol.

`PEERS[name].solve(fun_and_grad, x0, gtol)` adds nothing to the peer's own work, so it can be
timed. Evaluations are counted in a separate run, by `rehearse`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib import metadata
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from scalcg.inputs.arrays import as_gradient, as_value
from scalcg.inputs.extras import MissingExtraError, require
from scalcg.problems.problem import Vector

Objective = Callable[[Vector], tuple[float, Vector]]
GoOn = Callable[[], bool]  # Asked after each iteration.

_UNLIMITED = 2**31 - 1


class Answer(NamedTuple):
    x: Vector
    iterations: int
    status: str


def shielded(fun_and_grad: Objective) -> Objective:
    """Let the objective do what `minimize` lets it: keep or overwrite x, and reuse g."""

    def call(x: Vector) -> tuple[float, Vector]:
        f, g = fun_and_grad(x.copy())
        return as_value(f), as_gradient(g, x.shape).copy()

    return call


def _load(package: str) -> ModuleType:
    if package != "pycgdescent":
        return require("scipy.optimize" if package == "scipy" else package, "peers")
    try:
        module = require(package, "peers")
    except MissingExtraError as error:
        raise MissingExtraError(
            f"{error} (which omits it on Linux arm64 and Intel macOS, where it has no wheel)"
        ) from None
    _check_pycgdescent()
    return module


@cache
def _check_pycgdescent() -> None:
    version = metadata.version("pycgdescent")
    if [int(part) for part in re.findall(r"\d+", version)[:2]] < [0, 11]:
        raise MissingExtraError(
            f"pycgdescent {version} reads uninitialised memory, and stops at random; "
            'run: pip install "pycgdescent>=0.11"'
        )


def _scipy(
    method: str,
    options: dict[str, float],
    fun_and_grad: Objective,
    x0: Vector,
    gtol: float,
    maxiter: int = _UNLIMITED,
    go_on: GoOn | None = None,
) -> Answer:
    def callback(intermediate_result: object) -> None:
        if go_on and not go_on():
            raise StopIteration

    result = _load("scipy").minimize(
        fun_and_grad,
        x0,
        jac=True,
        method=method,
        callback=callback if go_on else None,
        options={"gtol": gtol, "maxiter": maxiter, **options},
    )
    # L-BFGS-B also claims success when f does not change at all.
    converged = np.abs(result.jac).max() <= gtol
    return Answer(result.x, result.nit, "converged" if converged else "stopped")


def _cg_descent(
    options: dict[str, int],
    fun_and_grad: Objective,
    x0: Vector,
    gtol: float,
    maxiter: int = _UNLIMITED,
    go_on: GoOn | None = None,
) -> Answer:
    known: list[tuple[Vector, float]] = []  # Having asked for g alone, it may ask for f there.

    def value(x: Vector) -> float:
        at, f = known.pop() if known else (None, 0.0)
        return f if at is not None and np.array_equal(x, at) else fun_and_grad(x)[0]

    def gradient(g: Vector, x: Vector) -> None:
        at = x.copy()
        f, g[:] = fun_and_grad(x)
        known[:] = [(at, f)]

    def both(g: Vector, x: Vector) -> float:
        known.clear()
        f, g[:] = fun_and_grad(x)
        return f

    def callback(info: Any) -> int:
        return int(go_on is None or info.it == 0 or go_on())  # It is also called at x0.

    result = _load("pycgdescent").minimize(
        value,
        x0.copy(),
        jac=gradient,
        funjac=both,
        tol=gtol,
        callback=callback if go_on else None,
        options={"maxit": maxiter, **options},
    )
    return Answer(result.x, result.nit, "converged" if result.status == 0 else "stopped")


@dataclass(frozen=True)
class Peer:
    package: str
    solve: Callable[..., Answer]  # (fun_and_grad, x0, gtol, maxiter=unlimited, go_on=None)

    def load(self) -> None:
        """Import the peer, or say what to install."""
        _load(self.package)

    def count(
        self, fun_and_grad: Objective, x0: Vector, gtol: float, maxfev: int
    ) -> tuple[int, int | None]:
        """The distinct points visited, and the `maxiter` that keeps a run within `maxfev` of them.

        The latter is None if the run ends within the cap by itself.
        """
        return self.rehearse(fun_and_grad, x0, gtol, maxfev)[1:]

    def rehearse(
        self, fun_and_grad: Objective, x0: Vector, gtol: float, maxfev: int
    ) -> tuple[Answer, int, int | None]:
        """The answer of a counted run, and what `count` returns."""
        points: set[int] = set()
        counts = [1]  # The points visited by the end of each iteration, while within the cap.

        def counted(x: Vector) -> tuple[float, Vector]:
            points.add(hash(x.tobytes()))
            return fun_and_grad(x)

        def go_on() -> bool:
            if within_cap := len(points) <= maxfev and len(counts) <= maxfev:
                counts.append(len(points))
            return within_cap

        answer = self.solve(counted, x0, gtol, go_on=go_on)
        if len(points) <= maxfev and answer.iterations <= maxfev:
            return answer, len(points), None
        return answer, counts[-1], len(counts) - 1


PEERS = {
    "scipy-cg": Peer("scipy", partial(_scipy, "CG", {"norm": np.inf})),
    "scipy-lbfgsb": Peer("scipy", partial(_scipy, "L-BFGS-B", {"ftol": 0, "maxfun": _UNLIMITED})),
    "cg-descent": Peer("pycgdescent", partial(_cg_descent, {})),
    "cg-descent-classic": Peer("pycgdescent", partial(_cg_descent, {"memory": 0})),
}
