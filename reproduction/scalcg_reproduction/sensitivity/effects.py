"""Read a study's rows, and measure what each variant did to them."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from scalcg.benchmark import Run, read_run
from scalcg.benchmark.running.store import ROWS
from scalcg_reproduction.claims import CLAIMS, Judgement, judge
from scalcg_reproduction.outcomes import CAPPED, Outcomes
from scalcg_reproduction.ratios import log_ratios
from scalcg_reproduction.sensitivity import variants
from scalcg_reproduction.sensitivity.variants import BASELINE, Variant

# A variant's rows stand beside the baseline's, which were timed at another moment. So a ratio of
# times would measure the machine's load, and the study judges by counts alone.
_CLAIMS_ON_COUNTS = [
    replace(claim, comparisons=on_counts)
    for claim in CLAIMS
    if (on_counts := tuple(c for c in claim.comparisons if c.measure != "seconds"))
]


@dataclass(frozen=True)
class Effect:
    """The experiment at a variant's sizes, without the variant and with it.

    A list has an entry for each configuration that the variant reruns.
    """

    variant: Variant
    before: Outcomes
    after: Outcomes

    def totals(self, measure: str) -> list[float]:
        return [
            float(self.after.cost(solver, measure).sum() / self.before.cost(solver, measure).sum())
            for solver in self.variant.changes
        ]

    def geometric_means(self, measure: str) -> list[float]:
        pairs = (
            (self.after.cost(solver, measure), self.before.cost(solver, measure))
            for solver in self.variant.changes
        )
        return [float(np.exp(log_ratios(*pair).mean())) for pair in pairs]

    @property
    def runs(self) -> int:
        return len(self.variant.changes) * self.before.problems

    @property
    def changed(self) -> int:
        """The runs whose count of evaluations is not the same."""
        return sum(
            int((self.after.cost(s, "evaluations") != self.before.cost(s, "evaluations")).sum())
            for s in self.variant.changes
        )

    @property
    def gradient_stops(self) -> list[int]:
        """Before and after."""
        return [
            sum(int(outcomes.gradient_stops(solver).sum()) for solver in self.variant.changes)
            for outcomes in (self.before, self.after)
        ]

    @property
    def capped(self) -> list[int]:
        """Before and after."""
        return [
            sum(int(outcomes.ended(solver, *CAPPED).sum()) for solver in self.variant.changes)
            for outcomes in (self.before, self.after)
        ]

    @cached_property
    def judgements(self) -> list[Judgement]:
        return [judge(claim, self.after) for claim in _CLAIMS_ON_COUNTS]


@dataclass(frozen=True)
class Study:
    """`baselines` holds the unchanged experiment on each grid that a variant uses, by its sizes."""

    baselines: dict[tuple[int, ...], Effect]
    effects: dict[str, Effect]
    missing: list[str]
    fingerprints: set[str]

    def overturned(self, effect: Effect) -> list[Judgement]:
        """The verdicts that differ from those of the baseline on the same grid."""
        pairs = zip(effect.judgements, self.baselines[effect.variant.sizes].judgements, strict=True)
        return [after for after, before in pairs if after.verdict != before.verdict]


def read(folder: Path) -> Study | None:
    """The study in `folder`, or None if there is none."""
    runs = {
        variant.name: read_run(folder / variant.name)
        for variant in (BASELINE, *variants.VARIANTS)
        if (folder / variant.name / ROWS).is_file()
    }
    try:
        return assemble(runs) if BASELINE.name in runs else None
    except ValueError as error:
        raise ValueError(f"the study in {folder} is incomplete: {error}") from None


def assemble(runs: dict[str, Run]) -> Study:
    """The study that these runs make up, given by the names of their variants."""
    baseline = runs[BASELINE.name]
    present = [variant for variant in variants.VARIANTS if variant.name in runs]
    return Study(
        {
            sizes: _effect(replace(BASELINE, sizes=sizes), baseline, baseline)
            for sizes in dict.fromkeys(variant.sizes for variant in present)
        },
        {variant.name: _effect(variant, baseline, runs[variant.name]) for variant in present},
        [variant.name for variant in variants.VARIANTS if variant not in present],
        {run.metadata["code"]["fingerprint"] for run in runs.values()},
    )


def _effect(variant: Variant, baseline: Run, rerun: Run) -> Effect:
    before = Outcomes(row for row in baseline.rows if row.n in variant.sizes)
    rows = [
        replace(row, problem=variant.stand_ins.get(row.problem, row.problem))
        for row in rerun.rows
        if row.n in variant.sizes
    ]
    # A gap would silently be filled from the baseline, and pass for a run that did not move.
    expected = len(variant.changes) * len(variant.sizes)
    expected *= len(variant.stand_ins or before.functions)
    if len(rows) != expected:
        raise ValueError(f"{variant.name} has {len(rows)} of its {expected} rows")
    return Effect(variant, before, Outcomes([*before.rows, *rows]))
