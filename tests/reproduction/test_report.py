import re
from dataclasses import replace

import pytest

from scalcg.benchmark import Run, read_run
from scalcg.problems import ANDREI70
from scalcg_reproduction import comparison, diagnosis, experiment, published, recorded, report
from scalcg_reproduction.claims import SCALCG
from scalcg_reproduction.report import drawing, misses, page, profiles, readme, runs, verdicts
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.sensitivity import study, variants
from scalcg_reproduction.sensitivity.study import Study
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP, FLAT, RAISED, one_line

WHOLE = {"functions": ANDREI70, "sizes": published.SIZES}
TIMED = synthetic.METADATA | {"settings": {"repeats": experiment.TIMINGS}}


def as_published_on_a_faster_machine(solver, function, n):
    iterations, evaluations, seconds = published.TOTALS[solver]
    return {
        "iterations": round(iterations / 700),
        "evaluations": round(evaluations / 700),
        "seconds": seconds / 700 / 50,
    }


@pytest.fixture(scope="module")
def as_published():
    return synthetic.rows(as_published_on_a_faster_machine, **WHOLE)


def test_the_published_totals_reproduce_themselves(as_published):
    material = Material(Run(as_published, TIMED), Study({"baseline": as_published}))
    of_totals = [j for j in material.judgements if j.claim.statistic == "in total"]
    assert [j.verdict for j in of_totals] == ["reproduced"] * 12

    text = one_line(report.markdown(material))
    assert "18 totals of iterations and evaluations 18 match" in text
    assert "**Times.**" not in text  # None needs a diagnosis.
    assert text.count("689,774") == 1
    for caveat in ("7702 57", "with the published totals in view", "A language model drew up"):
        assert caveat in text


def test_a_time_that_follows_the_evaluations_is_explained_by_them(as_published):
    def halved(row):
        cheaper = {"evaluations": row.evaluations // 2} if row.solver == "conmin" else {}
        slow = row.solver in ("conmin", "sfr")
        return replace(row, seconds=row.seconds / 2, **cheaper) if slow else row

    rows = list(map(halved, as_published))
    text = one_line(report.markdown(Material(Run(rows, TIMED), Study({"baseline": rows}))))
    assert "| sfr | 0.50 | 0.50 | unexplained | | conmin | 0.50 | 1.00 | explained |" in text


def test_a_study_of_other_runs_is_left_out(as_published):
    other = Study({"baseline": [replace(as_published[0], iterations=1), *as_published[1:]]})
    text = one_line(report.markdown(Material(Run(as_published, TIMED), other)))
    assert "study is of runs with other counts" in text
    assert "Why figures differ" not in text


def test_a_tie_is_a_win_for_both():
    spectral = {"f0": 1, "f1": 1, "f2": 1, "f3": 999}
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"evaluations": spectral.get(f, 200)} if s == "scalcg-spectral" else {}
    )
    assert comparison.wins(published.TABLE_2, "evaluations", outcomes) == (14, 10, 8)


def test_the_counts_in_the_text_count_problems():
    special = {
        ("scalcg-spectral", "f0"): FLAT,
        ("scg-anticipative", "f1"): {"negative_gammas": 7},
        ("scg-anticipative-angle", "f2"): RAISED,
    }
    outcomes = synthetic.outcomes(lambda s, f, n: special.get((s, f)))
    found = [(quantity.ours(outcomes), quantity.paper) for quantity in comparison.IN_TEXT]
    assert found == [(14, 605), (16, 577), (2, 204), (0, 176)]


@pytest.mark.parametrize(
    ("rounded", "tried", "kind", "causes"),
    [
        ([70, 130], {}, "within rounding", []),
        ([70, 91], {"a": 100}, "within rounding", ["a"]),
        ([70, 89], {"a": 108, "b": 80, "c": 99}, "explained", ["c", "a"]),
        ([150, 130], {"a": 114}, "mostly explained", []),
        ([150, 120], {"a": 114}, "unexplained", []),
    ],
)
def test_diagnoses(rounded, tried, kind, causes):
    found = diagnosis.Diagnosis(comparison.Quantity("", 100, len), rounded, tried)
    assert (found.kind, found.causes) == (kind, causes)


@pytest.mark.parametrize(("tried", "words"), [(68, "; the nearest is a (0.68)"), (60, "")])
def test_a_change_is_named_as_nearest_only_if_it_helps(tried, words):
    found = diagnosis.Diagnosis(comparison.Quantity("", 100, len), [63, 66], {"a": tried})
    assert misses._line(found)["Diagnosis"] == f"unexplained{words}"


