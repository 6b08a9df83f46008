"""How a run gets to its next iterate: the line search of Steps 2, 6 and 11, and the move."""

from math import sqrt

from scalcg.formulas.step import Step
from scalcg.solver.line import Line
from scalcg.solver.linesearch import Search, Trial
from scalcg.solver.linesearch.first_trial import Opening
from scalcg.solver.points import Point
from scalcg.solver.steering import Steering
from scalcg.solver.step_limit import StepLimit
from scalcg.solver.stopping import small_gradient
from scalcg.solver.tally import Tally
from scalcg.solver.vectors import Products
from scalcg.status import Status


class Searching:
    """Advances as the paper does: every iterate is a trial that the line search chose.

    Attributes:
        alpha: The first step to try along d.
        length: That of the last step.
        gg: g'g at the iterate.
        f_evaluated: f at the iterate or, if that is inferred, at the trial that it came from.
        has_gone_back: Whether the run has once left a dead end for its best point.
    """

    line: Line
    steering: Steering
    search: Search
    limit: StepLimit
    gtol: float
    alpha: float
    length: float
    gg: float
    f_evaluated: float
    has_gone_back: bool

    def __init__(
        self, line: Line, steering: Steering, search: Search, gtol: float, max_step: float
    ) -> None:
        self.line, self.steering, self.search = line, steering, search
        self.limit, self.gtol = StepLimit(max_step), gtol
        self.alpha = self.length = self.gg = self.f_evaluated = 0.0
        self.has_gone_back = False

    def evaluate_iterate(self) -> Point:
        self.line.phi(0.0)
        self.move_to_trial()
        return self.line.points.here

    def has_converged(self) -> bool:
        """The first test of (38), which only an evaluated point can pass."""
        here = self.line.points.here
        return here.evaluated and small_gradient(here.gnorm, self.gtol)

    def begin(self, opening: Opening) -> None:
        """Turn to d = -g, and try a step of the opening length."""
        steering = self.steering
        steering.descend(self.line.points.here.gnorm)
        self.length = opening(sqrt(steering.dd), steering.vectors.euclidean_norm(steering.dd))
        self.alpha = self.length / sqrt(steering.dd)

    def descend(self) -> None:
        """Turn to d = -g, and try a step as long as the last one."""
        self.steering.descend(self.line.points.here.gnorm)
        self.alpha = self.length / sqrt(self.steering.dd)

    def find_step(self) -> tuple[Trial, Status]:
        """The step to take along d. If there is none its alpha is 0, and the status says why."""
        return self._search_from(self.alpha, self.limit.longest(self.line.vectors))

    def corrects_iterate(self) -> bool:
        """After a failed search: whether the iterate's values were in doubt, and now are not."""
        return False

    def take_step(self, found: Trial, tally: Tally) -> Step:
        return self._take_searched_step(found, tally)

    def move_to_trial(self) -> Products:
        """Make the latest trial the iterate."""
        new = self.line.move()
        self.gg, self.f_evaluated = new.gg, self.line.points.here.f
        self.limit.distance_from_evaluated = 0.0
        return new

    def _origin(self) -> Trial:
        return Trial(0.0, self.line.points.here.f, self.steering.gd)

    def _search_from(self, alpha: float, longest: float) -> tuple[Trial, Status]:
        norm = sqrt(self.steering.dd)
        return self.search.along(self.line.phi, self._origin(), alpha, norm, longest)

    def _take_searched_step(self, found: Trial, tally: Tally) -> Step:
        origin, gg_old = self._origin(), self.gg
        tally.count_step(self.line.points.trial, found.alpha, self.steering, False)
        return self._describe(origin, gg_old, found, self.move_to_trial())

    def _describe(self, origin: Trial, gg_old: float, found: Trial, new: Products) -> Step:
        """The step just taken, as the formulas read it."""
        steering, alpha = self.steering, found.alpha
        self.length = alpha * sqrt(steering.dd)
        step = Step(
            gg=new.gg, gs=alpha * new.gd, gy=new.gy,
            ss=self.length * self.length, ys=alpha * new.yd, yy=new.yy,
            alpha=alpha, dd=steering.dd, f=found.f,
            f_old=origin.f, gg_old=gg_old, gd_old=origin.slope, theta_old=steering.theta,
            g_sr=new.g_sr, g_yr=new.g_yr, y_sr=new.y_sr, y_yr=new.y_yr,
            yr_sr=steering.yr_sr, yr_yr=steering.yr_yr,
        )  # fmt: skip
        self.search.note(step)
        return step
