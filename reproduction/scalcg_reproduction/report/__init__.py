"""The report: Markdown, figures and one page of HTML, all computed from the rows."""

from pathlib import Path

from scalcg_reproduction import recorded
from scalcg_reproduction.report import (
    drawing,
    figures,
    misses,
    opening,
    page,
    profiles,
    runs,
    variations,
    verdicts,
)
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.text import document

MARKDOWN, HTML = "report.md", "report.html"


def write(material: Material, folder: Path) -> None:
    drawing.draw(material, folder)
    text = markdown(material)
    recorded.write(folder / MARKDOWN, text)
    recorded.write(folder / HTML, page.html(text, folder))


def markdown(material: Material) -> str:
    study = material.study
    return document(
        opening.section(material),
        verdicts.section(material),
        figures.section(material),
        misses.section(material, study) if study else "",
        variations.section(study) if study else "",
        profiles.section(material),
        runs.functions(material.outcomes),
        runs.endings(material.outcomes),
        verdicts.evidence(material),
        runs.provenance(material),
    )
