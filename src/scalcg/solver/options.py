"""What stays fixed in a run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any

from scalcg.solver.direction import DirectionUpdate
from scalcg.solver.linesearch import Search
from scalcg.solver.presets import Preset


@dataclass(frozen=True, slots=True)
class Options:
    """The arguments of `minimize` and `iterate`, as `scalcg.driver.arguments` has checked them."""

    # The loop reads these.
    preset: Preset
    update: DirectionUpdate
    search: Search
    infer: bool
    gtol: float
    ftol: float = 0.0
    max_step: float = inf
    maxiter: float = inf

    # Only the driver reads these.
    maxfev: float | None = None
    maxtime: float = inf
    compiled: bool | None = None  # None leaves the back end to us.
    disp: bool = False
    history: bool = False
    callback: Callable[..., Any] | None = None
    preconditioner: Any = None  # These wait for the shape of x0 to be checked.
    x_scale: Any = None
    eps: Any = None
    choices: Mapping[str, Any] = field(default_factory=dict)  # Those that a resumed run must share.
