"""Functions of one variable for the line searches, and a record of what a search does on one."""

from dataclasses import dataclass, field
from math import inf

from scalcg.solver.linesearch import Outcome, SearchMemory, Trial

ACCEPTS, SETTLES, GOES_ON = Outcome.ACCEPTED, Outcome.SETTLED, "goes on"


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
    ending: object = GOES_ON  # Or an `Outcome`.


def search_along(search, phi, f0=0.0, slope0=-1.0, alpha=1.0, norm=1.0, longest=inf, memory=None):
    """The steps that a search asks for, and how it ends."""
    searched, trials = Searched(), []

    def watched(a):
        assert len(searched.steps) < 1000, "the search does not end"
        searched.steps.append(a)
        trials.append((a, *phi(a)))
        return trials[-1][1:]

    origin, memory = Trial(0.0, f0, slope0), memory or SearchMemory()
    try:
        found = search.along(watched, origin, alpha, norm, longest, memory)
    except OutOfAnswersError:
        return searched
    searched.ending = found.outcome
    if found.outcome in (ACCEPTS, SETTLES):
        assert (found.trial, found.t) == (trials[-1], 1), "it can move only to the last trial"
    return searched
