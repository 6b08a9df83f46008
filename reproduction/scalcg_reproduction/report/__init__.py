"""The report: Markdown and figures, all computed from the rows."""

from pathlib import Path

from scalcg.benchmark import Run
from scalcg_reproduction import experiment, recorded
from scalcg_reproduction.claims import CLAIMS, judge
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.report import figures, runs, summary, tables, verdicts
from scalcg_reproduction.report import study as sensitivity
from scalcg_reproduction.sensitivity.effects import Study
from scalcg_reproduction.text import document

FILE = "report.md"


def write(run: Run, folder: Path, study: Study | None) -> Path:
    """Write the report and its figures into `folder`, and return the report's path."""
    figures.draw(Outcomes(run.rows), folder)
    recorded.write(folder / FILE, markdown(run, study))
    return folder / FILE


def markdown(run: Run, study: Study | None) -> str:
    outcomes = Outcomes(run.rows)
    whole = experiment.is_whole(outcomes.sizes, outcomes.functions)
    judgements = [judge(claim, outcomes) for claim in CLAIMS]
    return document(
        summary.section(outcomes, judgements, study, whole),
        verdicts.section(judgements, whole),
        tables.section(outcomes, whole),
        figures.section(outcomes),
        runs.endings(outcomes),
        runs.dominant_functions(outcomes),
        runs.reconstruction(outcomes),
        sensitivity.section(study, run.metadata["code"]["fingerprint"]),
        runs.provenance(run),
    )
