"""Parts that the solver does not ship, which the variants put in place of its own."""

import math
from dataclasses import dataclass, replace
from typing import Any

from scalcg import Step, problems
from scalcg.formulas import restarts
from scalcg.formulas.scaling import Scaling


def printed_angle(step: Step) -> bool:
    """(25) on the old direction. It is free of scale, so s can stand in for d."""
    return restarts.angle(step.gs, step.ss, step.gg)


def constant_delta(f: float) -> float:
    return 10.1


def delta_as_large_as_f(f: float) -> float:
    return abs(f) or 1.0


@dataclass
class PrintedStep7:
    """Step 7 as printed: it stores the s and y of the step taken along the restart direction.

    The first standard step then updates (28) by the pair that it was built from, which changes
    nothing. So that step is (18) with the old theta, and its pair is the one to keep. The solver
    does just that on a restart, so we ask for a second one and hold theta still.

    A run opens with no pair, which resets the state. So runs may share an instance in turn.
    """

    theta: Scaling
    has_restarted: bool = False
    is_storing: bool = False

    def options(self) -> dict[str, Any]:
        return {"restart": restarts.Restart(on_step=self.restart), "scaling": self.scaling}

    def restart(self, step: Step) -> bool:
        restarts_now = step.yr_sr == 0 or restarts.powell(step)  # Step 9
        self.is_storing = self.has_restarted and not restarts_now
        self.has_restarted = restarts_now
        return restarts_now or self.is_storing

    def scaling(self, step: Step) -> float:
        return step.theta_old if self.is_storing else self.theta(step)


def off_zero(key: str, ulps: int, n: int) -> problems.Problem:
    """A problem that starts at 0, which no factor can move, started some ulps of 1 from there.

    Only the variables that the first step moves are touched. The others stay exactly 0 under any
    rounding, and FLETCHCR is some twenty times easier if they do not.
    """
    problem = problems.get(key, n=n)
    _, g = problem.fun_and_grad(problem.x0)
    return replace(problem, x0=problem.x0 + (g != 0) * (ulps * math.ulp(1.0)))
