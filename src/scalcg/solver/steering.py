"""The choice of the next direction: steps 1, 4, 5, 7, 9 and 10 of the algorithm."""

from math import frexp, inf, ldexp

from scalcg.arithmetic.kernels import Vectors
from scalcg.formulas.methods import Method
from scalcg.formulas.restarts import Restart
from scalcg.formulas.scaling import Scaling, gamma
from scalcg.formulas.step import Direction, Rule, Step
from scalcg.status import Status, Stop

# Outside this range of max|g|, g'g is too near overflow or underflow to be relied on.
SQUARABLE = (1e-100, 1e100)


class Steering:
    """Turns d by a method's rules, and holds what they carry from one step to the next."""

    def __init__(
        self, vectors: Vectors, method: Method, scaling: Scaling, restart: Restart
    ) -> None:
        self.vectors = vectors
        self.method = method
        self.scaling = method.scaling or scaling
        self.restart = restart
        self.period = len(vectors.x) if method.periodic else inf
        # The direction in use.
        self.gd = self.dd = self.theta = 0.0
        self.is_steepest = False
        self.since_restart = 0  # Standard directions since the last restart.
        # The restart pair; y_r's_r = 0 means that there is none.
        self.yr_sr = self.yr_yr = 0.0
        self.negative_gammas = 0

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
        if not (step.ys > 0 and step.ss > 0):
            return False
        method, restart = self.method, self.restart
        self.is_steepest = False
        if gamma(step) < 0:
            self.negative_gammas += 1
        must_restart = (
            (restart.on_step is not None and restart.on_step(step))  # Step 9
            or (method.keeps_pair and not self.yr_sr)
            or self.since_restart >= self.period
        )
        try:
            if must_restart or not self._standard(step):
                self._restart(step)
        except (ZeroDivisionError, OverflowError):
            return False
        return -inf < self.gd < 0 < self.dd < inf and self.theta > 0

    def _standard(self, step: Step) -> bool:
        """Step 10. Returns False, with d as it was, if the restart criterion rejects the result."""
        if not self.method.keeps_pair:
            self.theta = self.scaling(step)
        rejects = self.restart.on_candidate
        old_d = None if rejects is None else self.vectors.d.copy()
        self._apply(self.method.direction, step, False)
        if rejects is not None and rejects(self.gd, self.dd, step.gg):
            self.vectors.d[:] = old_d
            return False
        self.since_restart += 1
        return True

    def _restart(self, step: Step) -> None:
        """Steps 4, 5 and 7. The pair stored is the one that this direction is built on, (28)."""
        self.theta = self.scaling(step)
        self._apply(self.method.restart_direction, step, self.method.keeps_pair)
        self.yr_sr, self.yr_yr, self.since_restart = step.ys, step.yy, 0

    def _apply(self, rule: Rule, step: Step, store_pair: bool) -> None:
        direction = rule(step, self.theta)
        if type(direction) is not Direction:
            raise TypeError(
                f"the rule given as method must return a scalcg.Direction, not {direction!r}"
            )
        if (store_pair or not self.method.keeps_pair) and (direction.sr or direction.yr):
            raise ValueError("only the standard rule of a Method with keeps_pair may use sr and yr")
        self.gd, self.dd = self.vectors.combine(direction, step.alpha, store_pair)
