"""What a run hands back: its result, and the iterates that a callback sees."""

from dataclasses import dataclass

import numpy as np

from scalcg.arithmetic.sums import Vector
from scalcg.history import History
from scalcg.status import Status


@dataclass(eq=False, kw_only=True)
class Iterate:
    """A point of a run. The arrays have the shape of x0, and are the caller's to keep.

    Attributes:
        x, fun, jac: The point, with f and the gradient there.
        nit, nfev: The iterations and the calls of `fun` so far.
    """

    x: Vector
    fun: float
    jac: Vector
    nit: int
    nfev: int


@dataclass(eq=False, kw_only=True, repr=False)
class Result(Iterate):
    """The outcome of `minimize`.

    Attributes:
        status, message: Why the run ended, and what to try if it failed.
        njev: The number of gradients taken.
        restarts: The steps, after the first, that went along a restart direction or along -g.
        negative_gammas: How often (33) was negative when a direction was to be formed.
        history: The record that `history=True` asks for.
    """

    status: Status
    message: str
    njev: int
    restarts: int
    negative_gammas: int
    history: History | None

    @property
    def success(self) -> bool:
        """Whether x, f and g are finite and max|g| <= gtol at x, with g in units of `x_scale`."""
        return self.status is Status.CONVERGED

    def __repr__(self) -> str:
        rows = {
            "success": self.success,
            "status": self.status.name,
            "message": self.message,
            "fun": self.fun,
            "max|jac|": f"{np.abs(self.jac).max():.3g}",
            "x": np.array2string(self.x, threshold=6, edgeitems=3, prefix=" " * 10),
            "nit": self.nit,
            "nfev": self.nfev,
        }
        return "\n".join(f"{name:>8}: {value}" for name, value in rows.items())
