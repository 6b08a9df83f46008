"""The score, and whether it is good enough."""

import tomllib
from collections import Counter
from pathlib import Path

LEAST_PERCENT = 95
EXPLANATIONS = Path(__file__).with_name("survivors.toml")


def explanations():
    """Why each known survivor survives, by the mutant's file and name."""
    by_file = tomllib.loads(EXPLANATIONS.read_text(encoding="utf-8"))
    return {
        f"{file}: {name}": why for file in by_file for name, why in by_file[file].items() if why
    }


def summary(outcomes):
    """Lines that say what caught each named fault, and how each file's mutants fared."""
    for outcome in outcomes:
        if outcome.mutant.named:
            yield outcome.mutant.name
            yield from (f"    caught by {finding}" for finding in outcome.findings)
    generated = [outcome for outcome in outcomes if not outcome.mutant.named]
    tried = Counter(outcome.mutant.file for outcome in generated)
    caught = Counter(outcome.mutant.file for outcome in generated if outcome.findings)
    for file in tried:
        yield f"{file:30}{caught[file]:4} of {tried[file]}"
    if generated:
        share = caught.total() / tried.total()
        yield f"Caught {caught.total()} of {tried.total()} generated mutants: {share:.1%}"


def stale(outcomes, every_mutant, explained):
    """The explanations that are no longer needed."""
    for name in sorted(explained.keys() - set(map(str, every_mutant))):
        yield f"{name} (there is no such mutant)"
    for outcome in outcomes:
        if outcome.findings and str(outcome.mutant) in explained:
            yield f"{outcome.mutant} (caught by {outcome.findings[0]})"


def failures(outcomes, every_mutant, explained):
    """Why the run fails. Explained survivors count against the score like any others."""
    survivors = [outcome.mutant for outcome in outcomes if not outcome.findings]
    for mutant in survivors:
        if mutant.named:
            yield f"a named fault survives: {mutant}"
        elif str(mutant) not in explained:
            yield f"survives, with no explanation in {EXPLANATIONS.name}: {mutant}"
    # A part of the mutants fails this only if the whole would.
    total = sum(not mutant.named for mutant in every_mutant)
    missed = sum(not mutant.named for mutant in survivors)
    if 100 * (total - missed) < LEAST_PERCENT * total:
        yield f"{missed} of {total} mutants survive, so under {LEAST_PERCENT}% are caught"
