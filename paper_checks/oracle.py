"""Steps 1 to 12 and the experiment's line search, transcribed plainly, with dense matrices.

It imports nothing from the solver, and computes in the number type of x0. Each iteration records
the branches that it took, so that a test can tell what a comparison has covered. With `original` it
follows the paper's programs, and so Step 7 as printed, for as long as their searches succeed.
"""

from dataclasses import dataclass, field
from math import isfinite
from typing import Any, NamedTuple

from paper_checks import printed


class Trial(NamedTuple):
    alpha: Any
    f: Any
    slope: Any


@dataclass
class Iteration:
    """One search from `start`. Its last point is the next iterate."""

    start: Any
    theta: Any
    events: set[str]
    points: list[Any] = field(default_factory=list)
    stop: str | None = None


def norm(v):
    return (v @ v) ** 0.5


def cubic_minimiser(p, q, original):
    """Of the cubic with both trials' values and slopes. None if that is degenerate."""
    d1 = p.slope + q.slope - 3 * (p.f - q.f) / (p.alpha - q.alpha)
    d2 = max(d1**2 - p.slope * q.slope, 0) ** 0.5 * (1 if q.alpha > p.alpha or original else -1)
    denominator = q.slope - p.slope + 2 * d2
    if denominator == 0:
        return None
    return q.alpha - (q.alpha - p.alpha) * (q.slope + d2 - d1) / denominator


def interpolate(p, q, original):
    """The next step after the trials p and q, and the name of the rule that gave it."""
    alpha = cubic_minimiser(p, q, original)
    low, high = min(p.alpha, q.alpha), max(p.alpha, q.alpha)
    if p.slope < 0 and q.slope < 0:
        if alpha is not None and alpha > 1.01 * high:
            return alpha, "cubic beyond"
        return 2 * high, "doubling"
    if p.slope > 0 and q.slope > 0:
        if alpha is not None and 0 < alpha < 0.99 * low:
            return alpha, "cubic before"
        return low / 2, "halving"
    if alpha is not None and 1.01 * low <= alpha <= 0.99 * high:
        return alpha, "cubic between"
    return (low + high) / 2, "midpoint"


def line_search(fun, record, d, origin, alpha, sigma1, sigma2, conmin, original):
    """Shanno and Phua's search. Returns alpha, f and g at its last trial."""
    partner, interpolations, event = origin, 0, None
    first_ratio = 1e-6 if conmin else 0.5
    while True:
        record.points.append(record.start + d * alpha)
        f, g = fun(record.points[-1])
        trial = Trial(alpha, f, g @ d)
        is_tested = conmin or not (original and event == "hump")
        if not isfinite(f) or (f > origin.f and trial.slope < 0):
            alpha, partner, event = alpha / 3, origin, "hump" if isfinite(f) else "not finite"
        else:
            ratio = abs(trial.slope / origin.slope)
            flat = (
                is_tested and ratio <= sigma2 and (len(record.points) > 1 or ratio <= first_ratio)
            )
            if flat and f <= origin.f + sigma1 * alpha * origin.slope:  # (21) and (22)
                event = "first trial accepted" if len(record.points) == 1 else "accepted"
                break
            if trial.slope == 0 and f < origin.f:
                event = "stationary trial"
                break
            if not is_tested:
                record.events.add("third not tested")
            elif ratio <= sigma2:
                record.events.add("too little decrease" if flat else "first trial too steep")
            if interpolations == 20:
                event = "too many interpolations"
                break
            (alpha, event), partner = interpolate(partner, trial, original), trial
            interpolations += 1
        record.events.add(event)
        if alpha * norm(d) < 1e-30:
            event = "step too short"
            break
    record.events.add(event)
    return trial.alpha, f, g


def iterations(
    fun, x, method, scaling, restart, original,
    *, gtol=1e-6, ftol=1e-20, sigma1=1e-4, sigma2=0.9, cosine=1e-3,
):  # fmt: skip
    """Yield the iterations of a method from x, until a test of (38) holds."""
    conmin = method == "conmin"
    double_update = conmin or method == "scalcg"

    # Step 1
    f, g = fun(x)
    d, theta, alpha = -g, 1, 1 / norm(g)
    H_r, standard_steps, events = None, 0, set()

    while True:
        # Steps 2, 6 and 11
        record = Iteration(x, theta, events)
        f_old, g_old, d_old, theta_old, gd = f, g, d, theta, g @ d
        alpha, f, g = line_search(
            fun, record, d, Trial(0, f, gd), alpha, sigma1, sigma2, conmin, original
        )
        x, s, y = record.points[-1], d * alpha, g - g_old

        if original and method == "scalcg" and H_r is not None and standard_steps == 0:
            H_r = printed.scaled_bfgs_matrix(theta, s, y)  # Step 7, as printed

        # Steps 3, 8 and 12
        if max(abs(g)) <= gtol:
            record.stop = "CONVERGED"
        elif alpha * abs(gd) <= ftol * abs(f):
            record.stop = "SMALL_CHANGE"
        elif y @ s > 0 and printed.gamma_33(f, f_old, alpha, gd, d @ d) < 0:
            record.events.add("negative gamma")
        yield record
        if record.stop:
            return

        if y @ s <= 0:  # Outside the paper: begin again as in step 1.
            d, theta, H_r, standard_steps = -g, 1, None, 0
            alpha, events = norm(s) / norm(g), {"no curvature"}
            continue

        # Step 4
        if conmin:
            new_theta = (y @ s) / (y @ y)
        elif scaling == "spectral":
            new_theta = (s @ s) / (y @ s)
        else:
            new_theta = printed.theta_36(f, f_old, alpha, gd, d @ d)

        # Step 9
        if double_update and H_r is None:
            kind = "first restart"
        elif restart in ("powell", "both") and abs(g @ g_old) >= 0.2 * (g @ g):  # (24)
            kind = "Powell restart"
        elif conmin and standard_steps == len(x):
            kind = "periodic restart"
        else:
            # Step 10
            kind = "standard"
            if double_update:
                d = -(printed.bfgs_update(H_r, s, y) @ g)  # (26) and (27)
            elif method == "scg":
                d = -(printed.perry_matrix(new_theta, s, y) @ g)  # (9)
            else:
                formula = printed.direction_7 if method == "sprp" else printed.direction_8
                d = formula(new_theta, g, s, y, alpha, theta_old)
            if restart in ("angle", "both") and d @ g > -cosine * norm(d) * norm(g):  # (25)
                kind = "angle restart"
            elif d @ g >= 0:
                kind = "uphill"
        events = {kind}

        # Steps 5 and 7
        if kind == "standard":
            standard_steps += 1
            theta = theta_old if double_update else new_theta
        elif double_update:
            H_r = printed.scaled_bfgs_matrix(new_theta, s, y)  # (28)
            d, theta, standard_steps = -(H_r @ g), new_theta, 0  # (17)
        else:
            d, theta = g * -new_theta, new_theta

        # The first trial of steps 6 and 11
        if not conmin:
            alpha = alpha * norm(d_old) / norm(d)
        else:
            alpha = alpha * gd / (g @ d) if kind == "standard" else 1
