"""The recorded baseline: its rows, the noise measured around them, and the limits that follow."""

import json
from dataclasses import dataclass
from itertools import product
from math import inf
from pathlib import Path

import numpy as np

from scalcg.benchmark import Run, read_run
from scalcg.problems import ANDREI70
from scalcg_reproduction import recorded
from scalcg_reproduction.gate.measures import Measure, measures_of
from scalcg_reproduction.gate.trials import DEFAULT, SIZES, SOLVERS
from scalcg_reproduction.outcomes import Outcomes

FORMAT = 1
NOISE = "noise.json"

# A gate makes some 70 comparisons, and a run that stalls by chance gives their noise long tails.
DEVIATIONS = 6
# Twelve trials can all miss a rare event. Under 3 runs, so that the loss of one function shows.
LEAST_RUNS, LEAST_LOG_RATIO = 2.0, 0.01

Noise = dict[str, dict[str, list[float]]]
"""By configuration and measure, its value in each trial of unchanged code."""


class UnusableBaselineError(Exception):
    """The baseline is missing, incomplete or damaged."""


@dataclass(frozen=True)
class Baseline:
    outcomes: Outcomes
    noise: Noise

    def spread(self, solver: str, measure: Measure) -> float:
        """The noise's standard deviation.

        A few trials can underestimate it, so for one of the paper's configurations it is taken to
        be at least their pooled one.
        """
        alike = [solver] if solver == DEFAULT else [name for name in SOLVERS if name != DEFAULT]
        variances = {name: np.var(self.noise[name][measure.name], ddof=1) for name in alike}
        return float(np.sqrt(max(variances[solver], np.mean(list(variances.values())))))

    def limits(self, solver: str, measure: Measure) -> tuple[float, float]:
        """The values that pass: from 0 to the noise's mean, and a margin beyond either."""
        mean = float(np.mean(self.noise[solver][measure.name]))
        least = LEAST_LOG_RATIO if measure.logarithmic else LEAST_RUNS
        margin = max(DEVIATIONS * self.spread(solver, measure), least)
        low, high = min(mean, 0) - margin, max(mean, 0) + margin
        if solver == DEFAULT:
            return (-inf, high) if measure.worse > 0 else (low, inf)
        return (-inf if measure.one_sided else low), high


def measure_noise(baseline: Outcomes, trials: list[Outcomes]) -> Noise:
    return {
        solver: {
            measure.name: [round(measure.value(solver, trial, baseline), 6) for trial in trials]
            for measure in measures_of(solver)
        }
        for solver in SOLVERS
    }


def save(folder: Path, run: Run, noise: Noise) -> None:
    (folder / NOISE).unlink(missing_ok=True)  # If interrupted, leave no new rows with old noise.
    recorded.save(run, folder)
    recorded.write(folder / NOISE, json.dumps({"format": FORMAT, "noise": noise}, indent=1) + "\n")


def load(folder: Path) -> Baseline:
    try:
        rows = {row.key: row for row in read_run(folder).rows}
        stored = json.loads((folder / NOISE).read_bytes())
        if stored["format"] > FORMAT:
            raise ValueError(f"{NOISE} has the newer format {stored['format']}; upgrade scalcg")
        outcomes = Outcomes(rows[key] for key in product(SOLVERS, ANDREI70, SIZES))
        recorded.refuse_errors(outcomes.rows)
        noise = {
            solver: {m.name: _samples(stored["noise"][solver][m.name]) for m in measures_of(solver)}
            for solver in SOLVERS
        }
    except FileNotFoundError as error:
        raise UnusableBaselineError(f"The baseline is missing: no {error.filename}.") from None
    except KeyError as error:
        raise UnusableBaselineError(f"The baseline in {folder} lacks {error}.") from None
    except (ValueError, TypeError) as error:
        raise UnusableBaselineError(f"The baseline in {folder} is unusable: {error}.") from None
    return Baseline(outcomes, noise)


def _samples(values: list[float]) -> list[float]:
    if len(values) < 2 or not np.isfinite(values).all():
        raise ValueError(f"{NOISE} needs at least two finite values for each measure")
    return values
