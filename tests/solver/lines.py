"""Functions of one variable for the line searches, and a record of what a search does on one."""

from dataclasses import dataclass, field
from math import inf

from scalcg import Status
from scalcg.solver.linesearch import Trial

ACCEPTS, SETTLES, GOES_ON = "accepts", "settles for a step that it does not accept", "goes on"


class OutOfAnswersError(Exception):
    pass


def answers(*pairs):
    """A phi that gives these (f, slope) in turn, wherever it is asked."""
    remaining = list(pairs)

    def phi(alpha):
        if not remaining:
            raise OutOfAnswersError
        return remaining.pop(0)

    return phi


def parabola(minimiser):
    """With phi(0) = 0 and phi'(0) = -1."""
    return lambda a: (a * a / (2 * minimiser) - a, a / minimiser - 1)


def downhill(a):
    return -a, -1.0


@dataclass
class Searched:
    steps: list[float] = field(default_factory=list)
    ending: object = GOES_ON  # Or ACCEPTS, or SETTLES, or the status of a failure.


def search_along(search, phi, f0=0.0, slope0=-1.0, alpha=1.0, norm=1.0, longest=inf):
    """The steps that a search asks for, and how it ends."""
    searched, trials = Searched(), []

    def watched(a):
        assert len(searched.steps) < 1000, "the search does not end"
        searched.steps.append(a)
        trials.append((a, *phi(a)))
        return trials[-1][1:]

    try:
        trial, status = search.along(watched, Trial(0.0, f0, slope0), alpha, norm, longest)
    except OutOfAnswersError:
        return searched
    if trial.alpha == 0:
        searched.ending = status
    else:
        assert trial == trials[-1], "the solver can move only to the last trial"
        searched.ending = ACCEPTS if status is Status.CONVERGED else SETTLES
    return searched
