"""An objective, a line search and a clock whose answers a test dictates."""

import sys
from dataclasses import replace

import numpy as np

from scalcg.solver.linesearch import Outcome, attempt, ending
from scalcg.solver.presets import PAPER
from tests.solver.objectives import Recorded


def script(*answers):
    """A recorded objective that gives these (f, g) in turn, wherever it is asked."""

    def objective(x):
        assert len(recorded.calls) < len(answers), "the run goes on beyond its script"
        f, g = answers[len(recorded.calls)]
        return f, np.array(g, float).reshape(x.shape)

    recorded = Recorded(objective)
    return recorded


def taking(*steps):
    """A search function that takes these steps in turn, and then finds none."""
    remaining = iter(steps)
    return lambda phi, f0, slope0, alpha: next(remaining, None)


class Scripted:
    """A search that takes each first trial, except on the calls at which it is told to fail."""

    def __init__(self, failures=()):
        self.failures, self.lengths = dict(failures), []
        self.preset = replace(PAPER, search=lambda sigma1, sigma2: self)

    def along(self, phi, origin, alpha, norm, longest, memory):
        assert len(self.lengths) < 100, "the run does not end"
        self.lengths.append(alpha * norm)
        trial = attempt(phi, alpha)
        if len(self.lengths) in self.failures:
            return ending(self.failures[len(self.lengths)], origin)
        return ending(Outcome.ACCEPTED, trial)


def set_clock(monkeypatch, clock):
    """In every module of the package that reads one."""
    for name, module in list(sys.modules.items()):
        if name.startswith("scalcg.") and hasattr(module, "perf_counter"):
            monkeypatch.setattr(module, "perf_counter", clock)
