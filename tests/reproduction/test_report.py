import re

import pytest

from scalcg.benchmark import read_run
from scalcg.problems import ANDREI70
from scalcg_reproduction import comparison, experiment, published, recorded, report
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.report import figures, runs
from scalcg_reproduction.sensitivity import effects
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP, FLAT, RAISED, one_line


def as_published_on_a_faster_machine(solver, function, n):
    iterations, evaluations, seconds = published.TOTALS[solver]
    return {
        "iterations": round(iterations / 700),
        "evaluations": round(evaluations / 700),
        "seconds": seconds / 700 / 50,
    }


def test_the_published_totals_reproduce_themselves():
    run = synthetic.run(as_published_on_a_faster_machine, functions=ANDREI70, sizes=published.SIZES)
    tables = comparison.tables(Outcomes(run.rows))
    for number in published.TOTALS_TABLES:
        for entry in tables[number]:
            assert entry.rated == (entry.quantity != "CPU seconds")
            assert entry.ours / entry.paper == pytest.approx(1 if entry.rated else 1 / 50, rel=2e-3)

    text = one_line(report.markdown(run, None))
    assert "Of 26 totals and time ratios, 26 match within 10%, 0 are close and 0 differ" in text
    assert "### SCALCG needs 1.8 times fewer evaluations than CONMIN: reproduced" in text
    assert "### CONMIN needs the fewest iterations: reproduced" in text
    assert re.findall(r"### Table (\d)", text) == list("1234567")
    for caveat in ("garbled", "7702.57", "cap alone was chosen with the published totals in view"):
        assert caveat in text


def test_a_tie_is_a_win_for_both_and_times_are_rated_only_as_a_share():
    spectral = {"f0": 1, "f1": 1, "f2": 1, "f3": 999}
    outcomes = synthetic.outcomes(
        lambda s, f, n: (
            {"evaluations": spectral[f], "seconds": spectral[f] / 10}
            if s == "scalcg-spectral" and f in spectral
            else {}
        )
    )
    entries = comparison.tables(outcomes)[2]
    assert [entry.ours for entry in entries] == [16, 16, 16, 14, 10, 8, 14, 10, 8, 6 / 8]
    assert [entry.rated for entry in entries] == [True] * 6 + [False] * 3 + [True]
    assert entries[-1].paper == (322 - 134) / (700 - 134)


def test_the_counts_in_the_text_count_problems():
    special = {
        ("scalcg-spectral", "f0"): FLAT,
        ("scg-anticipative", "f1"): {"negative_gammas": 7},
        ("scg-anticipative-angle", "f2"): RAISED,
    }
    entries = comparison.counts_in_text(synthetic.outcomes(lambda s, f, n: special.get((s, f))))
    assert [(e.ours, e.paper) for e in entries] == [(14, 605), (16, 577), (2, 204), (0, 176)]


def test_a_partial_grid_is_not_compared_with_the_published_figures():
    text = report.markdown(synthetic.run(functions=ANDREI70, sizes=[1000]), None)
    assert "This is not the paper's grid" in text
    assert not re.search(r"689,774|\| (matches|close|differs)|ours/paper|paper's totals", text)


def test_runs_that_raised_are_announced_at_the_top():
    text = report.markdown(synthetic.run(lambda s, f, n: RAISED if s == "sfr" else {}), None)
    opening = one_line(text.partition("\n## ")[0])
    assert "16 of the runs raised an error, first sfr on f0 at n = 10 (ZeroDivision" in opening


def test_profiles_keep_failures_and_other_minima():
    special = {
        ("scalcg-spectral", "f0"): AT_CAP | {"evaluations": 1},  # It must not set the best cost.
        ("scalcg-spectral", "f1"): {"f": 7.0, "evaluations": 100},
    }
    outcomes = synthetic.outcomes(lambda s, f, n: AT_CAP if f == "f2" else special.get((s, f)))
    spectral, anticipative = figures.profiles(outcomes, published.FIGURES[1]).values()
    assert [spectral(1), spectral(1e9)] == [6 / 8, 6 / 8]
    assert [anticipative(1), anticipative(2), anticipative(1e9)] == [6 / 8, 7 / 8, 7 / 8]
    assert re.search(r"On 2 of the 16 problems.*`f1` \(2\)\.$", one_line(runs.endings(outcomes)))


def test_the_functions_that_dominate_a_total_are_named():
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"iterations": {"f5": 1000, "f2": 400}.get(f, 100)}
    )
    assert "f5 50%, f2 20%, f0 5%" in runs.dominant_functions(outcomes)


def test_the_recorded_report_is_the_one_that_its_rows_give():
    folder = recorded.folder()
    run, study = read_run(folder), effects.read(folder / recorded.STUDY)
    outcomes = Outcomes(run.rows)
    assert experiment.is_whole(outcomes.sizes, outcomes.functions)
    assert outcomes.solvers == tuple(experiment.CONFIGURATIONS)
    assert not study.missing

    text = (folder / report.FILE).read_text(encoding="utf-8")
    assert text == report.markdown(run, study), "run: scalcg-reproduce --redraw --record"
    images = re.findall(r"\]\((figures/.*)\)", text)
    assert [(folder / image).is_file() for image in images] == [True] * 8
