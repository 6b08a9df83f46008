"""Inferred steps: where phi is nearly a parabola, one trial tells all about its minimiser.

With t = phi'(0) / (phi'(0) - phi'(a)), the minimiser is at t a, the gradient there is
g + t (g_trial - g), and f is the parabola's. On a quadratic this is exact, and is the update of
linear CG. The next trial is evaluated, so an error in g is carried on only by the factor 1 - t.
"""

from math import inf, isfinite, sqrt

from scalcg.formulas.stopping import small_gradient
from scalcg.solver.linesearch import (
    ROUNDING,
    Outcome,
    Search,
    SearchResult,
    Trial,
    ending,
    is_no_higher,
)
from scalcg.solver.linesearch.interpolation import misfit
from scalcg.solver.state import State
from scalcg.solver.workspace import Products, Workspace

TOLERANCE = 3e-3  # On the estimated relative error of an inference.
MOST_DISTORTION = 0.1  # Beyond this, phi is nothing like a parabola.
FURTHEST = 10.0  # The largest t.
MOST_GROWTH = 30.0
MOST_CANCELLATION = 1e-6  # The least g'g that may be worked out from the trial's, as a share of it.
NEARLY_LEVEL = 0.3  # A lower trial with this slope ratio is a good step, whatever it was led by.


def infer_or_search(
    state: State, work: Workspace, search: Search, longest: float, gtol: float
) -> SearchResult:
    """Make one trial, and infer the step from it if that can be trusted. If not, search on."""
    if state.current.evaluated:
        state.growth = 0.0
    if state.rest > 0:
        state.rest -= 1
        return work.search(search, state.alpha, longest)

    origin = Trial(0.0, state.current.f, state.gd)
    alpha = longest if state.alpha > longest else state.alpha
    f, slope = work.phi(alpha)
    trial = Trial(alpha, f, slope)
    if small_gradient(state.trial.gnorm, gtol) and is_no_higher(f, origin.f):
        return ending(Outcome.ACCEPTED, trial)

    distortion = distortion_of(origin, trial)
    if not distortion <= MOST_DISTORTION:
        is_good = f < origin.f and abs(slope) <= -NEARLY_LEVEL * origin.slope
        if state.current.evaluated or is_good:
            return work.search_from_trial(search, longest)
        state.contradictions += 1
        state.rest = state.contradictions  # Each costs one more search than the last did.
        return ending(Outcome.CONTRADICTED, origin)

    t = origin.slope / (origin.slope - slope)
    # On a cubic this is a sixth of the error in the inferred slope over the first slope, or more.
    error = distortion * max(1.0, t) * abs(1 - t)
    is_stable = t <= FURTHEST and abs(1 - t) * state.growth < MOST_GROWTH
    # Under a max_step, half of it is left for the next trial.
    is_within_reach = t * alpha <= longest and abs(1 - t) * alpha <= longest / 2
    if not (
        is_stable
        and is_within_reach
        and error <= TOLERANCE
        and is_no_higher(f, state.f_evaluated)  # Users will see the trial.
        and is_accurate(error, t, work.gather(), state.gd, state.dd)
    ):
        return work.search_from_trial(search, longest)

    # If the inferred gradient meets gtol, at the minimiser or sooner where |g| is least, then only
    # an evaluation can confirm it.
    at_trial = work.products
    for ratio in (t, min(1 - at_trial.gy / at_trial.yy, t)):
        if ratio > 0 and work.meets_gtol(ratio, gg_at(at_trial, ratio), gtol):
            f, slope = work.phi(ratio * alpha)
            if small_gradient(state.trial.gnorm, gtol) and is_no_higher(f, origin.f):
                return ending(Outcome.ACCEPTED, Trial(ratio * alpha, f, slope))
            return work.search_from_trial(search, longest)
    return SearchResult(Outcome.INFERRED, trial, t)


def move_to_minimiser(state: State, work: Workspace, trial: Trial, t: float) -> Products:
    """Take the inferred step. Its f is measured from the trial, where f is known."""
    new = products_at(work.products, t)
    state.growth = abs(1 - t) * state.growth + 1
    work.move_to_inferred(t, trial.f + (t - 1) * trial.alpha * trial.slope / 2, new.gg)
    return new


def products_at(p: Products, t: float) -> Products:
    """Those at the inferred point, from the trial's: g becomes g + (t - 1) y, and y becomes t y."""
    u = t - 1
    return Products(
        gnorm=p.gnorm, gd=p.gd + u * p.yd, gg=gg_at(p, t),
        gy=t * (p.gy + u * p.yy), yd=t * p.yd, yy=t * t * p.yy,
        g_sr=p.g_sr + u * p.y_sr, g_yr=p.g_yr + u * p.y_yr, y_sr=t * p.y_sr, y_yr=t * p.y_yr,
    )  # fmt: skip


def gg_at(p: Products, t: float) -> float:
    return p.gg + (t - 1) * (p.gy + (p.gy + (t - 1) * p.yy))


def is_accurate(error: float, t: float, at_trial: Products, gd: float, dd: float) -> bool:
    """Whether the inferred gradient is good enough to steer by.

    It is wrong by about `error` times |y|. That must be small beside |g|, and the more so the wider
    the angle between y and d, which is the sign of an ill-conditioned f.
    """
    gg, yy = gg_at(at_trial, t), t * t * at_trial.yy
    if not (MOST_CANCELLATION * at_trial.gg < gg < inf and yy > 0):
        return False
    secant = sqrt(yy) * sqrt(dd) / -gd
    return error * sqrt(yy / gg) * secant <= TOLERANCE


def distortion_of(origin: Trial, trial: Trial) -> float:
    """The misfit beyond rounding, as a share of the parabola's own bend; inf if it has none."""
    bend = trial.alpha * (trial.slope - origin.slope)
    if not (isfinite(trial.f) and 0 < bend < inf):
        return inf
    return max(misfit(origin, trial) - ROUNDING * abs(origin.f), 0.0) / bend
