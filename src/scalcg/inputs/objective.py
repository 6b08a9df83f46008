"""The user's function as the solver sees it: flat, float64, counted and within budget."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import inf, isfinite, nan, prod
from sys import getrefcount
from time import perf_counter
from typing import Any, ClassVar, Protocol

import numpy as np

from scalcg.arithmetic.storage import Lender
from scalcg.arithmetic.sums import Vector
from scalcg.inputs.arrays import as_gradient, as_value
from scalcg.inputs.differences import Axis
from scalcg.status import Status, Stop

Jac = bool | Callable[..., Any] | None

_FLOAT64 = np.dtype(np.float64)
_RELEASED = np.empty(0)

WORTH_ADOPTING = 2000  # A shorter gradient is copied faster than its owners are counted.


class Site(Protocol):
    """A point x, with room for f and g there."""

    x: Vector
    g: Vector
    f: float


class BuiltIn(ABC):
    """An objective that compiled code may be able to call without Python."""

    shape: tuple[int, ...]

    @abstractmethod
    def fun_and_grad(self, x: Vector) -> tuple[float, Vector]: ...

    @abstractmethod
    def native(self) -> int | None:
        """The address of the same function in C, if there is one."""


def _built_in(fun: Any, shape: tuple[int, ...]) -> BuiltIn | None:
    """The one whose `fun_and_grad` this is, if its size fits."""
    owner = getattr(fun, "__self__", None)
    fits = isinstance(owner, BuiltIn) and fun == owner.fun_and_grad and owner.shape == shape
    return owner if fits else None


class Objective:
    """f and g from one function that returns both. Each evaluation may consume its argument."""

    CHANGES: ClassVar[dict[str, type]] = {"nfev": int}  # What a checkpoint must keep.
    calls_per_point = 1
    interruption: Stop | None = None  # What cut the gradient at x0 short, if anything did.

    def __init__(self, fun: Callable[[Vector], Any], shape: tuple[int, ...]) -> None:
        self.fun = fun
        self.shape = shape
        self.n = prod(shape)
        self.nfev = 0
        self.maxfev = inf
        self.deadline = inf
        self.lender = Lender(self.n)
        # Where to put fun's own copy of x before `fill`. Only a compiled problem needs none.
        self.room_for_x: Callable[[], Vector | None] = self.lender.free_vector
        self.built_in = _built_in(fun, shape)
        self.may_adopt = self.n >= WORTH_ADOPTING and self.built_in is None
        self.adopts = False

    @property
    def njev(self) -> int:
        return self.nfev

    def fill(self, point: Site) -> None:
        """Set f and g at the point. Nothing that fun does later can alter them.

        A long gradient to which nothing else refers is kept as it is, and any other is copied.
        """
        if not self.may_adopt:
            point.f, point.g[...] = self.evaluate(self.lender.vector[...])
            return
        if self.adopts:
            point.g = _RELEASED  # The next gradient can then take its memory.
        point.f, g = self.evaluate(self.lender.vector[...])
        unshared = object()  # A local's count depends on the Python, and on any tracer.
        is_ours = getrefcount(g) == getrefcount(unshared)
        self.adopts = is_ours and g.flags.owndata and g.flags.writeable
        if self.adopts:
            point.g = g
        elif point.g is _RELEASED:
            point.g = g.copy()
        else:
            point.g[...] = g

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """f and g at x. The next call may overwrite g."""
        if self.nfev < self.maxfev and self.deadline == inf:  # Spares the usual case a call.
            self.nfev += 1
        else:
            self.spend()
        return self.as_pair(self.fun(x))

    def as_pair(self, answer: Any) -> tuple[float, Vector]:
        """What fun returned, as a float and a contiguous float64 vector."""
        try:
            f, g = answer
        except (TypeError, ValueError):
            raise TypeError(
                f"with jac=True, fun must return the pair (f, g), not {type(answer).__name__}"
            ) from None
        if type(f) is not float:
            f = float(f) if type(f) is np.float64 else as_value(f)
        if not (
            type(g) is np.ndarray and g.dtype is _FLOAT64 and g.strides == (8,) and len(g) == self.n
        ):
            g = as_gradient(g, self.shape)
        return f, g

    def spend(self) -> None:
        """Count one call of fun, or stop the run. The first call is always allowed."""
        if self.nfev >= self.maxfev:
            raise Stop(Status.MAX_EVALUATIONS)
        if self.deadline < inf and self.nfev and perf_counter() >= self.deadline:
            raise Stop(Status.MAX_TIME)
        self.nfev += 1


class DifferencedObjective(Objective):
    """f from a function that returns it alone, and g by central differences.

    Attributes:
        eps: The spacing for each variable, if the user gave it.
        rungs, widths: The formula for each variable, as `Axis` numbers them. A refinement replaces
            these lists and never alters them, since a checkpoint's mark may hold the old ones.
        refined_at: max|g| at the last refinement. Unless that halves, another is of no use.
    """

    CHANGES: ClassVar[dict[str, type]] = Objective.CHANGES | {
        "gradients": int,
        "refined_at": float,
        "rungs": list,
        "widths": list,
    }

    def __init__(self, fun: Callable[[Vector], Any], shape: tuple[int, ...]) -> None:
        super().__init__(fun, shape)
        self.calls_per_point = 2 * self.n + 1
        self.gradients, self.refined_at = 0, inf
        self.eps: Vector | None = None
        self.rungs, self.widths = [0] * self.n, [1] * self.n

    @property
    def njev(self) -> int:
        return self.gradients

    def value(self, x: Vector) -> float:
        self.spend()
        return as_value(self.fun(x))

    def axes(self, x: Vector, f: float) -> list[Axis]:
        eps = [None] * self.n if self.eps is None else self.eps.tolist()
        return [Axis(self.value, x, f, i, h) for i, h in enumerate(eps)]

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """As `Objective.evaluate`, with g = NaN if f is not finite or the budget ends at x0."""
        f = self.value(x.copy())
        if isfinite(f):
            formulas = zip(self.axes(x, f), self.rungs, self.widths, strict=True)
            try:
                g = np.array([axis.slope(axis.usable(k), width) for axis, k, width in formulas])
            except Stop as stop:
                if self.gradients:
                    raise
                self.interruption = stop.detached()
            else:
                self.gradients += 1
                return f, g
        return f, np.full_like(x, nan)


def wrap(fun: Callable[..., Any], jac: Jac, args: Any, shape: tuple[int, ...]) -> Objective:
    """The objective that the arguments `fun`, `jac` and `args` of `minimize` describe."""
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {type(fun).__name__}")
    extra = args if isinstance(args, tuple) else (args,)

    def bind(function: Callable[..., Any]) -> Callable[[Vector], Any]:
        if not extra and len(shape) == 1:
            return function
        return lambda x: function(x.reshape(shape), *extra)

    value = bind(fun)
    if callable(jac):
        gradient = bind(jac)
        # fun gets a copy, which it may overwrite, and f is read before jac can disturb it.
        return Objective(lambda x: (as_value(value(x.copy())), gradient(x)), shape)
    if jac is None or isinstance(jac, bool | np.bool_):
        return (Objective if jac else DifferencedObjective)(value, shape)
    raise TypeError(f"jac must be True, a callable, or None for finite differences, not {jac!r}")
