"""Why a run ended, and what to try next."""

from enum import IntEnum


class Status(IntEnum):
    """Why a run ended. Only `CONVERGED` is a success."""

    CONVERGED = 0
    MAX_ITERATIONS = 1
    STALLED = 2
    NOT_FINITE = 3
    MAX_EVALUATIONS = 4
    MAX_TIME = 5
    SMALL_CHANGE = 6
    UNBOUNDED = 7
    SUSPECT_GRADIENT = 8
    FINITE_DIFFERENCES = 9
    CALLBACK = 99  # SciPy's number for it.


MESSAGES = {
    Status.CONVERGED: "Converged: max|g| <= gtol.",
    Status.MAX_ITERATIONS: (
        "Reached maxiter before the gradient test held. Raise maxiter, or go on from result.x."
    ),
    Status.STALLED: (
        "No further progress: f and its gradient have stopped falling, and no one cause stands "
        "out. Likely ones are rounding or noise in f, a kink, a wrong jac, poor scaling, or no "
        "minimum. Compute in float64, give x_scale, or raise gtol."
    ),
    Status.NOT_FINITE: (
        "f or its gradient is not finite (inf or NaN) just downhill of x. The minimum may lie on "
        "the edge of the domain of f: change variables so that f is defined everywhere, or use a "
        "solver with bounds."
    ),
    Status.MAX_EVALUATIONS: (
        "Reached maxfev before the gradient test held. Raise maxfev or go on from result.x; if "
        "progress is slow, rescale the variables."
    ),
    Status.MAX_TIME: (
        "Reached maxtime before the gradient test held. Raise maxtime, or go on from result.x."
    ),
    Status.SMALL_CHANGE: (
        "The last step changed f by less than ftol * |f|, but the gradient test does not hold. "
        "To go on, lower ftol."
    ),
    Status.UNBOUNDED: (
        "f looks unbounded below: it falls as far as it can be followed. Check the sign of f, and "
        "look for a missing constraint or regularising term. If the minimum that you want is a "
        "local one, set max_step so that no step can leap out of its basin."
    ),
    Status.SUSPECT_GRADIENT: (
        "f does not fall where its gradient says that it should. The gradient may be wrong, or f "
        "noisy, not smooth or without a minimum: test it with scalcg.check_gradient."
    ),
    Status.FINITE_DIFFERENCES: (
        "The finite differences that stand in for the gradient are not accurate enough to reach "
        "gtol, or f is not smooth. Supply the gradient through jac, set x_scale, or raise gtol."
    ),
    Status.CALLBACK: (
        "The callback raised StopIteration, which stopped the run. To go on, start from result.x."
    ),
}


class Stop(Exception):
    """Ends the run from wherever the reason comes to light. It never reaches the caller."""

    def __init__(self, status: Status, message: str | None = None) -> None:
        self.status = status
        self.message = message or MESSAGES[status]

    def detached(self) -> "Stop":
        """A copy to keep. One that was raised holds the frames, and through them the whole run."""
        return Stop(self.status, self.message)
