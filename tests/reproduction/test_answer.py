"""The answer says what the rows bear out, and the README stays easy to read."""

import re
from dataclasses import replace

import pytest

from scalcg.benchmark import read_run
from scalcg_reproduction import experiment, recorded, report
from scalcg_reproduction.experiment import CONMIN, SCALCG, SCG
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.report import answer, readme
from scalcg_reproduction.report.material import with_the_record
from scalcg_reproduction.sensitivity import variants
from tests.reproduction import synthetic
from tests.reproduction.synthetic import WHOLE, as_published, one_line

NUMBER = r"\d[\d,.]*"


@pytest.fixture(scope="module")
def record():
    return with_the_record(read_run(recorded.folder()), recorded.folder())


@pytest.fixture(scope="module")
def front():
    return recorded.readme().read_text(encoding="utf-8")


def blocks(markdown):
    """What a reader sees of each paragraph, table and item of a list."""
    text = re.sub(r"```.*?```|<!--.*?-->|\]\([^)]*\)", "", markdown, flags=re.DOTALL)
    return [block.strip() for block in re.split(r"\n\s*\n|\n(?=- )", text)]


def test_the_recorded_report_and_the_readme_are_what_the_rows_give(record, front):
    assert record.outcomes.solvers == tuple(experiment.CONFIGURATIONS)
    assert record.study, "run: nox -s sensitivity -- --record"
    assert record.cutest, "run: nox -s replicate -- --record"
    text = (recorded.folder() / report.MARKDOWN).read_text(encoding="utf-8")
    remedy = "run: scalcg-reproduce --redraw --record"
    assert text == report.markdown(record), remedy
    assert front == readme.updated(front, record), remedy
    images = re.findall(r"\]\((figures/.*)\)", text)
    assert [(recorded.folder() / image).is_file() for image in images] == [True] * 12


def test_no_paragraph_of_the_readme_exceeds_90_words(front):
    paragraphs = [block for block in blocks(front) if not block.startswith("|")]
    assert len(paragraphs) > 15
    assert [paragraph for paragraph in paragraphs if len(paragraph.split()) > 90] == []


def test_no_cell_of_the_readme_holds_more_than_one_comparison(front):
    lines = [line for line in front.splitlines() if line.startswith("|")]
    cells = [cell.strip() for line in lines for cell in line.split("|")]
    crowded = [cell for cell in cells if len(re.findall(NUMBER, cell)) > 1]
    assert crowded
    assert [cell for cell in crowded if not re.fullmatch(r"\d+ against \d+", cell)] == []


@pytest.mark.parametrize("session", ["theorems", "reproduce", "replicate", "verify"])
def test_the_readme_names_the_commands(front, session):
    assert f"nox -s {session}" in front


def test_the_reports_figures_stand_to_the_right_and_at_most_two_to_a_cell(record):
    tables = [block for block in blocks(report.markdown(record)) if block.startswith("|")]
    assert len(tables) > 10
    for table in tables:
        _, rule, *body = (line.strip("| ").split(" | ") for line in table.splitlines())
        for line in body:
            for cell, alignment in zip(line[1:], rule[1:], strict=False):
                assert len(re.findall(NUMBER, cell)) <= 2
                assert alignment.endswith(":") == bool(re.search(NUMBER, cell))


def test_the_count_of_matches_is_always_called_a_calibration(record, front):
    texts = [front, report.markdown(record), answer.for_the_terminal(record)]
    for text in texts:
        found = [one_line(b) for b in blocks(text) if re.search(r"\b18\s+totals", b)]
        assert found
        assert all("a calibration: with our first formula, 7 match" in block for block in found)


def test_the_claims_come_before_the_diagnosis(record):
    headings = re.findall(r"^## (.*)", report.markdown(record), re.MULTILINE)
    assert headings[:3] == ["The claims", "The problems won", "The totals"]
    assert headings.index("The replication on CUTEst") < headings.index("The lead over CONMIN")


