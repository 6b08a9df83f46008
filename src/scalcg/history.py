"""The scalar history of a run, and its convergence plot."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

from scalcg.inputs.extras import require

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(slots=True, repr=False)
class History:
    """One entry for x0, and one for each iterate after it.

    Attributes:
        f, gnorm: The value and max|g|.
        nfev: The calls of `fun` so far.
        step, theta, restart: The alpha that led to the iterate, the scaling of its direction, and
            whether that was a restart. At x0 they are NaN, NaN and False.
        inferred: Whether the iterate was inferred, and not evaluated. Then `f` and `gnorm` are the
            true ones at the trial from which it was inferred.
    """

    f: list[float] = field(default_factory=list)
    gnorm: list[float] = field(default_factory=list)
    nfev: list[int] = field(default_factory=list)
    step: list[float] = field(default_factory=list)
    theta: list[float] = field(default_factory=list)
    restart: list[bool] = field(default_factory=list)
    inferred: list[bool] = field(default_factory=list)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """A history that was pickled before steps could be inferred lacks that list."""
        for name, entries in ({"inferred": [False] * len(state[1]["f"])} | state[1]).items():
            setattr(self, name, entries)

    def __len__(self) -> int:
        return len(self.f)

    def __repr__(self) -> str:
        return f"History({len(self)} entries of f, gnorm, nfev, step, theta, restart, inferred)"

    def plot(self) -> "Figure":
        """Draw the convergence as a Matplotlib figure; save it with `.savefig(path)`."""
        new_figure = require("matplotlib.figure", "reproduce").Figure
        figure = cast("Figure", new_figure(figsize=(7, 5.5), layout="constrained"))
        values, gradients = figure.subplots(2, sharex=True)
        lowest = min(self.f)
        values.plot([f - lowest for f in self.f], color="black")
        values.set_ylabel("f above its lowest value")
        gradients.plot(self.gnorm, color="black")
        restarts = [k for k, restarted in enumerate(self.restart) if restarted]
        at_restarts = [self.gnorm[k] for k in restarts]
        gradients.plot(restarts, at_restarts, "o", ms=4, mfc="none", label="reached by a restart")
        gradients.set(xlabel="iteration", ylabel="max |g|")
        gradients.legend()
        gradients.xaxis.get_major_locator().set_params(integer=True)
        for axes in (values, gradients):
            if axes.dataLim.ymax > 0:
                axes.set_yscale("log", nonpositive="mask")
            axes.grid(alpha=0.3)
        return figure
