"""All that a report is made from."""

from functools import cached_property

from scalcg.benchmark import Run
from scalcg_reproduction import experiment
from scalcg_reproduction.claims import CLAIMS, Judgement, judge
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.sensitivity.study import Study


class Material:
    """A run, and the recorded study if it is a study of just these runs.

    Attributes:
        whole: Whether the grid is the paper's, so that its figures compare with ours.
        timings: How often each run was solved, in turns.
        has_foreign_study: Whether there is a recorded study, but of other runs.
    """

    def __init__(self, run: Run, study: Study | None) -> None:
        self.run, self.outcomes = run, Outcomes(run.rows)
        self.whole = experiment.is_whole(self.outcomes.sizes, self.outcomes.functions)
        self.timings: int = run.metadata["settings"].get("repeats") or 1
        self.study = study if study and self.whole and study.is_of(self.outcomes) else None
        self.has_foreign_study = study is not self.study

    @property
    def is_timed(self) -> bool:
        """Whether the times are firm enough for a verdict."""
        return self.timings >= experiment.TIMINGS

    @property
    def repeats(self) -> list[Outcomes]:
        """The experiment again, from starts a few ulps away."""
        return [effect.after for effect in self.study.repeats] if self.study else []

    @cached_property
    def judgements(self) -> list[Judgement]:
        return [judge(claim, self.outcomes) for claim in CLAIMS]