def test_the_rows_support_every_paragraph_of_the_answer(record):
    found = answer.findings(record)
    assert [finding.is_supported for finding in found] == [True] * 4, "rewrite the answer"
    assert answer.opening(record).head == "Largely, yes."
    assert "hardly depends" in found[-1].text


def rescale(record, monkeypatch, part, solver, factor):
    place = next(p for p in (vars(record), vars(record.study), record.study.after) if part in p)
    monkeypatch.setitem(place, part, Outcomes(synthetic.scaled(place[part].rows, solver, factor)))


@pytest.mark.parametrize(
    ("part", "solver", "factor", "unsaid"),
    [
        ("cutest", "sprp", 0.5, "SCALCG does beat"),
        ("cutest", SCG, 0.93, "SCALCG does beat"),
        ("outcomes", "sfr", 0.5, "SCALCG does beat"),
        ("outcomes", "sfr", 2, "are similar"),
        ("outcomes", SCG, 1.12, "totals hide"),
        ("baseline", CONMIN, 0.7, "We too measure"),
        (variants.SAME_BUDGETS[15_000].name, CONMIN, 1.5, "are level"),
        (variants.OTHER_53.name, SCALCG, 1.2, "hardly depends"),
    ],
)
def test_other_rows_would_leave_it_unsaid(record, monkeypatch, part, solver, factor, unsaid):
    assert unsaid in one_line(answer.markdown(record, ""))
    rescale(record, monkeypatch, part, solver, factor)
    assert unsaid not in one_line(answer.markdown(record, ""))


def test_the_cost_of_scgs_failures_moves_the_papers_total_and_no_lead_of_ours(record, monkeypatch):
    def figures():
        text = one_line(" ".join(finding.text for finding in answer.findings(record)))
        return re.findall(r"[Ii]t needs (\d+%)", text), re.findall(r'Our "(.*?)"', text)

    leads, total = figures()
    for part in ("outcomes", "cutest"):
        rows = getattr(record, part).rows
        dear = [r if r.solved or r.solver != SCG else replace(r, evaluations=10**6) for r in rows]
        monkeypatch.setattr(record, part, Outcomes(dear))
    assert len(leads) == 3
    assert figures()[0] == leads
    assert figures()[1] != total


def test_the_opening_counts_the_claims_that_are_reproduced():
    def head(change):
        return answer.opening(synthetic.material(change, **WHOLE)).head

    def also_won(solver, function, n):
        """SCALCG has the paper's totals, and loses at three sizes in ten."""
        usual = as_published(solver, function, n)
        shift = (700 if n <= 3000 else -300) * (solver == SCALCG)
        return usual | {"evaluations": usual["evaluations"] + shift}

    assert head(also_won) == "Yes."
    assert head(as_published) == "Largely, yes."
    assert head(lambda s, f, n: {"iterations": 50} if s == CONMIN else {}) == "Only in part."
    assert head(None) == "No."


def test_without_the_study_no_count_of_matches_is_given():
    text = one_line(report.markdown(synthetic.material(as_published, **WHOLE)))
    assert "So our totals are a calibration." in text
    assert "18 totals" not in text


def test_the_readmes_figures_for_the_peers_follow_the_rows(record, front, monkeypatch):
    def ratios(text):
        return [float(cell) for cell in re.findall(r"\| (\d\.\d\d) ", text)]

    found = record.replication
    rows = synthetic.scaled(found.rows, "scipy-lbfgsb", 2)
    monkeypatch.setattr(record, "replication", type(found)(rows, {}, found.shared, {}))
    assert len(ratios(front)) == 4
    halves = [ratio / 2 for ratio in ratios(front)]
    assert ratios(readme.updated(front, record)) == pytest.approx(halves, abs=0.01)


def test_no_two_recorded_cutest_problems_have_the_same_runs(record):
    cutest = record.cutest
    digests = zip(*(cutest.column(s, "digest").ravel() for s in cutest.solvers), strict=True)
    assert len(set(digests)) == cutest.problems
