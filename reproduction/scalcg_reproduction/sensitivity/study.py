"""The experiment under each variant: the variant's runs, laid over those that it leaves alone."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from pathlib import Path

from scalcg.benchmark import Row
from scalcg_reproduction.claims import CLAIMS, Claim, Judgement, judge
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.sensitivity import counts, variants
from scalcg_reproduction.sensitivity.variants import BASELINE, Variant

# A variant is timed at another moment than the baseline, so the study judges by counts alone.
_ON_COUNTS = [claim for claim in CLAIMS if not claim.is_of_time]


class Effect:
    """The experiment at a variant's sizes, without the variant and with it."""

    def __init__(self, variant: Variant, base: Outcomes, rerun: Iterable[Row]) -> None:
        stand_ins = variant.stand_ins
        rows = [
            replace(r, problem=stand_ins[r.problem]) if r.problem in stand_ins else r for r in rerun
        ]
        sizes = {row.n for row in rows} & set(base.sizes)
        # A gap would silently be filled from the base, and pass for a run that did not move.
        expected = set(product(variant.changes, stand_ins.values() or base.functions, sizes))
        if not rows or {row.key for row in rows} != expected:
            raise ValueError(f"{variant.name} has {len(rows)} runs, which do not fill its grid")
        self.variant, self.runs = variant, len(rows)
        whole = len(sizes) == len(base.sizes)
        self.before = base if whole else Outcomes(row for row in base.rows if row.n in sizes)
        self.after = Outcomes([*self.before.rows, *rows])

    @cached_property
    def judgements(self) -> dict[Claim, Judgement]:
        return {claim: judge(claim, self.after) for claim in _ON_COUNTS}


class Study:
    """From each variant's rows, by its name. The baseline's must be among them."""

    def __init__(self, runs: Mapping[str, Sequence[Row]]) -> None:
        self.baseline = Outcomes(runs[BASELINE.name])
        self.effects: dict[str, Effect] = {}
        present = [variant for variant in variants.KNOWN.values() if variant.name in runs]
        for variant in sorted(present, key=lambda variant: variant.base is not None):
            if variant.base and variant.base.name not in self.effects:
                raise ValueError(f"{variant.name} is compared with {variant.base.name}: add that")
            base = self.effects[variant.base.name].after if variant.base else self.baseline
            self.effects[variant.name] = Effect(variant, base, runs[variant.name])
        self.missing = [name for name in variants.RECORDED if name not in runs]

    def of(self, group: Iterable[Variant]) -> list[Effect]:
        """Those of a group that were run."""
        return [self.effects[variant.name] for variant in group if variant.name in self.effects]

    @property
    def repeats(self) -> list[Effect]:
        return self.of(variants.REPEATS)

    def is_of(self, outcomes: Outcomes) -> bool:
        """Whether these are the runs that the study varied."""
        return counts.cells(outcomes.rows) == counts.cells(self.baseline.rows)

    def upsets(self, effect: Effect) -> list[Judgement]:
        """The verdicts under a reading that are not its base's, nor any that rounding gives."""
        repeats = [repeat for repeat in self.repeats if repeat.after.sizes == effect.after.sizes]
        return [
            judgement
            for claim, judgement in effect.judgements.items()
            if judgement.verdict != judge(claim, effect.before).verdict
            and judgement.verdict not in {repeat.judgements[claim].verdict for repeat in repeats}
        ]


def file(folder: Path, name: str) -> Path:
    return folder / f"{name}.csv"


def read(folder: Path) -> Study | None:
    """The study in `folder`, or None if there is none."""
    names = [name for name in (BASELINE.name, *variants.KNOWN) if file(folder, name).is_file()]
    if BASELINE.name not in names:
        return None
    runs = {name: counts.read(file(folder, name)) for name in names}
    try:
        return Study(runs)
    except ValueError as error:
        raise ValueError(f"the study in {folder} is incomplete: {error}") from None
