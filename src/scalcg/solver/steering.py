"""The choice of the next direction: steps 1, 4, 5, 7, 9 and 10 of the algorithm."""

from collections.abc import Callable
from math import frexp, inf, isfinite, ldexp

from scalcg.formulas.directions import scaled_gradient, steepest_descent
from scalcg.formulas.methods import Method
from scalcg.formulas.restarts import Restart
from scalcg.formulas.scaling import Scaling, excess
from scalcg.formulas.step import Direction, Step, as_restart_pair
from scalcg.solver.vectors import Vectors
from scalcg.status import Status, Stop

# Outside this range of max|g|, g'g is too near overflow or underflow to be relied on.
SQUARABLE = (1e-100, 1e100)


class Steering:
    """Turns d by a method's rules, and holds what they carry from one step to the next.

    Attributes:
        gd, dd, theta: Of the direction in use.
        since_restart: The standard directions since the last restart.
        yr_sr, yr_yr: Of the restart pair. y_r's_r is 0 while there is none.
    """

    vectors: Vectors
    method: Method
    scaling: Scaling
    restart: Restart
    period: float
    restart_reads_s: bool
    gd: float
    dd: float
    theta: float
    is_steepest: bool
    since_restart: int
    yr_sr: float
    yr_yr: float
    negative_gammas: int

    def __init__(
        self, vectors: Vectors, method: Method, scaling: Scaling, restart: Restart
    ) -> None:
        self.vectors, self.method, self.restart = vectors, method, restart
        self.scaling = method.scaling or scaling
        self.period = vectors.n if method.periodic else inf
        along_g = method.restart_direction in (steepest_descent, scaled_gradient)
        self.restart_reads_s = method.keeps_pair or not along_g
        # A candidate may be rejected, and the restart then needs the old gradient again.
        vectors.may_lag = method.keeps_pair and restart.on_candidate is None
        self.gd = self.dd = self.theta = self.yr_sr = self.yr_yr = 0.0
        self.is_steepest = False
        self.since_restart = self.negative_gammas = 0

    def has_restarted(self) -> bool:
        """Whether the direction in use is a restart direction, or -g."""
        return self.since_restart == 0

    def descend(self, gnorm: float) -> None:
        """Step 1, and the last resort: d = -g. Only its length is changed, if g is extreme."""
        squarable = SQUARABLE[0] < gnorm < SQUARABLE[1]
        self.theta = 1.0 if squarable else ldexp(1.0, min(-frexp(gnorm)[1], 1000))
        self.gd, self.dd = self.vectors.descend(self.theta)
        self.is_steepest, self.since_restart, self.yr_sr = True, 0, 0.0
        if not -inf < self.gd < 0:  # g is at the very end of the range of float64.
            raise Stop(Status.STALLED)

    def turn(self, step: Step) -> bool:
        """Set the method's next direction, and say whether that gave a usable one.

        It fails if y's <= 0, if a formula breaks down, or if the direction is not downhill.
        """
        has_turned = step.ys > 0 and step.ss > 0 and self._try_to_turn(step)
        return has_turned and -inf < self.gd < 0 < self.dd < inf and self.theta > 0

    def _try_to_turn(self, step: Step) -> bool:
        if excess(step) < 0:
            self.negative_gammas += 1
        has_turned = not breaks_down(self._choose, step)
        self.is_steepest = False
        return has_turned

    def _choose(self, step: Step) -> None:
        on_step = self.restart.on_step
        must_restart = (
            (on_step is not None and on_step(step))  # Step 9
            or (self.method.keeps_pair and self.is_steepest)  # There is no pair yet.
            or self.since_restart >= self.period
        )
        if must_restart or not self._try_standard(step):
            self._restart(step)

    def _try_standard(self, step: Step) -> bool:
        """Returns False, with s still at hand, if the restart criterion rejects the direction."""
        vectors, rejects = self.vectors, self.restart.on_candidate
        if not self.method.keeps_pair:
            self.theta = self.scaling(step)
        if rejects is not None and self.restart_reads_s:
            vectors.save_d()
        self._standard(step)
        if rejects is not None and rejects(self.gd, self.dd, step.gg):  # Step 9, by (25)
            if self.restart_reads_s:
                vectors.restore_d()
            return False
        self.since_restart += 1
        return True

    def _standard(self, step: Step) -> None:
        """Step 10."""
        direction = self.method.direction(step, self.theta)
        self.gd, self.dd = self.vectors.combine(direction, step.alpha, False)

    def _restart(self, step: Step) -> None:
        """Steps 4, 5 and 7. The pair stored is the one that this direction is built on, (28)."""
        self.theta = self.scaling(step)
        direction = self.method.restart_direction(step, self.theta)
        self.gd, self.dd = self.vectors.combine(direction, step.alpha, self.method.keeps_pair)
        self.yr_sr, self.yr_yr, self.since_restart = step.ys, step.yy, 0


class LiteralSteering(Steering):
    """Turns as the author's programs did: by Step 7 as printed, and even uphill."""

    def turn(self, step: Step) -> bool:
        return self._try_to_turn(step) and isfinite(self.gd) and 0 < self.dd < inf

    def _standard(self, step: Step) -> None:
        """Step 7 stores the s and y of the search along the restart direction. Then Step 10."""
        stores = self.method.keeps_pair and self.has_restarted()
        c = self.method.direction(as_restart_pair(step) if stores else step, self.theta)
        if stores:
            c = Direction(c.g, c.s + c.sr, c.y + c.yr, 0.0, 0.0)  # For s_r is s, and y_r is y.
            self.yr_sr, self.yr_yr = step.ys, step.yy
        self.gd, self.dd = self.vectors.combine(c, step.alpha, stores)


def breaks_down(action: Callable[[Step], None], step: Step) -> bool:
    """Do it, and say whether a formula divided by zero or overflowed."""
    try:
        action(step)
    except (ZeroDivisionError, OverflowError):
        return True
    return False