def test_the_conjecture_on_conmin_stalls_its_longest_runs():
    long = {"iterations": 110_000, "evaluations": 50_000}
    outcomes = synthetic.outcomes(lambda s, f, n: long if f < "f3" else {})
    assert diagnosis.stalled_conmin(outcomes) == (3, 3 * 4761 + 330_000 + 1000, 452_000)


def test_a_partial_grid_is_not_compared_with_the_published_figures():
    text = report.markdown(Material(synthetic.run(functions=ANDREI70, sizes=[1000]), None))
    assert "This is not the paper's grid" in text
    assert not re.search(r"689,774|572|\| Paper|totals.png", text)


def test_runs_that_raised_are_announced_at_the_top():
    run = synthetic.run(lambda s, f, n: RAISED if s == "sfr" else {})
    opening = one_line(report.markdown(Material(run, None)).partition("\n## ")[0])
    assert "16 of the runs raised an error, first sfr on f0 at n = 10 (ZeroDivision" in opening


def test_profiles_keep_failures_and_other_minima():
    special = {
        ("scalcg-spectral", "f0"): AT_CAP | {"evaluations": 1},  # It must not set the best cost.
        ("scalcg-spectral", "f1"): {"f": 7.0, "evaluations": 100},
    }
    outcomes = synthetic.outcomes(lambda s, f, n: AT_CAP if f == "f2" else special.get((s, f)))
    spectral, anticipative = drawing.profiles(outcomes, published.FIGURES[1]).values()
    assert [spectral(1), spectral(1e9)] == [6 / 8, 6 / 8]
    assert [anticipative(1), anticipative(2), anticipative(1e9)] == [6 / 8, 7 / 8, 7 / 8]
    assert re.search(r"On 2 problems.*`f1` \(2\)\.$", one_line(runs.endings(outcomes)))


@pytest.mark.parametrize(
    ("number", "evaluations", "words"),
    [
        (7, {SCALCG: 100, "conmin": 300}, ["**Ours agrees.**", "No curve passes"]),
        (7, {SCALCG: 100, "conmin": 150}, ["agrees in part", "of conmin is above scg-"]),
        (7, {"conmin": 300}, ["curves of", f"are not clearly below {SCALCG}."]),
        (1, {SCALCG: 300}, ["**Ours disagrees.**", "is not the highest"]),
        (1, {}, ["no clear gap"]),
        (2, {}, ["too few timings"]),
    ],
)
def test_a_caption_says_whether_ours_agrees(number, evaluations, words):
    run = synthetic.run(lambda s, f, n: {"evaluations": evaluations.get(s, 200)})
    caption = profiles.caption(published.FIGURES[number], Material(run, None))
    assert [word for word in words if word not in caption] == []


def test_the_functions_that_dominate_the_totals_are_named():
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"evaluations": {"f5": 1000, "f2": 400}.get(f, 100)}
    )
    assert "75% of all evaluations go to `f5`, `f2` and `f0`" in one_line(runs.functions(outcomes))


def test_scalcg_holds_the_restart_pair_beyond_what_scg_holds():
    scalcg, scg, conmin = map(
        int, verdicts.lines(Material(synthetic.run(), None))[-1].ours.split(",")
    )
    assert scalcg == conmin == scg + 2


def test_the_page_shows_html_in_a_message_as_text(tmp_path):
    assert "raised &lt;b&gt;" in page.html("# Title\n\nIt raised <b>.", tmp_path)


def test_the_recorded_report_and_the_readme_are_what_the_rows_give():
    folder = recorded.folder()
    material = Material(read_run(folder), study.read(folder / recorded.STUDY))
    assert material.whole
    assert material.outcomes.solvers == tuple(experiment.CONFIGURATIONS)
    assert material.study, "run: nox -s sensitivity -- --record"
    sizes = {name: effect.after.sizes for name, effect in material.study.effects.items()}
    assert sizes == {name: variant.sizes for name, variant in variants.RECORDED.items()}

    text = (folder / report.MARKDOWN).read_text(encoding="utf-8")
    front = recorded.readme().read_text(encoding="utf-8")
    remedy = "run: scalcg-reproduce --redraw --record"
    assert text == report.markdown(material), remedy
    assert front == readme.updated(front, material), remedy
    images = re.findall(r"\]\((figures/.*)\)", text)
    assert [(folder / image).is_file() for image in images] == [True] * 10
