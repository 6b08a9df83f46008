"""The report: Markdown, figures and one page of HTML, all computed from the rows."""

from pathlib import Path

from scalcg.benchmark import Run
from scalcg_reproduction import recorded
from scalcg_reproduction.report import (
    answer,
    drawing,
    page,
    profiles,
    readme,
    runs,
    totals,
    variations,
    verdicts,
)
from scalcg_reproduction.report.material import Material, with_the_record
from scalcg_reproduction.text import document, paragraph, plain

MARKDOWN, HTML = "report.md", "report.html"

_RECONSTRUCTION = """The paper is N. Andrei, "A scaled nonlinear conjugate gradient algorithm for
    unconstrained optimization", Optimization 57(4), 2008. Numbers in brackets, such as (25), are
    its equations. Our experiment is a reconstruction, so a gap may be ours and an agreement may be
    luck. We follow a description of the paper's programs, of which only CONMIN was run. A copy of
    SCALCG's was read, and the other three were not seen. The author has not been contacted."""


def write(material: Material, folder: Path) -> None:
    drawing.draw(material, folder)
    text = markdown(material)
    recorded.write(folder / MARKDOWN, text)
    recorded.write(folder / HTML, page.html(text, folder))


def record(run: Run) -> Material:
    """Make `run` the recorded experiment, with its report and the README's results."""
    recorded.refuse_errors(run.rows)
    folder, file = recorded.folder(), recorded.readme()
    material = with_the_record(run, folder)
    text = readme.updated(file.read_text(encoding="utf-8"), material)
    recorded.save(run, folder)
    write(material, folder)
    recorded.write(file, text)
    return material


def markdown(material: Material) -> str:
    """The answer, then the claims, and then what explains them."""
    study, replication = material.study, material.replication
    return document(
        f"# {answer.TITLE}",
        *map(paragraph, answer.cautions(material, plain)),
        answer.markdown(material, drawing.HANGS),
        paragraph(_RECONSTRUCTION),
        verdicts.section(material),
        totals.problems_won(material),
        totals.section(material),
        verdicts.where_both_solve(material),
        verdicts.replication(replication) if replication else "",
        variations.conmin(material, study) if study else "",
        runs.functions(material),
        variations.section(material, study) if study else "",
        profiles.section(material),
        totals.times(material),
        runs.endings(material.outcomes),
        runs.provenance(material),
    )
