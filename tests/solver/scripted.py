"""A line search whose outcomes a test dictates."""

from dataclasses import replace

from scalcg import Status
from scalcg.solver.linesearch import attempt
from scalcg.solver.presets import PAPER


class Scripted:
    """A search that takes each first trial, except on the calls at which it is told to fail."""

    def __init__(self, failures=()):
        self.failures, self.lengths = dict(failures), []
        self.preset = replace(PAPER, search=lambda sigma1, sigma2: self)

    def note(self, step):
        pass

    def along(self, phi, origin, alpha, norm, longest):
        assert len(self.lengths) < 100, "the run does not end"
        self.lengths.append(alpha * norm)
        trial = attempt(phi, alpha)
        if len(self.lengths) in self.failures:
            return origin, self.failures[len(self.lengths)]
        return trial, Status.CONVERGED
