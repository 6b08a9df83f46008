"""The report: Markdown, figures and one page of HTML, all computed from the rows."""

from pathlib import Path

from scalcg.benchmark import Run
from scalcg_reproduction import published, recorded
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

_RECONSTRUCTION = f"""The paper is N. Andrei, "A scaled nonlinear conjugate gradient algorithm for
    unconstrained optimization", Optimization 57(4), 2008. **Our experiment is a reconstruction, so
    a gap may be ours and an agreement may be luck.** The paper names neither its
    {published.FUNCTIONS} functions, nor its line search, nor any cap on a run. A language model
    drew up our list of functions, mostly from memory."""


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
    study, replication, cutest = material.study, material.replication, material.cutest
    return document(
        f"# {answer.TITLE}",
        paragraph(answer.said(answer.sentences(material))),
        *map(paragraph, answer.cautions(material, plain)),
        paragraph(_RECONSTRUCTION),
        totals.section(material),
        variations.conmin(material, study) if study else "",
        verdicts.section(material),
        verdicts.replication(replication, cutest) if replication and cutest else "",
        variations.section(material, study) if study else "",
        totals.other_counts(material),
        profiles.section(material),
        totals.times(material),
        runs.functions(material.outcomes),
        runs.endings(material.outcomes),
        runs.provenance(material),
    )
